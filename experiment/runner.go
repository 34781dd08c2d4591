package experiment

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/aggsim/aggsim/experiment/internal/folder"
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/experiment/internal/trial"
	"github.com/aggsim/aggsim/scenarios"
)

// runner shares the missing trials among the cores, and stores each as it ends.
type runner struct {
	Options
	folder   folder.Folder
	manifest *store.Manifest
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
	f := folder.Folder{Dir: o.Dir, Manifest: m, Build: build}
	return &runner{Options: o, folder: f, manifest: m, scenario: s, journal: store.NewJournal(o.Dir, build)}, nil
}

func (r *runner) runMissing(ctx context.Context) error {
	stored, err := r.folder.Open()
	if err != nil {
		return err
	}
	defer stored.Close()
	kept := folder.NewDifferences(r.folder.Build)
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
		progress := &trialProgress{progress: meter}
		job := trial.Job{
			Folder: r.folder, Point: point, Trial: r.manifest.Trial(number), Due: due,
			Workers: (r.Workers + side - 1) / side, Advance: progress.advance,
		}
		rerun := store.Rerun(r.Rerun)
		if rerun == "" && o.Failed() {
			rerun = o.Failure.Rerun
		}
		if started++; started == missing { // the last trial has the cores to itself before long
			job.Workers = r.Workers
		}
		group.Go(func() error {
			if err := r.runAndStore(running, job, rerun); err != nil {
				return err
			}
			progress.finish()
			return nil
		})
	}
	return group.Wait()
}

// runAndStore records with a failure what chose the trial's stored cells, so that a later run tries them again.
func (r *runner) runAndStore(ctx context.Context, job trial.Job, rerun store.Rerun) error {
	result, err := trial.Run(ctx, job)
	var fatal trial.StorageError
	stop := ctx.Err()
	switch {
	case errors.As(err, &fatal):
		stop = fatal.Err
	case err == nil:
		stop = nil
	case stop == nil:
		result.Failure = &store.Failure{
			Error: err.Error(), Command: r.commandWith("--trial", strconv.Itoa(job.Trial.Number)),
			At: time.Now().UnixNano(), Rerun: rerun,
		}
	}
	if len(result.Cells) > 0 || result.Failure != nil { // an interrupted trial keeps its finished strategies
		if err := r.journal.Append(r.manifest.Key(job.Trial), result); err != nil {
			return err
		}
	}
	return stop
}
