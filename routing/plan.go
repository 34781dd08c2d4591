package routing

import (
	"errors"
	"fmt"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/topology"
)

// Stop is one visit to a node. Readings merge at stops only.
type Stop struct {
	Node topology.Node
	// Parent is the index of the next stop towards the sink, or -1 at a root.
	// It stands on a neighbour of Node, or on Node itself at no cost.
	Parent int32
	// Demand is the weight that enters the plan here.
	Demand int
}

// Plan is a rooted tree of stops. Stop 0 is the first sink, and each stop
// comes after its parent. Further sinks that receive readings are further
// roots. An ordinary routing tree is a plan that visits no node twice.
type Plan struct {
	Stops []Stop
	// Phases holds the paper's M₁, M₂, … for the matching strategies.
	Phases []float64
}

// Loads returns the weight that leaves each stop for its parent.
func (plan *Plan) Loads() []int {
	load := make([]int, len(plan.Stops))
	for i, s := range slices.Backward(plan.Stops) {
		load[i] += s.Demand
		if s.Parent >= 0 {
			load[s.Parent] += load[i]
		}
	}
	return load
}

// Tree returns the plan in which each node v sends to parent[v]. Nodes that
// carry no reading are left out, and the parents of sinks are ignored.
func (p *Problem) Tree(parent []topology.Node) (*Plan, error) {
	n := p.graph.Len()
	if len(parent) != n {
		return nil, fmt.Errorf("%d parents for %d nodes", len(parent), n)
	}
	const unseen, onPath = 0, -1
	stop := make([]int32, n) // 1 + the index of each node's stop
	isSink := p.sinkSet()
	plan := &Plan{Stops: []Stop{{Node: p.Sink(), Parent: -1}}}
	stop[p.Sink()] = 1
	var path []topology.Node
	for _, s := range p.sources {
		v := s.Node
		for path = path[:0]; stop[v] == unseen; v = parent[v] {
			if isSink[v] {
				plan.Stops = append(plan.Stops, Stop{Node: v, Parent: -1})
				stop[v] = int32(len(plan.Stops))
				break
			}
			if parent[v] < 0 || int(parent[v]) >= n {
				return nil, fmt.Errorf("the readings of source %q end at node %q, which has no parent",
					p.network.ID(s.Node), p.network.ID(v))
			}
			stop[v] = onPath
			path = append(path, v)
		}
		if stop[v] == onPath {
			return nil, fmt.Errorf("the parents form a cycle through node %q", p.network.ID(v))
		}
		for _, u := range slices.Backward(path) {
			plan.Stops = append(plan.Stops, Stop{Node: u, Parent: stop[parent[u]] - 1})
			stop[u] = int32(len(plan.Stops))
		}
		plan.Stops[stop[s.Node]-1].Demand = s.Weight
	}
	return plan, nil
}

// Validate checks that the plan carries exactly the problem's readings to its
// sinks, over real links, and that every stop but the first carries some.
func (p *Problem) Validate(plan *Plan) error {
	if plan == nil || len(plan.Stops) == 0 {
		return errors.New("the plan has no stops")
	}
	if first := plan.Stops[0]; first.Node != p.Sink() || first.Parent != -1 {
		return fmt.Errorf("stop 0 must be the sink %q, with parent -1", p.network.ID(p.Sink()))
	}
	isSink, missing := p.sinkSet(), p.demands()
	for i, s := range plan.Stops {
		if err := p.checkStop(plan, i, isSink); err != nil {
			return fmt.Errorf("stop %d: %w", i, err)
		}
		if s.Demand < 0 || s.Demand > missing[s.Node] {
			return fmt.Errorf("stop %d: a demand of %d enters at node %q, which has %d to give",
				i, s.Demand, p.network.ID(s.Node), missing[s.Node])
		}
		missing[s.Node] -= s.Demand
	}
	for _, s := range p.sources {
		if missing[s.Node] > 0 {
			return fmt.Errorf("source %q has weight %d, but the plan carries %d", p.network.ID(s.Node), s.Weight, s.Weight-missing[s.Node])
		}
	}
	for i, load := range plan.Loads() {
		if load == 0 && i > 0 {
			return fmt.Errorf("stop %d: no reading passes this visit to node %q", i, p.network.ID(plan.Stops[i].Node))
		}
	}
	return nil
}

func (p *Problem) checkStop(plan *Plan, i int, isSink []bool) error {
	s := plan.Stops[i]
	switch {
	case s.Node < 0 || int(s.Node) >= p.graph.Len():
		return fmt.Errorf("node %d is not among the %d nodes", s.Node, p.graph.Len())
	case s.Parent == -1:
		if !isSink[s.Node] {
			return fmt.Errorf("node %q has no parent and is no sink", p.network.ID(s.Node))
		}
		return nil
	case s.Parent < 0 || int(s.Parent) >= i:
		return fmt.Errorf("its parent %d is not an earlier stop", s.Parent)
	}
	if up := plan.Stops[s.Parent].Node; up != s.Node && p.graph.Arc(s.Node, up) == graph.None {
		return fmt.Errorf("no link joins %q and %q", p.network.ID(s.Node), p.network.ID(up))
	}
	return nil
}

// hopCost returns the cost of the link from stop i to its parent.
func (p *Problem) hopCost(plan *Plan, i int) float64 {
	s := plan.Stops[i]
	if s.Parent < 0 {
		return 0
	}
	cost, _ := p.network.Cost(s.Node, plan.Stops[s.Parent].Node)
	return cost
}
