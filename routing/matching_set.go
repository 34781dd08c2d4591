package routing

import (
	"context"
	"math/bits"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/routing/internal/pairing"
	"github.com/aggsim/aggsim/topology"
)

// sourceSet is the paper's multiset S, with the edges chosen so far.
//
// Some cheapest matching pairs the members on one node with each other, by the
// triangle inequality. So they are only counted, and a node enters the matching
// when its count is odd. Appendix A's fake sources are counted on the sink,
// where one of them is always the odd one out.
type sourceSet struct {
	problem *Problem
	matcher *pairing.Matcher
	size    int  // |S|, a power of two
	demand  int  // what each real member carries in this phase
	padded  bool // whether there are fake sources

	holders []topology.Node // the nodes that have members, in rising order
	count   []int32         // the members on each node

	edges  []planEdge
	phases []float64
}

// sourcePair is two matched members, as a shortest path from one to the other.
type sourcePair struct {
	path   []topology.Node
	toFake bool // whether the path ends on a fake source
}

func (pair sourcePair) ends() (from, to topology.Node) {
	return pair.path[0], pair.path[len(pair.path)-1]
}

// reversed reuses the path, so the receiver is spent.
func (pair sourcePair) reversed() sourcePair {
	slices.Reverse(pair.path)
	return pair
}

// planEdge is an edge of the tree in the shortest-path metric.
type planEdge struct {
	path []topology.Node // from child to parent
	load int
}

func newSourceSet(p *Problem) (*sourceSet, error) {
	matcher, err := pairing.New(p.graph, p.shortestPathTreeCost())
	if err != nil {
		return nil, err
	}
	s := &sourceSet{problem: p, matcher: matcher, demand: 1, holders: p.sourceNodes(), count: make([]int32, p.graph.Len())}
	for _, source := range p.sources {
		s.count[source.Node] = int32(source.Weight)
	}
	s.size = 1 << bits.Len(uint(p.weight-1))
	s.padded = s.size > p.weight
	if s.padded {
		if i, found := slices.BinarySearch(s.holders, p.Sink()); !found {
			s.holders = slices.Insert(s.holders, i, p.Sink())
		}
		s.count[p.Sink()] += int32(s.size - p.weight)
	}
	return s, nil
}

// shortestPathTreeCost returns the total cost of the links that [SPT] uses.
func (p *Problem) shortestPathTreeCost() float64 {
	dist, parent := p.paths()
	counted := make([]bool, len(parent))
	total := 0.0
	for _, s := range p.sources {
		v := s.Node
		for ; parent[v] != graph.None && !counted[v]; v = parent[v] {
			counted[v] = true
			total += p.graph.Cost[p.graph.Arc(v, parent[v])]
		}
		total = max(total, dist[s.Node]) // +Inf if the distance overflowed
	}
	return total
}

// match returns the pairs of a min-cost perfect matching that join two nodes, and its cost.
func (s *sourceSet) match(ctx context.Context) (pairs []sourcePair, cost float64, err error) {
	var odd []topology.Node
	for _, v := range s.holders {
		if s.count[v]%2 == 1 {
			odd = append(odd, v)
		}
	}
	matched, err := s.matcher.Match(ctx, odd)
	if err != nil {
		return nil, 0, err
	}
	slices.SortFunc(matched, func(a, b pairing.Pair) int { return int(a.A - b.A) })
	pairs = make([]sourcePair, len(matched))
	for i, m := range matched {
		pairs[i] = sourcePair{path: m.Path}
		if s.padded && odd[m.A] == s.problem.Sink() {
			pairs[i] = pairs[i].reversed()
		}
		_, to := pairs[i].ends()
		pairs[i].toFake = s.padded && to == s.problem.Sink()
		cost += s.problem.pathCost(m.Path)
	}
	s.phases = append(s.phases, cost)
	return pairs, cost, nil
}

func (p *Problem) pathCost(path []topology.Node) float64 {
	cost := 0.0
	for i, v := range path[1:] {
		cost += p.graph.Cost[p.graph.Arc(path[i], v)]
	}
	return cost
}

// remove sends the readings of a pair's first member to its second.
func (s *sourceSet) remove(pair sourcePair) {
	from, to := pair.ends()
	s.count[from]--
	s.count[to]++
	s.edges = append(s.edges, planEdge{pair.path, s.demand})
}

// endPhase merges each pair, which by now stands on one node.
func (s *sourceSet) endPhase() {
	s.size, s.demand = s.size/2, s.demand*2
	s.holders = slices.DeleteFunc(s.holders, func(v topology.Node) bool {
		s.count[v] /= 2
		return s.count[v] == 0
	})
}

// connectToSink adds the edge from the last member to the sink, and returns its cost.
func (s *sourceSet) connectToSink() float64 {
	_, parent := s.problem.paths()
	path := graph.AppendPath(nil, s.holders[0], parent)
	if len(path) > 1 {
		s.edges = append(s.edges, planEdge{path, s.demand})
	}
	cost := s.problem.pathCost(path)
	s.phases = append(s.phases, cost)
	return cost
}

// readings returns the real readings on each node.
func (s *sourceSet) readings() []topology.Source {
	var sources []topology.Source
	for _, v := range s.holders {
		weight := int(s.count[v]) * s.demand
		if v == s.problem.Sink() {
			weight -= s.size*s.demand - s.problem.weight
		}
		if weight > 0 {
			sources = append(sources, topology.Source{Node: v, Weight: weight})
		}
	}
	return sources
}

// plan lays the edges out as stops, last phase first. What an edge carries from
// its first node, and no earlier edge brought there, is that node's own demand.
func (s *sourceSet) plan() *Plan {
	stops := 1
	for _, e := range s.edges {
		stops += len(e.path) - 1
	}
	plan := &Plan{Stops: make([]Stop, 1, stops), Phases: s.phases}
	plan.Stops[0] = Stop{Node: s.problem.Sink(), Parent: -1, Demand: s.problem.weight}
	leaves := make([]int32, len(s.count)) // the stop from which each node's readings next leave
	for _, e := range slices.Backward(s.edges) {
		from, to := e.path[0], e.path[len(e.path)-1]
		plan.Stops[leaves[to]].Demand -= e.load
		leaves[from] = plan.extend(leaves[to], e.path)
		plan.Stops[leaves[from]].Demand = e.load
	}
	return plan
}

// extend adds stops along a path that ends at the node of the given stop, and
// returns the stop at the path's start.
func (plan *Plan) extend(stop int32, path []topology.Node) int32 {
	for _, v := range slices.Backward(path[:len(path)-1]) {
		plan.Stops = append(plan.Stops, Stop{Node: v, Parent: stop})
		stop = int32(len(plan.Stops) - 1)
	}
	return stop
}
