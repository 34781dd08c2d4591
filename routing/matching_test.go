package routing_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"reflect"
	"slices"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

func sameCost(a, b float64) bool { return math.Abs(a-b) <= 1e-9*(1e-3+math.Abs(b)) }

// bruteForceMatching tries all perfect matchings of the members, which may repeat.
func bruteForceMatching(p *routing.Problem, members []topology.Node) float64 {
	toSink, _ := p.Network().ShortestPaths(p.Sinks()...)
	dist := make([][]float64, len(members))
	for i, v := range members {
		dist[i], _ = p.Network().ShortestPaths(v)
	}
	best := make([]float64, 1<<len(members))
	for set := 1; set < len(best); set++ {
		best[set] = math.Inf(1)
		if bits.OnesCount(uint(set))%2 == 1 {
			continue
		}
		i := bits.TrailingZeros(uint(set))
		for j := i + 1; j < len(members); j++ {
			if set>>j&1 == 1 {
				d := min(dist[i][members[j]], toSink[members[i]]+toSink[members[j]]) // all sinks are one
				best[set] = min(best[set], d+best[set&^(1<<i|1<<j)])
			}
		}
	}
	return best[len(best)-1]
}

// checkPhases makes every copy and every fake source, as the paper does.
func checkPhases(t *testing.T, p *routing.Problem, trace *routing.MatchingTrace) {
	t.Helper()
	size := 1 << bits.Len(uint(p.Weight()-1))
	if want := bits.Len(uint(p.Weight())); len(trace.Plan.Phases) != want || len(trace.Sources) != want {
		t.Fatalf("%d phases and %d sets for k = %d", len(trace.Plan.Phases), len(trace.Sources), p.Weight())
	}
	for i, sources := range trace.Sources {
		var members []topology.Node
		total := 0
		for _, s := range sources {
			if s.Node != p.Sink() && s.Weight%(1<<i) != 0 {
				t.Fatalf("phase %d: a source has demand %d", i+1, s.Weight)
			}
			members = append(members, slices.Repeat([]topology.Node{s.Node}, s.Weight>>i)...)
			total += s.Weight
		}
		for len(members) < max(size>>i, 2) {
			members = append(members, p.Sink())
		}
		if want := bruteForceMatching(p, members); total != p.Weight() || !sameCost(trace.Plan.Phases[i], want) {
			t.Fatalf("phase %d costs %v for %d readings, want %v for %d", i+1, trace.Plan.Phases[i], total, want, p.Weight())
		}
	}
}

func TestEveryPhaseIsTheCheapestMatching(t *testing.T) {
	rng := seed.Stream(1, "phases")
	shapes := []fixture.Shape{{Nodes: 25, Sources: 8}, {Nodes: 12, Sources: 4, Weight: 2, Sinks: 3}}
	for i := range 3000 {
		shape := shapes[i%2]
		if i%20 == 0 {
			shape = fixture.Shape{Nodes: 30, Sources: 8, Weight: 2, Sinks: 2}
		}
		p := fixture.Small(t, rng, shape)
		trace, err := routing.Matching{}.Trace(t.Context(), p, routing.Env{Rand: rng})
		if err != nil {
			t.Fatal(err)
		}
		checkPhases(t, p, trace)
	}
}

func TestMatchingCostsItsPhases(t *testing.T) {
	rng := seed.Stream(1, "identity")
	for i := range 1500 {
		p := fixture.Small(t, rng, fixture.Shape{Nodes: 40, Sources: 32, Weight: []int{1, 9, 30_000_000}[i%3]})
		plan, err := routing.Build(t.Context(), routing.Matching{}, p, routing.Env{Rand: rng})
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range []aggregation.Function{aggregation.Constant(), aggregation.Sqrt(), aggregation.Linear()} {
			want := 0.0
			for phase, cost := range plan.Phases {
				want += cost * f.At(1<<phase)
			}
			if got := p.Profile(plan).Cost(f); !sameCost(got, want) {
				t.Fatalf("draw %d: %s costs %v, but the phases %v", i, f.Name(), got, want)
			}
		}
	}
}

func unitSources(nodes ...topology.Node) []topology.Source {
	var sources []topology.Source
	for _, v := range nodes {
		sources = append(sources, topology.Source{Node: v, Weight: 1})
	}
	return sources
}

