package treesearch

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
)

// gridProblem draws a grid with random costs, or with ties and zero costs. It
// returns its shortest paths, and targets that no one tree meets.
func gridProblem(rng *rand.Rand, side int32, sources int) (p Problem, shortest []int32, targets []Target) {
	cost := []func() float64{func() float64 { return 1 + rng.Float64() }, func() float64 { return float64(rng.IntN(4)) }}[rng.IntN(2)]
	var links []graph.Link
	for v := range side * side {
		if v%side > 0 {
			links = append(links, graph.Link{U: v, V: v - 1, Cost: cost()})
		}
		if v >= side {
			links = append(links, graph.Link{U: v, V: v - side, Cost: cost()})
		}
	}
	p.Graph = graph.New(int(side*side), links)
	p.ToSink, shortest = p.Graph.ShortestPaths(0)
	weight, linear := 0, 1.0
	for _, v := range rng.Perm(int(side*side) - 1)[:sources] {
		d := Demand{int32(v + 1), 1 + rng.IntN(3)}
		p.Sources, weight, linear = append(p.Sources, d), weight+d.Weight, linear+float64(d.Weight)*p.ToSink[d.Node]
	}
	for m := 1; m < 2*weight; m *= 2 {
		targets = append(targets, Target{min(m, weight), linear * math.Sqrt(float64(min(m, weight))/float64(weight))})
	}
	return p, shortest, targets
}

// worstOf returns the worst ratio of a tree, from the definition.
func worstOf(t *testing.T, p Problem, parent []int32, targets []Target) (worst float64) {
	t.Helper()
	s := New(p, nil)
	if err := s.Load(parent); err != nil {
		t.Fatal(err)
	}
	for _, target := range targets {
		s.SetFunction(func(load int) float64 { return float64(min(load, target.M)) })
		worst = max(worst, s.Cost()/target.Cost)
	}
	return worst
}

func TestAnnealingKeepsATopologyAndKnowsItsWorstRatio(t *testing.T) {
	rng := seed.Stream(1, "topology")
	for draw := range 60 {
		p, shortest, targets := gridProblem(rng, 8, 2+rng.IntN(40))
		d, err := newDistances(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		s := newPointSearch(d, shortest, NewMixture(targets), rng)
		got, err := s.anneal(t.Context(), 100)
		if err != nil {
			t.Fatal(err)
		}
		loads, want := make([]int, len(s.topology)), 0.0
		for i, source := range p.Sources {
			for v := int32(i); v != s.sink(); v = s.topology[v].parent {
				loads[v] += source.Weight
			}
		}
		for _, target := range targets {
			cost := 0.0
			for v, x := range s.topology[:s.sink()] {
				dist, _ := p.Graph.ShortestPaths(x.node)
				cost += dist[s.topology[x.parent].node] * float64(min(loads[v], target.M))
			}
			want = max(want, cost/target.Cost)
		}
		if start := worstOf(t, p, shortest, targets); math.Abs(got-want) > 1e-5*want || got > start*(1+1e-5) {
			t.Fatalf("draw %d: it reports %v, has %v, and started at %v", draw, got, want, start)
		}
		if tree := worstOf(t, p, s.Parents(), targets); tree > 1.15*want {
			t.Fatalf("draw %d: the topology has %v, and its tree %v", draw, want, tree)
		}
	}
}

func TestHalvingMatchesKicksOnAnyNumberOfWorkers(t *testing.T) {
	p, shortest, targets := gridProblem(seed.Stream(2), 16, 64)
	h := Halving{Problem: p, Targets: targets, Steps: 320}
	alone, err := h.Run(t.Context(), shortest, seed.Stream(1))
	if err != nil || !h.Suits() {
		t.Fatal(err, h.Suits())
	}
	h.Workers = 3
	if together, err := h.Run(t.Context(), shortest, seed.Stream(1)); err != nil || !slices.EqualFunc(alone, together, slices.Equal) {
		t.Errorf("three workers find other trees than one (%v)", err)
	}
	kicked := New(p, seed.Stream(1))
	if err := kicked.Load(shortest); err != nil {
		t.Fatal(err)
	}
	if err := kicked.Balance(t.Context(), targets, 1000); err != nil {
		t.Fatal(err)
	}
	if got, want := worstOf(t, p, alone[0], targets), worstOf(t, p, kicked.Parents(), targets); got > 1.01*want {
		t.Errorf("the worst ratio is %v, and kicks reach %v", got, want)
	}
}
