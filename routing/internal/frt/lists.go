package frt

import (
	"context"
	"math"

	"github.com/aggsim/aggsim/internal/graph"
)

// list is a terminal's least-element list: each terminal that is nearer to it
// than all that come earlier in the order. Distances fall along it, to 0.
type list []element

type element struct {
	dist   float64
	centre int32 // a rank in the order
	trail  int32 // the first step of a shortest path to it
}

// trails holds paths that share their ends.
type trails []step

type step struct{ node, next int32 }

func (t trails) path(first int32) []int32 {
	var path []int32
	for at := first; at != graph.None; at = t[at].next {
		path = append(path, t[at].node)
	}
	return path
}

// lister finds the lists. It searches from each terminal in turn, and goes on
// only from nodes that are nearer to this one than to any before (Cohen, 1997).
// Each node is passed about ln k times.
type lister struct {
	graph  graph.Graph
	queue  graph.Radix
	dist   []float64 // to the nearest centre so far
	nodes  []listNode
	lists  []list // by rank
	trails trails
}

type listNode struct {
	rank   int32 // if it is a terminal
	parent int32 // towards the nearest centre
	trail  int32 // its step on the way there, if a terminal's path has passed
}

func leastElements(ctx context.Context, g graph.Graph, order []int32) ([]list, trails, error) {
	l := &lister{graph: g, dist: make([]float64, g.Len()), nodes: make([]listNode, g.Len()), lists: make([]list, len(order))}
	for v := range l.nodes {
		l.dist[v], l.nodes[v].rank = math.Inf(1), graph.None
	}
	for rank, v := range order {
		l.nodes[v].rank = int32(rank)
	}
	for rank, v := range order {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if l.dist[v] > 0 {
			l.search(int32(rank), v)
		}
	}
	return l.lists, l.trails, nil
}

func (l *lister) search(centre, start int32) {
	dist, nodes := l.dist, l.nodes
	dist[start], nodes[start].parent = 0, graph.None
	l.queue.Clear(nil)
	for l.queue.Push(0, start); !l.queue.Empty(); {
		key, v := l.queue.Pop()
		here := math.Float64frombits(key)
		if here > dist[v] {
			continue
		}
		nodes[v].trail = graph.None
		if rank := nodes[v].rank; rank != graph.None {
			l.lists[rank] = append(l.lists[rank], element{here, centre, l.record(v)})
		}
		heads, costs := l.graph.Arcs(v)
		for i, w := range heads {
			if d := here + costs[i]; d < dist[w] {
				dist[w], nodes[w].parent = d, v
				l.queue.Push(math.Float64bits(d), w)
			}
		}
	}
}

// record keeps the path from v to the current centre, and returns its first step.
func (l *lister) record(v int32) int32 {
	first := int32(len(l.trails))
	for {
		n := &l.nodes[v]
		n.trail = int32(len(l.trails))
		next := graph.None
		if n.parent != graph.None {
			next = l.nodes[n.parent].trail
		}
		if n.parent == graph.None || next != graph.None {
			l.trails = append(l.trails, step{v, next})
			return first
		}
		l.trails, v = append(l.trails, step{v, n.trail + 1}), n.parent
	}
}
