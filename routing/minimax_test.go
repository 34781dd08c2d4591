package routing_test

import (
	"math"
	"runtime"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// worstRatio returns the strategy's plan and its certificate.
func worstRatio(t testing.TB, s routing.Strategy, p *routing.Problem) (*routing.Plan, routing.Certificate) {
	t.Helper()
	plan, err := routing.Build(t.Context(), s, p, routing.Env{Workers: runtime.GOMAXPROCS(0)})
	if err != nil {
		t.Fatal(err)
	}
	bounds, err := p.Bounds(t.Context(), runtime.GOMAXPROCS(0))
	if err != nil {
		t.Fatal(err)
	}
	return plan, bounds.Certify(p.Profile(plan))
}

func TestMinimaxIsAnOrdinaryTreeNoWorseThanItsStarts(t *testing.T) {
	rng := seed.Stream(1, "minimax")
	for i := range 200 {
		p := fixture.Small(t, rng, fixture.Shape{Nodes: 25, Sources: 8, Weight: []int{1, 6, 1e8}[i%3], Sinks: 2})
		plan, got := worstRatio(t, routing.Minimax{Effort: 1 + i}, p)
		seen := map[topology.Node]bool{}
		for _, stop := range plan.Stops {
			if seen[stop.Node] {
				t.Fatalf("draw %d: node %d is visited twice", i, stop.Node)
			}
			seen[stop.Node] = true
		}
		for _, s := range []routing.Strategy{routing.SPT{}, routing.Steiner{}} {
			if _, start := worstRatio(t, s, p); got.AtMost > start.AtMost*(1+1e-12) {
				t.Fatalf("draw %d: at most %v, and %T %v", i, got.AtMost, s, start.AtMost)
			}
		}
	}
}

// leastWorstRatio tries every tree of a tiny problem, and every M.
func leastWorstRatio(p *routing.Problem) float64 {
	var costs [][]float64
	optimum := make([]float64, p.Weight())
	parent := make([]topology.Node, p.Network().Len())
	var choose func(v topology.Node)
	choose = func(v topology.Node) {
		if int(v) < len(parent) {
			neighbours, _ := p.Network().Neighbours(v)
			for _, parent[v] = range neighbours {
				choose(v + 1)
			}
		} else if plan, err := p.Tree(parent); err == nil {
			profile, cost := p.Profile(plan), make([]float64, len(optimum))
			for m := range cost {
				cost[m] = profile.Cost(aggregation.Min(m + 1))
				if costs == nil || cost[m] < optimum[m] {
					optimum[m] = cost[m]
				}
			}
			costs = append(costs, cost)
		}
	}
	choose(1)
	least := math.Inf(1)
	for _, cost := range costs {
		worst := 0.0
		for m := range cost {
			worst = max(worst, cost[m]/optimum[m])
		}
		least = min(least, worst)
	}
	return least
}

func TestMinimaxIsNearTheBestOfAllTrees(t *testing.T) {
	rng := seed.Stream(1, "all trees")
	const draws, nodes = 60, 8
	total := 0.0
	for range draws {
		// A cheap chain with costlier shortcuts, so that the extremes of M want different trees.
		var links []topology.Link
		var sources []topology.Source
		for v := int32(1); v < nodes; v++ {
			u := rng.Int32N(v/2 + 1)
			links = append(links, topology.Link{U: v, V: v - 1, Cost: 1 + rng.Float64()},
				topology.Link{U: v, V: u, Cost: 1 + float64(v-u)*rng.Float64()})
			sources = append(sources, topology.Source{Node: v, Weight: 1 + rng.IntN(2)})
		}
		p := fixture.Problem(t, links, sources...)
		_, got := worstRatio(t, routing.Minimax{}, p)
		want := leastWorstRatio(p)
		if got.AtMost < want*(1-1e-8) {
			t.Fatalf("at most %v, but no tree is below %v", got.AtMost, want)
		}
		total += got.AtMost / want
	}
	if mean := total / draws; mean > 1.002 {
		t.Errorf("%.4f times the least worst ratio on average", mean)
	}
}

func TestMinimaxBeatsTheSimpleTreesOnAField(t *testing.T) {
	p := fixture.Field(t, seed.Stream(1), 300, 40)
	_, got := worstRatio(t, routing.Minimax{}, p)
	_, shortest := worstRatio(t, routing.SPT{}, p)
	_, lightest := worstRatio(t, routing.Steiner{}, p)
	if got.AtMost > 1.18 || got.AtMost >= min(shortest.AtLeast, lightest.AtLeast) {
		t.Errorf("at most %v; shortest paths at least %v, Steiner at least %v", got.AtMost, shortest.AtLeast, lightest.AtLeast)
	}
}

// BenchmarkMinimax takes a new field of 1,000 nodes and 128 sources each time.
// Its time includes the bounds.
func BenchmarkMinimax(b *testing.B) {
	var atLeast, atMost float64
	for i := range b.N {
		_, c := worstRatio(b, routing.Minimax{}, fixture.Field(b, seed.Stream(uint64(i)), 1000, 128))
		atLeast, atMost = atLeast+c.AtLeast, atMost+c.AtMost
	}
	b.ReportMetric(atLeast/float64(b.N), "at_least")
	b.ReportMetric(atMost/float64(b.N), "at_most")
}

const spoke = 2.4

// doubleStar gives each of k sources a spoke to the sink and a link to a common relay.
func doubleStar(t *testing.T, k topology.Node) *routing.Problem {
	var links []topology.Link
	var sources []topology.Source
	for v := topology.Node(2); v < k+2; v++ {
		links = append(links, topology.Link{U: v, V: 0, Cost: spoke}, topology.Link{U: v, V: 1, Cost: 1})
		sources = append(sources, topology.Source{Node: v, Weight: 1})
	}
	return fixture.Problem(t, links, sources...)
}

// leastOnDoubleStar returns the least worst ratio of a tree, which uses some number of spokes.
func leastOnDoubleStar(k float64) float64 {
	best := math.Inf(1)
	for spokes := 1.0; spokes < k; spokes++ {
		best = min(best, max((spokes*spoke+k-spokes+1)/(spoke+k), 1+2*(k-spokes)/(k*spoke)))
	}
	return best
}

func TestTheFloorConvergesAroundAHub(t *testing.T) {
	floor, err := boundsOf(t, doubleStar(t, 256)).WorstRatioFloor(t.Context())
	if best := leastOnDoubleStar(256); err != nil || floor > best || floor < 0.99*best {
		t.Errorf("the floor is %v (%v), and the best tree has %v", floor, err, best)
	}
}

// Under any one function it is best to use one spoke or all, but the best compromise uses some.
func TestMinimaxFindsATreeBetweenTwoExtremes(t *testing.T) {
	p, best := doubleStar(t, 20), leastOnDoubleStar(20)
	if got := boundsOf(t, p).Certify(p.Profile(validPlan(t, routing.Minimax{}, p, routing.Env{}))).AtMost; got > 1.001*best {
		t.Errorf("the worst ratio is %v, and the best tree has %v", got, best)
	}
}
