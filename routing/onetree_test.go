package routing_test

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
)

// The heart of Goel and Post's proof: at each M the tree is within 8+4√5 of that M's rent-or-buy tree.
func checkOneTree(t *testing.T, p *routing.Problem, s routing.OneTree, draw uint64) routing.Profile {
	t.Helper()
	plan := validPlan(t, s, p, routing.Env{Rand: seed.Stream(draw)})
	layers, err := s.LayerProfiles(t.Context(), p, routing.Env{Rand: seed.Stream(draw)})
	if err != nil || !isOrdinaryTree(plan) {
		t.Fatal(err, plan)
	}
	ms := slices.Sorted(maps.Keys(layers))
	for i, m := range ms {
		f := aggregation.Min(m)
		if cost := p.Profile(plan).Cost(f); !noMore(cost, (8+4*math.Sqrt(5))*layers[m].Cost(f)) {
			t.Fatalf("M = %d: cost %v, and the layer's %v", m, cost, layers[m].Cost(f))
		}
		if i > 0 && m > ms[i-1]+1 && float64(m) > (1+s.Epsilon)*float64(ms[i-1]) {
			t.Fatalf("the Ms %v rise too fast", ms)
		}
	}
	if ms[0] != 1 || ms[len(ms)-1] != p.Weight() {
		t.Fatalf("the Ms %v do not span 1…%d", ms, p.Weight())
	}
	return p.Profile(plan)
}

func TestOneTreeIsNearEachLayer(t *testing.T) {
	rng := seed.Stream(1, "one-tree")
	for i := range uint64(300) {
		p := fixture.Small(t, rng, fixture.Shape{Nodes: 30, Sources: 15, Weight: []int{1, 10, 100_000}[i%3]})
		checkOneTree(t, p, routing.OneTree{Epsilon: []float64{0.5, 1}[i%2]}, i)
	}
}

func TestOneTreeOnAWheelWhereBothSimpleTreesFail(t *testing.T) {
	// The optimum is at least k for constant f and k·spoke for linear f.
	// Shortest paths lose a factor 25 on the first, the rim alone 20 or more on the second.
	const k, spoke = 2000, 25
	profile := checkOneTree(t, wheel(t, k, spoke), routing.OneTree{Epsilon: 1}, 1)
	if constant, linear := profile.Cost(aggregation.Constant())/k,
		profile.Cost(aggregation.Linear())/(k*spoke); constant > 5 || linear > 5 {
		t.Errorf("ratios %v for constant f and %v for linear f", constant, linear)
	}
}
