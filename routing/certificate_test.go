package routing_test

import (
	"math"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

func TestCertificateEnclosesTheTrueWorstRatio(t *testing.T) {
	for name, makeBounds := range boundMakers(t) {
		t.Run(name, func(t *testing.T) {
			rng := seed.Stream(2, name)
			for i := range 500 {
				p := fixture.Small(t, rng, fixture.Shape{Nodes: 7, Sources: 6, Weight: []int{1, 3, 30}[i%3], Sinks: 1 + i%2})
				bounds, err := makeBounds(p)
				if err != nil {
					t.Fatal(err)
				}
				s := []routing.Strategy{routing.SPT{}, routing.GIT{}, routing.CNS{}, routing.Matching{}, routing.FRT{}}[i%5]
				profile := p.Profile(validPlan(t, s, p, routing.Env{Rand: rng}))
				all := allForests(p)
				c, truth := checkCertificate(t, p, bounds, profile, all), all.worstRatio(profile, p.Weight())
				if name == "exact" && p.Weight() <= 18 && !(noMore(c.AtMost, truth) && noMore(truth, c.AtLeast)) {
					t.Fatalf("problem %d: %+v is not exactly %v", i, c, truth)
				}
				f := anyCanonical(t, rng, p.Weight())
				truth = trueRatio(profile.Cost(f), all.optimum(f))
				atMost, err := bounds.Ratio(profile, f)
				if err != nil || atMost < 1 || !noMore(truth, atMost) || !noMore(atMost, c.AtMost) ||
					name == "exact" && !noMore(atMost, truth) {
					t.Fatalf("problem %d, %s: at most %v (%v), truly %v, and %v for all functions",
						i, f.Name(), atMost, err, truth, c.AtMost)
				}
			}
		})
	}
}

func checkCertificate(t *testing.T, p *routing.Problem, bounds *routing.Bounds, profile routing.Profile, all forests) routing.Certificate {
	t.Helper()
	c, truth := bounds.Certify(profile), all.worstRatio(profile, p.Weight())
	if !(1 <= c.AtLeast && c.AtLeast <= c.AtMost && noMore(c.AtLeast, truth) && noMore(truth, c.AtMost)) {
		t.Fatalf("%+v does not enclose %v", c, truth)
	}
	namesWorst := false
	for _, r := range c.Ratios {
		f := aggregation.Min(r.M)
		if truth := trueRatio(profile.Cost(f), all.optimum(f)); !noMore(r.AtLeast, truth) ||
			!noMore(truth, r.AtMost) || r.AtMost > c.AtMost {
			t.Fatalf("%+v does not enclose %v, or is above %v", r, truth, c.AtMost)
		}
		namesWorst = namesWorst || r.M == c.WorstM && r.AtMost == c.AtMost
	}
	if !namesWorst {
		t.Fatalf("no ratio is the worst: %+v", c)
	}
	return c
}

func TestCertificateFindsAWorstMAmongABillion(t *testing.T) {
	// Sources 1 and 2 are each 10 from the sink and 1 from each other. Chained,
	// they cost 11M up to the lighter one's weight, and apart they cost 20M.
	const light, heavy = 123_456_789, 876_543_211
	p := fixture.Problem(t, []topology.Link{{U: 0, V: 1, Cost: 10}, {U: 0, V: 2, Cost: 10}, {U: 1, V: 2, Cost: 1}},
		topology.Source{Node: 1, Weight: heavy}, topology.Source{Node: 2, Weight: light})
	for _, c := range []struct {
		parent []topology.Node
		want   float64
		from   int
	}{
		{[]topology.Node{-1, 0, 0}, 20.0 / 11, 1},
		{[]topology.Node{-1, 0, 1}, (10*1e9 + light) / (10 * 1e9), 1e9},
		{[]topology.Node{-1, 2, 0}, (10*1e9 + heavy) / (10 * 1e9), 1e9},
	} {
		plan, err := p.Tree(c.parent)
		if err != nil {
			t.Fatal(err)
		}
		got := boundsOf(t, p).Certify(p.Profile(plan))
		if !sameCost(got.AtLeast, c.want) || !noMore(c.want, got.AtMost) || got.AtMost > 1.001*c.want || got.WorstM < c.from {
			t.Errorf("parents %v: %v to %v at M = %d, want %v", c.parent, got.AtLeast, got.AtMost, got.WorstM, c.want)
		}
	}
}

func TestCertificateWhereTheOptimumIsZero(t *testing.T) {
	p := fixture.Problem(t, []topology.Link{{U: 0, V: 1}, {U: 1, V: 2}, {U: 0, V: 2, Cost: 3}}, unitSources(2)...)
	for via, want := range []float64{math.Inf(1), 1} {
		plan, err := p.Tree([]topology.Node{-1, 0, topology.Node(via)})
		if err != nil {
			t.Fatal(err)
		}
		c := boundsOf(t, p).Certify(p.Profile(plan))
		if atMost, err := boundsOf(t, p).Ratio(p.Profile(plan), aggregation.Sqrt()); c.AtLeast != want ||
			c.AtMost != want || atMost != want || err != nil {
			t.Errorf("via node %d: %+v and %v (%v), want %v", via, c, atMost, err, want)
		}
	}
}

func TestFunctionsThatAreNotCanonicalAreNotCertified(t *testing.T) {
	bounds := boundsOf(t, fixture.Field(t, seed.Stream(1), 30, 3))
	spatial := functionNamed(t, "spatial(10)", 3, 1)
	_, why := spatial.Canonical()
	if _, err := bounds.Ratio(nil, spatial); err == nil || !strings.Contains(err.Error(), why) {
		t.Errorf("got %v, want the reason %q", err, why)
	}
	if _, err := bounds.Lower(aggregation.Function{}); err == nil {
		t.Error("the zero function has a bound")
	}
}

func TestFunctionsOfOneNameHaveTheirOwnOptima(t *testing.T) {
	p := fixture.Field(t, seed.Stream(1), 30, 6)
	for draw := range uint64(5) {
		f := functionNamed(t, "random(1)", 6, draw)
		if lower, err := boundsOf(t, p).Lower(f); err != nil || !sameCost(lower, exactOptimum(t, p, f)) {
			t.Errorf("draw %d: %v (%v), want %v", draw, lower, err, exactOptimum(t, p, f))
		}
	}
}

func TestNoTreeIsBelowTheFloor(t *testing.T) {
	for name, makeBounds := range boundMakers(t) {
		rng, above := seed.Stream(3, name), 0
		for i := range 260 {
			p := fixture.Small(t, rng, fixture.Shape{Nodes: 8, Sources: 8, Weight: []int{1, 4}[i%2], Sinks: 1 + i%5/4})
			bounds, err := makeBounds(p)
			if err != nil {
				t.Fatal(err)
			}
			floor, err := bounds.WorstRatioFloor(t.Context())
			if err != nil || floor < 1 {
				t.Fatalf("%s, problem %d: floor %v, %v", name, i, floor, err)
			}
			if floor < 1.001 {
				continue
			}
			above++
			all := allForests(p)
			for _, tree := range all {
				if worst := all.worstRatio(routing.Profile(tree), p.Weight()); !noMore(floor, worst) {
					t.Fatalf("%s, problem %d: the floor %v is above a tree's worst ratio %v", name, i, floor, worst)
				}
			}
		}
		if above < 10 && name != "starved" {
			t.Errorf("%s: only %d floors were above 1", name, above)
		}
	}
}
