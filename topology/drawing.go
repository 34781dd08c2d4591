package topology

import "github.com/aggsim/aggsim/topology/internal/layout"

// Drawing is a network, with any trees on it, to be written or drawn.
type Drawing struct {
	Network *Network
	Sinks   []Node
	Sources []Source
	Trees   []Tree
}

// Tree is the links that one strategy uses. A node is the child of several
// hops where a plan visits it more than once.
type Tree struct {
	Name string
	Hops []Hop
}

// Hop is one use of a link, towards the sink.
type Hop struct {
	Child, Parent Node
	Load          int     // the readings that cross it
	Cost          float64 // of the link, whatever the load
	Cable         string  // the cable bought for the load, if there is a choice
}

// Layout returns a place on paper for each node: its position; else the drawing
// coordinates of its file; else a place computed from the links, in linear time
// and the same at every call.
func (n *Network) Layout() []Point {
	flat := n.geometry.Flat
	if flat == nil {
		flat = layout.Place(n.graph)
	}
	points := make([]Point, len(flat))
	for v, at := range flat {
		points[v] = Point(at)
	}
	return points
}
