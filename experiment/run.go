package experiment

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/scenarios"
)

// Options say where and how an experiment runs. Only Dir is needed, and none changes what a trial computes.
type Options struct {
	// Dir is the results folder. Trials that it holds already are not run again.
	Dir string
	// Workers is the number of cores to use; 0 means all.
	Workers int
	// Shard runs a part of the trials, and Trial the one with that number.
	Shard Shard
	Trial int
	// Rerun runs stored rows of older builds again. Without it they stay, and a note says which may differ.
	Rerun Rerun
	// Command is the command line that runs the scenario, without --out. A failure repeats it.
	Command []string
	// Progress, if set, is told how many of the missing trials are done, from 0 on. Calls do not overlap.
	Progress func(done, missing int)
	// Advance, if set, is told what share of that work is done, within trials too. Its calls overlap neither each other nor those of Progress.
	Advance func(share float64)
	// Notify, if set, receives what the user should know before the trials start.
	Notify func(message string)
	// Report, if set, draws the results while the folder is still locked.
	Report func(*Results) error
}

// Run runs the trials that the folder lacks, stores each as it ends, and then
// writes the tables. A trial that fails is among the results' Failures and
// stops no other; a shard's Failures are its own.
// After an error or a cancelled ctx, the same call goes on from there.
func Run(ctx context.Context, s *scenarios.Scenario, o Options) (*Results, error) {
	results, err := run(ctx, s, o, thisBuild())
	return results, exported(err)
}

func run(ctx context.Context, s *scenarios.Scenario, o Options, build store.Build) (*Results, error) {
	r, err := newRunner(s, o, build)
	if err != nil {
		return nil, err
	}
	m, dir := r.manifest, o.Dir
	if _, err := m.Admit(dir); err != nil {
		return nil, err
	}
	if err := store.CheckWritable(dir); err != nil {
		return nil, err
	}
	unlock, err := store.LockWork(ctx, dir, r.Shard.Index, r.Shard.Count, func() { r.Notify("Waiting for another run in " + dir + " to end.") })
	if err != nil {
		return nil, err
	}
	defer unlock()
	if err := m.Claim(dir); err != nil {
		return nil, err
	}
	if err := errors.Join(r.runMissing(ctx), r.journal.Close()); err != nil {
		return nil, err
	}
	return r.writeTables(r.Shard, r.Report)
}

type runner struct {
	Options
	folder
	scenario *scenarios.Scenario
	journal  *store.Journal
}

func newRunner(s *scenarios.Scenario, o Options, build store.Build) (*runner, error) {
	m, err := store.NewManifest(s)
	if err != nil {
		return nil, err
	}
	m.Shards = o.Shard.Count
	switch {
	case o.Dir == "":
		return nil, refuse("an experiment needs a folder for its results")
	case o.Rerun != "" && o.Rerun != RerunAffected && o.Rerun != RerunOlder:
		return nil, refuse("--rerun takes %s or %s, not %q", RerunAffected, RerunOlder, o.Rerun)
	case o.Trial < 0 || o.Trial > m.Trials():
		return nil, refuse("there is no trial %d: the scenario has %d", o.Trial, m.Trials())
	case o.Trial > 0 && o.Shard.Count > 0:
		return nil, refuse("run a shard or a single trial, not both")
	case o.Trial > 0:
		o.Shard = Shard{o.Trial, m.Trials()}
	}
	if err := o.Shard.check(); err != nil {
		return nil, err
	}
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	if o.Notify == nil {
		o.Notify = func(string) {}
	}
	if o.Progress == nil {
		o.Progress = func(int, int) {}
	}
	if _, err := s.Check(); err != nil {
		return nil, &InputError{err}
	}
	return &runner{Options: o, folder: folder{o.Dir, m, build}, scenario: s, journal: store.NewJournal(o.Dir, build)}, nil
}

func (r *runner) runMissing(ctx context.Context) error {
	stored, err := r.open()
	if err != nil {
		return err
	}
	defer stored.Close()
	kept := newBuildDifferences(r.build)
	work, err := r.workload(stored, r.Shard, kept)
	if err != nil {
		return err
	}
	r.announce(work, kept)
	missing := work.due
	if missing == 0 {
		return nil
	}
	r.Progress(0, missing)

	// Cores go to whole trials first; what is left works inside each trial.
	side := min(r.Workers, missing)
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(side)
	meter := &progress{options: &r.Options, missing: missing}
	var point *scenarios.Point
	started, pointIndex := 0, -1
	for number := range r.Shard.numbers(r.manifest.Trials()) {
		o, err := stored.Outcome(number)
		due := r.dueCells(number, o)
		if err == nil && due != nil && pointIndex != r.manifest.PointOf(number) {
			pointIndex = r.manifest.PointOf(number)
			point, err = r.scenario.Point(pointIndex)
		}
		if err != nil || running.Err() != nil {
			return cmp.Or(group.Wait(), err, ctx.Err())
		}
		if due == nil {
			continue
		}
		t := &trialRun{runner: r, point: point, trial: r.manifest.Trial(number), due: due, workers: (r.Workers + side - 1) / side}
		t.progress.progress = meter
		if t.rerun = store.Rerun(r.Rerun); t.rerun == "" && o.Failed() {
			t.rerun = o.Failure.Rerun
		}
		if started++; started == missing { // the last trial has the cores to itself before long
			t.workers = r.Workers
		}
		group.Go(func() error {
			if err := r.runAndStore(running, t); err != nil {
				return err
			}
			t.progress.finish()
			return nil
		})
	}
	return group.Wait()
}

func (r *runner) runAndStore(ctx context.Context, t *trialRun) error {
	result, err := t.run(ctx)
	var fatal storageError
	stop := ctx.Err()
	switch {
	case errors.As(err, &fatal):
		stop = fatal.error
	case err == nil:
		stop = nil
	case stop == nil:
		result.Failure = &store.Failure{
			Error: err.Error(), Command: r.commandWith("--trial", strconv.Itoa(t.trial.Number)),
			At: time.Now().UnixNano(), Rerun: t.rerun,
		}
	}
	if len(result.Cells) > 0 || result.Failure != nil { // an interrupted trial keeps its finished strategies
		if err := r.journal.Append(r.manifest.Key(t.trial), result); err != nil {
			return err
		}
	}
	return stop
}
