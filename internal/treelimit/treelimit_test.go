package treelimit

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
)

func id(v int32) string { return strconv.Itoa(int(v)) }

func randomProblem(rng *rand.Rand) Problem {
	n := 3 + rng.IntN(5)
	p := Problem{Sinks: []int32{0, 1}[:1+rng.IntN(2)], Demand: make([]int, n), Limits: Limits{rng.IntN(4), rng.IntN(3)}, ID: id}
	var links []graph.Link
	for v := int32(1); v < int32(n); v++ {
		links = append(links, graph.Link{U: v, V: rng.Int32N(v), Cost: float64(rng.IntN(5))})
		if rng.IntN(2) == 0 {
			links = append(links, graph.Link{U: v, V: rng.Int32N(int32(n)), Cost: float64(rng.IntN(5))})
		}
		p.Demand[v] = rng.IntN(4)
	}
	p.Graph = graph.New(n, links)
	return p
}

// check returns a tree's cost under √x, and whether it is a tree within the limits.
func check(p Problem, parent []int32) (cost float64, ok bool) {
	load, children := make([]int, len(parent)), make([]int, len(parent))
	for source, demand := range p.Demand {
		for v, hops := int32(source), 1; demand > 0 && !slices.Contains(p.Sinks, v); v, hops = parent[v], hops+1 {
			if parent[v] == none || p.Graph.Arc(v, parent[v]) == none || hops > len(parent) || p.Hops > 0 && hops > p.Hops {
				return 0, false
			}
			load[v] += demand
		}
	}
	for v, w := range load {
		if w > 0 {
			children[parent[v]]++
			cost += p.Graph.Cost[p.Graph.Arc(int32(v), parent[v])] * math.Sqrt(float64(w))
		}
	}
	return cost, p.Children == 0 || slices.Max(children) <= p.Children
}

func bruteForce(p Problem, parent []int32) float64 {
	least := math.Inf(1)
	if len(parent) == p.Graph.Len() {
		if cost, ok := check(p, parent); ok {
			return cost
		}
		return least
	}
	heads, _ := p.Graph.Arcs(int32(len(parent)))
	for _, u := range heads {
		least = min(least, bruteForce(p, append(parent, u)))
	}
	return least
}

func TestAgainstBruteForce(t *testing.T) {
	rng := seed.Stream(1, t.Name())
	var feasible, optimal int
	for i := range 400 {
		p := randomProblem(rng)
		optimum := bruteForce(p, nil)
		hops, _ := p.breadthFirst()
		if tree, complete := p.enumerate(hops); !complete || (tree == nil) != math.IsInf(optimum, 1) {
			t.Fatalf("case %d: the enumeration gives %v, and the optimum is %v", i, tree, optimum)
		}
		parent, err := Find(t.Context(), p)
		if noTree := new(NoTreeError); math.IsInf(optimum, 1) && errors.As(err, &noTree) && noTree.Proof != "" {
			continue
		} else if err != nil {
			t.Fatalf("case %d: %v; the optimum is %v", i, err, optimum)
		}
		least, ok := check(p, parent)
		if !ok {
			t.Fatalf("case %d: %v breaks %v", i, parent, p.Limits)
		}
		s := NewSearch(p, parent, rng)
		s.SetFunction(func(load int) float64 { return math.Sqrt(float64(load)) })
		for range 60 {
			s.Epoch(0.2, 0.2)
			cost, ok := check(p, s.Parents())
			tracked := 0.0
			s.Links(func(c float64, load int) { tracked += c * math.Sqrt(float64(load)) })
			if ok != s.Feasible() || ok && math.Abs(cost-tracked) > 1e-9 {
				t.Fatalf("case %d: the search says %v and %v, but its tree gives %v and %v", i, s.Feasible(), tracked, ok, cost)
			} else if ok {
				least = min(least, cost)
			}
		}
		feasible++
		if least <= optimum+1e-9 {
			optimal++
		}
	}
	if feasible < 150 || optimal < feasible*95/100 {
		t.Errorf("%d of %d feasible cases were solved to optimality", optimal, feasible)
	}
}

func grid(side int32, limits Limits) Problem {
	var links []graph.Link
	for v := range side * side {
		if v%side > 0 {
			links = append(links, graph.Link{U: v, V: v - 1, Cost: 1})
		}
		if v >= side {
			links = append(links, graph.Link{U: v, V: v - side, Cost: 1})
		}
	}
	n := int(side * side)
	return Problem{Graph: graph.New(n, links), Sinks: []int32{0}, Demand: slices.Repeat([]int{1}, n), Limits: limits, ID: id}
}

func TestTightLimitsOnGrids(t *testing.T) {
	for _, p := range []Problem{grid(20, Limits{38, 2}), grid(8, Limits{Children: 1})} {
		if parent, err := Find(t.Context(), p); err != nil {
			t.Error(err)
		} else if _, ok := check(p, parent); !ok {
			t.Errorf("the tree breaks %v", p.Limits)
		}
	}
}

func TestEachProofIsNamed(t *testing.T) {
	star := Problem{
		Graph: graph.New(5, []graph.Link{{U: 0, V: 1}, {U: 1, V: 2}, {U: 1, V: 3}, {U: 1, V: 4}}),
		Sinks: []int32{0}, Demand: []int{0, 0, 1, 1, 1}, Limits: Limits{Children: 2}, ID: id,
	}
	for want, p := range map[string]Problem{
		`max_hops 5: source "15" is at least 6 hops`:           grid(4, Limits{Hops: 5}),
		"max_children 1: such a tree has room for 9 of the 15": grid(4, Limits{9, 1}),
		`node "1" needs 3 children`:                            star,
	} {
		if _, err := Find(t.Context(), p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
