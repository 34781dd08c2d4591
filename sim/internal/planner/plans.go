package planner

import (
	"fmt"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// NoParent marks a sink, or a node without a route, in a table of parents.
const NoParent topology.Node = -1

// TreePlan returns the plan in which each node sends to its parent, for the
// living sources that a sink is reached from.
func (job *Job) TreePlan(parent []topology.Node, alive []bool) *routing.Plan {
	plan := &routing.Plan{Stops: make([]routing.Stop, 1, len(job.Problem.Sources())+1)}
	plan.Stops[0] = routing.Stop{Node: job.Problem.Sink(), Parent: -1}
	stop := make([]int32, len(parent)) // 1 + the index of each node's stop
	stop[job.Problem.Sink()] = 1
	var path []topology.Node
	for _, s := range job.Problem.Sources() {
		if !alive[s.Node] || parent[s.Node] == NoParent && !job.IsSink[s.Node] {
			continue
		}
		v := s.Node
		for path = path[:0]; v != NoParent && stop[v] == 0; v = parent[v] {
			path = append(path, v)
		}
		above := int32(-1)
		if v != NoParent {
			above = stop[v] - 1
		}
		for i := len(path) - 1; i >= 0; i-- {
			plan.Stops = append(plan.Stops, routing.Stop{Node: path[i], Parent: above})
			above = int32(len(plan.Stops) - 1)
			stop[path[i]] = above + 1
		}
		plan.Stops[stop[s.Node]-1].Demand = s.Weight
	}
	return plan
}

// EmptyPlan returns the plan that carries no reading.
func EmptyPlan(p *routing.Problem) *routing.Plan {
	return &routing.Plan{Stops: []routing.Stop{{Node: p.Sink(), Parent: -1}}}
}

// maxStops bounds a plan that does not merge.
const maxStops = 20_000_000

// SeparatePaths gives each source of a tree stops of its own all the way to
// its root, so that nothing merges.
func SeparatePaths(tree *routing.Plan) (*routing.Plan, error) {
	plan := &routing.Plan{}
	depth, root, total := make([]int32, len(tree.Stops)), make([]int32, len(tree.Stops)), 0
	for i, s := range tree.Stops {
		if s.Parent < 0 {
			root[i] = int32(len(plan.Stops))
			plan.Stops = append(plan.Stops, s)
			continue
		}
		depth[i], root[i] = depth[s.Parent]+1, root[s.Parent]
		if s.Demand > 0 {
			total += int(depth[i])
		}
	}
	if total > maxStops {
		return nil, fmt.Errorf("without merging, each round would take %d messages, and the limit is %d; use fewer sources, or merge: true",
			total, maxStops)
	}
	end := int32(len(plan.Stops))
	plan.Stops = append(plan.Stops, make([]routing.Stop, total)...)
	for i, s := range tree.Stops {
		if s.Parent < 0 || s.Demand == 0 {
			continue
		}
		top := end
		end += depth[i]
		for at, hop := end-1, s; at >= top; at, hop = at-1, tree.Stops[hop.Parent] {
			plan.Stops[at] = routing.Stop{Node: hop.Node, Parent: at - 1}
		}
		plan.Stops[top].Parent = root[i]
		plan.Stops[end-1].Demand = s.Demand
	}
	return plan, nil
}
