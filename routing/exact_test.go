package routing_test

import (
	"strings"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

func TestExactMatchesBruteForce(t *testing.T) {
	rng := seed.Stream(1, "exact")
	for i := range 3000 {
		p := fixture.Small(t, rng, fixture.Shape{Nodes: 8, Sources: 6, Weight: 1 + i%7, Sinks: 1 + i%3})
		f := anyCanonical(t, rng, p.Weight())
		plan := validPlan(t, routing.Exact{}, p, routing.Env{Function: f})
		if got, want := p.Profile(plan).Cost(f), allForests(p).optimum(f); !sameCost(got, want) || !isOrdinaryTree(plan) {
			t.Fatalf("problem %d, %s: cost %v, want %v in an ordinary tree: %v", i, f.Name(), got, want, plan.Stops)
		}
	}
}

func publishedProblem(t *testing.T, name string) *routing.Problem {
	t.Helper()
	file, err := topology.Read(fixture.Data(t, "steinlib/"+name+".stp"), topology.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	p, err := routing.NewProblem(file.Network, file.Sinks, file.Sources)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestExactFindsPublishedOptima(t *testing.T) {
	for name, want := range map[string]float64{"b01": 82, "b02": 83, "b04": 59, "c01": 85, "c02": 144, "e01": 111} {
		if got := exactOptimum(t, publishedProblem(t, name), aggregation.Constant()); got != want {
			t.Errorf("%s: %v, want %v", name, got, want)
		}
	}
}

func TestExactOnTablesThatAreNotConcave(t *testing.T) {
	// Two sources hang by links of cost 1 from a fork, which is 10 from the sink.
	p := fixture.Problem(t, []topology.Link{{U: 0, V: 1, Cost: 10}, {U: 1, V: 2, Cost: 1}, {U: 1, V: 3, Cost: 1}}, unitSources(2, 3)...)
	canonical := false
	for _, c := range []struct{ one, two, want float64 }{
		{4, 1, 2*4 + 10*1}, // they merge at the fork
		{1, 5, 2 * 11},     // they cross the same link apart
	} {
		functions, err := aggregation.Spec{
			Kind: "table", Points: [][]float64{{1, c.one}, {2, c.two}}, Canonical: &canonical,
		}.Functions(2, 1)
		if err != nil {
			t.Fatal(err)
		}
		if got := exactOptimum(t, p, functions[0]); got != c.want {
			t.Errorf("%+v: cost %v", c, got)
		}
	}
}

func TestExactRefusesWhatItCannotProve(t *testing.T) {
	few, many := fixture.Field(t, seed.Stream(1), 300, 3), fixture.Field(t, seed.Stream(1), 300, 200)
	for _, c := range []struct {
		p    *routing.Problem
		f    aggregation.Function
		want string
	}{
		{many, aggregation.Sqrt(), "at most 17 sources on this network of 300 nodes, and there are 200; use tuned"},
		{few, aggregation.Function{}, "needs to be told"},
		{few, functionNamed(t, "spatial(10)", 3, 1), "where the sources stand"},
		{repriced(t, few, func(float64) float64 { return 1e308 }), aggregation.Sqrt(), "overflows"},
	} {
		if _, err := routing.Build(t.Context(), routing.Exact{}, c.p, routing.Env{Function: c.f}); err == nil ||
			!strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func BenchmarkExact(b *testing.B) {
	p := fixture.Field(b, seed.Stream(1, "exact"), 300, 16)
	for b.Loop() {
		validPlan(b, routing.Exact{}, p, routing.Env{Function: aggregation.Sqrt(), Workers: 2})
	}
}
