package treesearch

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/aggsim/aggsim/internal/seed"
)

const (
	// Each tree gets firstSweeps, and the halving ends with so many survivors.
	firstSweeps, survivors = 160, 4
	// Beyond maxTrees, more steps buy more sweeps.
	maxTrees = 1024
	// If half of the first pilotTrees come within smallSpread of the best, more would find nothing new.
	pilotTrees, smallSpread = 12, 0.003
)

// Halving is a search for trees with a low worst ratio, by successive halving
// (Karnin, Koren and Somekh, 2013). Annealing seldom moves a tree's trunks, so
// it tries many briefly, and gives the better half twice the sweeps each round.
type Halving struct {
	// Problem has no source at the sink.
	Problem Problem
	Targets []Target
	// Steps is the effort. One takes about as long as five kicks.
	Steps int
	// Workers never changes the result.
	Workers int
}

// trees returns how many trees the steps pay for. Past the size of the test
// field there are fewer, so that the time stays about the same.
func (h Halving) trees() float64 {
	const stepsPerTree, fullSize = 20, 128
	share := min(1, fullSize/float64(len(h.Problem.Sources)))
	return float64(h.Steps) / stepsPerTree * share * share
}

// Suits reports whether the problem is small enough for tables of all distances
// and of all loads, and has enough sources and steps to gain by the search.
func (h Halving) Suits() bool {
	const minSources, maxNodes, maxArcVisits, maxMeanWeight = 64, 2500, 1e8, 16
	g, k, weight := h.Problem.Graph, len(h.Problem.Sources), 0
	for _, s := range h.Problem.Sources {
		weight += s.Weight
	}
	return k >= minSources && h.trees() >= 2*survivors && weight/maxMeanWeight <= k &&
		g.Len() <= maxNodes && len(g.Head) <= maxArcVisits/g.Len()
}

// candidate is one tree of the search. It is constructed when it is first annealed.
type candidate struct {
	*pointSearch
	worst float64
	rng   *rand.Rand
}

// Run returns the last few trees, the best first. The start is among the first.
func (h Halving) Run(ctx context.Context, start []int32, rng *rand.Rand) ([][]int32, error) {
	d, err := newDistances(ctx, h.Problem)
	if err != nil {
		return nil, err
	}
	count, sweeps := int(min(h.trees(), maxTrees)), int(firstSweeps*max(1, h.trees()/maxTrees))
	first := newPointSearch(d, start, NewMixture(h.Targets), rng)
	if _, err := first.anneal(ctx, sweeps); err != nil { // finds the weights to construct by
		return nil, err
	}
	mixture, candidates := first.mixture.clone(), []candidate{{pointSearch: first}}
	for len(candidates) < count {
		candidates = append(candidates, candidate{rng: seed.Stream(rng.Uint64())})
	}
	pilot := candidates[:min(len(candidates), pilotTrees)]
	if err := h.anneal(ctx, d, mixture, pilot, sweeps); err != nil {
		return nil, err
	}
	slices.SortStableFunc(pilot, byWorst)
	if pilot[len(pilot)/2].worst <= pilot[0].worst*(1+smallSpread) {
		candidates = pilot
	}
	for due := candidates[len(pilot):]; ; due, sweeps = candidates, 2*sweeps {
		if err := h.anneal(ctx, d, mixture, due, sweeps); err != nil {
			return nil, err
		}
		slices.SortStableFunc(candidates, byWorst)
		if len(candidates) <= survivors {
			break
		}
		candidates = candidates[:(len(candidates)+1)/2]
	}
	trees := make([][]int32, len(candidates))
	for i, c := range candidates {
		trees[i] = c.Parents()
	}
	return trees, nil
}

func byWorst(a, b candidate) int { return cmp.Compare(a.worst, b.worst) }

// anneal gives each candidate so many sweeps. It constructs new ones under the mixture.
func (h Halving) anneal(ctx context.Context, d *distances, mixture *Mixture, candidates []candidate, sweeps int) error {
	var group errgroup.Group
	group.SetLimit(max(h.Workers, 1))
	for i := range candidates {
		c := &candidates[i]
		group.Go(func() (err error) {
			if c.pointSearch == nil {
				search := New(h.Problem, c.rng)
				search.SetFunction(mixture.At)
				if err := search.Construct(ctx); err != nil {
					return err
				}
				c.pointSearch = newPointSearch(d, search.Parents(), mixture, c.rng)
			}
			c.worst, err = c.anneal(ctx, sweeps)
			return err
		})
	}
	return group.Wait()
}
