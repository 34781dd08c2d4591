// Package topology makes, reads and writes networks.
package topology

import (
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/geometry"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
)

// The largest network that aggsim takes.
const (
	MaxNodes = content.MaxNodes
	MaxLinks = content.MaxLinks
)

// Node is the index of a node in its network, counted from 0.
type Node = int32

// Point is a position in metres.
type Point struct{ X, Y, Z float64 }

// Link joins two nodes, in both directions.
type Link struct {
	U, V Node
	Cost float64
}

// Source is a node that sends Weight readings in each round.
type Source struct {
	Node   Node
	Weight int
}

// Network is an undirected graph with non-negative link costs. It never
// changes, so goroutines may share it.
type Network struct {
	graph     graph.Graph
	names     *nodeid.Table
	geometry  geometry.Geometry
	batteries []float64 // in joules, or 0; nodes added later have no entry
}

// Parts are what [New] makes a network of.
type Parts struct {
	// Nodes is the number of nodes, if neither IDs nor Positions gives it.
	Nodes int
	// IDs name the nodes; without them, nodes are called 1, 2, 3 and so on.
	IDs []string
	// Positions are optional.
	Positions []Point
	// Links may repeat: the cheapest of parallel links is kept, and loops are dropped.
	Links []Link
}

// New returns the network made of the given parts.
func New(parts Parts) (*Network, error) {
	n := max(parts.Nodes, len(parts.IDs), len(parts.Positions))
	if n > MaxNodes || len(parts.Links) > MaxLinks {
		return nil, fmt.Errorf("%d nodes and %d links are past the limits of %d and %d", n, len(parts.Links), MaxNodes, MaxLinks)
	}
	if parts.IDs != nil && len(parts.IDs) != n || parts.Positions != nil && len(parts.Positions) != n {
		return nil, fmt.Errorf("%d ids and %d positions for %d nodes", len(parts.IDs), len(parts.Positions), n)
	}
	links := make([]graph.Link, len(parts.Links))
	for i, l := range parts.Links {
		if l.U < 0 || l.V < 0 || int(l.U) >= n || int(l.V) >= n {
			return nil, fmt.Errorf("link %d joins nodes %d and %d, but there are %d nodes", i, l.U, l.V, n)
		}
		if !(l.Cost >= 0) || math.IsInf(l.Cost, 1) {
			return nil, fmt.Errorf("link %d has cost %v; costs are finite and not negative", i, l.Cost)
		}
		links[i] = graph.Link(l)
	}
	own := slices.Grow([]spatial.Point(nil), len(parts.Positions))
	for v, at := range parts.Positions {
		if cause := geometry.Plane.Check(spatial.Point(at)); cause != "" {
			return nil, fmt.Errorf("position %d: %s", v, cause)
		}
		own = append(own, spatial.Point(at))
	}
	ids := nodeid.New(n-len(parts.IDs), parts.IDs)
	for v, id := range parts.IDs {
		if first, _ := ids.Node(id); int(first) != v {
			return nil, fmt.Errorf("nodes %d and %d are both called %q", first, v, id)
		}
	}
	return &Network{graph: graph.New(n, links), names: ids, geometry: geometry.New(geometry.Plane, own)}, nil
}

// unlinked returns a graph of n nodes and no links.
func unlinked(n int) graph.Graph { return graph.Graph{First: make([]int32, n+1)} }

// Len returns the number of nodes.
func (n *Network) Len() int { return n.graph.Len() }

// ID returns the name of v.
func (n *Network) ID(v Node) string { return n.names.ID(v) }

// Node returns the node with the given id.
func (n *Network) Node(id string) (Node, bool) { return n.names.Node(id) }

// Battery returns the joules that the network's file gives v, if it gives any.
// They are +Inf for a node with mains power.
func (n *Network) Battery(v Node) (joules float64, ok bool) {
	if int(v) >= len(n.batteries) {
		return 0, false
	}
	return n.batteries[v], n.batteries[v] > 0
}

// Links returns the number of links.
func (n *Network) Links() int { return len(n.graph.Head) / 2 }

// Neighbours returns the nodes linked to v, in rising order, and the cost to
// each. The slices are the network's own: do not change them.
func (n *Network) Neighbours(v Node) ([]Node, []float64) { return n.graph.Arcs(v) }

// Arcs returns all links as compressed sparse rows: the neighbours of v are
// head[first[v]:first[v+1]]. The slices are the network's own.
func (n *Network) Arcs() (first []int32, head []Node, cost []float64) {
	return n.graph.First, n.graph.Head, n.graph.Cost
}

// Cost returns the cost of the link between u and v, if there is one.
func (n *Network) Cost(u, v Node) (float64, bool) {
	a := n.graph.Arc(u, v)
	if a == graph.None {
		return 0, false
	}
	return n.graph.Cost[a], true
}

// ShortestPaths returns each node's least cost to the nearest root, and its
// next node on the way. Roots have parent -1; so have the nodes that no path
// reaches, at cost +Inf.
func (n *Network) ShortestPaths(roots ...Node) (cost []float64, parent []Node) {
	return n.graph.ShortestPaths(roots...)
}

// Reprice returns the same nodes with new link costs. It calls price once for
// each link, with u < v, and drops the links priced at +Inf.
func (n *Network) Reprice(price func(u, v Node, cost float64) float64) (*Network, error) {
	g := n.graph
	cost := make([]float64, len(g.Cost))
	next := append([]int32(nil), g.First...) // rows are sorted, so reverse arcs come up in order
	dropped := 0
	for u := range Node(g.Len()) {
		for a := next[u]; a < g.First[u+1]; a++ {
			v := g.Head[a]
			c := price(u, v, g.Cost[a])
			if !(c >= 0) {
				return nil, fmt.Errorf("the link between %q and %q would cost %v", n.ID(u), n.ID(v), c)
			}
			if math.IsInf(c, 1) {
				dropped += 2
			}
			cost[a], cost[next[v]] = c, c
			next[v]++
		}
	}
	priced := *n
	priced.graph.Cost = cost
	if dropped > 0 {
		priced.graph = withoutInfinite(priced.graph, dropped)
	}
	return &priced, nil
}

func withoutInfinite(g graph.Graph, dropped int) graph.Graph {
	kept := graph.Graph{First: make([]int32, len(g.First)), Head: make([]int32, 0, len(g.Head)-dropped), Cost: g.Cost[:0]}
	for u := range g.Len() {
		for a := g.First[u]; a < g.First[u+1]; a++ {
			if !math.IsInf(g.Cost[a], 1) {
				kept.Head, kept.Cost = append(kept.Head, g.Head[a]), append(kept.Cost, g.Cost[a])
			}
		}
		kept.First[u+1] = int32(len(kept.Head))
	}
	return kept
}
