package experiment

import (
	"context"
	"errors"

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
	// Advance, if set, is told what share of that work is done, within trials too.
	// Its calls overlap neither each other nor those of Progress.
	Advance func(share float64)
	// Notify, if set, receives what the user should know before the trials start.
	Notify func(message string)
	// Report, if set, draws the results while the folder is still locked.
	Report func(*Results) error
}

// Rerun chooses stored rows to run again. The new rows replace them in all tables.
type Rerun string

// The choices, beside "" for none.
const (
	// RerunAffected chooses the rows that this build may compute differently.
	RerunAffected Rerun = "affected"
	// RerunOlder also chooses the other rows of older builds, which fills in the columns that they lack.
	RerunOlder Rerun = "older"
)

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
	waiting := func() { r.Notify("Waiting for another run in " + dir + " to end.") }
	unlock, err := store.LockWork(ctx, dir, r.Shard.Index, r.Shard.Count, waiting)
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
	return writeTables(r.folder, r.Shard, r.Report)
}
