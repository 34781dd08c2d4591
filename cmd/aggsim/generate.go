package main

import (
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
	var out string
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
			if err := write(out, drawingOf(in.Problem)); err != nil {
				return err
			}
			a.warn("Wrote %s: %s.", out, describe(in.Problem))
			return nil
		},
	}
	f.addSet(cmd)
	cmd.Flags().StringVarP(&out, "out", "o", "", "the `FILE` to write: "+outputFormats)
	cmd.Flags().IntVar(&trial, "trial", 1, "the trial `N` whose network to write, as run --dry-run numbers them")
	_ = cmd.MarkFlagRequired("out") // the flag exists
	return cmd
}

const outputFormats = ".csv, .graphml, .dot, .stp, .json, .geojson, .png, .svg, .pdf"

// writerFor chooses by the extension, so that a wrong one is refused before any work.
func writerFor(path string) (func(string, topology.Drawing) error, error) {
	extension, known := strings.ToLower(filepath.Ext(path)), strings.Split(outputFormats, ", ")
	switch {
	case slices.Contains([]string{".png", ".svg", ".pdf"}, extension):
		return plots.Network, nil
	case slices.Contains(known, extension):
		return topology.Write, nil
	}
	return nil, badInput(fmt.Errorf("--out %s: %s", path, option.Unknown("extension", extension, known)))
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
	return fmt.Sprintf("%s, %s, %s, sink %s", counted(p.Network().Len(), "node"), counted(p.Network().Links(), "link"), sources, strings.Join(sinkIDs(p), ", "))
}
