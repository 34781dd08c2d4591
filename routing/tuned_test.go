package routing_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

func TestTunedLiesBetweenTheOptimumAndItsStarts(t *testing.T) {
	rng := seed.Stream(1, "tuned")
	const draws = 400
	optimal := 0
	for i := range draws {
		p := fixture.Small(t, rng, fixture.Shape{Nodes: 30, Sources: 7, Weight: []int{1, 5, 1e8}[i%3], Sinks: 2})
		f := []aggregation.Function{
			aggregation.Constant(), aggregation.Sqrt(), aggregation.Log(), aggregation.Min(1 + p.Weight()/3), aggregation.Linear(),
		}[i%5]
		cost, optimum := searchCost(t, routing.Tuned{}, p, f), searchCost(t, routing.Exact{}, p, f)
		start := min(searchCost(t, routing.SPT{}, p, f), searchCost(t, routing.Steiner{}, p, f))
		if cost < optimum*(1-1e-9) || cost > start*(1+1e-9) {
			t.Fatalf("draw %d, %s: cost %v, optimum %v, best start %v", i, f.Name(), cost, optimum, start)
		}
		if cost <= optimum*(1+1e-9) {
			optimal++
		}
	}
	if optimal < draws*98/100 {
		t.Errorf("only %d of %d trees are optimal", optimal, draws)
	}
}

func TestTunedIsNearThePublishedOptima(t *testing.T) {
	if mean, _ := steinerExcess(t, routing.Tuned{}, "pace", ".gr"); mean > 0.5 {
		t.Errorf("PACE: %.2f%% above the optima on average, want at most 0.5%%", mean)
	}
	// A small effort keeps the test quick; BenchmarkSteinerQuality takes the default.
	if mean, _ := steinerExcess(t, routing.Tuned{Effort: 500}, "steinlib", ".stp"); mean > 0.5 {
		t.Errorf("SteinLib: %.2f%% above the optima on average, want at most 0.5%%", mean)
	}
}

func TestTunedSaysWhyItRefusesAFunction(t *testing.T) {
	p := fixture.Field(t, seed.Stream(1), 50, 5)
	if _, err := routing.Build(t.Context(), routing.Tuned{}, p, routing.Env{}); err == nil {
		t.Error("no error without a function")
	}
	var spec aggregation.Spec
	if err := spec.UnmarshalText([]byte("spatial(10)")); err != nil {
		t.Fatal(err)
	}
	functions, err := spec.Functions(p.Weight(), 1)
	if err != nil {
		t.Fatal(err)
	}
	_, whyNot := functions[0].Canonical()
	_, err = routing.Build(t.Context(), routing.Tuned{}, p, routing.Env{Function: functions[0]})
	if err == nil || whyNot == "" || !strings.Contains(err.Error(), whyNot) {
		t.Errorf("got %v, want the reason %q", err, whyNot)
	}
}

func searchStrategies(effort int) []routing.Strategy {
	return []routing.Strategy{routing.Tuned{Effort: effort}, routing.Minimax{Effort: effort}, routing.Steiner{}}
}

func TestSearchesRepeatForAnyWorkers(t *testing.T) {
	for _, s := range searchStrategies(200) {
		var plans [2]*routing.Plan
		for i := range plans {
			env := routing.Env{Function: aggregation.Sqrt(), Rand: seed.Stream(7), Workers: 1 + 3*i}
			var err error
			if plans[i], err = routing.Build(t.Context(), s, fixture.Field(t, seed.Stream(1), 120, 20), env); err != nil {
				t.Fatal(err)
			}
		}
		if !reflect.DeepEqual(plans[0], plans[1]) {
			t.Errorf("%T gave two plans", s)
		}
	}
}

// cancelsLater is a context that is cancelled once it has been asked often enough.
type cancelsLater struct {
	context.Context
	left int
}

func (c *cancelsLater) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestSearchesStopWhenCancelled(t *testing.T) {
	p := fixture.Field(t, seed.Stream(1), 120, 20)
	if _, err := p.Bounds(t.Context(), 1); err != nil {
		t.Fatal(err)
	}
	for i, s := range searchStrategies(1e8) {
		for _, checks := range []int{0, 50, []int{3000, 3000, 80}[i]} {
			_, err := routing.Build(&cancelsLater{t.Context(), checks}, s, p, routing.Env{Function: aggregation.Sqrt()})
			if !errors.Is(err, context.Canceled) {
				t.Errorf("%T, cancelled at check %d: %v", s, checks, err)
			}
		}
	}
}

func TestSearchesTakeCostsOfAnyScale(t *testing.T) {
	rng := seed.Stream(1, "scales")
	for range 30 {
		small := fixture.Small(t, rng, fixture.Shape{Nodes: 25, Sources: 8, Weight: 9})
		network, err := small.Network().Reprice(func(_, _ topology.Node, cost float64) float64 {
			return cost * math.Pow(10, float64(rng.IntN(500)-250))
		})
		if err != nil {
			t.Fatal(err)
		}
		p, err := routing.NewProblem(network, small.Sinks(), small.Sources())
		if err != nil {
			t.Fatal(err)
		}
		for _, s := range searchStrategies(100) {
			searchCost(t, s, p, aggregation.Sqrt()) // fails on an invalid plan
		}
	}
}

// BenchmarkTuned reports the proven gap to the optimum on fields of 1,000 nodes and 128 sources.
func BenchmarkTuned(b *testing.B) {
	for _, f := range []aggregation.Function{aggregation.Constant(), aggregation.Min(8), aggregation.Sqrt()} {
		b.Run(f.Name(), func(b *testing.B) {
			total := 0.0
			for i := range b.N {
				b.StopTimer()
				p := fixture.Field(b, seed.Stream(uint64(i)), 1000, 128)
				bounds, err := p.Bounds(b.Context(), 1)
				if err != nil {
					b.Fatal(err)
				}
				lower, err := bounds.Lower(f)
				if err != nil {
					b.Fatal(err)
				}
				b.StartTimer()
				total += searchCost(b, routing.Tuned{}, p, f) / lower
			}
			b.ReportMetric(total/float64(b.N), "ratio_at_most")
		})
	}
}
