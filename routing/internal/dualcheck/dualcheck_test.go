package dualcheck_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
	"github.com/aggsim/aggsim/topology"
)

func instance(p *routing.Problem, m int) dualcheck.Instance {
	in := dualcheck.Instance{Sink: p.Sink(), M: m}
	in.Graph.First, in.Graph.Head, in.Graph.Cost = p.Network().Arcs()
	for _, s := range p.Sources() {
		in.Sources = append(in.Sources, dualcheck.Source(s))
	}
	return in
}

// carelessDual draws potentials that are near enough to feasible to prove
// something, with shared potentials, repeated nodes, unlisted sources and noise.
func carelessDual(rng *rand.Rand, in dualcheck.Instance) (dual dualcheck.Dual) {
	for _, s := range in.Sources {
		if len(dual.Potentials) > 0 && rng.IntN(4) == 0 {
			dual.Of = append(dual.Of, rng.Int32N(int32(len(dual.Potentials))))
			continue
		}
		dist, _ := in.Graph.ShortestPaths(s.Node)
		slope, shift := []float64{1, 1 + 1e-15, 1.1, 0.5, 0.1}[rng.IntN(5)], []float64{0, -3, 1e9}[rng.IntN(3)]
		p := dualcheck.Potential{Rest: shift + slope*dist[in.Sink]*[]float64{1, 0.5, 2}[rng.IntN(3)]}
		for v, d := range dist {
			for range []int{1, 1, 1, 1, 1, 1, 0, 2}[rng.IntN(8)] {
				if !math.IsInf(d, 1) {
					p.Nodes, p.Values = append(p.Nodes, int32(v)), append(p.Values, shift+slope*d+[]float64{0, 0, 0, 0.01}[rng.IntN(4)])
				}
			}
		}
		dual.Of, dual.Potentials = append(dual.Of, int32(len(dual.Potentials))), append(dual.Potentials, p)
	}
	return dual
}

// exactBound evaluates the package's formula in rational numbers, source by source.
func exactBound(in dualcheck.Instance, dual dualcheck.Dual) *big.Rat {
	rat := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	times := func(x *big.Rat, n int) *big.Rat { return new(big.Rat).Mul(x, big.NewRat(int64(n), 1)) }
	above := func(x, y *big.Rat) *big.Rat {
		if x.Cmp(y) <= 0 {
			return new(big.Rat)
		}
		return new(big.Rat).Sub(x, y)
	}
	g, total := in.Graph, new(big.Rat)
	paid := make([]big.Rat, len(g.Head))
	for j, s := range in.Sources {
		p := dual.Potentials[dual.Of[j]]
		phi := slices.Repeat([]*big.Rat{rat(p.Rest)}, g.Len())
		for i, v := range p.Nodes {
			phi[v] = rat(min(p.Values[i], p.Rest))
		}
		total.Add(total, times(new(big.Rat).Sub(phi[in.Sink], phi[s.Node]), s.Weight))
		for u := range g.Len() {
			for a := g.First[u]; a < g.First[u+1]; a++ {
				rise := above(phi[g.Head[a]], phi[u])
				excess := above(rise, rat(g.Cost[a]))
				total.Sub(total, times(excess, s.Weight))
				paid[a].Add(&paid[a], times(rise.Sub(rise, excess), s.Weight))
			}
		}
	}
	for a := range paid {
		total.Sub(total, above(&paid[a], times(rat(g.Cost[a]), in.M)))
	}
	return above(total, new(big.Rat))
}

func TestAnyPricesGiveAValidBound(t *testing.T) {
	rng, useful := seed.Stream(1, "dualcheck"), 0
	for i := range 4000 {
		p := fixture.Small(t, rng, fixture.Shape{Nodes: 7, Sources: 4, Weight: []int{1, 5, 100_000_000}[i%3]})

		in := instance(p, 1+rng.IntN(p.Weight()))
		dual := carelessDual(rng, in)
		bound, err := dualcheck.Bound(in, dual)
		if err != nil {
			t.Fatal(err)
		}
		if exact := exactBound(in, dual); new(big.Rat).SetFloat64(bound).Cmp(exact) > 0 {
			t.Fatalf("problem %d: %v was rounded up from %v", i, bound, exact.FloatString(20))
		}
		plan, err := routing.Build(t.Context(), routing.Exact{}, p, routing.Env{Function: aggregation.Min(in.M)})
		if err != nil {
			t.Fatal(err)
		}
		optimum := p.Profile(plan).Cost(aggregation.Min(in.M))
		if bound > optimum {
			t.Fatalf("problem %d: the bound %v is above the optimum %v", i, bound, optimum)
		}
		if bound > 0.9*optimum {
			useful++
		}
	}
	if useful < 200 {
		t.Errorf("only %d bounds came near enough to the optimum to test anything", useful)
	}
}

func TestWorkedExample(t *testing.T) {
	// Two sources hang by links of cost 1 from a fork, which is 10 from the sink. M = 1, so the optimum is 12.
	in := instance(fixture.Problem(t, []topology.Link{{U: 0, V: 1, Cost: 10}, {U: 1, V: 2, Cost: 1}, {U: 1, V: 3, Cost: 1}},
		topology.Source{Node: 2, Weight: 1}, topology.Source{Node: 3, Weight: 1}), 1)
	paying := func(source int32, trunk float64) dualcheck.Potential {
		return dualcheck.Potential{Nodes: []int32{source, 1, 5 - source}, Values: []float64{0, 1, 1}, Rest: 1 + trunk}
	}
	for _, c := range []struct{ first, second, want float64 }{{3, 7, 12}, {3, 4, 9}, {10, 10, 12}, {25, 0, 12}} {
		got, err := dualcheck.Bound(in,
			dualcheck.Dual{Of: []int32{0, 1}, Potentials: []dualcheck.Potential{paying(2, c.first), paying(3, c.second)}})
		if err != nil || got > c.want || got < c.want-0.02 {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
}

func TestMalformedDualsAreRefused(t *testing.T) {
	in := instance(fixture.Problem(t, []topology.Link{{U: 0, V: 1, Cost: 1}}, topology.Source{Node: 1, Weight: 1}), 1)
	one := func(p dualcheck.Potential) dualcheck.Dual {
		return dualcheck.Dual{Of: []int32{0}, Potentials: []dualcheck.Potential{p}}
	}
	for name, dual := range map[string]dualcheck.Dual{
		"no sources":    {},
		"no potentials": {Of: []int32{0}},
		"no values":     one(dualcheck.Potential{Nodes: []int32{1}}),
		"unknown node":  one(dualcheck.Potential{Nodes: []int32{2}, Values: []float64{0}}),
		"NaN":           one(dualcheck.Potential{Nodes: []int32{1}, Values: []float64{math.NaN()}}),
		"infinite":      one(dualcheck.Potential{Rest: math.Inf(1)}),
		"overflow":      one(dualcheck.Potential{Nodes: []int32{1}, Values: []float64{-1e308}, Rest: 1e308}),
	} {
		if bound, err := dualcheck.Bound(in, dual); err == nil {
			t.Errorf("%s: got the bound %v", name, bound)
		}
	}
}
