package experiment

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
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
)

// trialRun is one attempt at a trial. The network and its bounds are made
// once, and so is each plan that does not depend on the function.
type trialRun struct {
	*runner
	point *scenarios.Point
	trial store.Trial
	// due marks the cells to run, in the order of a [store.Outcome], and rerun is what chose the stored ones among them.
	due      []bool
	rerun    store.Rerun
	workers  int
	progress trialProgress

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

// planned is a strategy's plan with what follows from it.
type planned struct {
	plan        *routing.Plan
	profile     routing.Profile
	certificate *routing.Certificate
	seconds     float32
	// partial marks a plan that leaves sources out. Its cost would flatter it, so it has none.
	partial            bool
	depth, maxChildren int
}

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

// run returns the cells that it finished, even with an error.
func (t *trialRun) run(ctx context.Context) (store.Record, error) {
	if err := guard(func() error { return t.prepare(ctx) }); err != nil {
		return store.Record{}, err
	}
	strategies := t.point.Strategies
	cells, errs := make([][]store.Cell, len(strategies)), make([]error, len(strategies))
	work := func(i int) {
		if err := guard(func() error { return t.runStrategy(ctx, i, &cells[i]) }); err != nil {
			errs[i] = fmt.Errorf("%s: %w", strategies[i].Label, err)
		}
	}
	var group errgroup.Group
	group.SetLimit(t.workers)
	for i := range strategies {
		if t.workers == 1 {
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
	if t.instance, err = t.point.Instance(t.trial.Repetition); err != nil {
		return err
	}
	t.networkSeconds = since(start)
	t.note(t.instance.Notes...)
	if t.point.Certify {
		start = time.Now()
		if err := t.prepareBounds(ctx); err != nil {
			return err
		}
		t.boundsSeconds = since(start)
		t.lower = map[functionIndex]func() (float64, error){}
		for entry, members := range t.instance.Functions {
			for member, f := range members {
				t.lower[functionIndex{entry, member}] = sync.OnceValues(func() (float64, error) { return t.bounds.LowerContext(ctx, f) })
			}
		}
	}
	t.prepareCeilings(ctx)
	return t.saveNetworkSample()
}

// runStrategy appends the strategy's missing cells as they are finished.
func (t *trialRun) runStrategy(ctx context.Context, i int, cells *[]store.Cell) error {
	s := t.point.Strategies[i]
	var shared *planned
	for entry, members := range t.instance.Functions {
		if !t.due[i*len(t.instance.Functions)+entry] {
			continue
		}
		c := store.Cell{Strategy: s.Label, Entry: t.manifest.Functions[entry]}
		detail := t.newDetails(c, entry)
		for member, f := range members {
			if ok, whyNot := f.Canonical(); !ok && s.NeedsFunction {
				t.note(fmt.Sprintf("%s has no rows for %s: %s.", s.Label, f.Name(), whyNot))
				continue
			}
			// A protocol's first plan comes with its run. Asking for it beforehand would repeat a warm-up.
			if comesWithRun := s.Builder == nil && t.point.Simulate; !comesWithRun && (shared == nil || s.NeedsFunction) {
				var err error
				if shared, err = t.plan(ctx, s, f); err != nil {
					return err
				}
			}
			r, err := t.runFunction(ctx, s, shared, functionIndex{entry, member}, detail)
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

func (t *trialRun) plan(ctx context.Context, s scenarios.Strategy, f aggregation.Function) (*planned, error) {
	start := time.Now()
	plan, err := t.instance.Plan(ctx, s, f, t.workers)
	if err != nil {
		return nil, err
	}
	return t.assess(s, plan, since(start)), nil
}

// assess prices and certifies a plan that took so many seconds to make.
func (t *trialRun) assess(s scenarios.Strategy, plan *routing.Plan, seconds float32) *planned {
	p := &planned{plan: plan, seconds: seconds, profile: t.instance.Problem.Profile(plan)}
	p.depth, p.maxChildren = plan.Depth(), plan.MaxChildren()
	carried := 0
	for _, stop := range plan.Stops {
		carried += stop.Demand
	}
	if p.partial = carried < t.instance.Problem.Weight(); p.partial {
		t.note(s.Label + " has no cost and no certificate where its first plan leaves out sources.")
	} else if t.bounds != nil && t.instance.Problem.Validate(plan) == nil {
		certificate := t.bounds.Certify(p.profile)
		p.certificate = &certificate
	} else if t.bounds != nil {
		t.note(s.Label + " is not certified where its first plan uses links that the problem lacks.")
	}
	return p
}

// runFunction makes one row. With a nil plan it takes that of the run.
func (t *trialRun) runFunction(ctx context.Context, s scenarios.Strategy, p *planned, at functionIndex, detail *details) (store.Row, error) {
	in, f := t.instance, t.instance.Functions[at.entry][at.member]
	start := time.Now()
	var result *sim.Result
	var curve *store.Curve
	report := t.runProgress()
	defer report(1)
	if t.point.Simulate {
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
		Result: result, Field: in.Field, Config: &t.point.Simulation, NodesCanDie: result != nil && t.nodesCanDie(),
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
	return store.Row{Function: f.Name(), Values: run.Values().String(), Seconds: seconds, Curve: curve}, nil
}

// price fills in the plan's cost, and what is proven about it.
func (t *trialRun) price(run *column.Run, p *planned, f aggregation.Function, lowerBound func() (float64, error)) error {
	if p.partial {
		return nil
	}
	if _, spatial := f.Spatial(); !spatial {
		run.Cost = p.profile.Cost(f)
	} else if run.Result != nil {
		run.Cost = run.Result.Cost
	} else {
		t.note(f.Name() + " has no cost without the simulation, as it depends on which sources merge.")
	}
	if p.certificate == nil {
		return nil
	}
	if ok, whyNot := f.Canonical(); !ok {
		t.note(fmt.Sprintf("%s is not certified: %s.", f.Name(), whyNot))
		return nil
	}
	lower, err := lowerBound()
	if err != nil {
		return err
	}
	run.Certificate, run.LowerBound = p.certificate, lower
	if math.IsInf(p.certificate.AtMost, 1) {
		t.note("A ratio is empty where the optimum costs nothing and the plan does not.")
	}
	return nil
}
