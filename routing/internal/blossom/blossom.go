// Package blossom finds a minimum-cost perfect matching of terminals in a
// graph's shortest-path metric, without computing distances between them.
//
// It is Edmonds' primal-dual algorithm (1965), run on the graph itself as in
// Higgott and Gidney's sparse blossom. Each dual variable is the radius of a
// region around a terminal or a blossom. Regions never overlap, and a pair of
// terminals is tight when their regions touch. One clock drives many
// alternating trees: outer regions grow, inner ones shrink, the rest stand still.
//
// The parts: flood.go moves the edges of regions over the nodes and finds where
// they touch; rim.go lists the nodes on those edges; tree.go grows alternating
// trees and augments; contract.go forms and expands blossoms; walk.go remembers
// paths; hub.go treats nodes with very many links; result.go reads off the pairs and the duals.
//
// Blossoms on geometric graphs nest thousands deep, so no step may cost the
// area of one: forming and expanding leave the largest child untouched, and a
// region that starts to grow visits only its rim. The worst case is polynomial;
// on sensor fields the time is near that of a few shortest-path searches.
package blossom

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
)

// MaxCost bounds the cost of each link, and of some tree that joins the terminals.
const MaxCost = 1 << 59

// Graph is an undirected graph in compressed sparse rows. Costs are positive
// and even, so that two regions always meet at a whole time. The solver is
// fastest when nodes with near numbers are near in the graph.
type Graph struct {
	First []int32
	Head  []int32
	Cost  []int64
}

const (
	none  = graph.None
	never = math.MaxInt64
)

// Solver matches one set of terminals after another on one graph.
type Solver struct {
	graph     Graph
	terminals []int32

	nodes   []node
	origins []origin
	rims    []rimLink
	places  []Place
	regions []region // the terminals first, then blossoms
	unused  []int32  // regions of expanded blossoms
	groups  []group  // one for each terminal, then vacant
	vacant  int32    // the group of the nodes that no region covers
	walks   walks

	hubs       []int32
	hubLinks   []hubLink // by node; the cost is 0 without one
	hubsClosed bool

	now    int64
	events graph.Radix // node v as v, its touch of a hub as v+len(nodes), group g as ^g
	trees  int         // alternating trees that have yet to augment
	visit  int64       // the mark of the latest search for a common ancestor

	// Scratch space.
	rim, area, stack []int32
	cycle            []member
}

// NewSolver returns a solver for g.
func NewSolver(g Graph) *Solver {
	n := len(g.First) - 1
	s := &Solver{graph: g, nodes: make([]node, n), origins: make([]origin, n), rims: make([]rimLink, n), places: make([]Place, n)}
	s.findHubs(graph.HubDegree(n, len(g.Head), minHubDegree))
	return s
}

// Match returns a minimum-cost perfect matching of the terminals, which are
// distinct nodes, with the duals that prove it.
func (s *Solver) Match(ctx context.Context, terminals []int32) (*Matching, error) {
	s.reset(terminals)
	roots := make([]int32, len(terminals))
	for t := range roots {
		roots[t] = int32(t)
	}
	slices.SortFunc(roots, func(a, b int32) int { return int(terminals[a] - terminals[b]) })
	s.closeHubs()
	if _, err := s.matchAllBut(ctx, roots, 0); err != nil {
		return nil, err
	}
	if err := s.run(ctx, s.openHubs(), 0); err != nil {
		return nil, err
	}
	return s.result(), nil
}

// matchAllBut matches the roots until only so many are left, and returns those.
// It takes each eighth of them alone first, which keeps the work in the
// processor's cache. About as many as lie on the border of an eighth have their
// mates elsewhere, and wait for the others.
func (s *Solver) matchAllBut(ctx context.Context, roots []int32, left int) ([]int32, error) {
	if len(roots) > 64 {
		var waiting []int32
		for eighth := range slices.Chunk(roots, (len(roots)+7)/8) {
			rest, err := s.matchAllBut(ctx, eighth, s.border(eighth))
			if err != nil {
				return nil, err
			}
			waiting = append(waiting, rest...)
		}
		roots = waiting
	}
	if err := s.run(ctx, roots, left); err != nil {
		return nil, err
	}
	return s.suspend(roots), nil
}

// border estimates how many of a run of roots have their mates elsewhere: the
// square root in a plane, but nearly all in a graph that has no compact parts,
// where forcing them to pair off would grow regions over everything.
func (s *Solver) border(roots []int32) int {
	low, high := s.terminals[roots[0]], s.terminals[roots[len(roots)-1]]
	arcs, leaving := 0, 0
	for _, t := range roots {
		v := s.terminals[t]
		for _, w := range s.graph.Head[s.graph.First[v]:s.graph.First[v+1]] {
			arcs++
			if (w < low || w > high) && !s.isClosedHub(w) {
				leaving++
			}
		}
	}
	count := float64(len(roots))
	return int(max(math.Sqrt(count), 2*count*float64(leaving)/float64(max(arcs, 1))))
}

func (s *Solver) reset(terminals []int32) {
	s.terminals, s.vacant = terminals, int32(len(terminals))
	s.now, s.trees = 0, 0
	s.events.Clear(nil)
	s.walks.reset(len(s.nodes))
	for v := range s.nodes {
		s.nodes[v], s.rims[v].next = node{group: s.vacant, key: never, due: never}, none
	}
	s.regions, s.unused = slices.Grow(s.regions[:0], 2*len(terminals)), s.unused[:0]
	s.groups = slices.Grow(s.groups[:0], len(terminals)+1)
	for i, v := range terminals {
		t := int32(i)
		s.regions = append(s.regions, region{parent: none, largest: none, shell: none, group: t, size: 1})
		s.groups = append(s.groups, group{top: t, rim: none, tree: none, mate: noEdge(), due: never})
		s.nodes[v].group, s.origins[v] = t, origin{source: t, trail: stay(v)}
		s.addToRim(v)
	}
	s.groups = append(s.groups, group{})
}

// run grows a tree from each unmatched root, until only so many trees are left.
func (s *Solver) run(ctx context.Context, roots []int32, left int) error {
	for _, t := range roots {
		s.plant(t)
	}
	for step := 0; s.trees > left; step++ {
		if step%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if s.events.Empty() {
			return errors.New("no perfect matching: a part of the graph holds an odd number of terminals")
		}
		time, id := s.events.Pop()
		s.now = int64(time)
		switch nodes := int32(len(s.nodes)); {
		case id < 0:
			s.groupEvent(^id)
		case id < nodes:
			s.nodeEvent(id)
		default:
			s.hubEvent(id - nodes)
		}
	}
	return nil
}

// suspend stops the trees that are left, and returns their roots.
func (s *Solver) suspend(roots []int32) (waiting []int32) {
	for _, t := range roots {
		if g := s.groupOf(t); s.groups[g].mate.to == none && s.groups[g].tree != none {
			s.dissolve(g)
			waiting = append(waiting, t)
		}
	}
	// Nothing grows now, so nothing is about to be reached.
	s.events.Clear(func(id int32) {
		if id < 0 {
			s.groups[^id].due = never
		} else if int(id) < len(s.nodes) {
			s.nodes[id].key, s.nodes[id].due = never, never
		}
	})
	return waiting
}
