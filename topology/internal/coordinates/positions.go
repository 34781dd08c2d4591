// Package coordinates collects the positions in a network file, and settles
// what they mean: metres, degrees, a projection or a drawing.
package coordinates

import (
	"iter"
	"slices"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/geometry"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/nodelist"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// Positions holds what a file says about where its nodes are. Its meaning is
// settled last, since a reference system may follow the nodes.
type Positions struct {
	Metric geometry.Metric
	// Placed counts the nodes with coordinates.
	Placed int
	// FromGeoJSON marks degrees that only GeoJSON's default makes so, and not their names.
	FromGeoJSON bool
	// InMetres is set where the file states the unit of x and y.
	InMetres bool
	// Drawn holds the places in a drawing, which count only if no node has a real position.
	Drawn []DrawnNode
	// OnScreen is set where y points down in the drawing.
	OnScreen bool

	in       *input.Input
	nodes    *nodelist.List
	at       nodelist.Values[spatial.Point]
	isPlaced nodelist.Values[bool]
	noHeight int // nodes with a position but no height
	crs      referenceSystem

	resolved bool
	swapped  bool    // x is the latitude
	scale    float64 // turns x and y into metres
}

// New returns the positions of the nodes of a list, of which none is known yet.
func New(in *input.Input, nodes *nodelist.List) *Positions { return &Positions{in: in, nodes: nodes} }

// Reserve makes room for n positions.
func (p *Positions) Reserve(n int) { p.at = slices.Grow(p.at, n) }

// At returns the position of v, if it has one.
func (p *Positions) At(v content.Node) (spatial.Point, bool) { return p.at.At(v), p.isPlaced.At(v) }

// Geometry returns the positions of the declared nodes, after Complete.
func (p *Positions) Geometry() (g geometry.Geometry) {
	if p.Placed == 0 {
		return g
	}
	g = geometry.New(p.Metric, p.at.Of(p.nodes.Declared))
	if p.in.Options.Coordinates == "auto" && p.scale == 1 {
		g.EPSG = p.crs.epsg
	}
	return g
}

// IsProjected reports whether the option or the reference system says that x and y are no degrees.
func (p *Positions) IsProjected() bool {
	return p.in.Options.Coordinates == "metres" || p.crs.name != "" && p.crs.kind != geographicCRS
}

// DrawnNode is the place of a node in a drawing.
type DrawnNode struct {
	Node   content.Node
	at     spatial.Point
	offset int
}

// Read reads any of the forms.
func (p *Positions) Read(v content.Node, r *schema.Record) error {
	m, axes := geometry.Plane, [3]schema.Meaning{schema.NodeX, schema.NodeY, schema.NodeZ}
	if r.Has(schema.NodeCRS) {
		if err := p.SetCRS(r.Take(schema.NodeCRS)); err != nil {
			return err
		}
	}
	switch {
	case r.GeoJSON:
		m, p.FromGeoJSON = geometry.Globe, true
	// Beside latitude and longitude, x and y are often a drawing program's.
	case (r.Has(schema.NodeLatitude) || r.Has(schema.NodeLongitude)) && (p.in.Options.Coordinates != "metres" || !r.Has(schema.NodeX)):
		m, axes[0], axes[1] = geometry.Globe, schema.NodeLongitude, schema.NodeLatitude
	}
	if r.Has(schema.NodeMetric) && axes[0] == schema.NodeX {
		if named, ok := geometry.ParseMetric(r.Values[schema.NodeMetric]); ok {
			m, r.Fields[schema.NodeMetric].Used, p.InMetres, p.FromGeoJSON = named, true, true, false
		}
	}
	if !r.Has(axes[0]) && !r.Has(axes[1]) {
		return nil
	}
	var at [3]float64
	for i, axis := range axes {
		var err error
		switch {
		case r.Has(axis):
			at[i], err = p.in.Number(r, axis)
		case axis == schema.NodeZ:
			p.noHeight++
		default:
			err = p.in.Errorf("node %s has no %v", text.Quote(p.nodes.IDs[v]), axis)
		}
		if err != nil {
			return err
		}
	}
	p.InMetres = p.InMetres || r.Fields[axes[0]].HasUnit
	return p.Set(v, m, spatial.Point{X: at[0], Y: at[1], Z: at[2]})
}

// Set places v, under the same metric as the nodes before it.
func (p *Positions) Set(v content.Node, m geometry.Metric, at spatial.Point) error {
	if p.Placed > 0 && m != p.Metric {
		return p.in.Errorf("node %s has coordinates of another kind (%v) than those before it (%v)",
			text.Quote(p.nodes.IDs[v]), m, p.Metric)
	}
	if cause := geometry.Plane.Check(at); cause != "" {
		return p.in.Errorf("%s", cause)
	}
	if !p.isPlaced.At(v) {
		p.Placed++
	}
	p.Metric = m
	p.place(v, at)
	return nil
}

// DrawAt takes the place of v in a drawing.
func (p *Positions) DrawAt(v content.Node, at spatial.Point) {
	p.Drawn = append(p.Drawn, DrawnNode{v, at, p.in.Offset})
}

// Draw takes the place of v in a drawing, from two or three numbers.
func (p *Positions) Draw(v content.Node, words ...string) error {
	at, err := p.in.Point(words)
	p.DrawAt(v, at)
	return err
}

func (p *Positions) place(v content.Node, at spatial.Point) {
	p.at.Set(v, at)
	p.isPlaced.Set(v, true)
}

func (p *Positions) all() iter.Seq[spatial.Point] {
	return func(yield func(spatial.Point) bool) {
		for v, at := range p.at {
			if p.isPlaced[v] && !yield(at) {
				return
			}
		}
	}
}
