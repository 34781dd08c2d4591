package routing_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// wanderer sends each reading on its own random walk to the sink: the most tangled of plans.
type wanderer struct{}

func (wanderer) Plan(_ context.Context, p *routing.Problem, env routing.Env) (*routing.Plan, error) {
	plan := &routing.Plan{Stops: []routing.Stop{{Node: p.Sink(), Parent: -1}}}
	for _, s := range p.Sources() {
		walk := []topology.Node{s.Node}
		for v := s.Node; v != p.Sink(); walk = append(walk, v) {
			neighbours, _ := p.Network().Neighbours(v)
			v = neighbours[env.Rand.IntN(len(neighbours))]
		}
		parent := int32(0)
		for _, v := range slices.Backward(walk) {
			plan.Stops = append(plan.Stops, routing.Stop{Node: v, Parent: parent})
			parent = int32(len(plan.Stops) - 1)
		}
		plan.Stops[parent].Demand = s.Weight
	}
	return plan, nil
}

func linksUsed(plan *routing.Plan) map[[2]topology.Node]bool {
	used := map[[2]topology.Node]bool{}
	for _, s := range plan.Stops {
		if s.Parent >= 0 {
			up := plan.Stops[s.Parent].Node
			used[[2]topology.Node{min(s.Node, up), max(s.Node, up)}] = true
		}
	}
	return used
}

func TestFlattenKeepsItsPromises(t *testing.T) {
	rng := seed.Stream(1, "flatten")
	for i := range 1600 {
		p := fixture.Small(t, rng, fixture.Shape{Nodes: 25, Sources: 10, Weight: 1 + i%5})
		s := []routing.Strategy{wanderer{}, routing.Matching{}, routing.FRT{}, routing.CNS{}}[i%4]
		var f aggregation.Function
		if i%3 == 0 {
			f = anyCanonical(t, rng, p.Weight())
		}
		plan := validPlan(t, s, p, routing.Env{Rand: seed.Stream(uint64(i)), Function: f})
		tree := validPlan(t, routing.Flatten(s), p, routing.Env{Rand: seed.Stream(uint64(i)), Function: f})
		if !isOrdinaryTree(tree) || !slices.Equal(tree.Phases, plan.Phases) ||
			isOrdinaryTree(plan) && !slices.Equal(tree.Stops, plan.Stops) {
			t.Fatalf("problem %d: %+v from %+v", i, tree, plan)
		}
		used := linksUsed(plan)
		for link := range linksUsed(tree) {
			if !used[link] {
				t.Fatalf("problem %d: the plan did not use link %v", i, link)
			}
		}
		functions := []aggregation.Function{f}
		if f.IsZero() {
			functions = nil
			for m := 1; m/2 < p.Weight(); m *= 2 {
				functions = append(functions, aggregation.Min(m))
			}
		}
		sum := 0.0
		for _, f := range functions {
			sum += trueRatio(p.Profile(tree).Cost(f), p.Profile(plan).Cost(f))
		}
		if !noMore(sum, float64(len(functions))) {
			t.Fatalf("problem %d: the tree costs %v of the plan", i, sum/float64(len(functions)))
		}
	}
}

func TestFlattenRefusesAnInvalidPlan(t *testing.T) {
	p := fixture.Problem(t, []topology.Link{{U: 0, V: 1, Cost: 1}}, unitSources(1)...)
	_, err := routing.Build(t.Context(), routing.Flatten(fixedPlan{{Parent: -1}, {Node: 7, Demand: 1}}), p, routing.Env{})
	if err == nil || !strings.Contains(err.Error(), "invalid plan") {
		t.Errorf("got %v", err)
	}
}
