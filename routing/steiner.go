package routing

import (
	"context"
	"slices"

	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing/internal/steiner"
	"github.com/aggsim/aggsim/topology"
)

// Steiner joins the sources to the sink by links of least total cost, to
// within a factor 2: Mehlhorn's (1988) tree, then local search. It suits
// constant f, and can lose a factor k for f(x) = x. O(m log n).
type Steiner struct{}

// Plan implements [Strategy].
func (Steiner) Plan(ctx context.Context, p *Problem, _ Env) (*Plan, error) {
	parent, err := steinerTree(ctx, p, p.sourceNodes())
	if err != nil {
		return nil, err
	}
	return p.Tree(parent)
}

func (p *Problem) sourceNodes() []topology.Node {
	nodes := make([]topology.Node, len(p.sources))
	for i, s := range p.sources {
		nodes[i] = s.Node
	}
	return nodes
}

// steinerTree joins the terminals to the sink. The sink, and the nodes that the
// tree leaves out, have parent -1.
func steinerTree(ctx context.Context, p *Problem, terminals []topology.Node) (parent []int32, err error) {
	if parent, err = steiner.Tree(ctx, p.graph, p.Sink(), terminals); err != nil {
		return nil, err
	}
	if p.allTerminals(terminals) {
		return parent, nil // a minimum spanning tree, and so optimal
	}
	sources := make([]topology.Source, len(terminals))
	for i, t := range terminals {
		sources[i] = topology.Source{Node: t, Weight: 1}
	}
	// The stream is fixed, so that the tree depends on the problem alone.
	search := p.newSearch(sources, seed.Stream(1, "steiner"))
	// On a large network this allows one descent, which brings most of the gain, and some kicks.
	search.LimitWork(2e6 + 6*int64(len(p.graph.Head)) + 24*int64(p.graph.Len()))
	return improveWith(ctx, search, parent, 50+len(terminals))
}

// allTerminals reports whether the sink reaches no node but the terminals.
func (p *Problem) allTerminals(terminals []topology.Node) bool {
	left := p.graph.Reach(p.Sink())
	left[p.Sink()] = false
	for _, t := range terminals {
		left[t] = false
	}
	return !slices.Contains(left, true)
}
