package planner

import (
	"context"
	"slices"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// Rebuild says when a plan is made again. The zero value is never.
type Rebuild struct {
	// OnDeath asks for a new plan when a node of the last one has died.
	OnDeath bool
	// Every, if not 0, is the number of rounds from one plan to the next.
	Every int
	// WeighEnergy turns [Job.Weigh] on.
	WeighEnergy bool
}

// Planner returns the planner that keeps each plan of build until the rule calls for a new one.
func (r Rebuild) Planner(build func(context.Context, State) (*routing.Plan, error)) Planner {
	return &rebuilder{rule: r, build: build}
}

type rebuilder struct {
	rule  Rebuild
	build func(context.Context, State) (*routing.Plan, error)
	plan  *routing.Plan
}

func (r *rebuilder) Plan(ctx context.Context, s State) (d Decision, err error) {
	dead := func(stop routing.Stop) bool { return !s.Alive[stop.Node] }
	due := r.plan == nil || r.rule.OnDeath && slices.ContainsFunc(r.plan.Stops, dead)
	if r.rule.Every > 0 {
		age := (s.Round - 1) % r.rule.Every
		due, d.Rounds = due || age == 0, r.rule.Every-age
	}
	if due {
		r.plan, err = r.build(ctx, s)
	}
	d.Plan = r.plan
	return d, err
}

// Weigh multiplies a link's cost by the mean depletion of its ends, if the scenario asks for that.
func (job *Job) Weigh(s State, u, v topology.Node, cost float64) float64 {
	if !job.Rebuild.WeighEnergy {
		return cost
	}
	return cost * (job.Depletion(s.LeftJ[u]) + job.Depletion(s.LeftJ[v])) / 2
}
