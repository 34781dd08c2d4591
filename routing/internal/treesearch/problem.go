// Package treesearch looks for cheap trees that carry weighted demands to one
// sink, where a link of cost c with load x costs c·f(x) for a concave f.
//
// It is a heuristic and proves nothing. In layers:
//
//   - a move takes a subtree off the tree and gives it the route of least
//     marginal cost (route.go), until none gains (descent.go);
//   - a kick is a random perturbation of the tree in one place, and moves repair it (kick.go);
//   - annealing decides which kicks to keep (anneal.go), by cost or by the
//     worst of several ratios (minimax.go);
//   - independently constructed trees (construct.go) exchange subtrees (population.go).
//
// On small networks, [Halving] anneals Steiner topologies instead (steinerpoints.go).
//
// Effort is counted, never timed, so results repeat. The work of a kick stays
// local, however large the network.
package treesearch

import (
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
)

const none = graph.None

// Problem is what a search works on. Paths must join all sources to the sink.
type Problem struct {
	Graph graph.Graph
	Sink  int32
	// ToSink is each node's distance to the sink.
	ToSink []float64
	// Sources weigh less than 2³⁰ in all.
	Sources []Demand
}

// Demand is the weight that enters at a node.
type Demand struct {
	Node   int32
	Weight int
}

// network gives each node's arcs by rising cost, so that a scan can stop early.
// It sorts them when they are first asked for.
type network struct {
	graph  graph.Graph
	sink   int32
	toSink []float64
	arcs   []arc
	sorted []bool
}

type arc struct {
	cost float64
	head int32
}

func newNetwork(p Problem) network {
	return network{
		graph: p.Graph, sink: p.Sink, toSink: p.ToSink,
		arcs: make([]arc, len(p.Graph.Head)), sorted: make([]bool, p.Graph.Len()),
	}
}

func (n *network) row(v int32) []arc {
	row := n.arcs[n.graph.First[v]:n.graph.First[v+1]]
	if !n.sorted[v] {
		n.sorted[v] = true
		heads, costs := n.graph.Arcs(v)
		for i, head := range heads {
			row[i] = arc{costs[i], head}
		}
		slices.SortFunc(row, compareArcs)
	}
	return row
}

func compareArcs(a, b arc) int {
	switch {
	case a.cost < b.cost:
		return -1
	case a.cost > b.cost:
		return 1
	}
	return int(a.head - b.head)
}

// nearest returns the cheapest of v's arcs.
func (n *network) nearest(v int32, most int) []arc {
	row := n.row(v)
	return row[:min(len(row), most)]
}
