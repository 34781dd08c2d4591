package decode

import (
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/geometry"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// Links holds a file's links.
type Links struct {
	// List has a cost of NaN where the file gives none.
	List []graph.Link
	// Given is set if the file lists links, even none.
	Given bool
	// Cost is where the costs come from, or nil.
	Cost *schema.Field
	// Mirrored is set if the file lists each link at both its ends.
	Mirrored bool
	// Directed counts the links that the file gives a direction.
	Directed int
	// RangeM is the radio range that the file gives, or 0.
	RangeM float64
	// Unread names a part of the file that was not read, but may list links.
	Unread string
	// Trees names the first few trees that the links belong to.
	Trees []string

	in             *input.Input
	costlessOffset int   // that of a link without a cost, plus 1
	offsets        []int // of the hops of a tree, for messages
}

func (ls *Links) add(u, v content.Node, r *schema.Record) error {
	if len(ls.List) == content.MaxLinks {
		return ls.in.Errorf("more links than the limit of %d", content.MaxLinks)
	}
	if r.Has(schema.LinkTree) && len(ls.Trees) < text.MaxListed && !slices.Contains(ls.Trees, r.Values[schema.LinkTree]) {
		ls.Trees = append(ls.Trees, r.Take(schema.LinkTree))
	}
	cost := math.NaN()
	if r.Has(schema.LinkCost) {
		var err error
		if cost, err = ls.ReadCost(r); err != nil {
			return err
		}
	} else if ls.costlessOffset == 0 {
		ls.costlessOffset = ls.in.Offset + 1
	}
	if ls.in.Purpose == input.ForTree {
		ls.offsets = append(ls.offsets, ls.in.Offset)
	}
	ls.List, ls.Given = append(input.Grow(ls.List), graph.Link{U: u, V: v, Cost: cost}), true
	return nil
}

// connect gives n its links, and them a cost if they lack one.
func (ls *Links) connect(n *content.Network, nodes int) {
	if ls.Directed > 0 {
		ls.in.Note("%s taken as two-way", prose.Count(ls.Directed, "directed link"))
	}
	loops := 0
	for i, l := range ls.List {
		switch {
		case l.U == l.V:
			loops++
		case !math.IsNaN(l.Cost):
		case n.HasPositions():
			ls.List[i].Cost = n.Distance(l.U, l.V)
		default:
			ls.List[i].Cost = 1
		}
	}
	n.Graph = graph.New(nodes, ls.List)
	switch {
	case len(ls.List) == 0:
	case ls.Cost == nil && n.HasPositions():
		ls.in.Note("no costs, so a link costs its length")
	case ls.Cost == nil:
		ls.in.Note("no costs, so each link costs 1")
	case schema.Normalize(ls.Cost.Name) != "cost":
		ls.in.Note("costs from %s", text.Quote(ls.Cost.Name))
	}
	ls.in.Skip(loops, "self-link")
	if repeats := len(ls.List) - loops - n.Links(); repeats > 0 && (!ls.Mirrored || repeats != n.Links()) {
		ls.in.Note("%s merged, keeping the cheapest", prose.Count(repeats, "parallel link"))
	}
}

// checkLengths warns if the lengths that a file gives its links are orders of
// magnitude from the distances between their ends.
func (ls *Links) checkLengths(n *content.Network) {
	if ls.Cost == nil || !n.HasPositions() || ls.in.Options.Coordinates != "auto" {
		return
	}
	if name := schema.Normalize(ls.Cost.Name); !strings.Contains(name, "len") && !strings.Contains(name, "dist") {
		return
	}
	var ratios []float64
	for i := 0; i < len(ls.List); i += 1 + len(ls.List)/1000 {
		l := ls.List[i]
		if distance := n.Distance(l.U, l.V); distance > 0 && l.Cost > 0 {
			ratios = append(ratios, l.Cost/distance)
		}
	}
	if slices.Sort(ratios); ratios == nil {
		return
	}
	if median := ratios[len(ratios)/2]; median > 30 || median < 1.0/30 {
		advice := "set `coordinates` to lon-lat, lat-lon or drawing if they are not metres"
		if n.Metric != geometry.Plane {
			advice = "set `link_cost` to distance for metres, or `coordinates` to drawing if the positions are not real"
		}
		ls.in.Note("the lengths in %s are about %.3g times the distances between the positions (%s)",
			text.Quote(ls.Cost.Name), median, advice)
	}
}

// ReadCost reads the cost of a link, from the same field as those of the others.
func (ls *Links) ReadCost(r *schema.Record) (float64, error) {
	f := r.Fields[schema.LinkCost]
	if ls.Cost != nil && ls.Cost != f && ls.Cost.Rank != f.Rank {
		return 0, ls.in.Errorf("this link has %s where others have %s; choose one by setting `columns` to cost=NAME",
			text.Quote(f.Name), text.Quote(ls.Cost.Name))
	}
	ls.Cost = f
	cost, err := ls.in.Number(r, schema.LinkCost)
	switch {
	case err != nil:
		return 0, err
	case cost < 0:
		return 0, ls.in.Errorf("negative %s %v: a link costs 0 or more", f.Name, cost)
	case cost > content.MaxCost:
		return 0, ls.in.Errorf("%s %v is past the limit of %g", f.Name, cost, content.MaxCost)
	}
	return cost, nil
}

// checkCosts wants a cost on every link, or on none.
func (ls *Links) checkCosts() error {
	if ls.Cost == nil || ls.costlessOffset == 0 || !slices.ContainsFunc(ls.List, func(l graph.Link) bool { return math.IsNaN(l.Cost) }) {
		return nil
	}
	ls.in.Offset = ls.costlessOffset - 1
	return ls.in.Errorf("this link has no %s, though others have; to use no costs, set `columns` to cost=none", ls.Cost.Name)
}
