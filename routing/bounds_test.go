package routing_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
)

// boundMakers are the three ways in which bounds come about.
func boundMakers(t *testing.T) map[string]func(*routing.Problem) (*routing.Bounds, error) {
	return map[string]func(*routing.Problem) (*routing.Bounds, error){
		"exact":   func(p *routing.Problem) (*routing.Bounds, error) { return p.Bounds(t.Context(), 1) },
		"priced":  func(p *routing.Problem) (*routing.Bounds, error) { return routing.PricedBounds(t.Context(), p, false) },
		"starved": func(p *routing.Problem) (*routing.Bounds, error) { return routing.PricedBounds(t.Context(), p, true) },
	}
}

// checkEnclosure allows the lower bounds no tolerance beyond the oracle's own last digits.
func checkEnclosure(
	t *testing.T, p *routing.Problem, bounds *routing.Bounds, optimum func(aggregation.Function) float64, functions ...aggregation.Function,
) {
	t.Helper()
	points := bounds.Points()
	if points[0].M != 1 || points[len(points)-1].M != p.Weight() {
		t.Fatalf("the points %v do not span 1…%d", points, p.Weight())
	}
	for i, point := range points {
		best := optimum(aggregation.Min(point.M))
		if point.Lower > best*(1+1e-15) || point.Lower > point.Upper || !noMore(best, point.Upper) || i > 0 && point.M <= points[i-1].M {
			t.Fatalf("%+v does not enclose the optimum %v, or is out of order", point, best)
		}
	}
	for _, f := range functions {
		if lower, err := bounds.Lower(f); err != nil || lower > optimum(f)*(1+1e-15) {
			t.Fatalf("%s: lower bound %v (%v), optimum %v", f.Name(), lower, err, optimum(f))
		}
	}
}

func TestBoundsEncloseTheBruteForceOptimum(t *testing.T) {
	for name, makeBounds := range boundMakers(t) {
		t.Run(name, func(t *testing.T) {
			rng := seed.Stream(1, name)
			for i := range 400 {
				p := fixture.Small(t, rng, fixture.Shape{Nodes: 8, Sources: 6, Weight: []int{1, 5, 1000, 100_000_000}[i%4], Sinks: 1 + i%3})
				if i%5 == 0 { // costs of very different sizes are where rounding hurts
					p = repriced(t, p, func(cost float64) float64 { return cost * math.Pow(10, float64(rng.IntN(40)-20)) })
				}
				bounds, err := makeBounds(p)
				if err != nil {
					t.Fatal(i, err)
				}
				checkEnclosure(t, p, bounds, allForests(p).optimum, aggregation.Sqrt(), aggregation.Log(),
					aggregation.Linear(), aggregation.Min(1+rng.IntN(p.Weight())))
			}
		})
	}
}

func TestPricedBoundsAreNearTheExactOptimum(t *testing.T) {
	rng := seed.Stream(1, "near")
	var share, count float64
	for i := range 150 {
		p := fixture.Small(t, rng, fixture.Shape{Nodes: 60, Sources: 8, Weight: 1 + i%9, Sinks: 1 + i%2})
		if i%5 == 0 {
			p = fixture.Field(t, rng, 80, 7)
		}
		bounds, err := routing.PricedBounds(t.Context(), p, false)
		if err != nil {
			t.Fatal(err)
		}
		checkEnclosure(t, p, bounds, func(f aggregation.Function) float64 { return exactOptimum(t, p, f) },
			anyCanonical(t, rng, p.Weight()))
		mean, _ := boundGaps(bounds)
		if !math.IsNaN(mean) {
			share, count = share+mean, count+1
		}
	}
	if share/count > 1.01 {
		t.Errorf("upper/lower averages %v", share/count)
	}
}

func TestBoundsEnclosePublishedOptima(t *testing.T) {
	for name, optimum := range map[string]float64{"b03": 138, "b15": 318, "b18": 218, "cc3-4u": 23} {
		if steiner := boundsOf(t, publishedProblem(t, name)).Points()[0]; steiner.Lower > optimum ||
			steiner.Upper < optimum || steiner.Lower < 0.85*optimum {
			t.Errorf("%s: %+v, optimum %v", name, steiner, optimum)
		}
	}
}

