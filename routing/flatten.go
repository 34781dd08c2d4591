package routing

import (
	"context"
	"fmt"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/topology"
)

// Flatten returns s with one parent for each node, on links that its plan
// used. A plan that is an ordinary tree already stays as it is.
//
// If s is told a canonical f, the tree costs no more than the plan under f.
// Otherwise the mean over M = 1, 2, 4, … of the tree's cost under min(x, M),
// as a share of the plan's, is at most 1. The cost under one function may
// rise, so a guarantee of s does not carry over.
func Flatten(s Strategy) Strategy {
	if choosesSinks(s) { // the wrapper would hide its choice from Build
		return s
	}
	return flattened{s}
}

type flattened struct{ inner Strategy }

func (s flattened) Plan(ctx context.Context, p *Problem, env Env) (*Plan, error) {
	plan, err := s.inner.Plan(ctx, p, env)
	if err != nil {
		return nil, err
	}
	if err := p.Validate(plan); err != nil {
		return nil, fmt.Errorf("invalid plan: %w", err)
	}
	if p.visitsOnce(plan) {
		return plan, nil
	}
	f := env.Function.At
	if canonical, _ := env.Function.Canonical(); env.Function.IsZero() || !canonical {
		f = balanced(p.Profile(plan), p.weight)
	}
	used, err := p.within(plan)
	if err != nil {
		return nil, err
	}
	// The stream is fixed, so that a deterministic strategy stays so.
	parent, err := improve(ctx, used, f, p.untangle(plan, f), 0, seed.Stream(1, "flatten"))
	if err != nil {
		return nil, err
	}
	tree, err := p.Tree(parent)
	if err != nil {
		return nil, err
	}
	tree.Phases = plan.Phases
	return tree, nil
}

func (p *Problem) visitsOnce(plan *Plan) bool {
	seen := make([]bool, p.graph.Len())
	for _, s := range plan.Stops {
		if seen[s.Node] {
			return false
		}
		seen[s.Node] = true
	}
	return true
}

// balanced returns the sum of min(x, M) over M = 1, 2, 4, … up to the first
// that is at least k, each scaled so that the profile costs 1 under it.
func balanced(profile Profile, k int) func(load int) float64 {
	var scale []float64
	first := profile.Cost(aggregation.Constant())
	for m := 1; m/2 < k && first > 0; m *= 2 {
		scale = append(scale, first/profile.Cost(aggregation.Min(m)))
	}
	return func(load int) float64 {
		size := 0.0
		for i, s := range scale {
			size += s * float64(min(load, 1<<i))
		}
		if first == 0 {
			return float64(load)
		}
		return size
	}
}

// within returns p on the links that the plan uses.
func (p *Problem) within(plan *Plan) (*Problem, error) {
	parts := topology.Parts{Nodes: p.graph.Len()}
	for i, s := range plan.Stops[1:] {
		if s.Parent >= 0 {
			parts.Links = append(parts.Links, topology.Link{U: s.Node, V: plan.Stops[s.Parent].Node, Cost: p.hopCost(plan, i+1)})
		}
	}
	network, err := topology.New(parts)
	if err != nil {
		return nil, err
	}
	return NewProblem(network, p.sinks, p.sources)
}

// untangle returns a tree on the plan's links that costs no more under a
// concave, non-decreasing f. Merging all that crosses a link costs nothing
// extra. The tangent of f at that load then lies above f and is linear, so
// shortest paths under the tangents' slopes can only do better. O(m log n).
func (p *Problem) untangle(plan *Plan, f func(load int) float64) []int32 {
	type link struct{ u, v topology.Node }
	index := map[link]int{}
	var links []graph.Link
	var carried []int
	for i, load := range plan.Loads() {
		s := plan.Stops[i]
		if s.Parent < 0 {
			continue
		}
		up := plan.Stops[s.Parent].Node
		l := link{min(s.Node, up), max(s.Node, up)}
		if _, known := index[l]; !known {
			index[l] = len(links)
			links, carried = append(links, graph.Link{U: l.u, V: l.v, Cost: p.hopCost(plan, i)}), append(carried, 0)
		}
		carried[index[l]] = min(carried[index[l]]+load, p.weight)
	}
	for i, load := range carried {
		links[i].Cost *= max(0, f(load)-f(load-1))
	}
	_, parent := graph.New(p.graph.Len(), links).ShortestPaths(p.Sink())
	return parent
}
