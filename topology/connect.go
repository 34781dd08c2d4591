package topology

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

// WithNode returns the network with one more node, which comes last and has no
// links. The position is in the coordinates of the network's file: on the
// globe, X is the longitude and Y the latitude.
func (n *Network) WithNode(id string, at Point) (*Network, Node, error) {
	if !n.HasPositions() {
		return nil, 0, errors.New("the network has no positions, so a node cannot be added at one")
	}
	if _, taken := n.Node(id); taken {
		return nil, 0, fmt.Errorf("the network already has a node called %q", id)
	}
	if cause := n.geometry.Metric.Check(spatial.Point(at)); cause != "" {
		return nil, 0, errors.New(cause)
	}
	if n.Len() == MaxNodes {
		return nil, 0, fmt.Errorf("one more node would pass the limit of %d", MaxNodes)
	}
	g := n.graph
	g.First = slices.Concat(g.First, g.First[n.Len():])
	with := &Network{
		graph:     g,
		batteries: n.batteries,
		names:     n.names.With(id),
		geometry:  geometry.New(n.geometry.Metric, slices.Concat(n.geometry.Raw, []spatial.Point{spatial.Point(at)})),
	}
	with.geometry.EPSG = n.geometry.EPSG
	return with, Node(n.Len()), nil
}

// Connect returns the same nodes with a link between every two that are at most
// rangeM apart (give or take one part in 10⁹), in place of any links they had.
// A link costs its length. The range may be +Inf. Time and memory are linear in
// nodes and links, and more than [MaxLinks] are refused before they are stored.
func (n *Network) Connect(rangeM float64) (*Network, error) {
	if !n.HasPositions() {
		return nil, errors.New("the network has no positions, so `range` does not apply to it")
	}
	if !(rangeM >= 0) {
		return nil, fmt.Errorf("`range` must be at least 0, not %v", rangeM)
	}
	tooMany := fmt.Errorf("at this `range`, %d nodes would have more than the limit of %d links; choose a shorter one", n.Len(), MaxLinks)
	if rangeM == 0 {
		tooMany = fmt.Errorf("so many nodes share a spot that at any `range` they have more than the limit of %d links", MaxLinks)
	}
	reach := rangeM * (1 + geometry.RangeSlack)
	sure, maybe := n.geometry.Metric.Chords(reach)
	if n.pairs() > MaxLinks && sure >= spatial.Bounds(n.geometry.Space).Diagonal() {
		return nil, tooMany
	}
	grid := spatial.NewGrid(n.geometry.Space, maybe)
	inRange := func(u Node, near []spatial.Near) []spatial.Near {
		if n.geometry.Metric == geometry.Plane {
			return near
		}
		return slices.DeleteFunc(near, func(v spatial.Near) bool {
			return math.Sqrt(v.Squared) > sure && n.Distance(u, v.Index) > reach
		})
	}

	// One pass counts each node's links, and a second stores them.
	next, links := make([]int32, n.Len()+2), 0
	for u, near := range grid.Pairs() {
		near = inRange(u, near)
		if links += len(near); links > MaxLinks {
			return nil, tooMany
		}
		next[u+2] += int32(len(near))
		for _, v := range near {
			next[v.Index+2]++
		}
	}
	for v := range n.Len() {
		next[v+2] += next[v+1]
	}
	head := make([]Node, 2*links)
	for u, near := range grid.Pairs() {
		for _, v := range inRange(u, near) {
			head[next[u+1]], head[next[v.Index+1]] = v.Index, u
			next[u+1]++
			next[v.Index+1]++
		}
	}
	linked := *n
	linked.graph = graph.Graph{First: next[:n.Len()+1], Head: head, Cost: make([]float64, len(head))}
	for u := range Node(n.Len()) {
		heads, costs := linked.graph.Arcs(u)
		slices.Sort(heads)
		for i, v := range heads {
			costs[i] = n.Distance(u, v)
		}
	}
	return &linked, nil
}

func (n *Network) pairs() float64 { return float64(n.Len()) * float64(n.Len()-1) / 2 }

// RangeForDegree returns the range at which [Network.Connect] gives these nodes
// the given mean number of neighbours, or the nearest that ties allow. It counts
// the actual pairs, so borders and clusters do not bias it. It returns +Inf
// without positions, and for a degree that needs more than [MaxLinks] links.
func (n *Network) RangeForDegree(degree float64) float64 {
	links := min(math.Round(degree*float64(n.Len())/2), n.pairs())
	switch {
	case !n.HasPositions() || links > MaxLinks:
		return math.Inf(1)
	case !(links >= 1):
		return 0
	}
	k := int(links)
	r := spatial.Ranked(n.geometry.Space, k, geometry.RangeSlack)
	// On a grid, many pairs tie with the k-th. Stopping short of them all may
	// come nearer: a degree of 4 should not bring in the diagonals.
	if r.Closer > 0 && k-r.Closer < r.Closer+r.Tied-k {
		r = spatial.Ranked(n.geometry.Space, r.Closer, geometry.RangeSlack)
	}
	return n.Distance(r.U, r.V)
}

// RangeToConnect returns the least range at which [Network.Connect] gives each
// of the nodes a path to one of the sinks, or +Inf without positions or sinks.
// It takes about n log n steps, however long that range is.
func (n *Network) RangeToConnect(nodes, sinks []Node) float64 {
	if !n.HasPositions() || len(sinks) == 0 {
		return math.Inf(1)
	}
	// The path with the shortest longest hop runs along a minimum spanning tree.
	tree := spatial.SpanningTree(n.geometry.Space)
	lengths := make([]float64, len(tree))
	for i, pair := range tree {
		lengths[i] = n.Distance(pair.U, pair.V)
	}
	ranges := append(slices.Clone(lengths), 0)
	slices.Sort(ranges)
	least := sort.Search(len(ranges), func(r int) bool {
		sets := graph.NewSets(n.Len())
		for _, sink := range sinks {
			sets.Join(sinks[0], sink)
		}
		for i, pair := range tree {
			if lengths[i] <= ranges[r] {
				sets.Join(pair.U, pair.V)
			}
		}
		return !slices.ContainsFunc(nodes, func(v Node) bool { return sets.Find(v) != sets.Find(sinks[0]) })
	})
	return ranges[least]
}