func TestBoundsAreTightOnTheTestField(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a few seconds")
	}
	if mean, worst := boundGaps(boundsOf(t, fixture.Field(t, seed.Stream(1, "tight"), 1000, 128))); mean > 1.03 || worst > 1.06 {
		t.Errorf("upper/lower is %v on average and %v at worst", mean, worst)
	}
}

func TestBoundsDependOnTheProblemAlone(t *testing.T) {
	draw := func() *routing.Problem { return fixture.Field(t, seed.Stream(1, "same"), 100, 20) }
	alone, err := draw().Bounds(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	p := draw()
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := p.Bounds(cancelled, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled call gave %v", err)
	}
	var shared [3]*routing.Bounds
	var group sync.WaitGroup
	for i := range shared {
		group.Go(func() { shared[i], _ = p.Bounds(t.Context(), 5) })
	}
	group.Wait()
	if shared[0] == nil || shared[0] != shared[1] || shared[0] != shared[2] {
		t.Fatalf("the bounds were not made just once: %v", shared)
	}
	validPlan(t, routing.Minimax{Effort: 50}, p, routing.Env{})
	if !slices.Equal(alone.Points(), shared[0].Points()) {
		t.Errorf("with one worker %v, with five and after minimax %v", alone.Points(), shared[0].Points())
	}
}

func TestBoundsScaleWithTheCosts(t *testing.T) {
	p := fixture.Field(t, seed.Stream(1, "scale"), 60, 15)
	plain := boundsOf(t, p).Points()[0]
	for _, factor := range []float64{1e-300, 1e-9, 1e290} {
		scaled := boundsOf(t, repriced(t, p, func(cost float64) float64 { return cost * factor })).Points()[0]
		if lower := scaled.Lower / factor; lower > plain.Upper || lower < 0.97*plain.Lower {
			t.Errorf("times %v: %+v from %+v", factor, scaled, plain)
		}
	}
	huge := repriced(t, p, func(float64) float64 { return 1e308 })
	if _, err := huge.Bounds(t.Context(), 1); err == nil || !strings.Contains(err.Error(), "overflows") {
		t.Errorf("costs that overflow gave %v", err)
	}
}

func TestDirectBoundIsNearTheExactOptimum(t *testing.T) {
	rng := seed.Stream(1, "direct")
	var direct, summed float64
	const fields = 12
	for i := range fields {
		field := fixture.Field(t, rng, 80, 9)
		sources := slices.Clone(field.Sources())
		for j := range sources {
			sources[j].Weight = 1 + rng.IntN([]int{1, 9, 1_000_000}[i%3])
		}
		p, err := routing.NewProblem(field.Network(), field.Sinks(), sources)
		if err != nil {
			t.Fatal(err)
		}
		bounds, err := routing.PricedBounds(t.Context(), p, false)
		if err != nil {
			t.Fatal(err)
		}
		f := []aggregation.Function{aggregation.Sqrt(), functionNamed(t, "cables(1+0.5x, 3+0.05x)", p.Weight(), 1)}[i%4/3]
		optimum := exactOptimum(t, p, f)
		lower, err := bounds.Lower(f)
		if err != nil || lower > optimum {
			t.Fatalf("field %d: bound %v (%v), optimum %v", i, lower, err, optimum)
		}
		direct, summed = direct+lower/optimum/fields, summed+routing.SummedBound(bounds, f)/optimum/fields
	}
	if direct < 0.995 || summed > 0.99 {
		t.Errorf("the direct bound proves %v of the optimum, and the summed one %v", direct, summed)
	}
}

func TestMoreEffortIsReportedAndKeptApart(t *testing.T) {
	p := fixture.Field(t, seed.Stream(1, "effort"), 100, 20)
	var done, planned int
	more, err := p.BoundsWith(t.Context(), routing.BoundsOptions{Workers: 3, Effort: 2, Progress: func(d, of int) {
		if d < done || d > of {
			t.Errorf("progress went from %d to %d of %d", done, d, of)
		}
		done, planned = d, of
	}})
	if err != nil || more == boundsOf(t, p) || done != planned || done != len(more.Points()) {
		t.Errorf("progress ended at %d of %d; %v", done, planned, err)
	}
	if _, err := p.BoundsWith(t.Context(), routing.BoundsOptions{Effort: -1}); err == nil {
		t.Error("a negative effort was taken")
	}
}
