package treelimit

import (
	"math/rand/v2"
	"slices"
)

const (
	// An epoch tries this many moves for each node of the tree, up to maxMoves in all.
	movesPerNode = 8
	maxMoves     = 100_000
	// After each epoch the penalty of a broken limit grows, and the others shrink.
	penaltyGrowth, penaltyDecay = 1.3, 0.97
	maxPenalty                  = 1e6
)

// Search is simulated annealing over trees, which may break the limits at a
// penalty. Each node has its own penalties, which grow while it breaks a limit,
// as in negotiated-congestion routing (McMurchie and Ebeling, 1995).
type Search struct {
	Problem
	maxHops, maxChildren int32
	rng                  *rand.Rand
	fewestHops           []int32
	toSink               []float64
	nodes                []node
	// members lists the nodes that have a parent, and perhaps some that lost it in this epoch.
	members []int32
	// size is the function that prices a load, or nil if only the limits count.
	size func(load int) float64
	// unit is the mean cost of a link of the tree: the unit of penalties and temperatures.
	unit, minPenalty float64
	// excess counts the hops and children beyond the limits.
	excess int
	move
}

type node struct {
	parent, child, sibling int32
	depth, children        int32
	load                   int
	cost                   float64 // of the link to the parent
	// The penalties for each hop and each child beyond the limit.
	hopPenalty, childPenalty float64
	listed, onRoute          bool
}

// NewSearch starts from a tree that joins all sources to the sinks, within the limits or not.
func NewSearch(p Problem, parent []int32, rng *rand.Rand) *Search {
	s := &Search{Problem: p, rng: rng, nodes: make([]node, p.Graph.Len()), unit: 1}
	s.maxHops, s.maxChildren = p.bounds()
	s.fewestHops, _ = p.breadthFirst()
	s.toSink, _ = p.Graph.ShortestPaths(p.Sinks...)
	for v := range s.nodes {
		s.nodes[v] = node{parent: none, child: none}
	}
	for source, demand := range p.Demand {
		for v := int32(source); demand > 0 && !s.inTree(v); v = parent[v] {
			s.link(v, parent[v])
		}
	}
	for _, t := range p.Sinks {
		order := s.subtree(t)
		s.setDepths(order[1:])
		for _, v := range slices.Backward(order[1:]) {
			s.nodes[v].load += p.Demand[v]
			s.nodes[s.nodes[v].parent].load += s.nodes[v].load
		}
	}
	s.updatePenalties()
	return s
}

// SetFunction makes a link cost its own cost times size(load).
func (s *Search) SetFunction(size func(load int) float64) {
	s.size, s.unit = size, 0
	for _, v := range s.members {
		s.unit += s.nodes[v].cost * size(s.nodes[v].load) / float64(len(s.members))
	}
	if s.unit == 0 {
		s.unit = 1
	}
}

// Feasible reports whether the tree is within the limits.
func (s *Search) Feasible() bool { return s.excess == 0 }

// Parents returns the tree, with -1 for sinks and for nodes that carry nothing.
func (s *Search) Parents() []int32 {
	parent := make([]int32, len(s.nodes))
	for v := range parent {
		parent[v] = s.nodes[v].parent
	}
	return parent
}

// Links calls visit with the cost and load of each link of the tree.
func (s *Search) Links(visit func(cost float64, load int)) {
	for _, v := range s.members {
		visit(s.nodes[v].cost, s.nodes[v].load)
	}
}

// MovesPerEpoch returns how many moves the next epoch will try.
func (s *Search) MovesPerEpoch() int { return min(movesPerNode*len(s.members), maxMoves) }

// Epoch tries some moves for each node. No penalty is below minPenalty, which
// like the temperature is in mean link costs.
func (s *Search) Epoch(temperature, minPenalty float64) {
	s.minPenalty = minPenalty
	for range s.MovesPerEpoch() {
		if s.propose() && s.accepts(temperature*s.rng.ExpFloat64()) {
			s.apply()
		}
	}
	s.updatePenalties()
}

func (s *Search) updatePenalties() {
	s.members = slices.DeleteFunc(s.members, func(v int32) bool {
		s.nodes[v].listed = s.nodes[v].parent != none
		return !s.nodes[v].listed
	})
	s.excess = 0
	update := func(penalty *float64, excess int32) {
		s.excess += int(excess)
		if excess > 0 {
			*penalty = min(max(*penalty, s.minPenalty)*penaltyGrowth, maxPenalty)
		} else {
			*penalty *= penaltyDecay
		}
	}
	for _, list := range [][]int32{s.members, s.Sinks} {
		for _, v := range list {
			n := &s.nodes[v]
			update(&n.childPenalty, max(0, n.children-s.maxChildren))
			update(&n.hopPenalty, s.extraHops(v, n.depth))
		}
	}
}

func (s *Search) extraHops(v, depth int32) int32 {
	if depth <= s.maxHops || s.Demand[v] == 0 {
		return 0
	}
	return depth - s.maxHops
}

func (s *Search) inTree(v int32) bool { return s.nodes[v].parent != none || s.fewestHops[v] == 0 }

func (s *Search) link(v, parent int32) {
	n, up := &s.nodes[v], &s.nodes[parent]
	n.parent, n.cost, n.sibling, up.child = parent, s.Graph.Cost[s.Graph.Arc(v, parent)], up.child, v
	up.children++
	if !n.listed {
		n.listed, s.members = true, append(s.members, v)
	}
}

func (s *Search) unlink(v int32) {
	up := &s.nodes[s.nodes[v].parent]
	at := &up.child
	for *at != v {
		at = &s.nodes[*at].sibling
	}
	*at, s.nodes[v].parent = s.nodes[v].sibling, none
	up.children--
}

// subtree lists v and its descendants, parents first. The list is valid until the next call.
func (s *Search) subtree(v int32) []int32 {
	s.scratch = append(s.scratch[:0], v)
	for i := 0; i < len(s.scratch); i++ {
		for c := s.nodes[s.scratch[i]].child; c != none; c = s.nodes[c].sibling {
			s.scratch = append(s.scratch, c)
		}
	}
	return s.scratch
}

func (s *Search) setDepths(order []int32) {
	for _, v := range order {
		s.nodes[v].depth = s.nodes[s.nodes[v].parent].depth + 1
	}
}
