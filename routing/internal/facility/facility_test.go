package facility

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
)

var ample = Effort{MovesPerSite: 400, Work: math.MaxInt64}

// randomProblem draws a connected graph, often with ties and zero costs, whose sink is node 0.
func randomProblem(rng *rand.Rand, nodes, sites int) Problem {
	cost := []func() float64{
		rng.Float64, func() float64 { return float64(rng.IntN(4)) }, func() float64 { return 1e200 * rng.Float64() },
	}[rng.IntN(3)]
	var links []graph.Link
	for v := int32(1); int(v) < nodes; v++ {
		for range 1 + rng.IntN(2) {
			links = append(links, graph.Link{U: v, V: v - 1 - rng.Int32N(min(v, 5)), Cost: cost()})
		}
	}
	p := Problem{Graph: graph.New(nodes, links), M: 1 + rng.IntN(8)}
	p.ToSink, _ = p.Graph.ShortestPaths(p.Sink)
	for _, v := range rng.Perm(nodes)[:sites] {
		p.Sites = append(p.Sites, Site{int32(v), 1 + rng.IntN(3)})
	}
	return p
}

// costOf prices the open nodes from the definition, with Prim's algorithm on all distances.
func costOf(p Problem, open []int32) float64 {
	toTree, _ := p.Graph.ShortestPaths(p.Sink)
	total := 0.0
	for left := slices.Clone(open); len(left) > 0; {
		i := 0
		for j, v := range left {
			if toTree[v] < toTree[left[i]] {
				i = j
			}
		}
		total += float64(p.M) * toTree[left[i]]
		dist, _ := p.Graph.ShortestPaths(left[i])
		for v := range dist {
			toTree[v] = min(toTree[v], dist[v])
		}
		left = slices.Delete(left, i, i+1)
	}
	for _, s := range p.Sites {
		total += float64(s.Weight) * toTree[s.Node]
	}
	return total
}

func TestOpenIsNearTheBestOfAllSubsets(t *testing.T) {
	rng := seed.Stream(1, "subsets")
	const draws, sites = 60, 7
	sum := 0.0
	for range draws {
		p, least := randomProblem(rng, 16, sites), math.Inf(1)
		for subset := range 1 << sites {
			var open []int32
			for i, s := range p.Sites {
				if subset>>i&1 == 1 {
					open = append(open, s.Node)
				}
			}
			least = min(least, costOf(p, open))
		}
		open, err := Open(t.Context(), p, ample, rng)
		if err != nil {
			t.Fatal(err)
		}
		if got := costOf(p, open); got > least {
			sum += got/least - 1
		}
	}
	if sum/draws > 0.002 {
		t.Errorf("the open sites cost %.2f%% more than the best, on average", 100*sum/draws)
	}
}

func TestMovesKeepATreeAndTheNearestServers(t *testing.T) {
	rng := seed.Stream(1, "moves")
	for draw := range 30 {
		s, err := newSearch(t.Context(), randomProblem(rng, 150, 100), rng)
		if err != nil {
			t.Fatal(err)
		}
		if err := s.anneal(t.Context(), 30_000); err != nil {
			t.Fatal(err)
		}
		for v, c := range s.clients {
			if c.server.distance != s.server(int32(v)).distance || s.isOpen[v] != slices.Contains(s.open, int32(v)) {
				t.Fatalf("draw %d: site %d has the server %v, not %v, or is listed wrongly", draw, v, c.server, s.server(int32(v)))
			}
		}
		reached := []int32{0}
		for i := 0; i < len(reached) && i < len(s.clients); i++ {
			reached = append(reached, s.children[reached[i]]...)
		}
		slices.Sort(reached)
		if !slices.Equal(reached, slices.Sorted(slices.Values(s.open))) {
			t.Fatalf("draw %d: the tree holds %v, but %v are open", draw, reached, s.open)
		}
	}
}

// The cluster's sites know only each other, so no estimate of their rent sees the long link.
func TestAFarClusterStaysConnected(t *testing.T) {
	links, p := []graph.Link{{U: 0, V: 1, Cost: 1000}}, Problem{M: 5}
	for v := int32(1); v <= 100; v++ {
		links, p.Sites = append(links, graph.Link{U: v, V: v + 1, Cost: 0.001}), append(p.Sites, Site{v, 1})
	}
	p.Graph = graph.New(102, links)
	p.ToSink, _ = p.Graph.ShortestPaths(p.Sink)
	open, err := Open(t.Context(), p, ample, seed.Stream(1))
	if cost := costOf(p, open); err != nil || cost > 5001 {
		t.Errorf("the cost is %v (%v), where buying the long link costs 5000", cost, err)
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Open(ctx, randomProblem(seed.Stream(1), 20, 5), ample, seed.Stream(1)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
