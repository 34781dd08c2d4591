package blossom

import (
	"testing"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
)

// Package pairing tests the solver against brute force and against its duals.

func doubled(n int, links []graph.Link) Graph {
	g := graph.New(n, links)
	costs := make([]int64, len(g.Cost))
	for a, cost := range g.Cost {
		costs[a] = 2 * int64(cost)
	}
	return Graph{g.First, g.Head, costs}
}

// On a tree, the cheapest matching uses once each link that has an odd number of
// terminals beyond it, and no other.
func TestTreesMatchTheirClosedForm(t *testing.T) {
	rng := seed.Stream(1, "trees")
	for range 150 {
		n := 2 + rng.IntN(1500)
		reach, maxCost := 1+rng.IntN(1<<rng.IntN(10)), 1<<rng.IntN(12)
		links := make([]graph.Link, n)
		for v := 1; v < n; v++ {
			links[v] = graph.Link{U: int32(v), V: int32(max(0, v-1-rng.IntN(reach))), Cost: float64(1 + rng.IntN(maxCost))}
		}
		var terminals []int32
		odd := make([]bool, n)
		for _, v := range rng.Perm(n)[:2+2*rng.IntN(n/2)] {
			terminals, odd[v] = append(terminals, int32(v)), true
		}
		m, err := NewSolver(doubled(n, links)).Match(t.Context(), terminals)
		if err != nil {
			t.Fatal(err)
		}
		uses := make([]int, n)
		for _, pair := range m.Pairs {
			for i, v := range pair.Path[1:] {
				uses[max(v, pair.Path[i])]++
			}
		}
		for v := n - 1; v > 0; v-- {
			if uses[v] > 1 || odd[v] != (uses[v] == 1) {
				t.Fatalf("the link above node %d is used %d times; odd: %v", v, uses[v], odd[v])
			}
			odd[links[v].V] = odd[links[v].V] != odd[v]
		}
	}
}

func TestOddPartsHaveNoMatching(t *testing.T) {
	g := doubled(4, []graph.Link{{U: 0, V: 1, Cost: 1}, {U: 1, V: 2, Cost: 1}})
	if _, err := NewSolver(g).Match(t.Context(), []int32{0, 1, 2, 3}); err == nil {
		t.Error("matched a terminal that has no link")
	}
}

func TestHubsLeaveTheCostAsItIs(t *testing.T) {
	rng := seed.Stream(1, "hubs")
	for i := range 1500 {
		n, maxCost := 2+rng.IntN(60), 1<<rng.IntN(8)
		var links []graph.Link
		for v := 1; v < n; v++ {
			for range 1 + rng.IntN(3) {
				links = append(links, graph.Link{U: int32(v), V: int32(rng.IntN(1 + rng.IntN(v))), Cost: float64(1 + rng.IntN(maxCost))})
			}
		}
		var terminals []int32
		for _, v := range rng.Perm(n)[:2+2*rng.IntN(n/2)] {
			terminals = append(terminals, int32(v))
		}
		g := doubled(n, links)
		var costs [2]int64
		for j, minDegree := range []int{n, 1 + rng.IntN(12)} {
			s := NewSolver(g)
			s.findHubs(minDegree)
			m, err := s.Match(t.Context(), terminals)
			if err != nil || 2*len(m.Pairs) != len(terminals) {
				t.Fatalf("draw %d: %v, %v", i, m, err)
			}
			for _, pair := range m.Pairs {
				for k, v := range pair.Path[1:] {
					cost, _ := g.LinkCost(pair.Path[k], v)
					costs[j] += cost
				}
			}
		}
		if costs[0] != costs[1] {
			t.Fatalf("draw %d: the matching costs %d, and %d with hubs", i, costs[0], costs[1])
		}
	}
}
