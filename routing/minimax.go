package routing

import (
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/internal/tabulate"
	"github.com/aggsim/aggsim/internal/treelimit"
	"github.com/aggsim/aggsim/routing/internal/treesearch"
)

// Minimax searches for the one ordinary tree whose certified worst ratio over
// all canonical functions is least. The search is a heuristic; the ratio that
// [Bounds.Certify] then gives is proven. Without limits it is never above that of
// [SPT], of [Steiner], or of any tree that the bounds found. Where no tree is
// found within MaxHops and MaxChildren, the error says whether one may exist.
type Minimax struct {
	Effort      int `json:"effort" min:"0" max:"100000000" doc:"steps of each search; 0 means 20 for each source, from 200 to 10,000 in all"`
	MaxHops     int `json:"max_hops" min:"0" doc:"the most links between a source and its sink; 0 means no limit"`
	MaxChildren int `json:"max_children" min:"0" doc:"the most children of any node, sinks included; 0 means no limit"`
}

func (m Minimax) choosesSinks() bool { return m.MaxHops > 0 || m.MaxChildren > 0 }

// Plan implements [Strategy].
func (m Minimax) Plan(ctx context.Context, p *Problem, env Env) (*Plan, error) {
	if m.choosesSinks() {
		return m.limited(ctx, p, env)
	}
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
	starts := append([][]int32{shortest, lightest}, bounds.inner.Trees()...)
	start, worst, err := p.bestTree(starts, atMost)
	if err != nil {
		return nil, err
	}
	if worst == 1 || math.IsInf(worst, 1) { // optimal already, or no bound to steer by
		return p.Tree(start)
	}
	targets := minimaxTargets(bounds)
	found, err := m.search(ctx, p, env, targets, start)
	if err != nil {
		return nil, err
	}
	blend := p.newSearch(p.sources, env.Rand)
	if err := blend.Blend(ctx, targets, found, [][]int32{shortest, lightest}, p.searchSteps(m.Effort, 20)); err != nil {
		return nil, err
	}
	// The search sees a sample of the Ms, and the certificate all of them.
	best, _, err := p.bestTree([][]int32{start, found, blend.Parents()}, atMost)
	if err != nil {
		return nil, err
	}
	return p.Tree(best)
}

// search finds several trees and recombines them. With many sources a single
// search often settles on the wrong trunks.
func (m Minimax) search(ctx context.Context, p *Problem, env Env, targets []treesearch.Target, start []int32) ([]int32, error) {
	steps := p.searchSteps(m.Effort, 20)
	trees, err := p.minimaxCandidates(ctx, env, targets, start, steps)
	if err != nil {
		return nil, err
	}
	if len(trees) == 1 {
		return trees[0], nil
	}
	search := p.newSearch(p.sources, env.Rand)
	if err := search.Recombine(ctx, targets, trees, steps); err != nil {
		return nil, err
	}
	return search.Parents(), nil
}

// minimaxCandidates returns the survivors of a halving where that suits, and else a tree for each 32 sources, up to four.
func (p *Problem) minimaxCandidates(
	ctx context.Context, env Env, targets []treesearch.Target, start []int32, steps int,
) ([][]int32, error) {
	halving := treesearch.Halving{Problem: p.searchProblem(p.senders()), Targets: targets, Steps: steps, Workers: env.Workers}
	if !halving.Suits() {
		return p.balancedTrees(ctx, env, targets, start, min(max(len(p.sources)/32, 1), 4), steps)
	}
	balanced, err := p.balancedTrees(ctx, env, targets, start, 1, steps)
	if err != nil {
		return nil, err
	}
	annealed, err := halving.Run(ctx, balanced[0], env.Rand)
	return append(balanced, annealed...), err
}

// balancedTrees runs so many independent searches from one start.
func (p *Problem) balancedTrees(
	ctx context.Context, env Env, targets []treesearch.Target, start []int32, count, steps int,
) ([][]int32, error) {
	trees := make([][]int32, count)
	var group errgroup.Group
	group.SetLimit(max(env.Workers, 1))
	for i := range trees {
		rng := env.Rand
		if len(trees) > 1 {
			rng = seed.Stream(env.Rand.Uint64())
		}
		group.Go(func() error {
			search := p.newSearch(p.sources, rng)
			if err := search.Load(start); err != nil {
				return err
			}
			err := search.Balance(ctx, targets, steps)
			trees[i] = search.Parents()
			return err
		})
	}
	return trees, group.Wait()
}

// minimaxTargets returns the lower bounds at their own points, and at enough
// Ms between them that a tree's worst ratio cannot hide in a gap.
func minimaxTargets(b *Bounds) []treesearch.Target {
	ms := b.inner.Ms()
	for m := 1; m < b.problem.weight; m += 1 + m/8 {
		ms = append(ms, m)
	}
	slices.Sort(ms)
	var targets []treesearch.Target
	for _, m := range slices.Compact(ms) {
		targets = append(targets, treesearch.Target{M: m, Cost: b.inner.LowerAt(m)})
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

// limited searches within the limits, by the same multiplicative weights as without them.
func (m Minimax) limited(ctx context.Context, p *Problem, env Env) (*Plan, error) {
	search := limitedSearch{
		problem: p, limits: treelimit.Limits{Hops: m.MaxHops, Children: m.MaxChildren}, steps: p.searchSteps(m.Effort, 20), rng: env.Rand,
	}
	if err := search.findFeasible(ctx); err != nil { // before the bounds, which take longer
		return nil, err
	}
	bounds, err := p.Bounds(ctx, env.Workers)
	if err != nil {
		return nil, err
	}
	targets := minimaxTargets(bounds)
	ms := make([]int, len(targets))
	for i := range targets {
		ms[i] = targets[i].M
		if targets[i].Cost == 0 { // no ratio is finite, so any scale will do
			targets[i].Cost = float64(ms[i])
		}
	}
	ratios := func(profile Profile) []float64 {
		costs := profile.inner().AtomicCosts(ms)
		for i, t := range targets {
			costs[i] /= t.Cost
		}
		return costs
	}
	mixture := treesearch.NewMixture(targets)
	search.score = func(profile Profile) float64 { return slices.Max(ratios(profile)) }
	search.function = func(profile Profile) func(int) float64 {
		const rate = 1
		mixture.Reweigh(ratios(profile), rate)
		f := tabulate.New(mixture.At, min(p.weight, 1<<10))
		return f.At
	}
	return search.plan(ctx, Minimax{Effort: m.Effort}, env)
}
