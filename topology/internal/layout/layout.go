// Package layout finds places in the plane for the nodes of a graph.
package layout

import (
	"cmp"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/spatial"
)

// Place returns a position for each node, such that distances on paper follow
// the number of hops, at about one unit a hop. Components stand side by side.
// The result depends on the graph alone, and the time is linear in its size.
func Place(g graph.Graph) []spatial.Point {
	at := make([]spatial.Point, g.Len())
	parts := components(g)
	local := make([]int32, g.Len())
	boxes := make([]spatial.Box, len(parts))
	area := 0.0
	for i, nodes := range parts {
		points := placeConnected(subgraph(g, nodes, local), g.Len())
		for j, v := range nodes {
			at[v] = points[j]
		}
		boxes[i] = spatial.Bounds(points)
		area += (boxes[i].Size().X + 1) * (boxes[i].Size().Y + 1)
	}
	var x, y, shelf float64
	for i, nodes := range parts {
		if x > math.Sqrt(area) {
			x, y, shelf = 0, y+shelf, 0
		}
		for _, v := range nodes {
			at[v] = spatial.Point{X: at[v].X - boxes[i].Min.X + x, Y: at[v].Y - boxes[i].Min.Y + y}
		}
		x, shelf = x+boxes[i].Size().X+1, max(shelf, boxes[i].Size().Y+1)
	}
	return at
}

// components lists the nodes of each component in breadth-first order, the
// largest component first.
func components(g graph.Graph) [][]int32 {
	var parts [][]int32
	var search graph.BreadthFirst
	seen := make([]bool, g.Len())
	for root := range int32(g.Len()) {
		if seen[root] {
			continue
		}
		search.Run(g, root)
		for _, v := range search.Order {
			seen[v] = true
		}
		parts = append(parts, slices.Clone(search.Order))
	}
	slices.SortStableFunc(parts, func(a, b []int32) int { return cmp.Compare(len(b), len(a)) })
	return parts
}

// component is a connected graph without costs.
type component struct{ first, head []int32 }

// subgraph numbers the nodes of a component from 0, with local as scratch space.
func subgraph(g graph.Graph, nodes, local []int32) component {
	arcs := int32(0)
	for i, v := range nodes {
		local[v] = int32(i)
		arcs += g.First[v+1] - g.First[v]
	}
	c := component{first: make([]int32, 1, len(nodes)+1), head: make([]int32, 0, arcs)}
	for _, v := range nodes {
		heads, _ := g.Arcs(v)
		for _, w := range heads {
			c.head = append(c.head, local[w])
		}
		c.first = append(c.first, int32(len(c.head)))
	}
	return c
}

func (c component) len() int { return len(c.first) - 1 }

func (c component) neighbours(v int32) []int32 { return c.head[c.first[v]:c.first[v+1]] }

// hops returns each node's number of hops from root.
func (c component) hops(root int32, search *graph.BreadthFirst) []int32 {
	search.Run(graph.Of(c.first, c.head, nil), root)
	return search.Hops()
}
