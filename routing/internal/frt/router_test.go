package frt

import (
	"testing"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
)

func TestPathsThroughHubsAreShortest(t *testing.T) {
	rng := seed.Stream(1, "hubs")
	for range 20 {
		const n = 3 * graph.MinHubDegree
		hubs, maxCost := 1+rng.Int32N(3), 2<<rng.IntN(8)
		var links []graph.Link
		for v := int32(1); v < n; v++ {
			links = append(links,
				graph.Link{U: v, V: rng.Int32N(v), Cost: float64(rng.IntN(maxCost))},
				graph.Link{U: v, V: rng.Int32N(hubs), Cost: float64(rng.IntN(maxCost))})
		}
		g := graph.New(n, links)
		r := newRouter(g)
		for _, from := range []int32{0, 1 + rng.Int32N(n-1)} {
			dist, _ := g.ShortestPaths(from)
			for to := range int32(n) {
				if to == from {
					continue
				}
				path, length := r.path(from, to), 0.0
				for i, v := range path[1:] {
					length += g.Cost[g.Arc(path[i], v)]
				}
				if path[0] != from || path[len(path)-1] != to || length != dist[to] {
					t.Fatalf("from %d to %d: %v has length %v, want %v", from, to, path, length, dist[to])
				}
			}
		}
	}
}
