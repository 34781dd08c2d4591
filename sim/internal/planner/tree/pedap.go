package tree

import (
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/topology"
)

// PEDAP returns the planner of sim.PEDAP.
func PEDAP(job *planner.Job, powerAware bool, rebuildRounds int) planner.Planner {
	rule := planner.Rebuild{OnDeath: true}
	if powerAware {
		rule.Every = rebuildRounds
	}
	return rule.Planner(func(_ context.Context, s planner.State) (*routing.Plan, error) {
		return job.TreePlan(prim(job, s, powerAware), s.Alive), nil
	})
}

// prim returns each node's parent in the minimum spanning tree of the living nodes.
func prim(job *planner.Job, s planner.State, powerAware bool) []topology.Node {
	n := len(s.Alive)
	parent, price := slices.Repeat([]topology.Node{planner.NoParent}, n), slices.Repeat([]float64{math.Inf(1)}, n)
	joined := make([]bool, n)
	var queue graph.Heap
	for _, t := range job.Problem.Sinks() {
		queue.Push(-1, t)
	}
	for queue.Len() > 0 {
		u := queue.Pop().Node
		if joined[u] {
			continue
		}
		joined[u] = true
		heads, costs := job.Problem.Network().Neighbours(u)
		for i, v := range heads {
			if joined[v] || !s.Alive[v] || job.IsSink[v] {
				continue
			}
			cost := costs[i]
			if !job.Energy.ByLinkCost {
				cost = job.LinkEnergy(v, u, job.Length(v, u))
			}
			if powerAware {
				cost *= job.Depletion(s.LeftJ[v])
			}
			if cost < price[v] {
				parent[v], price[v] = u, cost
				queue.Push(cost, v)
			}
		}
	}
	return parent
}
