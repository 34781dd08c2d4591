package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/table"
	"github.com/aggsim/aggsim/scenarios"
)

type runFlags struct {
	scenarioFlags
	out, shard, rerun string
	scenarioCopy      string
	jobs, trial       int
	dryRun            bool
}

func (a *app) runCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run [SCENARIO]",
		Short: "Run a scenario, and write its tables and figures",
		Long: `Run a scenario file or a built-in scenario; with none, the built-in tour.

Each trial is stored as it ends. The same command goes on after an interruption,
and runs only what is missing after more repetitions, values or strategies are added.`,
		Example: `  aggsim run
  aggsim run density --set repetitions=100 --out density
  aggsim run my.yaml --set 'sweep.topology.nodes=[100, 200, 400]' --dry-run
  aggsim run my.yaml --shard 2/8 --out part2`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeScenario,
		RunE:              func(cmd *cobra.Command, args []string) error { return a.run(cmd.Context(), &f, args) },
	}
	f.add(cmd)
	addJobs(cmd, &f.jobs)
	cmd.Flags().StringVarP(&f.out, "out", "o", "", "the results folder `DIR` (default results/NAME)")
	cmd.Flags().StringVar(&f.shard, "shard", "", "run part `i/n` of the trials, counted from 1")
	cmd.Flags().IntVar(&f.trial, "trial", 0, "run only trial `N`, as --dry-run numbers them")
	addRerun(cmd, &f.rerun)
	cmd.Flags().StringVar(&f.scenarioCopy, "scenario-copy", "",
		"read the scenario from this `FILE`, as if it stood at SCENARIO; the jobs of submit do")
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "list and count the trials, and run none")
	cmd.MarkFlagsMutuallyExclusive("shard", "trial")
	return cmd
}

func addRerun(cmd *cobra.Command, rerun *string) {
	cmd.Flags().StringVar(rerun, "rerun", "",
		"run stored rows again: those `affected` by a correction, or all that an older build stored (older)")
	completeWith(cmd, "rerun", string(experiment.RerunAffected), string(experiment.RerunOlder))
}

func parseShard(text string) (experiment.Shard, error) {
	if text == "" {
		return experiment.Shard{}, nil
	}
	i, n, _ := strings.Cut(text, "/")
	index, _ := strconv.Atoi(i) // 0 on a fault, which is refused below
	count, _ := strconv.Atoi(n)
	if index < 1 || index > count {
		return experiment.Shard{}, badInput(fmt.Errorf("--shard %s: expected i/n with i from 1 to n, such as 2/8", text))
	}
	return experiment.Shard{Index: index, Count: count}, nil
}

func (a *app) run(ctx context.Context, f *runFlags, args []string) error {
	shard, err := parseShard(f.shard)
	if err != nil {
		return err
	}
	workers, err := useCores(f.jobs)
	if err != nil {
		return err
	}
	f.allowExec = f.allowExec || f.dryRun
	s, err := f.loadOrCopy(args)
	if err != nil {
		return err
	}
	part := shard
	if f.trial > 0 {
		part = experiment.Shard{Index: f.trial, Count: max(f.trial, s.Points()*s.Repetitions)}
	}
	if f.dryRun {
		return a.listTrials(s, part)
	}
	o := experiment.Options{
		Dir: cmp.Or(f.out, defaultFolder(s)), Workers: workers, Shard: shard, Trial: f.trial, Rerun: experiment.Rerun(f.rerun),
		Command: f.command("aggsim", args), Notify: func(message string) { a.warn("%s", message) },
	}
	if f.scenarioCopy != "" {
		o.Command = append(o.Command, "--scenario-copy", f.scenarioCopy)
	}
	a.showProgress(&o)
	if part.Count <= 1 {
		o.Report = draw
	}
	results, err := experiment.Run(ctx, s, o)
	switch {
	case errors.Is(err, context.Canceled):
		return fmt.Errorf("interrupted; the finished trials are stored in %s, and the same command goes on from there", o.Dir)
	case err != nil && !errors.As(err, new(*experiment.InputError)):
		return fmt.Errorf("%w\nThe finished trials are stored in %s; once that is fixed, the same command goes on from there", err, o.Dir)
	case err != nil:
		return err
	case part.Count > 1:
		return a.showPart(results)
	}
	return a.show(results, experiment.TableOptions{MaxRows: terminalRows})
}

func (f *runFlags) loadOrCopy(args []string) (*scenarios.Scenario, error) {
	if f.scenarioCopy == "" {
		return f.load(args)
	}
	data, err := readScenario(f.scenarioCopy)
	if err != nil {
		return nil, err
	}
	return f.parse(scenarioName(args), data)
}

// showPart reports on a shard or a single trial; the folder may hold the work of others too.
func (a *app) showPart(r *experiment.Results) error {
	if _, err := fmt.Fprintf(a.stdout, "%s now holds %d of %d trials; `aggsim merge` joins the parts and reports.\n",
		r.Dir, r.Done, r.Planned); err != nil {
		return err
	}
	return a.showFailures(r)
}

func (a *app) listTrials(s *scenarios.Scenario, shard experiment.Shard) error {
	if _, err := s.Check(); err != nil {
		return badInput(err)
	}
	out, count := bufio.NewWriter(a.stdout), 0
	for t := range experiment.Trials(s, shard) {
		fmt.Fprintf(out, "trial %d:", t.Number)
		for i, value := range t.Point {
			fmt.Fprintf(out, " %s=%s", table.Printable(s.Sweep[i].Key), table.Printable(value))
		}
		fmt.Fprintf(out, " repetition=%d\n", t.Repetition)
		count++
	}
	if shard.Count > 0 {
		fmt.Fprintf(out, "%s in this part, of ", counted(count, "trial"))
	}
	fmt.Fprintln(out, extent(s))
	return out.Flush()
}

func extent(s *scenarios.Scenario) string {
	return fmt.Sprintf("%s (%s × %s), each with %s and %s", counted(s.Points()*s.Repetitions, "trial"), counted(s.Points(), "point"),
		counted(s.Repetitions, "repetition"), counted(len(s.Strategies), "strategy"), counted(len(s.Functions), "function"))
}

func counted(n int, noun string) string {
	if n != 1 {
		noun = strings.Replace(noun+"s", "ys", "ies", 1)
	}
	return strconv.Itoa(n) + " " + noun
}

// onTerminal reports whether stderr is a terminal.
func (a *app) onTerminal() bool {
	file, ok := a.stderr.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// showProgress draws a bar while the trials run, if stderr is a terminal.
func (a *app) showProgress(o *experiment.Options) {
	if !a.onTerminal() {
		return
	}
	const steps = 1000
	var bar *progressbar.ProgressBar
	o.Progress = func(done, total int) {
		count := fmt.Sprintf("%d/%d trials", done, total)
		if done == 0 {
			bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(a.stderr), progressbar.OptionSetDescription(count),
				progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetWidth(30),
				progressbar.OptionClearOnFinish(), progressbar.OptionSetRenderBlankState(true))
		}
		bar.Describe(count)
		if done == total {
			_ = bar.Finish() // a bar that cannot be drawn is no reason to stop
		}
	}
	o.Advance = func(share float64) { _ = bar.Set(min(int(share*steps), steps-1)) }
}
