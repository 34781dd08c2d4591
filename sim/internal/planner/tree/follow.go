package tree

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/internal/treelimit"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/topology"
)

// Follow returns the planner of sim.Follow.
func Follow(job *planner.Job, strategy routing.Strategy, first *routing.Plan, rebuildSeed uint64) planner.Planner {
	rule := job.Rebuild
	if strategy == nil {
		rule = planner.Rebuild{}
	}
	return rule.Planner(func(ctx context.Context, s planner.State) (*routing.Plan, error) {
		if s.Round == 1 && first != nil || strategy == nil {
			return first, nil
		}
		p, err := livingProblem(job, s)
		if p == nil {
			return planner.EmptyPlan(job.Problem), err
		}
		env := routing.Env{Rand: seed.Stream(rebuildSeed, strconv.Itoa(s.Round)), Function: job.Function}
		if s.Round == 1 && s.AllAlive() {
			return routing.Build(ctx, strategy, p, env)
		}
		return buildWithinLimits(ctx, strategy, p, env)
	})
}

// livingProblem returns the problem of the sources that live and can still reach a sink, or nil if there are none.
func livingProblem(job *planner.Job, s planner.State) (*routing.Problem, error) {
	network, err := job.LivingLinks(s.Alive, func(u, v topology.Node, cost float64) float64 { return job.Weigh(s, u, v, cost) })
	if err != nil {
		return nil, err
	}
	reached := graph.Of(network.Arcs()).Reach(job.Problem.Sinks()...)
	return withSources(network, job.Problem, func(v topology.Node) bool { return reached[v] })
}

// withSources returns p on another network and with some of its sources, or nil if none is kept.
func withSources(network *topology.Network, p *routing.Problem, keep func(topology.Node) bool) (*routing.Problem, error) {
	sources := slices.DeleteFunc(slices.Clone(p.Sources()), func(s topology.Source) bool { return !keep(s.Node) })
	if len(sources) == 0 {
		return nil, nil
	}
	return routing.NewProblem(network, p.Sinks(), sources)
}

// buildWithinLimits is [routing.Build] after deaths. Where the strategy's limits on hops or
// children leave no tree for all living sources, it serves those that it can.
func buildWithinLimits(ctx context.Context, strategy routing.Strategy, p *routing.Problem, env routing.Env) (*routing.Plan, error) {
	plan, err := routing.Build(ctx, strategy, p, env)
	noTree, ok := errors.AsType[*treelimit.NoTreeError](err)
	if !ok {
		return plan, err
	}
	// The first attempt leaves out only the sources that are too far.
	for search := (graph.BreadthFirst{MaxHops: noTree.Limits.Hops}); ; search.MaxChildren = noTree.Limits.Children {
		search.Run(graph.Of(p.Network().Arcs()), p.Sinks()...)
		fewer, err := withSources(p.Network(), p, func(v topology.Node) bool { return search.Reached[v] })
		if fewer == nil {
			return planner.EmptyPlan(p), err
		}
		plan, err := routing.Build(ctx, strategy, fewer, env)
		if !errors.As(err, new(*treelimit.NoTreeError)) {
			return plan, err
		}
		if search.MaxChildren == noTree.Limits.Children {
			return fewer.Tree(search.Parents())
		}
	}
}
