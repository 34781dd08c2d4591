// Package treelimit finds routing trees of limited depth and degree, or proves
// that there is none.
//
// A limit on hops alone is decided by breadth-first search. With a limit on
// children the question is NP-hard (one child each makes it a Hamiltonian path),
// so there is a third answer: no tree was found, but one may exist.
package treelimit

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
)

const none = graph.None

// Limits restrict the shape of a tree. Zero means no limit.
type Limits struct {
	// Hops is the most links between a source and its sink.
	Hops int
	// Children is the most children of any node, sinks included.
	Children int
}

// String names the limits by their scenario keys.
func (l Limits) String() string {
	var parts []string
	if l.Hops > 0 {
		parts = append(parts, fmt.Sprintf("max_hops %d", l.Hops))
	}
	if l.Children > 0 {
		parts = append(parts, fmt.Sprintf("max_children %d", l.Children))
	}
	return strings.Join(parts, " and ")
}

// Problem asks for a tree that joins every source to one of the sinks.
type Problem struct {
	Graph graph.Graph
	Sinks []int32
	// Demand is the weight that enters at each node; a source has more than 0.
	// Every source can reach a sink.
	Demand []int
	Limits
	// ID names a node in messages.
	ID func(node int32) string
}

// NoTreeError reports that no tree was found within the limits.
type NoTreeError struct {
	Limits Limits
	// Proof says why no such tree exists. It is empty if one may exist.
	Proof string
}

func (e *NoTreeError) Error() string {
	if e.Proof == "" {
		return fmt.Sprintf("no tree was found with %s, but one may exist; try a higher limit", e.Limits)
	}
	return fmt.Sprintf("no tree can exist with %s: %s", e.Limits, e.Proof)
}

// Find returns each node's parent in a tree within the limits, or a
// [*NoTreeError]. Sinks and nodes that carry nothing have parent -1. The tree
// depends on the problem alone, and is not chosen for its cost.
func Find(ctx context.Context, p Problem) ([]int32, error) {
	hops, parent := p.breadthFirst()
	if proof := p.refute(hops); proof != "" {
		return nil, &NoTreeError{p.Limits, proof}
	}
	s := NewSearch(p, parent, seed.Stream(1, "treelimit"))
	const epochs = 600
	for epoch := 0; epoch < epochs && !s.Feasible(); epoch++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s.Epoch(0.1, 1)
	}
	if s.Feasible() {
		return s.Parents(), nil
	}
	switch parent, complete := p.enumerate(hops); {
	case parent != nil:
		return parent, nil
	case complete:
		return nil, &NoTreeError{p.Limits, "a search of all trees found none"}
	}
	return nil, &NoTreeError{Limits: p.Limits}
}

// breadthFirst returns each node's fewest hops to a sink, or -1, and a tree that
// has them. Each node takes the parent that has the fewest children so far.
func (p Problem) breadthFirst() (hops, parent []int32) {
	var search graph.BreadthFirst
	search.Run(p.Graph, p.Sinks...)
	hops, parent = search.Hops(), slices.Repeat([]int32{none}, p.Graph.Len())
	children := make([]int32, len(hops))
	for _, v := range search.Order {
		heads, _ := p.Graph.Arcs(v)
		for _, u := range heads {
			if hops[u] < hops[v] && (parent[v] == none || children[u] < children[parent[v]]) {
				parent[v] = u
			}
		}
		if parent[v] != none {
			children[parent[v]]++
		}
	}
	return hops, parent
}

// bounds returns the limits, with the number of nodes in place of no limit.
func (p Problem) bounds() (maxHops, maxChildren int32) {
	orAll := func(limit int) int32 {
		if limit <= 0 || limit > p.Graph.Len() {
			limit = p.Graph.Len()
		}
		return int32(limit)
	}
	return orAll(p.Hops), orAll(p.Children)
}
