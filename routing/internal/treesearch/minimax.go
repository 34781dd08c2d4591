package treesearch

import (
	"context"
	"slices"
)

const (
	// The rates of [Mixture.Reweigh].
	warmUpRate, kickRate = 4, 2
	warmUpRounds         = 8
)

// Balance lowers the tree's worst ratio to the targets, or leaves it as it is,
// in about so many kicks. The targets come by rising M and have positive costs.
// It sets the search's function as it goes.
func (s *Search) Balance(ctx context.Context, targets []Target, steps int) error {
	b := newBalance(s, targets)
	if err := b.warmUp(ctx); err != nil {
		return err
	}
	return s.evolve(ctx, b, steps)
}

// Recombine is [Search.Balance] from several trees, which exchange subtrees. It ends on one no worse than any of them.
func (s *Search) Recombine(ctx context.Context, targets []Target, trees [][]int32, steps int) error {
	b := newBalance(s, targets)
	population := make([]member, len(trees))
	for i, parent := range trees {
		if err := s.Load(parent); err != nil {
			return err
		}
		if err := s.anneal(ctx, b, steps/4/len(trees), func(int) bool { return s.kick() }); err != nil { // also finds the weights
			return err
		}
		population[i] = member{s.donor(), b.value()}
	}
	return s.tournament(ctx, b, population, steps*3/4)
}

// Blend copies small subtrees from the donors wherever that lowers the worst
// ratio itself, in at most so many attempts for each donor. The other searches
// follow a weighted sum of the ratios, and so miss a tree halfway between two
// others if every such sum prefers one of those.
func (s *Search) Blend(ctx context.Context, targets []Target, tree []int32, donors [][]int32, attempts int) error {
	const maxNodes = 16
	b, kept := newBalance(s, targets), make([]float64, len(targets))
	for _, parent := range donors {
		if err := s.Load(parent); err != nil {
			return err
		}
		d := s.donor()
		if err := s.Load(tree); err != nil {
			return err
		}
		b.measure()
		picks := slices.DeleteFunc(s.rng.Perm(len(d.order)), func(i int) bool { return i == 0 || d.end[i]-i > maxNodes })
		for _, i := range picks[:min(len(picks), attempts)] {
			if err := ctx.Err(); err != nil {
				return err
			}
			before, worst := s.checkpoint(), b.value()
			copy(kept, b.ratios)
			s.graft(d, i, false)
			b.tallyEdits()
			if b.value() >= worst*(1-tolerance) {
				s.rollBack(before)
				copy(b.ratios, kept)
			}
			s.journal = s.journal[:0]
		}
		tree = s.Parents()
	}
	return nil
}

func newBalance(s *Search, targets []Target) *balance {
	mixture := NewMixture(targets)
	b := &balance{Search: s, Mixture: mixture, scores: newScores(mixture)}
	b.reprice()
	return b
}

// warmUp finds rough weights by sweeps over the whole tree, and ends on the
// best tree that it met. On a network with more sources than there are kicks,
// it does most of the work.
func (b *balance) warmUp(ctx context.Context) error {
	b.measure()
	best, least := b.Parents(), b.value()
	for round := range warmUpRounds {
		var err error
		if round%4 == 0 {
			err = b.Construct(ctx)
		} else {
			err = b.sweep(ctx, nearReach())
		}
		if err != nil {
			return err
		}
		b.measure()
		if b.value() < least {
			best, least = b.Parents(), b.value()
		}
		b.reweigh(warmUpRate)
	}
	return b.Load(best)
}

// balance is the objective of least worst ratio, by multiplicative weights: the
// price is f = Σ weight·min(x, M)/target, and weight flows to the worst Ms.
type balance struct {
	*Search
	*Mixture
	scores
	steps int
}

func (b *balance) value() float64 { return b.worst() }

func (b *balance) measure() {
	clear(b.ratios)
	for v := range b.nodes {
		b.tally(b.nodes[v].state, 1)
	}
	b.settle()
}

func (b *balance) tally(link state, sign float64) {
	if link.parent != none {
		b.scores.add(link.load, sign*link.up)
	}
}

// tallyEdits brings the ratios up to date with the journal.
func (b *balance) tallyEdits() {
	b.begin()
	for _, e := range b.journal {
		if b.marks[e.node].stamp != b.stamp { // a node's first edit holds its old state
			b.mark(e.node, free, 0)
			b.tally(e.state, -1)
			b.tally(b.nodes[e.node].state, 1)
		}
	}
	b.settle()
}

func (b *balance) step() {
	b.tallyEdits()
	// The more sources, the more kicks the tree needs to answer a new price.
	b.steps++
	if b.steps%max(10, len(b.sources)/12) == 0 {
		b.reweigh(kickRate)
	}
}

func (b *balance) reweigh(rate float64) {
	b.cost = b.Reweigh(b.ratios, rate)
	b.reprice()
}

func (b *balance) reprice() {
	b.price.set(b.At, b.weight, 1<<10) // a short table, since it is made so often
}
