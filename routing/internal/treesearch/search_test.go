package treesearch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
)

// randomSearch draws a long, thin problem, often with ties and zero costs, and starts it on shortest paths.
func randomSearch(t *testing.T, rng *rand.Rand) *Search {
	t.Helper()
	n := 2 + rng.IntN(60)
	cost := []func() float64{rng.Float64, func() float64 { return float64(rng.IntN(3)) }, func() float64 { return 1 }}[rng.IntN(3)]
	var links []graph.Link
	for v := int32(1); int(v) < n; v++ {
		for range 1 + rng.IntN(3) {
			links = append(links, graph.Link{U: v, V: v - 1 - rng.Int32N(min(v, 6)), Cost: cost()})
		}
	}
	p := Problem{Graph: graph.New(n, links)}
	most := []int{1, 5, 1e9 / 64}[rng.IntN(3)]
	for _, v := range rng.Perm(n - 1)[:1+rng.IntN(n-1)] {
		p.Sources = append(p.Sources, Demand{int32(v + 1), 1 + rng.IntN(most)})
	}
	var parent []int32
	p.ToSink, parent = p.Graph.ShortestPaths(0)
	s := New(p, rng)
	m, power := 1+rng.IntN(4*most), []float64{0.5, 1}[rng.IntN(2)]
	s.SetFunction(func(load int) float64 {
		if load < 1 || load > int(s.weight) {
			t.Fatalf("f(%d) was asked for, at a total weight of %d", load, s.weight)
		}
		return math.Pow(float64(min(load, m)), power)
	})
	if err := s.Load(parent); err != nil {
		t.Fatal(err)
	}
	return s
}

// follow works out the loads from the parents alone.
func follow(t *testing.T, s *Search) []int32 {
	t.Helper()
	load := make([]int32, len(s.nodes))
	for _, source := range s.sources {
		for v, hops := source.Node, 0; v != s.sink; v, hops = s.nodes[v].parent, hops+1 {
			if v == none || hops > len(load) {
				t.Fatalf("source %d does not reach the sink", source.Node)
			}
			load[v] += int32(source.Weight)
		}
	}
	return load
}

// check compares all that the search keeps up to date with what the parents imply.
func check(t *testing.T, s *Search) {
	t.Helper()
	cost, linked := 0.0, 0
	for v, load := range follow(t, s)[1:] {
		n := s.nodes[v+1]
		if n.load != load || (load == 0) != (n.parent == none) {
			t.Fatalf("node %d has load %d and parent %d, but carries %d", v+1, n.load, n.parent, load)
		}
		if load > 0 {
			cost += s.graph.Cost[s.graph.Arc(int32(v+1), n.parent)] * s.price.f(int(load))
			linked++
		}
	}
	if got := len(s.preorder()); got != linked+1 {
		t.Fatalf("the lists of children hold %d nodes of %d", got, linked+1)
	}
	if math.Abs(s.cost-cost) > 1e-9*(cost+s.price.last) {
		t.Fatalf("the tracked cost is %v, and the real one %v", s.cost, cost)
	}
}

func TestKicksKeepATreeAndRollBack(t *testing.T) {
	rng := seed.Stream(1, "kicks")
	for range 600 {
		s := randomSearch(t, rng)
		if rng.IntN(2) == 0 {
			s.horizon = 1 + rng.IntN(4) // as on a tree much deeper than the horizon
		}
		for range 40 {
			before, nodes := s.checkpoint(), s.Parents()
			if s.kick() {
				check(t, s)
				if rng.IntN(2) == 0 {
					continue
				}
			}
			s.rollBack(before)
			check(t, s)
			if !slices.Equal(s.Parents(), nodes) {
				t.Fatal("rolling back gave another tree")
			}
		}
	}
}

