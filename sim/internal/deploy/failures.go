package deploy

import (
	"slices"

	"github.com/aggsim/aggsim/topology"
)

// Resilience is what a plan can do about the failure of one node, on the links that are good enough for a plan.
type Resilience struct {
	// SecondParent is -1 where there is none.
	SecondParent []topology.Node
	// CutsOff counts the other sources that no path joins to a sink if a node fails. It is 0 at a sink.
	CutsOff []int
}

// Resilience returns the second parents, and the nodes that others depend on.
func (p *Plan) Resilience() Resilience {
	l := newLinks(p.Site)
	return Resilience{p.secondParents(l), l.cutsOff()}
}

// secondParents chooses among the neighbours that have a route, and are not below the node. It prefers
// one whose route does not pass the node's parent, and then the fewest transmissions to a sink.
func (p *Plan) secondParents(l *links) []topology.Node {
	second, transmissions := slices.Repeat([]topology.Node{none}, len(p.Parent)), make([]float64, len(p.Parent))
	for v := range p.nodes() {
		for u := v; p.Parent[u] != none; u = p.Parent[u] {
			transmissions[v] += l.Cost[l.First[u]+int32(slices.Index(l.Head[l.First[u]:l.First[u+1]], p.Parent[u]))]
		}
	}
	passes := func(from, through topology.Node) bool {
		for from != none && from != through {
			from = p.Parent[from]
		}
		return from != none
	}
	for u := range p.nodes() {
		least, independent := 0.0, false
		for a := l.First[u]; a < l.First[u+1] && p.Parent[u] != none; a++ {
			v := l.Head[a]
			if v == p.Parent[u] || p.Parent[v] == none && !p.Input.IsSink[v] || passes(v, u) {
				continue
			}
			cost, avoids := l.Cost[a]+transmissions[v], !passes(v, p.Parent[u])
			if second[u] == none || avoids && !independent || avoids == independent && cost < least {
				second[u], least, independent = v, cost, avoids
			}
		}
	}
	return second
}

// cutsOff is the depth-first search for articulation points of Hopcroft and Tarjan (1973), with all sinks as its root. O(m).
func (l *links) cutsOff() []int {
	s := l.site
	count, entered, clock := make([]int, s.nodes()), make([]int, s.nodes()), 1
	// visit returns the earliest node that u's subtree has a link to, and the sources in it.
	var visit func(u topology.Node) (low, sources int)
	visit = func(u topology.Node) (low, sources int) {
		clock++
		entered[u], low, sources = clock, clock, min(s.Weight[u], 1)
		for _, v := range l.Head[l.First[u]:l.First[u+1]] {
			if entered[v] > 0 {
				low = min(low, entered[v])
				continue
			}
			theirs, below := visit(v)
			if theirs >= entered[u] {
				count[u] += below
			}
			low, sources = min(low, theirs), sources+below
		}
		return low, sources
	}
	for _, sink := range s.Sinks() {
		entered[sink] = 1
	}
	for _, sink := range s.Sinks() {
		for _, v := range l.Head[l.First[sink]:l.First[sink+1]] {
			if entered[v] == 0 {
				visit(v)
			}
		}
	}
	return count
}
