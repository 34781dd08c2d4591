package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// maxStops bounds a plan that does not merge.
const maxStops = 20_000_000

// MTE is minimum transmission energy routing, the multi-hop baseline of
// Heinzelman, Chandrakasan and Balakrishnan (2000). Each message takes the
// path with the least sum of squared hop lengths, and relays pass it on as it
// is. Routes are made again as [Config.Rebuild] says. O(m log n) for each plan,
// plus the length of all paths.
type MTE struct {
	Merge      bool `json:"merge" doc:"let relays merge the messages that they carry"`
	NearestHop bool `json:"nearest_hop" doc:"use the rule of the LEACH authors' code: send to the nearest node on the way to the sink"`
}

// Start implements [Protocol].
func (m MTE) Start(job Job) (Planner, error) {
	parents := job.leastSquaredHops
	if m.NearestHop {
		if !job.Field.network.HasPositions() {
			return nil, errors.New("nearest_hop goes by where the nodes stand, and the network has no positions")
		}
		parents = (&nearestHops{job: &job}).parents
	}
	return &rebuilder{rule: job.Field.config.Rebuild, build: func(_ context.Context, s State) (*routing.Plan, error) {
		parent, err := parents(s)
		if err != nil {
			return nil, err
		}
		tree := job.treePlan(parent, s.Alive)
		if m.Merge {
			return tree, nil
		}
		return separatePaths(tree)
	}}, nil
}

func (job *Job) leastSquaredHops(s State) ([]topology.Node, error) {
	network, err := job.livingLinks(s.Alive, func(u, v topology.Node, _ float64) float64 {
		d := job.Field.length(u, v)
		return job.weigh(s, u, v, d*d)
	})
	if err != nil {
		return nil, err
	}
	_, parent := network.ShortestPaths(job.Problem.Sinks()...)
	return parent, nil
}

// nearestHops routes as the authors' ns-2 code does. A node sends to the
// nearest node inside the circle whose diameter runs from it to its sink, or to
// the sink if there is none; so every hop comes nearer to a sink. The children
// of a dead node take over its next hop.
type nearestHops struct {
	job    *Job
	parent []topology.Node
}

// choose returns u's next hop by the rule, among the living nodes that it is linked to.
func (h *nearestHops) choose(u topology.Node, alive []bool) topology.Node {
	f := h.job.Field
	sink, toSink := h.job.nearestSink(u)
	best, least := noParent, math.Inf(1)
	neighbours, _ := h.job.Problem.Network().Neighbours(u)
	for _, v := range neighbours {
		hop, rest := f.length(u, v), f.length(v, sink)
		if alive[v] && hop < least && (v == sink || hop*hop+rest*rest < toSink*toSink) {
			best, least = v, hop
		}
	}
	return best
}

func (h *nearestHops) parents(s State) ([]topology.Node, error) {
	network, isSink, first := h.job.Problem.Network(), h.job.Field.isSink, h.parent == nil
	if first {
		h.parent = slices.Repeat([]topology.Node{noParent}, len(isSink))
	}
	for u := range topology.Node(len(isSink)) {
		next := h.parent[u]
		for next != noParent && !s.Alive[next] {
			next = h.parent[next]
		}
		if _, linked := network.Cost(u, next); linked {
			h.parent[u] = next
		} else if !isSink[u] && s.Alive[u] {
			h.parent[u] = h.choose(u, s.Alive)
		}
	}
	routed := slices.Clone(h.parent)
	for _, source := range h.job.Problem.Sources() {
		v := source.Node
		for !isSink[v] && h.parent[v] != noParent {
			v = h.parent[v]
		}
		if isSink[v] {
			continue
		}
		if routed[source.Node] = noParent; first {
			sink, metres := h.job.nearestSink(v)
			return nil, h.job.missingLink("a node with no neighbour on the way to a sink needs a link to it", v, sink, metres)
		}
	}
	return routed, nil
}

// separatePaths gives each source of a tree stops of its own all the way to
// its root, so that nothing merges.
func separatePaths(tree *routing.Plan) (*routing.Plan, error) {
	plan := &routing.Plan{}
	depth, root, total := make([]int32, len(tree.Stops)), make([]int32, len(tree.Stops)), 0
	for i, s := range tree.Stops {
		if s.Parent < 0 {
			root[i] = int32(len(plan.Stops))
			plan.Stops = append(plan.Stops, s)
			continue
		}
		if depth[i], root[i] = depth[s.Parent]+1, root[s.Parent]; s.Demand > 0 {
			total += int(depth[i])
		}
	}
	if total > maxStops {
		return nil, fmt.Errorf("without merging, each round would take %d messages, and the limit is %d; use fewer sources, or merge: true", total, maxStops)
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
