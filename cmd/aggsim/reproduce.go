package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/aggsim/aggsim/cmd/aggsim/internal/reproduce"
	"github.com/aggsim/aggsim/internal/table"
)

type reproduceFlags struct {
	out  string
	full bool
	jobs int
}

func (a *app) reproduceCommand() *cobra.Command {
	var f reproduceFlags
	names := []cobra.Completion{cobra.CompletionWithDesc("all", "Every study")}
	for _, s := range reproduce.Studies() {
		names = append(names, cobra.CompletionWithDesc(s.Name, s.Title))
	}
	cmd := &cobra.Command{
		Use:   "reproduce [NAME...|all]",
		Short: "Repeat published results, and say which claims hold",
		Long: `Run the named studies, and write their figures, data, claims.csv and report.html.
With no name, list the studies.

A claim that fails is a result: the exit status is still 0.
` + "`aggsim init --from NAME`" + ` gives a study's scenario, to edit and run.`,
		Example: `  aggsim reproduce
  aggsim reproduce leach
  aggsim reproduce all --full --out papers`,
		ValidArgs: names,
		Args:      cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 && cmd.Flags().NFlag() > 0 {
				return badInput(errors.New("name a study, or all; `aggsim reproduce` alone lists them"))
			}
			if len(args) == 0 {
				return a.listStudies()
			}
			return a.reproduce(cmd.Context(), &f, args)
		},
	}
	addJobs(cmd, &f.jobs)
	cmd.Flags().StringVarP(&f.out, "out", "o", filepath.Join("results", "reproduce"), "the results folder `DIR`")
	cmd.Flags().BoolVar(&f.full, "full", false, "take five times the samples")
	return cmd
}

func (a *app) listStudies() error {
	t := table.Table{
		Header: []string{"study", "subject", "paper"}, Labels: 3,
		Footer: "Run one with `aggsim reproduce NAME`, or every one with `aggsim reproduce all`.",
	}
	for _, s := range reproduce.Studies() {
		t.Rows = append(t.Rows, []string{s.Name, s.Title, s.Source})
	}
	return t.Write(a.stdout, "text")
}

func (a *app) reproduce(ctx context.Context, f *reproduceFlags, names []string) error {
	studies, err := reproduce.Select(names...)
	if err != nil {
		return badInput(err)
	}
	workers, err := useCores(f.jobs)
	if err != nil {
		return err
	}
	started := 0
	starting := func(s reproduce.Study) {
		started++
		a.warn("[%d/%d] %s", started, len(studies), s.Name)
	}
	claims, err := reproduce.Run(ctx, studies, reproduce.Options{Dir: f.out, Full: f.full, Workers: workers, Starting: starting})
	if errors.Is(err, context.Canceled) {
		return fmt.Errorf("interrupted; the same command starts again, and keeps the trials stored in %s",
			filepath.Join(f.out, "experiments"))
	}
	if err != nil {
		return err
	}
	holding := 0
	for _, s := range studies {
		t := table.Table{
			Title: s.Name + ": " + s.Title, Header: []string{"claim", "expected", "measured", "verdict"}, Labels: 1, Footer: " ",
		}
		for _, c := range claims {
			if c.Study != s.Name {
				continue
			}
			t.Rows = append(t.Rows, []string{c.Quantity, c.Expected, c.Result(), c.Verdict()})
			if c.Holds() {
				holding++
			}
		}
		if err := t.Write(a.stdout, "text"); err != nil {
			return err
		}
	}
	_, err = fmt.Fprintf(a.stdout, "%d of %d claims hold. Figures, and where each expected value comes from: %s\n",
		holding, len(claims), filepath.Join(f.out, "report.html"))
	return err
}
