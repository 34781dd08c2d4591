// Package trial runs one trial: it makes the network, plans, simulates and proves, and returns the rows to store.
package trial

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/experiment/internal/folder"
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
)

// Job says which trial to run, and where its files go.
type Job struct {
	folder.Folder
	Point *scenarios.Point
	Trial store.Trial
	// Due marks the cells to run, in the order of a [store.Outcome].
	Due     []bool
	Workers int
	// Advance is told of each further share of the trial that is done. Its calls may overlap.
	Advance func(share float64)
}

// StorageError is a file that could not be written: it ends the experiment, where other errors end one trial.
type StorageError struct{ Err error }

func (e StorageError) Error() string { return e.Err.Error() }

func storing(err error) error {
	if err == nil {
		return nil
	}
	return StorageError{err}
}

// trialRun is one attempt at a trial. The network and its bounds are made
// once, and so is each plan that does not depend on the function.
type trialRun struct {
	Job
	instance *scenarios.Instance
	bounds   *routing.Bounds
	// energyBound is nil where none is asked for or proven.
	energyBound *sim.EnergyBound
	// lower gives the proven least cost under each function; it is made once too.
	lower map[functionIndex]func() (float64, error)
	// ceilings is nil unless the first death is to be bounded.
	ceilings                      map[functionIndex]func() (int, error)
	networkSeconds, boundsSeconds float32

	mutex sync.Mutex
	notes []string
}

// functionIndex is a function's place in [scenarios.Instance.Functions].
type functionIndex struct{ entry, member int }

func since(start time.Time) float32 {
	return float32(time.Since(start).Round(time.Microsecond).Seconds())
}

// guard turns a panic, such as one in a user's strategy, into the failure of its trial.
func guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return work()
}

// Run returns the cells that it finished, even with an error.
func Run(ctx context.Context, job Job) (store.Record, error) {
	t := &trialRun{Job: job}
	if err := guard(func() error { return t.prepare(ctx) }); err != nil {
		return store.Record{}, err
	}
	strategies := t.Point.Strategies
	cells, errs := make([][]store.Cell, len(strategies)), make([]error, len(strategies))
	work := func(i int) {
		if err := guard(func() error { return t.runStrategy(ctx, i, &cells[i]) }); err != nil {
			errs[i] = fmt.Errorf("%s: %w", strategies[i].Label, err)
		}
	}
	var group errgroup.Group
	group.SetLimit(t.Workers)
	for i := range strategies {
		if t.Workers == 1 {
			work(i)
		} else {
			group.Go(func() error { work(i); return nil })
		}
	}
	_ = group.Wait() // errors are in errs
	slices.Sort(t.notes)
	return store.Record{Cells: slices.Concat(cells...), Notes: t.notes}, errors.Join(errs...)
}

func (t *trialRun) note(notes ...string) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for _, note := range notes {
		if !slices.Contains(t.notes, note) {
			t.notes = append(t.notes, note)
		}
	}
}

func (t *trialRun) prepare(ctx context.Context) (err error) {
	start := time.Now()
	if t.instance, err = t.Point.Instance(t.Trial.Repetition); err != nil {
		return err
	}
	t.networkSeconds = since(start)
	t.note(t.instance.Notes...)
	if t.Point.Certify {
		start = time.Now()
		if err := t.prepareBounds(ctx); err != nil {
			return err
		}
		t.boundsSeconds = since(start)
		t.lower = oncePerFunction(t.instance, func(f aggregation.Function) (float64, error) { return t.bounds.LowerContext(ctx, f) })
	}
	t.prepareCeilings(ctx)
	return t.saveNetworkSample()
}

// runStrategy appends the strategy's missing cells as they are finished.
func (t *trialRun) runStrategy(ctx context.Context, i int, cells *[]store.Cell) error {
	s := t.Point.Strategies[i]
	var shared *planned
	for entry, members := range t.instance.Functions {
		if !t.Due[i*len(t.instance.Functions)+entry] {
			continue
		}
		c := store.Cell{Strategy: s.Label, Entry: t.Manifest.Functions[entry]}
		detail := t.newDetails(c, entry)
		for member, f := range members {
			if ok, whyNot := f.Canonical(); !ok && s.NeedsFunction {
				t.note(fmt.Sprintf("%s has no rows for %s: %s.", s.Label, f.Name(), whyNot))
				continue
			}
			// A protocol's first plan comes with its run. Asking for it beforehand would repeat a warm-up.
			if comesWithRun := s.Builder == nil && t.Point.Simulate; !comesWithRun && (shared == nil || s.NeedsFunction) {
				var err error
				if shared, err = t.plan(ctx, s, f); err != nil {
					return err
				}
			}
			r, err := t.row(ctx, s, shared, functionIndex{entry, member}, detail)
			if err != nil {
				return err
			}
			c.Rows = append(c.Rows, r)
		}
		if err := detail.save(); err != nil {
			return err
		}
		*cells = append(*cells, c)
	}
	return nil
}

// row makes one row. With a nil plan it takes that of the run.
func (t *trialRun) row(ctx context.Context, s scenarios.Strategy, p *planned, at functionIndex, detail *details) (store.Row, error) {
	in, f := t.instance, t.instance.Functions[at.entry][at.member]
	start := time.Now()
	var result *sim.Result
	var curve *store.Curve
	report := t.runProgress()
	defer report(1)
	if t.Point.Simulate {
		var first *routing.Plan
		if p != nil {
			first = p.plan
		}
		job := t.instance.Job(s, first, f)
		job.KeepFrames, job.KeepCurve, job.Progress = detail.wantsFrames(), t.nodesCanDie(), report
		var err error
		if result, err = t.simulate(ctx, job, s); err != nil {
			return store.Row{}, err
		}
		curve = storedCurve(result, job.Field.HasBatteries())
	}
	simulated := since(start)
	if p == nil {
		p = t.assess(s, result.Plan, 0)
	}
	run := &column.Run{
		Problem: in.Problem, RangeM: in.Range, Draws: in.Draws, Plan: p.plan, Depth: p.depth, MaxChildren: p.maxChildren, Cost: math.NaN(),
		Result: result, Field: in.Field, Config: &t.Point.Simulation, NodesCanDie: result != nil && t.nodesCanDie(),
	}
	if err := t.price(run, p, f, t.lower[at]); err != nil {
		return store.Row{}, err
	}
	if result != nil {
		if err := t.boundEnergy(ctx, run, f); err != nil {
			return store.Row{}, err
		}
		t.note(result.Notes...)
	}
	seconds := [4]float32{t.networkSeconds, t.boundsSeconds, p.seconds, simulated}
	if result != nil {
		start = time.Now()
		if err := t.boundLifetime(run, s.Label, at); err != nil {
			return store.Row{}, err
		}
		seconds[1] += since(start)
	}
	detail.add(f, p, run)
	return store.Row{Function: f.Name(), Values: run.Values().String(), Seconds: seconds, Curve: curve, FirstToDie: run.FirstToDie()}, nil
}
