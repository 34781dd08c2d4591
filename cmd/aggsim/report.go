package main

import (
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/plots"
)

// How much of a long result the terminal gets.
const (
	terminalRows     = 120
	terminalFailures = 5
)

func draw(r *experiment.Results) error {
	_, err := plots.Report(r)
	return err
}

func (a *app) show(r *experiment.Results, o experiment.TableOptions) error {
	if err := r.WriteTables(a.stdout, o); err != nil {
		return err
	}
	a.warn("")
	for _, note := range r.Notes {
		a.warn("Note: %s", note)
	}
	if r.Done+r.Failed < r.Planned {
		a.warn("Note: only %d of %d trials have run.", r.Done+r.Failed, r.Planned)
	}
	a.warn("Results are in %s: report.html, figures%c, runs.csv and summary.csv.", r.Dir, filepath.Separator)
	return a.showFailures(r)
}

func (a *app) showFailures(r *experiment.Results) error {
	for _, f := range r.Failures[:min(len(r.Failures), terminalFailures)] {
		a.warn("Trial %d (%s) failed: %s\n  Repeat it with: %s", f.Number, f.Trial, f.Error, f.Command)
	}
	if r.Failed > 0 {
		return fmt.Errorf("%d of %d trials failed; %s lists them", r.Failed, r.Planned, filepath.Join(r.Dir, "failures.csv"))
	}
	return nil
}

func (a *app) reportCommand() *cobra.Command {
	o := experiment.ReportOptions{Report: draw}
	var tables experiment.TableOptions
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Print a results folder's tables and draw its figures again, without running",
		Example: `  aggsim report results/tour
  aggsim report results/tour --baseline steiner --metric latency_s --format latex`,
		Args: cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := new(experiment.Results).WriteTables(io.Discard, tables); err != nil { // checks the flags
				return err
			}
			results, err := experiment.Report(args[0], o)
			if err != nil {
				return err
			}
			return a.show(results, tables)
		},
	}
	cmd.Flags().StringVar(&o.Baseline, "baseline", "", "compare with this `strategy`, in place of the scenario's")
	cmd.Flags().StringVar(&tables.Format, "format", "text", "print `text`, csv, markdown or latex")
	cmd.Flags().StringSliceVar(&tables.Metrics, "metric", nil, "print these `columns` of runs.csv, in one table")
	completeWith(cmd, "format", "text", "csv", "markdown", "latex")
	completeWith(cmd, "metric", column.Metrics()...)
	return cmd
}

func (a *app) mergeCommand() *cobra.Command {
	o := experiment.MergeOptions{Report: draw}
	cmd := &cobra.Command{
		Use:     "merge DIR... --out DIR",
		Short:   "Join the shards of an experiment, and report on the whole",
		Example: "  aggsim merge part1 part2 part3 --out whole",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			results, err := experiment.Merge(args, o)
			if err != nil {
				return err
			}
			return a.show(results, experiment.TableOptions{MaxRows: terminalRows})
		},
	}
	cmd.Flags().StringVarP(&o.Dir, "out", "o", "", "the folder `DIR` for the whole; it may be one of the parts")
	cmd.Flags().BoolVar(&o.Partial, "partial", false, "merge what there is, even if shards are missing")
	_ = cmd.MarkFlagRequired("out") // the flag exists
	return cmd
}
