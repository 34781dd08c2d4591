// Package quality collects what a network file says about how well its links
// deliver: probabilities by direction, and traces by time and channel.
package quality

import (
	"cmp"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/nodelist"
)

// Links holds the quality of a file's links.
type Links struct {
	Arcs         []FileArc
	Trace        []Measurement
	Interference []Arc
	// LossyDisk marks a Cooja medium that goes by distance, whose arcs are made only if they are wanted.
	LossyDisk bool
	// NoCapture marks a simulator's medium in which any overlap destroys a frame.
	NoCapture bool
	// FromAttribute is set if an attribute of the links gave the arcs.
	FromAttribute bool

	in           *input.Input
	nodes        *nodelist.List
	badAttribute bool
	// notDBm is set once a strength is no negative number. All are then ignored.
	notDBm bool
}

// New returns the quality of the links between the nodes of a list, of which nothing is known yet.
func New(in *input.Input, nodes *nodelist.List) *Links { return &Links{in: in, nodes: nodes} }

// Probabilities mirrors topology.Probabilities.
type Probabilities struct {
	Arcs, Interference []Arc
	Trace              []Measurement
	Summary            string
	RSSI               []float64
	NoCapture          bool
}

// Arc mirrors topology.Arc.
type Arc struct {
	From, To content.Node
	P        float64
}

// FileArc is an arc with its place in the file.
type FileArc struct {
	Arc
	Offset int
	// RSSI is its strength in dBm, or 0 if the file gives none.
	RSSI float64
}

// ByEnds orders arcs by their sender, then their receiver.
func ByEnds(a, b Arc) int { return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To)) }

// IsLossy reports whether the file says that some link loses frames or disturbs others.
func (q *Links) IsLossy() bool {
	return q.LossyDisk || slices.ContainsFunc(q.Arcs, func(a FileArc) bool { return a.P < 1 })
}

// AddArc takes the probability that one node receives a frame from another, and the [FileArc.RSSI].
func (q *Links) AddArc(from, to string, p, rssi float64) error {
	if len(q.Arcs) == 2*content.MaxLinks {
		return q.in.Errorf("more links than the limit of %d", content.MaxLinks)
	}
	u, v, err := q.nodes.Ends(from, to)
	q.Arcs = append(input.Grow(q.Arcs), FileArc{Arc{u, v, p}, q.in.Offset, rssi})
	return err
}

// SortArcs sorts the arcs, refuses repeated ones, and drops self-links and zeros.
func (q *Links) SortArcs() error {
	q.DropArcs("self-link", func(a FileArc) bool { return a.From == a.To })
	slices.SortFunc(q.Arcs, func(a, b FileArc) int { return cmp.Or(ByEnds(a.Arc, b.Arc), cmp.Compare(a.Offset, b.Offset)) })
	for i, a := range q.Arcs {
		if i > 0 && ByEnds(a.Arc, q.Arcs[i-1].Arc) == 0 {
			q.in.Offset = a.Offset
			return q.in.Errorf("the link from %s to %s is also on line %d",
				text.Quote(q.nodes.IDs[a.From]), text.Quote(q.nodes.IDs[a.To]), q.in.Line(q.Arcs[i-1].Offset))
		}
	}
	q.DropArcs("zero", func(a FileArc) bool { return a.P == 0 })
	return nil
}

// DropArcs removes some arcs, and counts them in the summary.
func (q *Links) DropArcs(noun string, drop func(FileArc) bool) {
	before := len(q.Arcs)
	q.Arcs = slices.DeleteFunc(q.Arcs, drop)
	q.in.Skip(before-len(q.Arcs), noun)
}

// Reverse returns the value of the opposite arc among sorted arcs, if there is one.
func Reverse(arcs []FileArc, a Arc) (float64, bool) {
	i, found := slices.BinarySearchFunc(arcs, Arc{From: a.To, To: a.From}, func(a FileArc, b Arc) int { return ByEnds(a.Arc, b) })
	if !found {
		return 0, false
	}
	return arcs[i].P, true
}

// HasReverseArcs reports whether any of the sorted arcs has an opposite.
func (q *Links) HasReverseArcs() bool {
	return slices.ContainsFunc(q.Arcs, func(a FileArc) bool {
		_, found := Reverse(q.Arcs, a.Arc)
		return found
	})
}

// MirrorArcs gives each of the sorted arcs an opposite, where it has none.
func (q *Links) MirrorArcs() {
	given := q.Arcs
	for _, a := range given {
		if _, found := Reverse(given, a.Arc); !found {
			q.Arcs = append(q.Arcs, FileArc{Arc{a.To, a.From, a.P}, a.Offset, a.RSSI})
		}
	}
	q.in.Note("each probability taken for both directions")
}

// Among returns the probabilities between the nodes of n, which it finds by their ids.
func (q *Links) Among(n *content.Network) (*Probabilities, error) {
	var unknown []string
	nodes := make([]content.Node, len(q.nodes.IDs))
	for v, id := range q.nodes.IDs {
		var known bool
		if nodes[v], known = n.Names.Match(id); !known {
			nodes[v], unknown = graph.None, append(unknown, id)
		}
	}
	translate := func(from, to *content.Node) bool {
		*from, *to = nodes[*from], nodes[*to]
		return *from != graph.None && *to != graph.None
	}
	var arcs []FileArc
	for _, a := range q.Arcs {
		if translate(&a.From, &a.To) {
			arcs = append(arcs, a)
		}
	}
	slices.SortFunc(arcs, func(a, b FileArc) int { return ByEnds(a.Arc, b.Arc) })
	p := &Probabilities{NoCapture: q.NoCapture, RSSI: q.strengths(arcs)}
	for _, a := range arcs {
		p.Arcs = append(p.Arcs, a.Arc)
	}
	for _, a := range q.Interference {
		if translate(&a.From, &a.To) {
			p.Interference = append(p.Interference, a)
		}
	}
	for _, m := range q.Trace {
		if translate(&m.From, &m.To) {
			p.Trace = append(input.Grow(p.Trace), m)
		}
	}
	if len(p.Arcs) == 0 {
		return nil, q.in.FileErrorf("no row gives a probability above 0 between two nodes of the network")
	}
	slices.SortFunc(p.Interference, ByEnds)
	if unknown != nil {
		q.in.Ignore(prose.Count(len(unknown), "node") + " not in the network (" + text.Listed(unknown) + ")")
	}
	p.Summary = q.in.Summarize([]string{prose.Count(len(p.Arcs), "one-way link")})
	return p, nil
}
