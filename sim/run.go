package sim

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/subprocess"
	"github.com/aggsim/aggsim/routing"
)

// Job is one protocol under one function on a field.
type Job struct {
	Field *Field
	// Problem has the field's nodes and sinks, and all or some of its links, at the costs that plans minimise.
	Problem  *routing.Problem
	Protocol Protocol
	Function aggregation.Function
	// Seed gives the random choices that are this run's own: backoffs, lost frames, cluster heads.
	Seed uint64
	// Trace, if not nil, receives every event as a line of JSON. It changes no result.
	Trace io.Writer
	// KeepFrames asks for [Result.FirstFrames], [Result.Repairs], [Result.Schedule] and [Routing.History].
	KeepFrames bool
	// KeepCurve asks for [Result.Curve].
	KeepCurve bool
	// Progress, if not nil, is told now and then about what share of the run is done.
	Progress func(done float64)
}

// Run simulates a job.
func Run(ctx context.Context, job Job) (r *Result, err error) {
	planner, err := job.start()
	if err != nil {
		return nil, err
	}
	defer closePlanner(planner, &r, &err)
	s, err := newSimulation(job, planner)
	if err != nil {
		return nil, err
	}
	if err := s.loop.Run(ctx); err != nil {
		return nil, err
	}
	r = s.result()
	if job.KeepFrames {
		r.Schedule = s.schedule()
	}
	if total := r.Energy.Total(); math.IsInf(total, 0) || math.IsNaN(total) {
		return nil, errors.New("the energy is too large to count; check the radio's constants and the lengths of the links")
	}
	return r, nil
}

// FirstPlan returns the plan that [Run] would use in round 1. It needs no Function, unless the protocol is [FunctionAware].
func FirstPlan(ctx context.Context, job Job) (plan *routing.Plan, err error) {
	planner, err := job.start()
	if err != nil {
		return nil, err
	}
	defer closePlanner(planner, &plan, &err)
	f := job.Field
	d, err := planner.Plan(ctx, State{Round: 1, Alive: slices.Repeat([]bool{true}, len(f.isSink)), LeftJ: slices.Clone(f.batteryJ)})
	return d.Plan, err
}

func (job Job) start() (Planner, error) {
	if job.Field == nil || job.Problem == nil || job.Protocol == nil {
		return nil, errors.New("a job needs a Field, a Problem and a Protocol")
	}
	if err := job.checkField(); err != nil {
		return nil, err
	}
	return job.Protocol.Start(job)
}

func (job *Job) checkField() error {
	if job.Field == nil || job.Problem == nil {
		return errors.New("a job needs a Field and a Problem")
	}
	isSink, sinks := job.Field.isSink, job.Problem.Sinks()
	same := job.Problem.Network().Len() == len(isSink) && job.Field.sinks == len(sinks)
	if !same || slices.ContainsFunc(sinks, func(t int32) bool { return !isSink[t] }) {
		return errors.New("the problem's nodes and sinks are not those of the field")
	}
	return nil
}

// closePlanner lets a planner that is an [io.Closer] free what it holds. Only then is it
// known whether a program gave extra answers, and that error takes the place of any outcome.
func closePlanner[T any](p Planner, outcome **T, err *error) {
	c, ok := p.(io.Closer)
	if !ok {
		return
	}
	if closeErr := c.Close(); errors.Is(closeErr, subprocess.ErrExtraAnswers) && !errors.Is(*err, context.Canceled) {
		*outcome, *err = nil, closeErr
	}
}
