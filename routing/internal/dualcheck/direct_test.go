package dualcheck_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

// boundBySubsets evaluates the direct bound in rational numbers, and tries every set of sources on every arc.
func boundBySubsets(in dualcheck.Instance, f aggregation.Function, dual dualcheck.Dual) *big.Rat {
	rat := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	price := func(j int, u, v int32) *big.Rat {
		p := dual.Potentials[dual.Of[j]]
		from, to := p.Rest, p.Rest
		for i, w := range p.Nodes {
			if w == u {
				from = min(p.Values[i], p.Rest)
			}
			if w == v {
				to = min(p.Values[i], p.Rest)
			}
		}
		rise := rat(to)
		return rise.Mul(rise.Sub(rise, rat(from)), rat(float64(in.Sources[j].Weight)))
	}
	g, total := in.Graph, new(big.Rat)
	for j, s := range in.Sources {
		total.Add(total, price(j, s.Node, in.Sink))
	}
	for u := range int32(g.Len()) {
		for a := g.First[u]; a < g.First[u+1]; a++ {
			paid, loads, worst := []*big.Rat{new(big.Rat)}, []int{0}, new(big.Rat)
			for j, s := range in.Sources {
				own := price(j, u, g.Head[a])
				for set := range len(paid) {
					sum, load := new(big.Rat).Add(paid[set], own), loads[set]+s.Weight
					paid, loads = append(paid, sum), append(loads, load)
					limit := rat(g.Cost[a])
					if excess := limit.Sub(sum, limit.Mul(limit, rat(f.At(load)))); excess.Cmp(worst) > 0 {
						worst = excess
					}
				}
			}
			total.Sub(total, worst)
		}
	}
	return total
}

func TestAnyPricesGiveAValidDirectBound(t *testing.T) {
	rng, useful := seed.Stream(1, "direct"), 0
	for i := range 1200 {
		p := fixture.Small(t, rng, fixture.Shape{Nodes: 6, Sources: 4, Weight: []int{1, 5, 100_000_000}[i%3]})
		f := []aggregation.Function{
			aggregation.Sqrt(), aggregation.Log(), aggregation.Linear(), aggregation.Min(1 + rng.IntN(p.Weight())),
		}[i%4]
		in := instance(p, 0)
		dual := carelessDual(rng, in)
		bound, err := dualcheck.Direct(in, f.At, dual)
		if err != nil {
			t.Fatal(err)
		}
		plan, err := routing.Build(t.Context(), routing.Exact{}, p, routing.Env{Function: f})
		if err != nil {
			t.Fatal(err)
		}
		optimum := p.Profile(plan).Cost(f)
		exact, _ := boundBySubsets(in, f, dual).Float64()
		exact = math.Max(exact, 0)
		if bound > optimum || bound > exact || p.Weight() < 100 && bound < exact-0.05*optimum-1e-5 {
			t.Fatalf("problem %d: the bound is %v; all subsets give %v, and the optimum is %v", i, bound, exact, optimum)
		}
		if bound > 0.9*optimum {
			useful++
		}
	}
	if useful < 50 {
		t.Errorf("only %d bounds came near enough to the optimum to test anything", useful)
	}
}
