package bounds

import (
	"context"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing/internal/dualascent"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
	"github.com/aggsim/aggsim/routing/internal/facility"
	"github.com/aggsim/aggsim/routing/internal/steiner"
	"github.com/aggsim/aggsim/routing/internal/treesearch"
)

// The links to buy are first sought with sitesPerM groups of sources to each M
// of weight, but from minSites to maxSites in all.
const sitesPerM, minSites, maxSites = 16, 200, 100_000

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

// searchRentOrBuy returns a good tree for min(x, m), and none worse than the known ones.
func (b *Bounds) searchRentOrBuy(ctx context.Context, m int, known []sample) (Tree, error) {
	rng, f := seed.Stream(1, "bounds", strconv.Itoa(m)), atomic(m)
	if between := len(known) > 1; between { // the neighbours' trees are nearly right
		return b.improve(ctx, f, cheapest(known, m), b.effort.Kicks/2, rng)
	}
	terminals, err := b.facilities(ctx, m, rng)
	if err != nil {
		return Tree{}, err
	}
	bought, err := steiner.Tree(ctx, b.Graph, b.Sink, terminals)
	if err != nil {
		return Tree{}, err
	}
	return b.improve(ctx, f, cheapestUnder(f, cheapest(known, m), b.augment(bought)), b.effort.Kicks, rng)
}

// facilities returns the nodes that the bought links should join.
func (b *Bounds) facilities(ctx context.Context, m int, rng *rand.Rand) (nodes []int32, err error) {
	sampled := float64(b.sentWeight()) / float64(m) // about how many sources a sample holds
	allHeavy := !slices.ContainsFunc(b.Sources, func(s dualcheck.Source) bool { return s.Weight < m })
	if allHeavy || min(float64(len(b.Sources)), 2*sampled) > maxSites {
		for _, s := range b.Sources { // sample and augment (Gupta, Kumar, Pál and Roughgarden, 2007)
			if rng.IntN(m) < s.Weight {
				nodes = append(nodes, s.Node)
			}
		}
		return nodes, nil
	}
	count := max(minSites, sitesPerM*sampled)
	groups, _ := dualascent.Group(b.instance(m), int(min(count, maxSites)))
	slices.SortFunc(groups, func(a, b dualcheck.Source) int { return int(a.Node - b.Node) })
	p := facility.Problem{Graph: b.Graph, Sink: b.Sink, ToSink: b.ToSink, M: m}
	for _, group := range groups {
		p.Sites = append(p.Sites, facility.Site(group))
	}
	return facility.Open(ctx, p, b.effort.Annealing, rng)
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
