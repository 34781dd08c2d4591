package steiner

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
)

// spanningCost returns the cost of a minimum spanning tree of the terminals'
// distances, which is at most twice the optimum.
func spanningCost(g graph.Graph, terminals []int32) float64 {
	metric := simple.NewWeightedUndirectedGraph(0, math.Inf(1))
	for i, u := range terminals {
		dist, _ := g.ShortestPaths(u)
		for j, v := range terminals[:i] {
			metric.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(i), T: simple.Node(j), W: dist[v]})
		}
	}
	return path.Kruskal(simple.NewWeightedUndirectedGraph(0, math.Inf(1)), metric)
}

func TestTreeCostsNoMoreThanSpanningTheDistances(t *testing.T) {
	rng := seed.Stream(1, "mehlhorn")
	for range 2000 {
		n := 2 + rng.Int32N(30)
		levels := []int{1, 3, 1000}[rng.IntN(3)]
		links := []graph.Link{{U: n, V: n + 1, Cost: 1}} // an island
		for v := int32(1); v < n; v++ {
			for range 1 + rng.IntN(3) {
				links = append(links, graph.Link{U: v, V: rng.Int32N(v), Cost: float64(rng.IntN(levels))})
			}
		}
		g := graph.New(int(n)+2, links)
		terminals := make([]int32, 1+rng.Int32N(n))
		for i := range terminals {
			terminals[i] = rng.Int32N(n)
		}
		parent, err := Tree(t.Context(), g, terminals[0], terminals[1:])
		if err != nil {
			t.Fatal(err)
		}
		cost, used := 0.0, make([]bool, g.Len())
		for _, terminal := range terminals {
			for v, hops := terminal, 0; v != terminals[0]; v, hops = parent[v], hops+1 {
				a := g.Arc(v, parent[v])
				if a == none || hops > g.Len() {
					t.Fatalf("terminal %d does not reach the root", terminal)
				}
				if !used[v] {
					cost, used[v] = cost+g.Cost[a], true
				}
			}
		}
		for v, up := range parent {
			if up != none && !used[v] {
				t.Fatalf("node %d is in the tree, but joins no terminal", v)
			}
		}
		if most := spanningCost(g, terminals); cost > most {
			t.Fatalf("the tree costs %v, and spanning the distances %v", cost, most)
		}
	}
}
