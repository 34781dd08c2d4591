// Package facility looks for the links to buy in single-sink rent-or-buy, the
// problem of the best tree for min(x, M). It is a heuristic and proves nothing.
//
// Rent-or-buy is connected facility location: open some sites, pay M times the
// length of a tree that joins them to the sink, and send each source to the
// nearest open site. Simulated annealing opens, closes and moves one site at a
// time. A move looks only at the few dozen sites around it and takes about half
// a microsecond, so whole trunks can drift and reconnect, which the moves of
// package treesearch seldom achieve.
package facility

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/routing/internal/steiner"
)

const none = graph.None

const (
	// The temperature falls in a straight line to 0. It is in units of M times a site's radius.
	firstTemperature = 0.1
	// With fewer than ampleMoves for each site it starts lower, since disorder would not be undone.
	ampleMoves = 300
)

// Problem is rent-or-buy with facilities only at the sites.
type Problem struct {
	Graph graph.Graph
	Sink  int32
	// ToSink is each node's distance to the sink.
	ToSink []float64
	// Sites stand on distinct nodes that can reach the sink. Each may stand for several sources.
	Sites []Site
	M     int
}

// Site is a node with the weight that it sends.
type Site struct {
	Node   int32
	Weight int
}

// Effort limits the search to MovesPerSite, and to about Work looks at a site in all.
type Effort struct {
	MovesPerSite int
	Work         int64
}

// search holds the open sites and their tree. Site 0 is the sink, which is always open.
type search struct {
	assignment
	tree
	sites []Site
	m     float32
	rng   *rand.Rand
	// lengths is scratch space for the new links of one site's children.
	lengths []float32
}

// Open returns the nodes of the sites to open, the sink among them.
func Open(ctx context.Context, p Problem, e Effort, rng *rand.Rand) ([]int32, error) {
	s, err := newSearch(ctx, p, rng)
	if err != nil {
		return nil, err
	}
	if err := s.anneal(ctx, min(int64(e.MovesPerSite)*int64(len(s.sites)), e.Work/int64(s.meanSize()))); err != nil {
		return nil, err
	}
	nodes := make([]int32, len(s.open))
	for i, v := range s.open {
		nodes[i] = s.sites[v].Node
	}
	return nodes, nil
}

func newSearch(ctx context.Context, p Problem, rng *rand.Rand) (*search, error) {
	others := slices.DeleteFunc(slices.Clone(p.Sites), func(s Site) bool { return s.Node == p.Sink })
	p.Sites = slices.Insert(others, 0, Site{Node: p.Sink})
	near, err := newNeighbourhoods(ctx, p)
	if err != nil {
		return nil, err
	}
	s := &search{assignment: newAssignment(p.Sites, near), tree: newTree(len(p.Sites)), sites: p.Sites, m: float32(p.M), rng: rng}
	return s, s.sample(ctx, p)
}

// sample opens each site with probability weight/M (Gupta, Kumar, Pál and
// Roughgarden, 2007), and links it to the next open one up a Steiner tree.
func (s *search) sample(ctx context.Context, p Problem) error {
	var marked []int32
	siteAt := slices.Repeat([]int32{none}, p.Graph.Len())
	for v, site := range p.Sites {
		if v == 0 || s.rng.IntN(p.M) < site.Weight {
			s.trySwap(int32(v), none, far)
			marked, siteAt[site.Node] = append(marked, site.Node), int32(v)
		}
	}
	parent, err := steiner.Tree(ctx, p.Graph, p.Sink, marked)
	if err != nil {
		return err
	}
	for _, node := range marked[1:] {
		above, length := node, 0.0
		for above == node || siteAt[above] == none {
			above, length = parent[above], length+p.Graph.Cost[p.Graph.Arc(above, parent[above])]
		}
		v, u := siteAt[node], siteAt[above]
		s.link(v, u, min(s.distance(v, u), float32(length/s.unit)))
	}
	return nil
}

func (s *search) anneal(ctx context.Context, moves int64) error {
	first := firstTemperature * min(1, float64(moves)/float64(ampleMoves*len(s.clients)))
	var temperature float32
	for move := range moves {
		if move%256 == 0 {
			if err := ctx.Err(); err != nil {
				return err
			}
			temperature = s.m * float32(first*max(0, 1-float64(move+256)/float64(moves)))
		}
		// Drawing first how much worse the move may make things lets it give up early.
		v := s.open[s.rng.IntN(len(s.open))]
		allowance := temperature * s.radius(v) * float32(s.rng.ExpFloat64())
		switch kind := s.rng.IntN(16); {
		case kind < 7:
			s.shift(v, allowance)
		case kind < 11:
			s.insert(v, allowance)
		case kind < 15:
			s.remove(v, allowance)
		default:
			s.relink(v, allowance)
		}
	}
	return nil
}
