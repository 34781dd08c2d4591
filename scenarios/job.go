package scenarios

import (
	"context"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim"
)

// A strategy's random stream follows from its kind, not its label or options, so two
// entries of one kind differ by their options alone.

// Plan returns a strategy's plan, or a protocol's for the first round. Only a
// strategy that [Strategy.NeedsFunction] marks sees f.
func (in *Instance) Plan(ctx context.Context, s Strategy, f aggregation.Function, workers int) (*routing.Plan, error) {
	if s.Builder == nil {
		return sim.FirstPlan(ctx, in.Job(s, nil, f))
	}
	env := routing.Env{Rand: seed.Stream(in.seed, s.Kind, "plan"), Workers: workers}
	if s.NeedsFunction {
		env.Function = f
	}
	return routing.Build(ctx, s.Builder, in.Problem, env)
}

// Job returns the simulation of a strategy under f, which starts from the plan first.
func (in *Instance) Job(s Strategy, first *routing.Plan, f aggregation.Function) sim.Job {
	job := sim.Job{Field: in.Field, Problem: in.Problem, Protocol: s.Protocol, Function: f, Seed: seed.Derive(in.seed, s.Kind, "simulation")}
	switch {
	case s.fixed:
		job.Protocol = sim.Follow(nil, first, 0)
	case s.Builder != nil:
		job.Protocol = sim.Follow(s.Builder, first, seed.Derive(in.seed, s.Kind, "rebuild"))
		if !s.NeedsFunction {
			job.Protocol = withoutFunction{job.Protocol}
		}
	}
	return job
}

// withoutFunction keeps f from a strategy when it is rebuilt, as it is kept from its first plan.
type withoutFunction struct{ sim.Protocol }

func (p withoutFunction) Start(job sim.Job) (sim.Planner, error) {
	job.Function = aggregation.Function{}
	return p.Protocol.Start(job)
}
