package quality

import (
	"cmp"
	"slices"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// AddAttribute takes the probability among the attributes of a link. A
// name such as "p" may mean something else, so a network is still read if its
// values are no probabilities.
func (q *Links) AddAttribute(u, v content.Node, r *schema.Record) error {
	if q.badAttribute {
		return nil
	}
	numbers := q.in.Numbers
	p, err := q.in.Probability(r)
	if q.in.Purpose != input.ForQuality {
		q.in.Numbers = numbers
	}
	switch {
	case err == nil:
		q.Arcs, q.FromAttribute = append(input.Grow(q.Arcs), FileArc{Arc{u, v, p}, q.in.Offset, q.Strength(r)}), true
	case q.in.Purpose == input.ForQuality:
		return err
	default:
		q.Arcs, q.badAttribute, r.Fields[schema.LinkProbability].Used = nil, true, false
	}
	return nil
}

// CompleteAttribute keeps the best of parallel links, and lets the
// probability of an undirected link hold both ways. The file has so many links.
func (q *Links) CompleteAttribute(links int, isDirected bool) {
	if without := links - len(q.Arcs); without > 0 {
		q.in.Ignore(prose.Count(without, "link") + " without a probability")
	}
	q.DropArcs("self-link", func(a FileArc) bool { return a.From == a.To })
	slices.SortFunc(q.Arcs, func(a, b FileArc) int { return cmp.Or(ByEnds(a.Arc, b.Arc), cmp.Compare(b.P, a.P)) })
	q.Arcs = slices.CompactFunc(q.Arcs, func(a, b FileArc) bool { return ByEnds(a.Arc, b.Arc) == 0 })
	if !isDirected || !q.HasReverseArcs() {
		q.MirrorArcs()
	}
	q.DropArcs("zero", func(a FileArc) bool { return a.P == 0 })
}
