package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/plots"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

func (a *app) generateCommand() *cobra.Command {
	var f scenarioFlags
	var out []string
	var trial int
	cmd := &cobra.Command{
		Use:   "generate [SCENARIO] --out FILE",
		Short: "Write a scenario's network to a file",
		Long:  "Write the network of one trial, with its link costs, sinks and sources. The extension chooses the format.",
		Example: `  aggsim generate my.yaml --out field.graphml
  aggsim generate --set topology.nodes=1000 --trial 2 --out field.png`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeScenario,
		RunE: func(_ *cobra.Command, args []string) error {
			write, err := writerFor(out)
			if err != nil {
				return err
			}
			f.allowExec = true // no program is started here
			s, err := f.load(args)
			if err != nil {
				return err
			}
			if trials := s.Points() * s.Repetitions; trial < 1 || trial > trials {
				return badInput(fmt.Errorf("--trial %d: the scenario has trials 1 to %d", trial, trials))
			}
			point, err := s.Point((trial - 1) / s.Repetitions)
			if err != nil {
				return badInput(err)
			}
			in, err := point.Instance((trial-1)%s.Repetitions + 1)
			if err != nil {
				return badInput(err)
			}
			if err := write(drawingOf(in.Problem)); err != nil {
				return err
			}
			a.warn("Wrote %s: %s.", strings.Join(out, ", "), describe(in.Problem))
			return nil
		},
	}
	f.addSet(cmd)
	cmd.Flags().StringArrayVarP(&out, "out", "o", nil, "a `FILE` to write: "+outputFormats+"; repeatable")
	cmd.Flags().IntVar(&trial, "trial", 1, "the trial `N` whose network to write, as run --dry-run numbers them")
	_ = cmd.MarkFlagRequired("out") // the flag exists
	return cmd
}

const outputFormats = ".csv, .graphml, .dot, .stp, .json, .geojson, .kml, .png, .svg, .pdf"

// writerFor returns what writes a drawing to all the files. It chooses by their extensions, and refuses a wrong one before any work.
func writerFor(paths []string) (func(topology.Drawing) error, error) {
	extension := func(path string) string { return strings.ToLower(filepath.Ext(path)) }
	for _, path := range paths {
		if known := strings.Split(outputFormats, ", "); !slices.Contains(known, extension(path)) {
			return nil, badInput(fmt.Errorf("--out %s: %s", path, option.Unknown("extension", extension(path), known)))
		}
	}
	return func(d topology.Drawing) error {
		var errs []error
		for _, path := range paths {
			write := topology.Write
			if slices.Contains([]string{".png", ".svg", ".pdf"}, extension(path)) {
				write = plots.Network
			}
			errs = append(errs, write(path, d))
		}
		return errors.Join(errs...)
	}, nil
}

func drawingOf(p *routing.Problem) topology.Drawing {
	return topology.Drawing{Network: p.Network(), Sinks: p.Sinks(), Sources: p.Sources()}
}

func sinkIDs(p *routing.Problem) []string {
	var ids []string
	for _, t := range p.Sinks() {
		ids = append(ids, p.Network().ID(t))
	}
	return ids
}

func describe(p *routing.Problem) string {
	sources := counted(len(p.Sources()), "source")
	if p.Weight() != len(p.Sources()) {
		sources += fmt.Sprintf(" of total weight %d", p.Weight())
	}
	return fmt.Sprintf("%s, %s, %s, sink %s",
		counted(p.Network().Len(), "node"), counted(p.Network().Links(), "link"), sources, strings.Join(sinkIDs(p), ", "))
}
