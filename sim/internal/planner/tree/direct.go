// Package tree has the planners that route along a tree or a chain: direct, MTE, PEGASIS, PEDAP, and any strategy.
package tree

import (
	"context"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/planner"
)

// Direct returns the planner of sim.Direct.
func Direct(job *planner.Job) (planner.Planner, error) {
	sink, err := job.SinkLinks(nil)
	if err != nil {
		return nil, err
	}
	// No death changes another node's route, so the plan is never made again.
	return planner.Rebuild{}.Planner(func(_ context.Context, s planner.State) (*routing.Plan, error) {
		return job.TreePlan(sink, s.Alive), nil
	}), nil
}
