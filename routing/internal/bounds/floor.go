package bounds

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/aggsim/aggsim/internal/seed"
)

// floorRounds is how many trees are sought in answer to the weights.
const floorRounds = 16

// compromises returns the bounds' trees, and more that are good for several M at once.
//
// Consider a game in which one side picks a tree and the other an M, for the
// tree's ratio to the upper bound at M. Column generation looks for its
// equilibrium: solve the game among the trees known, and add the tree that is
// cheapest under the resulting mixture of Ms.
func (b *Bounds) compromises(ctx context.Context) ([]Tree, error) {
	rng, trees := seed.Stream(1, "floor"), slices.Clone(b.trees)
	for round := 0; round < floorRounds; round++ {
		g := b.hardestMixture(trees)
		best := cheapestUnder(g, trees...)
		if best.Profile.Cost(g) <= 1+tie {
			break
		}
		answer, err := b.answer(ctx, g, best, rng)
		if err != nil {
			return nil, err
		}
		trees = append(trees, answer)
		if b.Optimum != nil && Ratio(best.Profile.Cost(g), answer.Profile.Cost(g)) == 1 {
			break
		}
	}
	return trees, nil
}

// answer returns a cheap tree under g.
func (b *Bounds) answer(ctx context.Context, g func(load int) float64, known Tree, rng *rand.Rand) (Tree, error) {
	if b.Optimum == nil {
		return b.improve(ctx, g, known, b.effort.Kicks/2, rng)
	}
	_, parent, err := b.Optimum(ctx, g)
	if err != nil {
		return Tree{}, err
	}
	return b.tree(parent), nil
}

// Floor returns a number, at least 1, below which no plan's worst ratio lies.
//
// Take weights λ on the points that sum to 1, and the upper bounds U. A plan's
// worst ratio is at least its mean ratio to the U under those weights, which is
// its cost under g = Σ λ·min(x, M)/U. So any lower bound for g is a floor. The
// weights are those that are hardest for the trees that compromises finds.
func (b *Bounds) Floor(ctx context.Context) (floor float64, err error) {
	if b.Points[0].Upper == 0 || b.Optimum == nil && !b.affordsDirect(b.Weight) {
		return 1, nil
	}
	trees, err := b.compromises(ctx)
	if err != nil {
		return 0, err
	}
	if g := b.hardestMixture(trees); b.Optimum != nil {
		floor, _, err = b.Optimum(ctx, g)
	} else {
		floor, err = b.direct(ctx, g, cheapestUnder(g, trees...))
	}
	return max(1, RoundDown(floor, b.Graph.Len()+2*len(b.Points))), err
}

// hardestMixture returns the g under which the cheapest of the trees costs
// most. It solves the game by multiplicative weights (Freund and Schapire, 1999).
func (b *Bounds) hardestMixture(trees []Tree) func(load int) float64 {
	const rounds, firstRate = 4000, 4
	ms := b.Ms()
	ratios := make([][]float64, len(trees))
	for i, tree := range trees {
		ratios[i] = tree.Profile.AtomicCosts(ms)
		for j, point := range b.Points {
			ratios[i][j] /= point.Upper
		}
	}
	weights, mean := slices.Repeat([]float64{1 / float64(len(ms))}, len(ms)), make([]float64, len(ms))
	for round := range rounds {
		answer, least := ratios[0], math.Inf(1)
		for _, r := range ratios {
			if cost := floats.Dot(weights, r); cost < least {
				answer, least = r, cost
			}
		}
		rate := firstRate / math.Sqrt(float64(round+16))
		for j := range weights {
			weights[j] = max(weights[j], 1e-9) * math.Exp(min(rate*(answer[j]-1), 20))
		}
		floats.Scale(1/floats.Sum(weights), weights)
		if round >= rounds/4 {
			floats.Add(mean, weights)
		}
	}
	floats.Scale(1/floats.Sum(mean), mean)
	return func(load int) (size float64) {
		for j, point := range b.Points {
			size += mean[j] * float64(min(load, point.M)) / point.Upper
		}
		return size
	}
}
