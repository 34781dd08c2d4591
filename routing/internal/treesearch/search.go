package treesearch

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/aggsim/aggsim/internal/tabulate"
)

// Search holds a tree and improves it. It is for one goroutine, and of no
// further use once a method has failed.
type Search struct {
	router
	rng *rand.Rand
	// maxWork is the work at which moves and kicks cease.
	maxWork int64
	// queue holds the nodes near recent changes, whose routes may no longer be the best.
	queue  []int32
	queued []bool
	// changed holds the nodes of the edits whose surroundings are not queued yet.
	changed []int32
}

// New returns a search with no tree yet: see [Search.Load] and [Search.Construct].
func New(p Problem, rng *rand.Rand) *Search {
	n := p.Graph.Len()
	s := &Search{rng: rng, maxWork: math.MaxInt64, queued: make([]bool, n)}
	s.network, s.nodes, s.marks = newNetwork(p), make([]node, n), make([]mark, n)
	for _, source := range p.Sources {
		if source.Node != p.Sink {
			s.sources = append(s.sources, source)
			s.weight += int32(source.Weight)
		}
	}
	// Some dozens of key paths, which grow longer as sources grow sparser.
	s.horizon = 96 + int(16*math.Sqrt(float64(n)/float64(len(s.sources)+1)))
	s.clear()
	s.SetFunction(func(int) float64 { return 1 })
	return s
}

// SetFunction sets f, which is constant at first. It must be concave and
// non-decreasing, and is called only on 1 … the total weight.
func (s *Search) SetFunction(f func(load int) float64) {
	s.price.set(f, s.weight, tabulate.MaxLoad)
	s.cost = s.Cost()
}

// LimitWork makes all further searching stop early, once it has looked at about so many links.
func (s *Search) LimitWork(links int64) { s.maxWork = s.work + links }

func (s *Search) outOfWork() bool { return s.work >= s.maxWork }

// Improve makes the tree cheaper, or leaves it as it is, in about so many
// kicks. With none, it stops at the first local optimum.
func (s *Search) Improve(ctx context.Context, steps int) error {
	start, before := s.Parents(), s.Cost()
	if err := s.descend(ctx); err != nil {
		return err
	}
	if err := s.evolve(ctx, cheapest{s}, steps); err != nil {
		return err
	}
	if err := s.sweep(ctx, farReach()); err != nil {
		return err
	}
	if s.Cost() < before {
		return nil
	}
	return s.Load(start) // rounding, or overflow, may have passed for a gain
}
