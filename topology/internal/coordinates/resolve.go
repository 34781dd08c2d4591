package coordinates

import (
	"math"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

// Resolve settles the metric: by the `coordinates` option, else by
// the names of the coordinates, else by the reference system.
func (p *Positions) Resolve(hasLinks bool) error {
	if p.resolved {
		return nil
	}
	p.resolved, p.scale = true, 1
	if err := p.useDrawing(hasLinks); err != nil || p.Placed == 0 {
		return err
	}
	namedDegrees := p.Metric == geometry.Globe && !p.FromGeoJSON
	switch option := p.in.Options.Coordinates; {
	case option == "metres":
		p.Metric = geometry.Plane
	case option == "drawing":
		p.Metric = geometry.Drawing
	case option != "auto":
		p.Metric, p.swapped = geometry.Globe, option == "lat-lon" && !namedDegrees
	case namedDegrees || p.Metric != geometry.Plane && !p.FromGeoJSON:
	case p.crs.name != "":
		if err := p.applyCRS(); err != nil {
			return err
		}
	case p.Metric == geometry.Plane && !p.InMetres:
		if err := p.checkForDegrees(); err != nil {
			return err
		}
	}
	for v, at := range p.at {
		if p.isPlaced[v] {
			var err error
			p.nodes.PointTo(content.Node(v))
			if p.at[v], err = p.Convert(at); err != nil {
				return err
			}
		}
	}
	return nil
}

// Convert turns coordinates as the file has them into those of the metric.
func (p *Positions) Convert(at spatial.Point) (spatial.Point, error) {
	if at.X, at.Y = at.X*p.scale, at.Y*p.scale; p.swapped {
		at.X, at.Y = at.Y, at.X
	}
	if p.OnScreen && p.Metric == geometry.Drawing {
		at.Y = 0 - at.Y
	}
	cause := p.Metric.Check(at)
	switch {
	case cause == "":
		return at, nil
	case p.Metric == geometry.Globe && max(math.Abs(at.X), math.Abs(at.Y)) > 360:
		return at, p.in.Errorf("the coordinates %s and %s cannot be degrees; if they are metres, set `coordinates` to metres",
			text.Decimal(at.X), text.Decimal(at.Y))
	case p.Metric == geometry.Globe && p.FromGeoJSON && p.in.Options.Coordinates == "auto" && math.Abs(at.Y) > 90:
		cause += " Set `coordinates` to lat-lon if so, or to metres if they are no degrees"
	}
	return at, p.in.Errorf("%s", cause)
}

// useDrawing takes the places in a drawing for want of real positions.
func (p *Positions) useDrawing(hasLinks bool) error {
	if p.Placed > 0 || p.Drawn == nil {
		p.OnScreen = false
		return nil
	}
	m := geometry.Drawing
	if p.OnScreen && !hasLinks && p.in.Options.Coordinates == "auto" {
		m, p.InMetres = geometry.Plane, true
		p.in.Note("the units of the drawing taken as metres")
	}
	for _, drawn := range p.Drawn {
		p.in.Offset = drawn.offset
		if err := p.Set(drawn.Node, m, drawn.at); err != nil {
			return err
		}
	}
	if m == geometry.Drawing && p.Placed == p.nodes.Len() && p.in.Options.Coordinates == "auto" {
		p.in.Note("to measure by the drawing, set `coordinates` to metres")
	}
	return nil
}
