// Package decode makes a network of what a reader finds. A reader knows only its
// syntax; the decoder gives values their meaning and checks them, alike for all formats.
package decode

import (
	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/coordinates"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/nodelist"
	"github.com/aggsim/aggsim/topology/internal/quality"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// Decoder collects what a reader finds, each subject in a part of its own.
type Decoder struct {
	*input.Input
	Nodes     *nodelist.List
	Positions *coordinates.Positions
	Traffic   Traffic
	Links     Links
	Quality   *quality.Links
}

// New returns a decoder that has found nothing yet.
func New(in *input.Input) *Decoder {
	nodes := nodelist.New(in)
	return &Decoder{in, nodes, coordinates.New(in, nodes), Traffic{in: in}, Links{in: in}, quality.New(in, nodes)}
}

// AddNode declares a node, with its attributes.
func (d *Decoder) AddNode(r *schema.Record) error {
	v, err := d.Nodes.AddRecord(r)
	if err != nil {
		return err
	}
	return d.SetAttributes(v, r)
}

// SetAttributes takes a node's position and its part in the traffic.
func (d *Decoder) SetAttributes(v content.Node, r *schema.Record) error {
	if err := d.Positions.Read(v, r); err != nil {
		return err
	}
	return d.Traffic.read(v, r)
}

// AddLink takes a link, and adds its ends if they are new.
func (d *Decoder) AddLink(r *schema.Record) error {
	if !r.Has(schema.LinkFrom) || !r.Has(schema.LinkTo) {
		return d.Errorf("a link needs both its ends")
	}
	u, v, err := d.Nodes.Ends(r.Take(schema.LinkFrom), r.Take(schema.LinkTo))
	if err != nil {
		return err
	}
	return d.AddEdge(u, v, r)
}

// AddEdge takes a link between two nodes.
func (d *Decoder) AddEdge(u, v content.Node, r *schema.Record) error {
	if err := d.Links.add(u, v, r); err != nil || !r.Has(schema.LinkProbability) {
		return err
	}
	return d.Quality.AddAttribute(u, v, r)
}

// CheckDeclared refuses links to nodes that the file does not list.
func (d *Decoder) CheckDeclared() error {
	if d.Nodes.Unnamed > 0 && len(d.Links.List) > 0 {
		return d.FileErrorf("the nodes have no ids for the links to name")
	}
	for v := range content.Node(d.Nodes.Len()) {
		if !d.Nodes.IsDeclared(v) {
			d.Nodes.PointTo(v)
			return d.Errorf("a link ends at %s, which is not among the nodes", text.Quote(d.Nodes.IDs[v]))
		}
	}
	return nil
}

// LinkByETX makes links of the sorted arcs. A link costs the expected number of
// transmissions until a frame and its acknowledgement both cross (ETX). Unless
// the file lists its nodes, those without a link are left out.
func (d *Decoder) LinkByETX() error {
	if d.Purpose == input.ForQuality {
		return nil
	}
	d.Links.Given, d.Links.Cost = true, d.BuiltIn(schema.LinkCost)
	linked := make([]bool, d.Nodes.Len())
	for _, a := range d.Quality.Arcs {
		if back, found := quality.Reverse(d.Quality.Arcs, a.Arc); found && a.From < a.To {
			d.Links.List = append(d.Links.List, graph.Link{U: a.From, V: a.To, Cost: min(1/(a.P*back), content.MaxCost)})
			linked[a.From], linked[a.To] = true, true
		}
	}
	if len(d.Links.List) == 0 {
		return d.FileErrorf("no two nodes hear each other both ways, so there is no link")
	}
	d.Note("a link costs its expected transmissions, 1/(p·q)")
	d.Skip(len(d.Quality.Arcs)-2*len(d.Links.List), "one-way link")
	if len(d.Nodes.Declared) > 0 {
		return nil
	}
	var isolated []string
	for v, id := range d.Nodes.IDs {
		if linked[v] {
			d.Nodes.Declare(content.Node(v))
		} else {
			d.Nodes.LeaveOut(content.Node(v))
			isolated = append(isolated, id)
		}
	}
	if isolated != nil {
		d.Ignore(prose.Count(len(isolated), "node") + " without a two-way link (" + text.Listed(isolated) + ")")
	}
	return nil
}
