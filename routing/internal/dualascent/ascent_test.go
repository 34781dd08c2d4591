package dualascent_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/routing/internal/dualascent"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
	"github.com/aggsim/aggsim/routing/internal/proximal"
)

func options(in dualcheck.Instance, tree []int32, cost float64, groups int) dualascent.Options {
	_, of := dualascent.Group(in, groups)
	toSink, _ := in.Graph.ShortestPaths(in.Sink)
	return dualascent.Options{Tree: tree, TreeCost: cost, ToSink: toSink, Groups: of, MaxSteps: 1e9, MaxNodes: 1e9}
}

var sweeps = proximal.Limits{Sweeps: 80, Steps: 1e9, Flows: 1e9}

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

func grow(t *testing.T, in dualcheck.Instance, o dualascent.Options) *dualascent.Moats {
	t.Helper()
	moats, err := dualascent.Grow(t.Context(), in, o)
	if err != nil {
		t.Fatal(err)
	}
	return moats
}

// bounds returns what the prices prove before and after the proximal method.
func bounds(t *testing.T, in dualcheck.Instance, o dualascent.Options) (grown, improved float64) {
	t.Helper()
	start := grow(t, in, o).Dual()
	end, improveErr := proximal.RentOrBuy(t.Context(), in, o.Tree, start, sweeps)
	grown, startErr := dualcheck.Bound(in, start)
	improved, endErr := dualcheck.Bound(in, end)
	if err := errors.Join(improveErr, startErr, endErr); err != nil {
		t.Fatal(err)
	}
	return grown, improved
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
		o := options(in, tree, optimum, 8)
		o.Order = dualascent.Order(i / 3 % 2)
		grown, improved := bounds(t, in, o)
		if max(grown, improved) > optimum {
			t.Fatalf("problem %d: %v or %v is above the optimum %v", i, grown, improved, optimum)
		}
		grownShare, bestShare, count = grownShare+grown/optimum, bestShare+max(grown, improved)/optimum, count+1
	}
	if grownShare/count < 0.99 || bestShare/count < 0.998 {
		t.Errorf("the ascent proves %v of the optimum, and with the proximal method %v", grownShare/count, bestShare/count)
	}
}

func TestTheProximalMethodClosesMostOfTheGapOnAField(t *testing.T) {
	p := fixture.Field(t, seed.Stream(1, "polish"), 300, 48)
	var before, after float64
	for _, m := range []int{2, 5, 12} {
		in, tree, cost := guided(t, p, m, routing.Tuned{Effort: 500})
		grown, improved := bounds(t, in, options(in, tree, cost, 48))
		before, after = before+1-grown/cost, after+1-improved/cost
	}
	if after < 0 || after > 0.6*before {
		t.Errorf("the gaps sum to %v before and %v after", before, after)
	}
}

func TestFewerGroupsLoseLittleAtATime(t *testing.T) {
	p := fixture.Field(t, seed.Stream(1, "groups"), 2000, 400)
	in, tree, cost := guided(t, p, 32, routing.RentOrBuy{M: 32})
	prove := func(o dualascent.Options) float64 {
		moats := grow(t, in, o)
		bound, err := dualcheck.BoundInTurn(in, moats.Of, moats.Len(), moats.Potential)
		if err != nil || bound > cost {
			t.Fatalf("the bound is %v (%v), and a tree costs %v", bound, err, cost)
		}
		return bound
	}
	best := prove(options(in, tree, cost, 400))
	for groups, least := range map[int]float64{200: 0.95, 50: 0.8, 4: 0.2} {
		o := options(in, tree, cost, groups)
		if bound := prove(o); bound < least*best || int(slices.Max(o.Groups)) != groups-1 {
			t.Errorf("%d groups prove %v, against %v for single sources", groups, bound, best)
		}
	}
	thrifty := options(in, tree, cost, 400)
	all := grow(t, in, thrifty).Cells()
	thrifty.StopWhenSaturated = true
	if cells, bound := grow(t, in, thrifty).Cells(), prove(thrifty); cells > all*2/3 || bound < 0.96*best {
		t.Errorf("moats that stop when saturated prove %v with %d cells, against %v with %d", bound, cells, best, all)
	}
	stopped := options(in, tree, cost, 400)
	stopped.MaxSteps = 1
	if prove(stopped) > 0.1*best {
		t.Error("the limit on steps did not stop the ascent")
	}
}

func TestCancelling(t *testing.T) {
	in, tree, cost := guided(t, fixture.Field(t, seed.Stream(1), 50, 8), 2, routing.SPT{})
	start := grow(t, in, options(in, tree, cost, 8)).Dual()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, growErr := dualascent.Grow(ctx, in, options(in, tree, cost, 8))
	if _, improveErr := proximal.RentOrBuy(ctx, in, tree, start, sweeps); !errors.Is(growErr, context.Canceled) ||
		!errors.Is(improveErr, context.Canceled) {
		t.Errorf("got %v and %v", growErr, improveErr)
	}
}
