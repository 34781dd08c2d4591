package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/scenarios"
)

type submitFlags struct {
	scenarioFlags
	experiment.SlurmOptions
	rerun        string
	wait, dryRun bool
}

// sbatchFlags are the options of sbatch that have a flag of the same name.
func sbatchFlags() [][2]string {
	return [][2]string{
		{"partition", "the `partition` to run in"},
		{"time", "the time `limit` of each job, such as 2:00:00"},
		{"mem", "the `memory` of each job, such as 4G"},
		{"cpus-per-task", "the `cores` of each shard"},
		{"account", "the `account` to charge"},
	}
}

func (a *app) submitCommand() *cobra.Command {
	var f submitFlags
	cmd := &cobra.Command{
		Use:   "submit SCENARIO --out DIR --shards N",
		Short: "Run a scenario on Slurm",
		Long: `Run the shards of a scenario as a Slurm job array, then merge and report in a job that waits for them.

The cluster's nodes must see this program, the input files and DIR under the same paths.
Run again, it submits only the shards that have trials missing and are not queued.
Scripts, logs and a copy of the scenario go to DIR/slurm.`,
		Example: `  aggsim submit my.yaml --out results/big --shards 50 --partition short --time 2:00:00 --mem 4G
  aggsim submit my.yaml --out results/big --shards 50 --sbatch=--qos=long --dry-run`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeScenario,
		RunE: func(cmd *cobra.Command, args []string) error {
			for _, flag := range sbatchFlags() {
				if value := cmd.Flag(flag[0]).Value.String(); value != "" {
					f.Sbatch = append(f.Sbatch, "--"+flag[0]+"="+value)
				}
			}
			return a.submit(cmd.Context(), &f, args)
		},
	}
	f.add(cmd)
	flags := cmd.Flags()
	flags.StringVarP(&f.Dir, "out", "o", "", "the results folder `DIR`")
	flags.IntVar(&f.Shards, "shards", 0, "the size `N` of the job array")
	flags.IntVar(&f.MaxRunning, "max-running", 0, "run at most `N` shards at once")
	flags.StringArrayVar(&f.Sbatch, "sbatch", nil, "any other `option` of sbatch, such as --sbatch=--qos=long; repeatable")
	addRerun(cmd, &f.rerun)
	flags.BoolVar(&f.wait, "wait", false, "wait for the jobs, and print the results")
	flags.BoolVar(&f.dryRun, "dry-run", false, "print the scripts, and send nothing")
	for _, flag := range sbatchFlags() {
		flags.String(flag[0], "", flag[1])
	}
	_ = cmd.MarkFlagRequired("out") // the flags exist
	_ = cmd.MarkFlagRequired("shards")
	return cmd
}

func (a *app) submit(ctx context.Context, f *submitFlags, args []string) error {
	s, err := f.loadAndCopy(args)
	if err != nil {
		return err
	}
	program, err := os.Executable()
	if err != nil {
		return err
	}
	if strings.Contains(program, string(filepath.Separator)+"go-build") && !f.wait && !f.dryRun {
		a.warn("Warning: `go run` may delete this program before the jobs start; `go install ./cmd/aggsim` keeps it.")
	}
	f.Command, f.Rerun = f.command(program, args), experiment.Rerun(f.rerun)
	submission, err := experiment.NewSubmission(s, f.SlurmOptions)
	if err != nil {
		return err
	}
	if len(submission.Queued) > 0 {
		a.warn("%d of %s for %s are queued already, and are not submitted again.",
			len(submission.Queued), counted(f.Shards, "shard"), f.Dir)
	}
	for _, note := range submission.Notes {
		a.warn("%s", note)
	}
	switch {
	case len(submission.Shards)+len(submission.Queued) == 0:
		a.warn("%s has every trial already; nothing to submit.", f.Dir)
		if f.dryRun {
			return nil
		}
		results, err := experiment.Run(ctx, s, experiment.Options{Dir: f.Dir, Report: draw})
		if err != nil {
			return err
		}
		return a.show(results, experiment.TableOptions{MaxRows: terminalRows})
	case f.dryRun && len(submission.Shards) == 0:
		return nil
	case f.dryRun:
		_, err := fmt.Fprintf(a.stdout, "%s\n# Then, with --dependency=afterany on that array:\n%s",
			submission.ShardScript, submission.MergeScript)
		return err
	}
	return a.send(ctx, f, submission)
}

// loadAndCopy loads the scenario, and keeps the text of its file for the jobs.
func (f *submitFlags) loadAndCopy(args []string) (s *scenarios.Scenario, err error) {
	info, err := os.Stat(args[0])
	if err != nil || info.IsDir() {
		return f.load(args) // a built-in scenario, or an error
	}
	if f.ScenarioText, err = readScenario(args[0]); err != nil {
		return nil, err
	}
	return f.parse(args[0], f.ScenarioText)
}

func (a *app) send(ctx context.Context, f *submitFlags, submission *experiment.Submission) error {
	array, merge, err := submission.Send(ctx, false)
	where := ""
	if submission.Cluster != "" {
		where = " on cluster " + submission.Cluster
	}
	if array != "" {
		fmt.Fprintf(a.stdout, "Submitted %d of %s as job array %s%s.\n", len(submission.Shards), counted(f.Shards, "shard"), array, where)
	}
	if merge != "" {
		fmt.Fprintf(a.stdout, "Job %s%s merges and reports in %s.\n", merge, where, f.Dir)
	}
	if err != nil || !f.wait {
		return err
	}
	if err := submission.Wait(ctx); errors.Is(err, context.Canceled) {
		return errors.New("interrupted; the jobs go on, and the same command waits for them again")
	} else if err != nil {
		return err
	}
	return a.showSubmitted(f.Dir)
}

func (a *app) showSubmitted(dir string) error {
	results, err := experiment.Report(dir, experiment.ReportOptions{Report: draw})
	if err != nil {
		return err
	}
	err = a.show(results, experiment.TableOptions{MaxRows: terminalRows})
	if missing := results.Planned - results.Done - results.Failed; missing > 0 {
		err = errors.Join(err, fmt.Errorf("the jobs ended with %d of %d trials missing; see the logs in %s, and submit again",
			missing, results.Planned, filepath.Join(dir, "slurm")))
	}
	return err
}
