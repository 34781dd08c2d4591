package bounds

import (
	"context"
	"math/rand/v2"
	"strconv"

	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing/internal/dualascent"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
	"github.com/aggsim/aggsim/routing/internal/steiner"
	"github.com/aggsim/aggsim/routing/internal/treesearch"
)

// The bought links are first sought for groupsPerM groups of sources to each M
// of weight, and at least minGroups.
const groupsPerM, minGroups = 6, 96

func (b *Bounds) newSearch(sources []dualcheck.Source, f func(load int) float64, rng *rand.Rand) *treesearch.Search {
	demands := make([]treesearch.Demand, len(sources))
	for i, s := range sources {
		demands[i] = treesearch.Demand(s)
	}
	search := treesearch.New(treesearch.Problem{Graph: b.Graph, Sink: b.Sink, ToSink: b.ToSink, Sources: demands}, rng)
	search.SetFunction(f)
	search.LimitWork(b.effort.SearchWork + 20*int64(len(b.Graph.Head)))
	return search
}

// improve returns a tree that costs no more than start under f.
func (b *Bounds) improve(ctx context.Context, f func(load int) float64, start Tree, kicks int, rng *rand.Rand) (Tree, error) {
	search := b.newSearch(b.Sources, f, rng)
	if err := search.Load(start.Parent); err != nil {
		return Tree{}, err
	}
	if err := search.Improve(ctx, kicks); err != nil {
		return Tree{}, err
	}
	return b.tree(search.Parents()), nil
}

// searchRentOrBuy returns a good tree for min(x, m), and none worse than the known one.
func (b *Bounds) searchRentOrBuy(ctx context.Context, m int, known Tree) (Tree, error) {
	rng, f := seed.Stream(1, "bounds", strconv.Itoa(m)), atomic(m)
	var start Tree
	var err error
	kicks, large := b.effort.Kicks, b.Graph.Len() > largeNetwork
	if groups := max(minGroups, groupsPerM*b.sentWeight()/m); max(groups, 2*minGroups) <= len(b.Sources) {
		groups = min(groups, len(b.Sources)/2)
		coarse := min(kicks, max(kicks/2, 8*groups))
		if large { // kicks are too local to move trunks that long
			coarse = min(2*kicks, kicks*groups/2000)
		}
		start, err = b.searchCoarse(ctx, m, groups, coarse, rng)
		kicks /= 4
	} else {
		if large {
			kicks *= 3
		}
		start, err = b.sampleAndAugment(ctx, m, rng)
	}
	if err != nil {
		return Tree{}, err
	}
	return b.improve(ctx, f, cheapestUnder(f, known, start), kicks, rng)
}

// searchCoarse searches with groups of neighbouring sources in place of single
// ones. For a large M the cost depends on where the bought links run, which
// moves among many light sources seldom change.
func (b *Bounds) searchCoarse(ctx context.Context, m, groups, kicks int, rng *rand.Rand) (Tree, error) {
	centres, _ := dualascent.Group(b.instance(m), groups)
	search := b.newSearch(centres, atomic(m), rng)
	if err := search.Construct(ctx); err != nil {
		return Tree{}, err
	}
	if err := search.Improve(ctx, kicks); err != nil {
		return Tree{}, err
	}
	parent, load := search.Parents(), make([]int, b.Graph.Len())
	for _, c := range centres {
		for v := c.Node; v != b.Sink; v = parent[v] {
			load[v] += c.Weight
		}
	}
	for v := range parent {
		if load[v] < m {
			parent[v] = -1
		}
	}
	return b.augment(parent), nil
}

// sampleAndAugment buys a Steiner tree on sources drawn with probability weight/m.
func (b *Bounds) sampleAndAugment(ctx context.Context, m int, rng *rand.Rand) (Tree, error) {
	var marked []int32
	for _, s := range b.Sources {
		if rng.IntN(m) < s.Weight {
			marked = append(marked, s.Node)
		}
	}
	bought, err := steiner.Tree(ctx, b.Graph, b.Sink, marked)
	if err != nil {
		return Tree{}, err
	}
	return b.augment(bought), nil
}

// augment joins all other nodes by shortest paths to those that have a parent.
func (b *Bounds) augment(bought []int32) Tree {
	roots := []int32{b.Sink}
	for v, parent := range bought {
		if parent >= 0 {
			roots = append(roots, int32(v))
		}
	}
	_, parent := b.Graph.ShortestPaths(roots...)
	for _, v := range roots {
		parent[v] = bought[v]
	}
	return b.tree(parent)
}
