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
	hubs  []hub
	isHub []bool
}

// A hub has at least minHubDegree links, and hubFactor times the mean. Only the maxHubs largest count.
const minHubDegree, hubFactor, maxHubs = 128, 8, 32

// hub holds the shortest paths to a node with very many links. Searches then
// need not pass it, which would make each of them scan all those links.
type hub struct {
	dist   []float64
	parent []int32
}

func (r *router) findHubs() {
	g := r.graph
	degree := func(v int32) int { return int(g.First[v+1] - g.First[v]) }
	var nodes []int32
	for v := range int32(g.Len()) {
		if degree(v) >= max(minHubDegree, hubFactor*len(g.Head)/g.Len()) {
			nodes = append(nodes, v)
		}
	}
	slices.SortStableFunc(nodes, func(a, b int32) int { return degree(b) - degree(a) })
	r.isHub = make([]bool, g.Len())
	for _, v := range nodes[:min(len(nodes), maxHubs)] {
		dist, parent := g.ShortestPaths(v)
		r.hubs, r.isHub[v] = append(r.hubs, hub{dist, parent}), true
	}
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
	r.findHubs()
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
	var via hub
	for _, h := range r.hubs {
		if length := h.dist[from] + h.dist[to]; length < best {
			best, via = length, h
		}
	}
	// The sides take turns by work, not by radius, in case one is in a denser place.
	for ; !s.queue.Empty(); s, other = other, s {
		key, v := s.queue.Pop()
		if s.radius = math.Float64frombits(key); s.radius+other.radius >= best {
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
		path, rest := appendPath(nil, from, via.parent), appendPath(nil, to, via.parent)
		slices.Reverse(rest)
		return append(path, rest[1:]...)
	}
	path := appendPath(nil, middle, r.sides[0].parent)
	slices.Reverse(path)
	return appendPath(path[:len(path)-1], middle, r.sides[1].parent)
}

// appendPath appends the nodes from v to the root of its tree.
func appendPath(path []int32, v int32, parent []int32) []int32 {
	for ; v != graph.None; v = parent[v] {
		path = append(path, v)
	}
	return path
}
