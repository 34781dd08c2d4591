package routing

import (
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/routing/internal/treesearch"
)

// Minimax searches for the one ordinary tree whose certified worst ratio over
// all canonical functions is least. The search is a heuristic; the ratio that
// [Bounds.Certify] then gives is proven. It is never above that of [SPT], of
// [Steiner], or of any tree that the bounds found.
type Minimax struct {
	Effort int `json:"effort" min:"0" max:"100000000" doc:"steps of search; 0 means 20 for each source, from 200 to 10,000 in all"`
}

// Plan implements [Strategy].
func (m Minimax) Plan(ctx context.Context, p *Problem, env Env) (*Plan, error) {
	bounds, err := p.Bounds(ctx, env.Workers)
	if err != nil {
		return nil, err
	}
	_, shortest := p.paths()
	lightest, err := steinerTree(ctx, p, p.sourceNodes())
	if err != nil {
		return nil, err
	}
	atMost := func(profile Profile) float64 { return bounds.Certify(profile).AtMost }
	start, worst, err := p.bestTree(append([][]int32{shortest, lightest}, bounds.trees...), atMost)
	if err != nil {
		return nil, err
	}
	if worst == 1 || math.IsInf(worst, 1) { // optimal already, or no bound to steer by
		return p.Tree(start)
	}
	search := p.newSearch(p.sources, env.Rand)
	if err := search.Load(start); err != nil {
		return nil, err
	}
	if err := search.Balance(ctx, minimaxTargets(bounds), p.searchSteps(m.Effort, 20)); err != nil {
		return nil, err
	}
	// The search sees a sample of the Ms, and the certificate all of them.
	best, _, err := p.bestTree([][]int32{start, search.Parents()}, atMost)
	if err != nil {
		return nil, err
	}
	return p.Tree(best)
}

// minimaxTargets returns the lower bounds at their own points, and at enough
// Ms between them that a tree's worst ratio cannot hide in a gap.
func minimaxTargets(b *Bounds) []treesearch.Target {
	var ms []int
	for _, point := range b.points {
		ms = append(ms, point.M)
	}
	for m := 1; m < b.problem.weight; m += 1 + m/8 {
		ms = append(ms, m)
	}
	slices.Sort(ms)
	var targets []treesearch.Target
	for _, m := range slices.Compact(ms) {
		targets = append(targets, treesearch.Target{M: m, Cost: b.lowerAt(m)})
	}
	return targets
}

// bestTree returns the first of the trees with the least score, and that score.
func (p *Problem) bestTree(trees [][]int32, score func(Profile) float64) (best []int32, least float64, err error) {
	for _, parent := range trees {
		plan, err := p.Tree(parent)
		if err != nil {
			return nil, 0, err
		}
		if value := score(p.Profile(plan)); best == nil || value < least {
			best, least = parent, value
		}
	}
	return best, least, nil
}
