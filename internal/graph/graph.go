// Package graph holds an undirected graph in flat arrays, and the searches
// that the algorithms share.
package graph

import (
	"cmp"
	"slices"
)

// None stands for no node.
const None int32 = -1

// NodeBits is enough to number the nodes of the largest network that aggsim takes.
const NodeBits = 24

// Graph is an undirected graph in compressed sparse rows. The arcs that leave
// v are First[v] to First[v+1]-1, sorted by head; each link is two arcs of one
// cost. There are no loops and no parallel links.
type Graph struct {
	First []int32
	Head  []int32
	Cost  []float64
}

// Link joins nodes U and V.
type Link struct {
	U, V int32
	Cost float64
}

// New builds a graph on n nodes. It drops loops and keeps the cheapest of
// parallel links.
func New(n int, links []Link) Graph {
	type arc struct {
		head int32
		cost float64
	}
	start := make([]int32, n+2)
	for _, l := range links {
		if l.U != l.V {
			start[l.U+2]++
			start[l.V+2]++
		}
	}
	for v := range n {
		start[v+2] += start[v+1]
	}
	head, cost := make([]int32, start[n+1]), make([]float64, start[n+1])
	for _, l := range links {
		if l.U != l.V {
			head[start[l.U+1]], cost[start[l.U+1]] = l.V, l.Cost
			head[start[l.V+1]], cost[start[l.V+1]] = l.U, l.Cost
			start[l.U+1]++
			start[l.V+1]++
		}
	}
	g := Graph{First: make([]int32, n+1), Head: head[:0], Cost: cost[:0]}
	var row []arc
	for v := range n {
		row = row[:0]
		for a := start[v]; a < start[v+1]; a++ {
			row = append(row, arc{head[a], cost[a]})
		}
		slices.SortFunc(row, func(a, b arc) int {
			if a.head != b.head {
				return int(a.head - b.head)
			}
			return cmp.Compare(a.cost, b.cost)
		})
		for i, a := range row {
			if i == 0 || a.head != row[i-1].head {
				g.Head, g.Cost = append(g.Head, a.head), append(g.Cost, a.cost)
			}
		}
		g.First[v+1] = int32(len(g.Head))
	}
	return g
}

// Of returns the graph with the given rows, as a network's Arcs method returns them.
func Of(first, head []int32, cost []float64) Graph { return Graph{first, head, cost} }

// Len returns the number of nodes.
func (g Graph) Len() int { return len(g.First) - 1 }

// Arcs returns the neighbours of v and the cost to each.
func (g Graph) Arcs(v int32) ([]int32, []float64) {
	from, to := g.First[v], g.First[v+1]
	return g.Head[from:to:to], g.Cost[from:to:to]
}

// Arc returns the index of the arc from u to v, or None.
func (g Graph) Arc(u, v int32) int32 {
	i, found := slices.BinarySearch(g.Head[g.First[u]:g.First[u+1]], v)
	if !found {
		return None
	}
	return g.First[u] + int32(i)
}
