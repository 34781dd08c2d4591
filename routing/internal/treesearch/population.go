package treesearch

import (
	"cmp"
	"context"
	"math/bits"
	"slices"
)

const (
	maxMembers = 16
	// Each step allows the population 20 nodes, since to construct a tree is to visit them all.
	nodesPerStep = 20
	// graftProbability is the probability, for each node in it, that a donor's subtree is tried.
	graftProbability = 0.05
	// wholePathProbability is the probability that it brings its whole path to the sink.
	wholePathProbability = 0.7
)

// member is one tree of a population.
type member struct {
	donor
	value float64
}

// evolve searches from the current tree, and ends on one that is no worse.
//
// Kicks seldom move a whole trunk, so where the steps allow, it anneals several
// independently constructed trees. Then, round by round, the better half take what
// they can use from the worse half, and anneal again, until one is left.
func (s *Search) evolve(ctx context.Context, goal objective, steps int) error {
	if len(s.sources) == 0 || steps == 0 {
		return nil
	}
	kick := func(int) bool { return s.kick() }
	size := min(maxMembers, 2*steps/(3*len(s.sources)), nodesPerStep*steps/len(s.nodes))
	if size < 2 {
		return s.anneal(ctx, goal, steps, kick)
	}
	population := make([]member, size)
	for i := range population {
		if i > 0 {
			if err := s.Construct(ctx); err != nil {
				return err
			}
		}
		if err := s.anneal(ctx, goal, steps/2/size, kick); err != nil {
			return err
		}
		population[i] = member{s.donor(), goal.value()}
	}
	return s.tournament(ctx, goal, population, steps/2)
}

// tournament halves a population of two or more until one is left, and ends on that.
func (s *Search) tournament(ctx context.Context, goal objective, population []member, steps int) error {
	kick := func(int) bool { return s.kick() }
	perRound := steps / bits.Len(uint(len(population)-1))
	for len(population) > 1 {
		slices.SortStableFunc(population, func(a, b member) int { return cmp.Compare(a.value, b.value) })
		half := (len(population) + 1) / 2
		for i := range half {
			if err := s.Load(population[i].parent); err != nil {
				return err
			}
			if err := s.cross(ctx, goal, population[len(population)-1-i].donor); err != nil {
				return err
			}
			if err := s.anneal(ctx, goal, perRound/half, kick); err != nil {
				return err
			}
			population[i] = member{s.donor(), goal.value()}
		}
		population = population[:half]
	}
	return nil
}

// cross tries the donor's subtrees in the tree: all large ones, and some small ones.
func (s *Search) cross(ctx context.Context, goal objective, d donor) error {
	var picks []int
	for _, i := range s.rng.Perm(len(d.order)) {
		onKeyPath := i+1 < d.end[i] && d.end[i+1] == d.end[i] && s.nodes[d.order[i]].demand == 0
		if i > 0 && !onKeyPath && s.rng.Float64() < graftProbability*float64(d.end[i]-i) {
			picks = append(picks, i)
		}
	}
	return s.anneal(ctx, goal, len(picks), func(step int) bool {
		if !s.graft(d, picks[step], s.rng.Float64() < wholePathProbability) {
			return false
		}
		s.repair()
		return true
	})
}
