package treesearch

import (
	"cmp"
	"context"
	"slices"

	"github.com/aggsim/aggsim/routing/internal/steiner"
)

// growth is the factor by which the sample grows from level to level.
const growth = 4

// Construct replaces the tree with a new, random one, built from coarse to
// fine. A few sampled sources stand for all, each with the weight nearest to
// it, so that the trunks are laid while nothing is in their way. Each further
// level joins a larger sample to the tree by shortest paths, and improves it.
// O(m log n) a level, and log k levels.
func (s *Search) Construct(ctx context.Context) error {
	all := s.sources
	defer func() { s.sources = all }()
	order := s.sampleOrder()
	s.clear()
	for size := 2 + s.rng.IntN(2*growth); ; size *= growth {
		s.sources = all
		if size < len(all) {
			s.sources = s.gather(order[:size])
		}
		inTree := s.preorder()
		_, parent := s.graph.ShortestPaths(inTree...)
		for _, v := range inTree {
			parent[v] = s.nodes[v].parent
		}
		if err := s.Load(parent); err != nil {
			return err
		}
		if err := s.sweep(ctx, nearReach()); err != nil || size >= len(all) {
			return err
		}
	}
}

// sampleOrder draws the sources' nodes without replacement, in proportion to weight.
func (s *Search) sampleOrder() []int32 {
	type draw struct {
		time float64
		node int32
	}
	draws := make([]draw, len(s.sources))
	for i, source := range s.sources {
		draws[i] = draw{s.rng.ExpFloat64() / float64(source.Weight), source.Node}
	}
	slices.SortFunc(draws, func(a, b draw) int { return cmp.Compare(a.time, b.time) })
	order := make([]int32, len(draws))
	for i, d := range draws {
		order[i] = d.node
	}
	return order
}

// gather moves each source's weight to the nearest node of the sample.
func (s *Search) gather(sample []int32) []Demand {
	_, toward := s.graph.ShortestPaths(sample...)
	weight, region := make([]int, len(toward)), steiner.Regions(toward)
	for _, source := range s.sources {
		weight[region[source.Node]] += source.Weight
	}
	var gathered []Demand
	for v, w := range weight {
		if w > 0 {
			gathered = append(gathered, Demand{int32(v), w})
		}
	}
	return gathered
}
