package routing_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// costDistanceByDefinition runs the algorithm on a table of all distances, and returns its cost.
func costDistanceByDefinition(p *routing.Problem, f aggregation.Function, rng *rand.Rand) (total float64) {
	sources, dist := slices.Clone(p.Sources()), map[topology.Node][]float64{}
	for _, s := range sources {
		dist[s.Node], _ = p.Network().ShortestPaths(s.Node)
	}
	for len(sources) > 0 {
		var next []topology.Source
		for half := len(sources) / 2; len(sources) > half; {
			first, second, least := 0, 0, math.Inf(1)
			for i, a := range sources {
				for j, b := range sources[i:] {
					x := 2 * float64(a.Weight*b.Weight) / float64(a.Weight+b.Weight)
					cost := dist[a.Node][b.Node] * (f.At(int(x)) + (x-math.Floor(x))*(f.At(int(x)+1)-f.At(int(x))))
					if j == 0 {
						cost = dist[a.Node][p.Sink()] * f.At(a.Weight)
					}
					if cost < least {
						first, second, least = i, i+j, cost
					}
				}
			}
			keeper, sender := sources[first], sources[second]
			sources = slices.DeleteFunc(sources, func(s topology.Source) bool { return s == keeper || s == sender })
			if first == second {
				total += least
				continue
			}
			if rng.IntN(keeper.Weight+sender.Weight) >= keeper.Weight {
				keeper, sender = sender, keeper
			}
			total += dist[sender.Node][keeper.Node] * f.At(sender.Weight)
			next = append(next, topology.Source{Node: keeper.Node, Weight: keeper.Weight + sender.Weight})
		}
		sources = slices.SortedFunc(slices.Values(append(sources, next...)), func(a, b topology.Source) int { return int(a.Node - b.Node) })
	}
	return total
}

func TestCostDistanceFollowsItsDefinition(t *testing.T) {
	rng := seed.Stream(1, "cost-distance")
	for i := range uint64(60) {
		field := fixture.Field(t, rng, 120, 1+rng.IntN(40))
		if i%5 == 0 {
			field = withHubs(t, fixture.Field(t, rng, 400, 60), 1+int(i%2), i%3 > 0, func() float64 { return 100 * rng.Float64() })
		}
		sources := slices.Clone(field.Sources())
		for j := range sources {
			sources[j].Weight = 1 + rng.IntN(1<<(i%8))
		}
		p, err := routing.NewProblem(field.Network(), field.Sinks(), sources)
		if err != nil {
			t.Fatal(err)
		}
		f := []aggregation.Function{aggregation.Constant(), aggregation.Sqrt(), aggregation.Min(5)}[i%3]
		got := p.Profile(validPlan(t, routing.CostDistance{}, p, routing.Env{Function: f, Rand: seed.Stream(i)})).Cost(f)
		if want := costDistanceByDefinition(p, f, seed.Stream(i)); !sameCost(got, want) {
			t.Fatalf("problem %d: cost %v, want %v", i, got, want)
		}
	}
}

func TestCostDistanceIsWithinALogarithmOfTheOptimum(t *testing.T) {
	rng := seed.Stream(2, "cost-distance")
	for i := range 200 {
		p := fixture.Small(t, rng, fixture.Shape{Nodes: 20, Sources: 7, Weight: 1 + i%20, Sinks: 1 + i%2})
		f, mean := anyCanonical(t, rng, p.Weight()), 0.0
		for range 10 {
			mean += p.Profile(validPlan(t, routing.CostDistance{}, p, routing.Env{Function: f, Rand: rng})).Cost(f) / 10
		}
		if optimum := exactOptimum(t, p, f); !noMore(mean, optimum*(1+math.Log2(float64(len(p.Sources()))))) {
			t.Errorf("problem %d: %v on average, and the optimum is %v", i, mean, optimum)
		}
	}
}