func TestMatchingOnWorkedCases(t *testing.T) {
	line := func(costs ...float64) (links []topology.Link) {
		for i, cost := range costs {
			links = append(links, topology.Link{U: int32(i), V: int32(i + 1), Cost: cost})
		}
		return links
	}
	for _, c := range []struct {
		name    string
		links   []topology.Link
		sources []topology.Source
		phases  []float64 // the first ones
	}{
		{
			"a ring where the cheapest link misleads", append(line(5, 10, 21, 40), topology.Link{U: 4, V: 1, Cost: 21}),
			unitSources(1, 2, 3, 4), []float64{42},
		},
		{"one source", line(3, 4), unitSources(2), []float64{7}},
		{"one source on the sink", line(3), unitSources(0), []float64{0}},
		{"a source yields to a fake one", line(1, 10, 2), unitSources(1, 2, 3), []float64{3}},
		{"weight 5 moves as 1 and 4", line(3), []topology.Source{{Node: 1, Weight: 5}}, []float64{3, 0, 3}},
		{"only free links", line(0, 0, 0), unitSources(1, 2, 3), []float64{0, 0}},
		{"tiny costs", line(0x1p-1060, 0x1p-1060), unitSources(2), []float64{0x1p-1059}},
		{"huge costs", line(0x1p1000, 0x1p1000, 0x1p1000), unitSources(1, 3), []float64{0x1p1001}},
		{"a costly link beside the tree", append(line(1, 1, 1), topology.Link{U: 1, V: 3, Cost: 1e300}), unitSources(1, 3), []float64{2}},
		{
			"14 orders of magnitude", append(line(1e7, 2e-7, 1e-7, 2e-7), topology.Link{U: 4, V: 1, Cost: 3.1e-7}),
			unitSources(1, 2, 3, 4), []float64{4e-7},
		},
	} {
		for _, s := range []routing.Strategy{routing.Matching{}, routing.MatchingDet{}} {
			plan, err := routing.Build(t.Context(), s, fixture.Problem(t, c.links, c.sources...), routing.Env{})
			if err != nil || !slices.Equal(plan.Phases[:len(c.phases)], c.phases) {
				t.Errorf("%s, %T: got %v, %v; want phases %v", c.name, s, plan, err, c.phases)
			}
		}
	}
}

func TestSelectionIsAFairCoin(t *testing.T) {
	p := fixture.Problem(t, []topology.Link{{U: 0, V: 1, Cost: 1}, {U: 1, V: 2, Cost: 1}}, unitSources(1, 2)...)
	rng, far := seed.Stream(1, "coin"), 0
	for range 1000 {
		plan, err := routing.Build(t.Context(), routing.Matching{}, p, routing.Env{Rand: rng})
		if err != nil {
			t.Fatal(err)
		}
		far += int(plan.Phases[1]) - 1
	}
	if far < 440 || far > 560 {
		t.Errorf("the far source stayed in %d draws of 1000", far)
	}
}

func TestTraceGivesThePlanOfBuild(t *testing.T) {
	p := fixture.Field(t, seed.Stream(1, "trace"), 500, 100)
	plan, err := routing.Build(t.Context(), routing.Matching{}, p, routing.Env{Rand: seed.Stream(7)})
	trace, err2 := routing.Matching{}.Trace(t.Context(), p, routing.Env{Rand: seed.Stream(7), Workers: 2})
	if err := errors.Join(err, err2); err != nil || !reflect.DeepEqual(plan, trace.Plan) {
		t.Errorf("the plans differ (%v)", err)
	}
}

func TestEmbeddingsStopWhenCancelledOrCostsOverflow(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := fixture.Field(t, seed.Stream(1, "cancel"), 200, 20)
	costly := fixture.Problem(t, []topology.Link{{U: 0, V: 1, Cost: 1e308}, {U: 1, V: 2, Cost: 1e308}}, unitSources(2)...)
	for _, s := range []routing.Strategy{routing.Matching{}, routing.MatchingDet{}, routing.FRT{}} {
		if _, err := routing.Build(ctx, s, p, routing.Env{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%T: got %v after cancelling", s, err)
		}
		if _, err := routing.Build(t.Context(), s, costly, routing.Env{}); err == nil {
			t.Errorf("%T: no error for a distance that overflows", s)
		}
	}
}

func benchmarkOnFields(b *testing.B, s routing.Strategy, sizes ...[2]int) {
	for _, size := range sizes {
		b.Run(fmt.Sprintf("%d-%d", size[0], size[1]), func(b *testing.B) {
			field := fixture.Field(b, seed.Stream(1, "benchmark"), size[0], size[1])
			for b.Loop() {
				p, err := routing.NewProblem(field.Network(), field.Sinks(), field.Sources()) // it remembers shortest paths
				if err == nil {
					_, err = routing.Build(b.Context(), s, p, routing.Env{})
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkMatching(b *testing.B) {
	benchmarkOnFields(b, routing.Matching{}, [2]int{1000, 128}, [2]int{20_000, 4096}, [2]int{200_000, 32_768})
}

// BenchmarkMatchingOffThePlane takes a random graph, which has no compact parts to match one by one.
func BenchmarkMatchingOffThePlane(b *testing.B) {
	const nodes = 100_000
	rng := seed.Stream(1, "benchmark")
	var links []topology.Link
	var sources []topology.Source
	for v := topology.Node(1); v < nodes; v++ {
		for range 4 {
			links = append(links, topology.Link{U: v, V: rng.Int32N(v), Cost: 1 + rng.Float64()})
		}
		if v%6 == 0 {
			sources = append(sources, topology.Source{Node: v, Weight: 1})
		}
	}
	p := fixture.Problem(b, links, sources...)
	for b.Loop() {
		validPlan(b, routing.Matching{}, p, routing.Env{})
	}
}

func BenchmarkMatchingDet(b *testing.B) {
	benchmarkOnFields(b, routing.MatchingDet{}, [2]int{1000, 128}, [2]int{20_000, 4096})
}

func BenchmarkFRT(b *testing.B) {
	benchmarkOnFields(b, routing.FRT{}, [2]int{1000, 128}, [2]int{200_000, 32_768})
}

func BenchmarkSPT(b *testing.B) {
	benchmarkOnFields(b, routing.SPT{}, [2]int{1000, 128}, [2]int{200_000, 32_768})
}
