package dualascent_test

import (
	"context"
	"errors"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/routing/internal/dualascent"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

var plenty = dualascent.Limits{Steps: 1e9, Bytes: 1e9}

// guided returns p under min(x, m), the strategy's tree for it, and that tree's cost.
func guided(t *testing.T, p *routing.Problem, m int, s routing.Strategy) (in dualcheck.Instance, tree []int32, cost float64) {
	t.Helper()
	plan, err := routing.Build(t.Context(), s, p, routing.Env{Function: aggregation.Min(m)})
	if err != nil {
		t.Fatal(err)
	}
	in.Sink, in.M, tree = p.Sink(), m, make([]int32, p.Network().Len())
	in.Graph.First, in.Graph.Head, in.Graph.Cost = p.Network().Arcs()
	for _, stop := range plan.Stops[1:] {
		tree[stop.Node] = plan.Stops[stop.Parent].Node
		if stop.Demand > 0 {
			in.Sources = append(in.Sources, dualcheck.Source{Node: stop.Node, Weight: stop.Demand})
		}
	}
	return in, tree, p.Profile(plan).Cost(aggregation.Min(m))
}

// bounds returns what the prices prove before and after polishing.
func bounds(t *testing.T, in dualcheck.Instance, tree []int32, limits dualascent.Limits) (grown, polished float64) {
	t.Helper()
	start, growErr := dualascent.Grow(t.Context(), in, tree, limits)
	end, polishErr := dualascent.Polish(t.Context(), in, tree, start, 80, limits)
	grown, startErr := dualcheck.Bound(in, start)
	polished, endErr := dualcheck.Bound(in, end)
	if err := errors.Join(growErr, polishErr, startErr, endErr); err != nil {
		t.Fatal(err)
	}
	return grown, polished
}

func TestPricesComeNearTheOptimum(t *testing.T) {
	rng := seed.Stream(1, "ascent")
	var grownShare, bestShare, count float64
	for i := range 600 {
		p := fixture.Small(t, rng, fixture.Shape{Nodes: 40, Sources: 8, Weight: []int{1, 9, 100_000_000}[i%3]})
		in, tree, optimum := guided(t, p, 1+rng.IntN(p.Weight()), routing.Exact{})
		if optimum == 0 {
			continue
		}
		grown, polished := bounds(t, in, tree, plenty)
		if max(grown, polished) > optimum {
			t.Fatalf("problem %d: %v or %v is above the optimum %v", i, grown, polished, optimum)
		}
		grownShare, bestShare, count = grownShare+grown/optimum, bestShare+max(grown, polished)/optimum, count+1
	}
	if grownShare/count < 0.99 || bestShare/count < 0.998 {
		t.Errorf("the ascent proves %v of the optimum, and with polishing %v", grownShare/count, bestShare/count)
	}
}

func TestPolishingClosesMostOfTheGapOnAField(t *testing.T) {
	p := fixture.Field(t, seed.Stream(1, "polish"), 300, 48)
	var before, after float64
	for _, m := range []int{2, 5, 12} {
		in, tree, cost := guided(t, p, m, routing.Tuned{Effort: 500})
		grown, polished := bounds(t, in, tree, plenty)
		before, after = before+1-grown/cost, after+1-polished/cost
	}
	if after < 0 || after > 0.6*before {
		t.Errorf("the gaps sum to %v before and %v after", before, after)
	}
}

func TestLessEffortLosesLittleAtATime(t *testing.T) {
	p := fixture.Field(t, seed.Stream(1, "groups"), 2000, 400)
	in, tree, cost := guided(t, p, 32, routing.RentOrBuy{M: 32})
	full, err := dualascent.Grow(t.Context(), in, tree, plenty)
	if err != nil {
		t.Fatal(err)
	}
	best, err := dualcheck.Bound(in, full)
	if err != nil {
		t.Fatal(err)
	}
	for layers, least := range map[int]float64{100: 0.9, 20: 0.65, 5: 0.35} {
		if grown, polished := bounds(t, in, tree, dualascent.Limits{Steps: layers * len(in.Graph.Head), Bytes: 1e9}); grown < least*best || grown > cost || polished != grown {
			t.Errorf("%d visits to each arc: %v and %v, against %v without a limit", layers, grown, polished, best)
		}
	}
	if grown, _ := bounds(t, in, tree, dualascent.Limits{Steps: 1, Bytes: 1}); grown > cost {
		t.Errorf("with no effort at all: %v, above the cost %v", grown, cost)
	}
}

func TestCancelling(t *testing.T) {
	in, tree, _ := guided(t, fixture.Field(t, seed.Stream(1), 50, 8), 2, routing.SPT{})
	start, err := dualascent.Grow(t.Context(), in, tree, plenty)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, growErr := dualascent.Grow(ctx, in, tree, plenty)
	if _, polishErr := dualascent.Polish(ctx, in, tree, start, 10, plenty); !errors.Is(growErr, context.Canceled) || !errors.Is(polishErr, context.Canceled) {
		t.Errorf("got %v and %v", growErr, polishErr)
	}
}
