package routing_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// withHubs adds hubs to a field, each linked to an equal share of its nodes. Unless keepLinks is set, those are the only links.
func withHubs(t testing.TB, field *routing.Problem, hubs int, keepLinks bool, cost func() float64) *routing.Problem {
	n := topology.Node(field.Network().Len())
	first, head, costs := field.Network().Arcs()
	var links []topology.Link
	for u := range n {
		for a := first[u]; a < first[u+1] && keepLinks; a++ {
			links = append(links, topology.Link{U: u, V: head[a], Cost: costs[a]})
		}
		links = append(links, topology.Link{U: u, V: n + u*topology.Node(hubs)/n, Cost: cost()})
	}
	for i := range topology.Node(hubs - 1) {
		links = append(links, topology.Link{U: n + i, V: n + i + 1, Cost: cost()})
	}
	return fixture.Problem(t, links, field.Sources()...)
}

func hubCosts(rng *rand.Rand) map[string]func() float64 {
	return map[string]func() float64{
		"equal":  func() float64 { return 10 },
		"random": func() float64 { return 50 * rng.Float64() },
		"far":    func() float64 { return 30 + 1000*math.Sqrt(rng.Float64()) },
	}
}

// BenchmarkHubs times a field of 30,000 nodes alone, with hubs, and as a star.
func BenchmarkHubs(b *testing.B) {
	for _, sources := range []int{4096, 29_900} {
		field := fixture.Field(b, seed.Stream(1, "hubs"), 30_000, sources)
		run := func(name string, p *routing.Problem) {
			for _, s := range []routing.Strategy{routing.Matching{}, routing.FRT{}, routing.CostDistance{}} {
				b.Run(fmt.Sprintf("sources=%d/%s/%T", sources, name, s), func(b *testing.B) {
					for b.Loop() {
						validPlan(b, s, p, routing.Env{Function: functionNamed(b, "sqrt", p.Weight(), 1)})
					}
				})
			}
		}
		run("field", field)
		for _, costs := range []string{"equal", "random", "far"} {
			cost := hubCosts(seed.Stream(1))[costs]
			run("star-"+costs, withHubs(b, field, 1, false, cost))
			run("hub-"+costs, withHubs(b, field, 1, true, cost))
			run("4hubs-"+costs, withHubs(b, field, 4, true, cost))
		}
	}
}

// Each matching is checked against its duals as it is made.
func TestMatchingsWithHubsPassTheirProof(t *testing.T) {
	rng := seed.Stream(1, "hubs")
	field := fixture.Field(t, rng, 1200, 500)
	for _, costs := range []string{"equal", "random", "far"} {
		for _, hubs := range []int{1, 4} {
			for _, keepLinks := range []bool{false, true} {
				validPlan(t, routing.Matching{}, withHubs(t, field, hubs, keepLinks, hubCosts(rng)[costs]), routing.Env{Rand: rng})
			}
		}
	}
}
