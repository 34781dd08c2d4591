// Package pairing gives proven minimum-cost perfect matchings in the
// shortest-path metric of a network.
//
// The proof needs exact arithmetic, so link costs are rounded to whole units.
// The unit is the power of two between 2⁻⁵⁷ and 2⁻⁵⁶ of the cost of a tree that
// joins all terminals. Each link costs its nearest whole number of units, and
// at least one. A matching is exactly the cheapest at those costs; at the real
// ones it exceeds the optimum by at most one unit for each link on its own
// paths and on the optimum's.
package pairing

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/routing/internal/blossom"
)

// treeBits is the precision of the cost of the tree that joins the terminals.
const treeBits = 57

// Pair is two matched terminals, by their index, and a shortest path from A to B.
type Pair = blossom.Pair

// Matcher matches sets of terminals on one graph, one set at a time.
type Matcher struct {
	rounded blossom.Graph
	solver  *blossom.Solver
	// The solver's graph is numbered for locality: its node i is node[i], and
	// node v is its number[v].
	node, number []int32
}

// New returns a matcher for terminals that some tree of the given cost joins.
func New(g graph.Graph, treeCost float64) (*Matcher, error) {
	if math.IsInf(treeCost, 1) {
		return nil, errors.New("the link costs are too large to add up; state them in a larger unit")
	}
	m := &Matcher{node: g.LocalOrder(), number: make([]int32, g.Len())}
	for i, v := range m.node {
		m.number[v] = int32(i)
	}
	m.rounded = blossom.Graph{
		First: make([]int32, 1, len(g.First)),
		Head:  make([]int32, 0, len(g.Head)),
		Cost:  make([]int64, 0, len(g.Cost)),
	}
	_, exponent := math.Frexp(treeCost)
	// Two factors, because one could overflow.
	half := (treeBits - exponent) / 2
	scale, rest := math.Ldexp(1, half), math.Ldexp(1, treeBits-exponent-half)
	for _, v := range m.node {
		heads, costs := g.Arcs(v)
		for i, w := range heads {
			cost := int64(blossom.MaxCost) // costlier than the whole tree, so on no shortest path
			if costs[i] <= treeCost {
				cost = 2 * max(1, int64(math.RoundToEven(costs[i]*scale*rest)))
			}
			m.rounded.Head, m.rounded.Cost = append(m.rounded.Head, m.number[w]), append(m.rounded.Cost, cost)
		}
		m.rounded.First = append(m.rounded.First, int32(len(m.rounded.Head)))
	}
	m.solver = blossom.NewSolver(m.rounded)
	return m, nil
}

// Match returns a minimum-cost perfect matching of an even number of distinct
// nodes. It returns none that it has not proven.
func (m *Matcher) Match(ctx context.Context, nodes []int32) ([]Pair, error) {
	if len(nodes) == 0 {
		return nil, ctx.Err()
	}
	terminals := make([]int32, len(nodes))
	for t, v := range nodes {
		terminals[t] = m.number[v]
	}
	matching, err := m.solver.Match(ctx, terminals)
	if err != nil {
		return nil, err
	}
	if err := prove(m.rounded, terminals, matching); err != nil {
		return nil, fmt.Errorf("a fault in aggsim: the matching fails its proof: %w", err)
	}
	for _, pair := range matching.Pairs {
		for i, v := range pair.Path {
			pair.Path[i] = m.node[v]
		}
	}
	return matching.Pairs, nil
}