func TestGraftsKeepATreeAndCopyTheSubtree(t *testing.T) {
	rng := seed.Stream(1, "grafts")
	for range 500 {
		s := randomSearch(t, rng)
		d := s.donor()
		for range 3 {
			if err := s.Construct(t.Context()); err != nil {
				t.Fatal(err)
			}
			check(t, s)
			i := 1 + rng.IntN(len(d.order)-1)
			s.graft(d, i, rng.IntN(2) == 0)
			check(t, s)
			for _, v := range d.order[i:d.end[i]] {
				if s.nodes[v].parent != d.parent[v] {
					t.Fatalf("node %d has parent %d, and %d in the donor", v, s.nodes[v].parent, d.parent[v])
				}
			}
		}
	}
}

func TestNoChangeOfOneParentBeatsALocalOptimum(t *testing.T) {
	rng := seed.Stream(1, "optimum")
	for range 300 {
		s := randomSearch(t, rng)
		for before := math.Inf(1); s.cost < before; {
			before = s.cost
			if err := s.sweep(t.Context(), reach{1000, 1000, 1000}); err != nil {
				t.Fatal(err)
			}
		}
		best, least := s.Parents(), s.Cost()
		for _, v := range s.preorder()[1:] {
			heads, _ := s.graph.Arcs(v)
			for _, u := range heads {
				parent := slices.Clone(best)
				parent[v] = u
				if s.Load(parent) == nil && s.Cost() < least*(1-1e-8) {
					t.Fatalf("hanging %d on %d lowers the cost from %v to %v", v, u, least, s.Cost())
				}
			}
		}
	}
}

func TestBalanceTracksItsRatios(t *testing.T) {
	rng := seed.Stream(1, "balance")
	for range 200 {
		s := randomSearch(t, rng)
		targets := []Target{{1, 3}, {2, 5}, {7, 11}, {8 + int(s.weight)/2, float64(20 + s.weight)}}
		b := newBalance(s, targets)
		b.measure()
		for range 30 {
			if before := s.checkpoint(); !s.kick() {
				s.rollBack(before)
			}
			b.step()
			s.journal = s.journal[:0]
		}
		for i, target := range targets {
			want := 0.0
			for v, load := range follow(t, s) {
				want += s.nodes[v].up * float64(min(int(load), target.M)) / target.Cost
			}
			if math.Abs(b.ratios[i]-want) > 1e-6*(1+want) {
				t.Fatalf("M = %d: the tracked ratio is %v, and the real one %v", target.M, b.ratios[i], want)
			}
		}
	}
}

func TestLoadRefusesWhatIsNoTree(t *testing.T) {
	g := graph.New(4, []graph.Link{{U: 0, V: 1}, {U: 1, V: 2}, {U: 2, V: 3}})
	s := New(Problem{Graph: g, ToSink: make([]float64, 4), Sources: []Demand{{3, 1}}}, nil)
	for name, parent := range map[string][]int32{
		"too short": {none, 0}, "no parent": {none, 0, none, 2}, "no link": {none, 0, 1, 0}, "cycle": {none, 2, 1, 2},
	} {
		if s.Load(parent) == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func TestLimitWorkStopsTheSearch(t *testing.T) {
	s := randomSearch(t, seed.Stream(1, "limit"))
	s.LimitWork(1000)
	if err := s.Improve(t.Context(), 1e9); err != nil {
		t.Fatal(err)
	}
	check(t, s)
	if s.work > 1e6 {
		t.Errorf("%d links looked at", s.work)
	}
}

func TestFrontierGivesTheLeastKeyFirst(t *testing.T) {
	rng := seed.Stream(1, "frontier")
	var f frontier
	var keys, waiting []float64
	for range 5000 {
		if len(waiting) == 0 || rng.IntN(5) < 3 {
			key := float64(rng.IntN(2001)-1000) / 7
			f.push(key, int32(len(keys)))
			keys, waiting = append(keys, key), append(waiting, key)
			continue
		}
		i := slices.Index(waiting, slices.Min(waiting))
		if got := keys[f.pop()]; got != waiting[i] {
			t.Fatalf("popped %v before %v", got, waiting[i])
		}
		waiting = slices.Delete(waiting, i, i+1)
	}
}
