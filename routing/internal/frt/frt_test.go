package frt

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
)

// draw returns a connected graph with ties and zero costs, all of whose sums are exact.
func draw(rng *rand.Rand) graph.Graph {
	n, maxCost := 1+rng.Int32N(50), 1+rng.IntN(1<<rng.IntN(10))
	var links []graph.Link
	for v := int32(1); v < n; v++ {
		for range 1 + rng.IntN(2) {
			links = append(links, graph.Link{U: v, V: max(0, v-1-rng.Int32N(5)), Cost: float64(rng.IntN(maxCost+1)) / 8})
		}
	}
	return graph.New(int(n), links)
}

// parentsByDefinition tries every radius, with all distances at hand.
func parentsByDefinition(dist [][]float64, root int32, random Randomness) map[int32]int32 {
	parents := map[int32]int32{}
	leader := func(cluster []int32) int32 {
		if slices.Contains(cluster, root) {
			return root
		}
		return cluster[0]
	}
	var cut func(cluster []int32, radius float64)
	cut = func(cluster []int32, radius float64) {
		parts := map[int][]int32{}
		for _, v := range cluster {
			centre := slices.IndexFunc(random.Order, func(c int32) bool { return dist[c][v] <= radius })
			if radius < 1.0/64 {
				centre = int(v)
			}
			parts[centre] = append(parts[centre], v)
		}
		for _, part := range parts {
			if leader(part) != leader(cluster) {
				parents[leader(part)] = leader(cluster)
			}
			if len(part) > 1 {
				cut(part, radius/2)
			}
		}
	}
	cut(random.Order, random.Scale*(1<<20))
	return parents
}

func TestTreeFollowsTheDefinition(t *testing.T) {
	rng := seed.Stream(1, "definition")
	for i := range 2000 {
		g := draw(rng)
		dist := make([][]float64, g.Len())
		var terminals []int32
		for v := range int32(g.Len()) {
			dist[v], _ = g.ShortestPaths(v)
			if v == 0 || rng.IntN(3) > 0 {
				terminals = append(terminals, v)
			}
		}
		root, random := terminals[rng.IntN(len(terminals))], Draw(terminals, rng)
		if i%4 == 0 {
			random.Scale = 1 // radii then equal distances
		}
		paths, err := Tree(t.Context(), g, root, random)
		want := parentsByDefinition(dist, root, random)
		if err != nil || len(paths) != len(terminals)-1 {
			t.Fatalf("draw %d: %d paths for %d terminals: %v", i, len(paths), len(terminals), err)
		}
		joined := []int32{root}
		for _, path := range paths {
			child, parent, length := path[0], path[len(path)-1], 0.0
			for j, v := range path[1:] {
				length += g.Cost[g.Arc(path[j], v)]
			}
			if parent != want[child] || length != dist[child][parent] ||
				!slices.Contains(joined, parent) || slices.Contains(joined, child) {
				t.Fatalf("draw %d: path %v of length %v; want one to %d of %v, after that one's own",
					i, path, length, want[child], dist[child][want[child]])
			}
			joined = append(joined, child)
		}
	}
}

// Any one tree stretches some link of a ring about as far as the ring is long.
// The embedding stretches each by O(log k) on average.
func TestEveryLinkOfARingIsStretchedLittle(t *testing.T) {
	const n, draws = 256, 500
	var links []graph.Link
	var terminals []int32
	for v := range int32(n) {
		links, terminals = append(links, graph.Link{U: v, V: (v + 1) % n, Cost: 1}), append(terminals, v)
	}
	g, rng := graph.New(n, links), seed.Stream(1, "ring")
	var stretch [n]float64
	for range draws {
		paths, err := Tree(t.Context(), g, 0, Draw(terminals, rng))
		if err != nil {
			t.Fatal(err)
		}
		var parent, depth [n]int32
		for _, path := range paths {
			parent[path[0]] = path[len(path)-1]
			depth[path[0]] = depth[parent[path[0]]] + int32(len(path)-1)
		}
		for v, l := range links {
			a, b := l.U, l.V
			for a != b {
				if depth[a] < depth[b] {
					a, b = b, a
				}
				a = parent[a]
			}
			stretch[v] += float64(depth[l.U]+depth[l.V]-2*depth[a]) / draws
		}
	}
	if worst := slices.Max(stretch[:]); worst > 4*math.Log2(n) {
		t.Errorf("a link is stretched %v times on average", worst)
	}
}

func TestScaleHasAUniformLogarithm(t *testing.T) {
	rng, low := seed.Stream(1, "scale"), 0
	for range 4000 {
		scale := Draw(nil, rng).Scale
		if scale < 1 || scale > 2 {
			t.Fatalf("scale %v", scale)
		}
		if scale < math.Sqrt2 {
			low++
		}
	}
	if low < 1880 || low > 2120 {
		t.Errorf("%d of 4000 scales are below √2", low)
	}
}
