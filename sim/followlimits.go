package sim

import (
	"context"
	"errors"
	"slices"

	"github.com/aggsim/aggsim/internal/treelimit"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// rebuild is [routing.Build] after deaths. Where the strategy's limits on hops or
// children leave no tree for all living sources, it serves those that it can.
func (f follower) rebuild(ctx context.Context, p *routing.Problem, env routing.Env) (*routing.Plan, error) {
	plan, err := routing.Build(ctx, f.strategy, p, env)
	var noTree *treelimit.NoTreeError
	if !errors.As(err, &noTree) {
		return plan, err
	}
	problem := treelimit.Problem{Sinks: p.Sinks()}
	problem.Graph.First, problem.Graph.Head, problem.Graph.Cost = p.Network().Arcs()
	// First leave out only the sources that are too far.
	for _, problem.Limits = range []treelimit.Limits{{Hops: noTree.Limits.Hops}, noTree.Limits} {
		parent := problem.Partial()
		sources := slices.DeleteFunc(slices.Clone(p.Sources()), func(s topology.Source) bool {
			return parent[s.Node] < 0 && !slices.Contains(p.Sinks(), s.Node)
		})
		if len(sources) == 0 {
			return &routing.Plan{Stops: []routing.Stop{{Node: p.Sink(), Parent: -1}}}, nil
		}
		fewer, err := routing.NewProblem(p.Network(), p.Sinks(), sources)
		if err != nil {
			return nil, err
		}
		if plan, err = routing.Build(ctx, f.strategy, fewer, env); !errors.As(err, new(*treelimit.NoTreeError)) {
			return plan, err
		}
		if problem.Limits == noTree.Limits {
			return fewer.Tree(parent)
		}
	}
	return nil, err
}
