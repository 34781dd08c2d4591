package routing

import (
	"context"
	"slices"

	"github.com/aggsim/aggsim/routing/internal/frt"
	"github.com/aggsim/aggsim/topology"
)

// FRT routes along a random tree embedding of the sources and the sink
// (Fakcharoenphol, Rao and Talwar, 2003), as Awerbuch and Azar (1997) do. One of
// its members stands for each cluster, the sink for those that hold it, and
// sends to the one that stands for the next cluster up along a shortest path.
// For each canonical f alone, the expected cost is O(log k) times the optimum.
// On sensor fields it takes about as long as 2 ln k shortest-path searches.
type FRT struct{}

// Plan implements [Strategy].
func (FRT) Plan(ctx context.Context, p *Problem, env Env) (*Plan, error) {
	terminals := p.sourceNodes()
	if _, found := slices.BinarySearch(terminals, p.Sink()); !found {
		terminals = append(terminals, p.Sink())
	}
	paths, err := frt.Tree(ctx, p.graph, p.Sink(), frt.Draw(terminals, env.Rand))
	if err != nil {
		return nil, err
	}
	return p.planOfPaths(paths), nil
}

// planOfPaths returns the plan in which each source but the sink sends along
// its path, which ends at the sink or at the start of an earlier path.
func (p *Problem) planOfPaths(paths [][]topology.Node) *Plan {
	plan := &Plan{Stops: []Stop{{Node: p.Sink(), Parent: -1}}}
	stop := make([]int32, p.graph.Len())
	for _, path := range paths {
		stop[path[0]] = plan.extend(stop[path[len(path)-1]], path)
	}
	for _, s := range p.sources {
		plan.Stops[stop[s.Node]].Demand = s.Weight
	}
	return plan
}
