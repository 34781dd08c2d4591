package routing_test

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// limitedOptimum tries every choice of parents.
func limitedOptimum(p *routing.Problem, f aggregation.Function, keeps func(*routing.Plan) bool, parent []topology.Node) float64 {
	least, v := math.Inf(1), topology.Node(len(parent))
	if int(v) == p.Network().Len() {
		if plan, err := p.Tree(parent); err == nil && keeps(plan) {
			return p.Profile(plan).Cost(f)
		}
		return least
	}
	neighbours, _ := p.Network().Neighbours(v)
	if len(neighbours) == 0 || slices.Contains(p.Sinks(), v) {
		neighbours = []topology.Node{-1}
	}
	for _, u := range neighbours {
		least = min(least, limitedOptimum(p, f, keeps, append(parent, u)))
	}
	return least
}

func TestLimitsAgainstBruteForce(t *testing.T) {
	rng, f := seed.Stream(1, "limits"), aggregation.Sqrt()
	var impossible, binding, missed int
	for i := range 400 {
		p := fixture.Small(t, rng, fixture.Shape{Nodes: 8, Sources: 8, Weight: 1 + i%4, Sinks: 1 + i%2})
		hops, children := rng.IntN(4), 1+rng.IntN(2)
		if hops > 0 && i%3 == 0 {
			children = 0
		}
		keeps := func(plan *routing.Plan) bool {
			return plan.Depth() <= cmp.Or(hops, 99) && plan.MaxChildren() <= cmp.Or(children, 99)
		}
		optimum := limitedOptimum(p, f, keeps, nil)
		for _, s := range []routing.Strategy{
			routing.Minimax{Effort: 20, MaxHops: hops, MaxChildren: children},
			routing.Tuned{Effort: 100, MaxHops: hops, MaxChildren: children},
		} {
			plan, err := routing.Build(t.Context(), routing.Flatten(s), p, routing.Env{Function: f})
			if math.IsInf(optimum, 1) && err != nil && strings.Contains(err.Error(), "no tree can exist") {
				impossible++
				continue
			}
			if err != nil || p.Validate(plan) != nil || !keeps(plan) {
				t.Fatalf("problem %d, %+v: %+v, %v; the optimum is %v", i, s, plan, err, optimum)
			}
			if _, tuned := s.(routing.Tuned); tuned && !noMore(optimum, exactOptimum(t, p, f)) {
				binding++
				if !noMore(p.Profile(plan).Cost(f), optimum) {
					missed++
				}
			}
		}
	}
	if impossible < 20 || binding < 20 || missed > binding/20 {
		t.Errorf("%d refusals; the limits raised the optimum %d times, and tuned missed it in %d of those", impossible, binding, missed)
	}
}

func TestDepthAndChildrenCountNodesNotStops(t *testing.T) {
	// Node 1 sends to the sink twice, and once hands readings from one of its stops to another.
	plan := routing.Plan{Stops: []routing.Stop{
		{Node: 0, Parent: -1}, {Node: 1, Parent: 0, Demand: 1}, {Node: 1, Parent: 0}, {Node: 1, Parent: 2},
		{Node: 2, Parent: 3, Demand: 1}, {Node: 3, Parent: 1, Demand: 1}, {Node: 4, Parent: 2, Demand: 1}, {Node: 5, Parent: 0, Demand: 1},
	}}
	if depth, children := plan.Depth(), plan.MaxChildren(); depth != 2 || children != 3 {
		t.Errorf("depth %d and %d children, want 2 and 3", depth, children)
	}
}
