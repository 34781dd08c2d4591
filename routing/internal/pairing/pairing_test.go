package pairing

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing/internal/blossom"
)

// draw returns a connected graph whose links join nodes of near numbers, which
// makes blossoms nest, and a matcher for it.
func draw(t *testing.T, rng *rand.Rand, n int) (graph.Graph, *Matcher) {
	t.Helper()
	cost := []func() float64{
		func() float64 { return 1 },
		func() float64 { return float64(rng.IntN(3)) },
		func() float64 { return float64(5 + rng.IntN(6)) },
		func() float64 { return math.Pow(10, 14*rng.Float64()-7) },
		rng.Float64,
	}[rng.IntN(5)]
	reach, more, treeCost := 1+rng.IntN(min(n, 40)), rng.IntN(4), 0.0
	var links []graph.Link
	for v := 1; v < n; v++ {
		for i := range 1 + rng.IntN(1+more) {
			links = append(links, graph.Link{U: int32(v), V: int32(v - 1 - rng.IntN(min(v, reach))), Cost: cost()})
			if i == 0 {
				treeCost += links[len(links)-1].Cost
			}
		}
	}
	g := graph.New(n, links)
	m, err := New(g, treeCost)
	if err != nil {
		t.Fatal(err)
	}
	return g, m
}

func drawTerminals(rng *rand.Rand, n, most int) []int32 {
	var terminals []int32
	for _, v := range rng.Perm(n)[:2+2*rng.IntN(min(n, most)/2)] {
		terminals = append(terminals, int32(v))
	}
	return terminals
}

// optimum is dynamic programming over the sets of terminals left to match.
func optimum(g graph.Graph, terminals []int32) float64 {
	best := slices.Repeat([]float64{math.Inf(1)}, 1<<len(terminals))
	best[0] = 0
	for last, v := range terminals {
		dist, _ := g.ShortestPaths(v)
		for rest := range 1 << last {
			for mates := uint(rest); mates != 0; mates &= mates - 1 {
				mate := bits.TrailingZeros(mates)
				best[rest|1<<last] = min(best[rest|1<<last], dist[terminals[mate]]+best[rest&^(1<<mate)])
			}
		}
	}
	return best[len(best)-1]
}

func TestMatchAgreesWithBruteForce(t *testing.T) {
	rng := seed.Stream(1, "brute force")
	for i := range 4000 {
		g, m := draw(t, rng, 2+rng.IntN(30))
		whole := 0.0
		for _, cost := range g.Cost {
			whole += cost
		}
		for range 2 {
			terminals := drawTerminals(rng, g.Len(), 12)
			pairs, err := m.Match(t.Context(), terminals)
			if err != nil {
				t.Fatalf("draw %d: %v", i, err)
			}
			got := 0.0
			for _, pair := range pairs {
				if pair.Path[0] != terminals[pair.A] || pair.Path[len(pair.Path)-1] != terminals[pair.B] {
					t.Fatalf("draw %d: the path %v does not join its pair", i, pair.Path)
				}
				for j, v := range pair.Path[1:] {
					got += g.Cost[g.Arc(pair.Path[j], v)]
				}
			}
			if want := optimum(g, terminals); math.Abs(got-want) > whole*0x1p-50 {
				t.Fatalf("draw %d: cost %v, want %v", i, got, want)
			}
		}
	}
}

func TestLargeMatchingsPassTheirProof(t *testing.T) {
	rng := seed.Stream(1, "large")
	for i := range 400 {
		g, m := draw(t, rng, 2+rng.IntN(2500))
		terminals := drawTerminals(rng, g.Len(), g.Len())
		if pairs, err := m.Match(t.Context(), terminals); err != nil || 2*len(pairs) != len(terminals) {
			t.Fatalf("draw %d: %d pairs of %d terminals: %v", i, len(pairs), len(terminals), err)
		}
	}
}

