package frt

import (
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
)

// router finds one shortest path after another, searching from both ends.
type router struct {
	graph graph.Graph
	sides [2]side
	hubs  []graph.Hub
	isHub []bool
}

// side is the search from one end.
type side struct {
	dist    []float64
	parent  []int32
	queue   graph.Radix
	radius  float64 // all nodes nearer than this are settled
	touched []int32
}

func newRouter(g graph.Graph) *router {
	r := &router{graph: g}
	for i := range r.sides {
		r.sides[i] = side{dist: slices.Repeat([]float64{math.Inf(1)}, g.Len()), parent: make([]int32, g.Len())}
	}
	r.hubs, r.isHub = g.Hubs()
	return r
}

func (s *side) start(v int32) {
	for _, w := range s.touched {
		s.dist[w] = math.Inf(1)
	}
	s.dist[v], s.parent[v], s.radius, s.touched = 0, graph.None, 0, append(s.touched[:0], v)
	s.queue.Clear(nil)
	s.queue.Push(0, v)
}

// path returns a shortest path between two different nodes that some path joins.
func (r *router) path(from, to int32) []int32 {
	s, other := &r.sides[0], &r.sides[1]
	s.start(from)
	other.start(to)
	best, middle := math.Inf(1), graph.None
	var via graph.Hub
	for _, h := range r.hubs {
		if length := h.Dist[from] + h.Dist[to]; length < best {
			best, via = length, h
		}
	}
	// The sides take turns by work, not by radius, in case one is in a denser place.
	for ; !s.queue.Empty(); s, other = other, s {
		key, v := s.queue.Pop()
		s.radius = math.Float64frombits(key)
		if s.radius+other.radius >= best {
			break
		}
		if s.radius > s.dist[v] || r.isHub[v] {
			continue
		}
		heads, costs := r.graph.Arcs(v)
		for i, w := range heads {
			if d := s.radius + costs[i]; d < s.dist[w] {
				s.dist[w], s.parent[w], s.touched = d, v, append(s.touched, w)
				s.queue.Push(math.Float64bits(d), w)
				if through := d + other.dist[w]; through < best {
					best, middle = through, w
				}
			}
		}
	}
	if middle == graph.None {
		return via.Path(from, to)
	}
	path := graph.AppendPath(nil, middle, r.sides[0].parent)
	slices.Reverse(path)
	return graph.AppendPath(path[:len(path)-1], middle, r.sides[1].parent)
}
