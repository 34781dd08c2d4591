package tree

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/topology"
)

// MTE returns the planner of sim.MTE.
func MTE(job *planner.Job, merge, nearestHop bool) (planner.Planner, error) {
	parents := func(s planner.State) ([]topology.Node, error) { return leastSquaredHops(job, s) }
	if nearestHop {
		if !job.Network.HasPositions() {
			return nil, errors.New("nearest_hop goes by where the nodes stand, and the network has no positions")
		}
		parents = (&nearestHops{job: job}).parents
	}
	return job.Rebuild.Planner(func(_ context.Context, s planner.State) (*routing.Plan, error) {
		parent, err := parents(s)
		if err != nil {
			return nil, err
		}
		plan := job.TreePlan(parent, s.Alive)
		if merge {
			return plan, nil
		}
		return planner.SeparatePaths(plan)
	}), nil
}

func leastSquaredHops(job *planner.Job, s planner.State) ([]topology.Node, error) {
	network, err := job.LivingLinks(s.Alive, func(u, v topology.Node, _ float64) float64 {
		d := job.Length(u, v)
		return job.Weigh(s, u, v, d*d)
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
	job    *planner.Job
	parent []topology.Node
}

// choose returns u's next hop by the rule, among the living nodes that it is linked to.
func (h *nearestHops) choose(u topology.Node, alive []bool) topology.Node {
	sink, toSink := h.job.NearestSink(u)
	best, least := planner.NoParent, math.Inf(1)
	neighbours, _ := h.job.Problem.Network().Neighbours(u)
	for _, v := range neighbours {
		hop, rest := h.job.Length(u, v), h.job.Length(v, sink)
		if alive[v] && hop < least && (v == sink || hop*hop+rest*rest < toSink*toSink) {
			best, least = v, hop
		}
	}
	return best
}

func (h *nearestHops) parents(s planner.State) ([]topology.Node, error) {
	network, isSink, first := h.job.Problem.Network(), h.job.IsSink, h.parent == nil
	if first {
		h.parent = slices.Repeat([]topology.Node{planner.NoParent}, len(isSink))
	}
	for u := range topology.Node(len(isSink)) {
		next := h.parent[u]
		for next != planner.NoParent && !s.Alive[next] {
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
		for !isSink[v] && h.parent[v] != planner.NoParent {
			v = h.parent[v]
		}
		if isSink[v] {
			continue
		}
		routed[source.Node] = planner.NoParent
		if first && s.AllAlive() {
			sink, metres := h.job.NearestSink(v)
			return nil, h.job.MissingLink("a node with no neighbour on the way to a sink needs a link to it", v, sink, metres)
		}
	}
	return routed, nil
}