// The solver works on a graph with other costs. Its answer may pass the proof on
// the true graph only if it is the cheapest there too.
func TestProofPassesOnlyTheOptimum(t *testing.T) {
	rng := seed.Stream(1, "misled")
	refused := 0
	for i := range 4000 {
		g, _ := draw(t, rng, 4+rng.IntN(16))
		truth := blossom.Graph{First: g.First, Head: g.Head, Cost: make([]int64, len(g.Cost))}
		setCost := func(u, arc int32, cost int64) {
			for _, a := range []int32{arc, g.Arc(g.Head[arc], u)} {
				truth.Cost[a], g.Cost[a] = cost, float64(cost)
			}
		}
		for u := range int32(g.Len()) {
			for arc := g.First[u]; arc < g.First[u+1]; arc++ {
				setCost(u, arc, 2+2*rng.Int64N(20))
			}
		}
		terminals := drawTerminals(rng, g.Len(), 10)
		m, err := blossom.NewSolver(truth).Match(t.Context(), terminals)
		if err != nil {
			t.Fatal(err)
		}
		u := rng.Int32N(int32(g.Len()))
		setCost(u, g.First[u]+rng.Int32N(g.First[u+1]-g.First[u]), 2)
		cost, _ := matchingCost(truth, terminals, m.Pairs)
		if float64(cost) > optimum(g, terminals) {
			refused++
			if prove(truth, terminals, m) == nil {
				t.Fatalf("draw %d: proved a matching that is not the cheapest", i)
			}
		}
	}
	if refused < 200 {
		t.Errorf("only %d draws misled the solver", refused)
	}
}

// Terminals 0 to 3 stand on a line with gaps of 2, 4 and 2.
func TestProofRefusesForgeries(t *testing.T) {
	g := blossom.Graph{First: []int32{0, 1, 3, 5, 6}, Head: []int32{1, 0, 2, 1, 3, 2}, Cost: []int64{2, 2, 4, 4, 2, 2}}
	terminals := []int32{0, 1, 2, 3}
	withWidths := func(m *blossom.Matching, widths ...int64) {
		m.Sets, m.Places = nil, nil
		for i, width := range widths {
			m.Sets = append(m.Sets, blossom.Set{Parent: -1, Width: width})
			m.Places = append(m.Places, blossom.Place{Terminal: int32(i), Depth: width})
		}
	}
	nested := []Pair{{A: 0, B: 3, Path: []int32{0, 1, 2, 3}}, {A: 1, B: 2, Path: []int32{1, 2}}}
	for name, forge := range map[string]func(m *blossom.Matching){
		"":                          func(*blossom.Matching) {},
		"a pair is missing":         func(m *blossom.Matching) { m.Pairs = m.Pairs[:1]; withWidths(m, 1, 1, 0, 0) },
		"a pair comes twice":        func(m *blossom.Matching) { m.Pairs[1] = m.Pairs[0] },
		"a path is another's":       func(m *blossom.Matching) { m.Pairs[1].Path = m.Pairs[0].Path },
		"a path jumps":              func(m *blossom.Matching) { m.Pairs[0].Path = []int32{0, 3, 1} },
		"the duals fall short":      func(m *blossom.Matching) { m.Pairs = nested },
		"moats overlap":             func(m *blossom.Matching) { m.Pairs = nested; withWidths(m, 4, 2, 2, 4) },
		"a width is negative":       func(m *blossom.Matching) { withWidths(m, 3, -1, 1, 1) },
		"a terminal is not at home": func(m *blossom.Matching) { m.Places[0].Depth = 0 },
		"a set is even": func(m *blossom.Matching) {
			m.Pairs, m.Leaf = nested, []int32{1, 2, 3, 4}
			m.Sets = slices.Insert(m.Sets, 0, blossom.Set{Parent: -1, Width: 8})
		},
	} {
		m := &blossom.Matching{Leaf: terminals, Pairs: []Pair{{A: 0, B: 1, Path: []int32{0, 1}}, {A: 2, B: 3, Path: []int32{2, 3}}}}
		withWidths(m, 1, 1, 1, 1)
		forge(m)
		if err := prove(g, terminals, m); (err == nil) != (name == "") {
			t.Errorf("%q: got %v", name, err)
		}
	}
}
