package format

import (
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

// coordinates is what a file says about the meaning of its coordinates. That is
// settled last, since a reference system may follow the nodes.
type coordinates struct {
	metric geometry.Metric
	placed int // nodes with coordinates
	// geoJSON marks degrees that only GeoJSON's default makes so, and not their names.
	geoJSON bool
	// inMetres is set where the file states the unit of x and y.
	inMetres bool
	crs      referenceSystem
	// drawn holds the places in a drawing, which count only if no node has a real position.
	drawn    []drawnNode
	onScreen bool // there, y points down

	resolved bool
	swapped  bool    // x is the latitude
	scale    float64 // turns x and y into metres
}

type drawnNode struct {
	node   Node
	at     spatial.Point
	offset int
}

func (d *decoder) readPosition(v Node, r *record) error {
	m, axes := geometry.Plane, [3]meaning{nodeX, nodeY, nodeZ}
	if r.has(nodeCRS) {
		if err := d.setCRS(r.take(nodeCRS)); err != nil {
			return err
		}
	}
	switch {
	case r.geoJSON:
		m, d.geoJSON = geometry.Globe, true
	// Beside latitude and longitude, x and y are often a drawing program's.
	case (r.has(nodeLatitude) || r.has(nodeLongitude)) && (d.options.Coordinates != "metres" || !r.has(nodeX)):
		m, axes[0], axes[1] = geometry.Globe, nodeLongitude, nodeLatitude
	}
	if r.has(nodeMetric) && axes[0] == nodeX {
		if named, ok := geometry.ParseMetric(r.values[nodeMetric]); ok {
			m, r.fields[nodeMetric].used, d.inMetres, d.geoJSON = named, true, true, false
		}
	}
	if !r.has(axes[0]) && !r.has(axes[1]) {
		return nil
	}
	var at [3]float64
	for i, axis := range axes {
		var err error
		switch {
		case r.has(axis):
			at[i], err = d.number(r, axis)
		case axis == nodeZ:
			d.noHeight++
		default:
			err = d.errorf("node %s has no %v", text.Quote(d.IDs[v]), axis)
		}
		if err != nil {
			return err
		}
	}
	d.inMetres = d.inMetres || r.fields[axes[0]].hasUnit
	return d.setPosition(v, m, spatial.Point{X: at[0], Y: at[1], Z: at[2]})
}

func (d *decoder) setPosition(v Node, m geometry.Metric, at spatial.Point) error {
	if d.placed > 0 && m != d.metric {
		return d.errorf("node %s has coordinates of another kind (%v) than those before it (%v)", text.Quote(d.IDs[v]), m, d.metric)
	}
	if cause := geometry.Plane.Check(at); cause != "" {
		return d.errorf("%s", cause)
	}
	if !d.nodes[v].placed {
		d.placed++
	}
	d.metric, d.nodes[v].at, d.nodes[v].placed = m, at, true
	return nil
}

// draw takes the place of v in a drawing, from two or three numbers.
func (d *decoder) draw(v Node, words ...string) error {
	at, err := d.point(words)
	d.drawn = append(d.drawn, drawnNode{v, at, d.offset})
	return err
}

// resolveCoordinates settles the metric: by the `coordinates` option, else by
// the names of the coordinates, else by the reference system.
func (d *decoder) resolveCoordinates() error {
	if d.resolved {
		return nil
	}
	d.resolved, d.scale = true, 1
	if err := d.useDrawing(); err != nil || d.placed == 0 {
		return err
	}
	namedDegrees := d.metric == geometry.Globe && !d.geoJSON
	switch option := d.options.Coordinates; {
	case option == "metres":
		d.metric = geometry.Plane
	case option == "drawing":
		d.metric = geometry.Drawing
	case option != "auto":
		d.metric, d.swapped = geometry.Globe, option == "lat-lon" && !namedDegrees
	case namedDegrees || d.metric != geometry.Plane && !d.geoJSON:
	case d.crs.name != "":
		if err := d.applyCRS(); err != nil {
			return err
		}
	case d.metric == geometry.Plane && !d.inMetres:
		if err := d.checkForDegrees(); err != nil {
			return err
		}
	}
	for v := range d.nodes {
		if n := &d.nodes[v]; n.placed {
			var err error
			d.offset = n.offset
			if n.at, err = d.convert(n.at); err != nil {
				return err
			}
		}
	}
	return nil
}

// convert turns coordinates as the file has them into those of the metric.
func (d *decoder) convert(at spatial.Point) (spatial.Point, error) {
	if at.X, at.Y = at.X*d.scale, at.Y*d.scale; d.swapped {
		at.X, at.Y = at.Y, at.X
	}
	if d.onScreen && d.metric == geometry.Drawing {
		at.Y = 0 - at.Y
	}
	cause := d.metric.Check(at)
	switch {
	case cause == "":
		return at, nil
	case d.metric == geometry.Globe && max(math.Abs(at.X), math.Abs(at.Y)) > 360:
		return at, d.errorf("the coordinates %s and %s cannot be degrees; if they are metres, set `coordinates` to metres", text.Decimal(at.X), text.Decimal(at.Y))
	case d.metric == geometry.Globe && d.geoJSON && d.options.Coordinates == "auto" && math.Abs(at.Y) > 90:
		cause += " Set `coordinates` to lat-lon if so, or to metres if they are no degrees"
	}
	return at, d.errorf("%s", cause)
}

// useDrawing takes the places in a drawing for want of real positions.
func (d *decoder) useDrawing() error {
	if d.placed > 0 || d.drawn == nil {
		d.onScreen = false
		return nil
	}
	m := geometry.Drawing
	if d.onScreen && !d.hasLinks && d.options.Coordinates == "auto" {
		m, d.inMetres = geometry.Plane, true
		d.note("the units of the drawing taken as metres")
	}
	for _, p := range d.drawn {
		d.offset = p.offset
		if err := d.setPosition(p.node, m, p.at); err != nil {
			return err
		}
	}
	if m == geometry.Drawing && d.placed == len(d.nodes) && d.options.Coordinates == "auto" {
		d.note("to measure by the drawing, set `coordinates` to metres")
	}
	return nil
}

func (d *decoder) positions() iter.Seq[spatial.Point] {
	return func(yield func(spatial.Point) bool) {
		for _, n := range d.nodes {
			if n.placed && !yield(n.at) {
				return
			}
		}
	}
}

// checkForDegrees refuses x and y that are hardly anything but degrees, and
// warns of those that may be.
func (d *decoder) checkForDegrees() error {
	const options = "set `coordinates` to lon-lat or lat-lon for degrees in that order, or to metres"
	// Columns that the user called x and y, and not latitude and longitude, are not refused.
	switch likeness := degreeLikeness(d.positions()); {
	case likeness == likelyDegrees && d.schema.order == nil:
		return d.fileErrorf("x and y look like degrees, but have no unit; %s", options)
	case likeness != notDegrees:
		d.note("x and y taken as metres, though they look like degrees (%s)", options)
	}
	return nil
}

type likeness uint8

const (
	notDegrees likeness = iota
	possiblyDegrees
	likelyDegrees
)

// degreeLikeness judges coordinates that lie within the bounds of degrees. As
// metres, they are odd if they have many decimals and lie away from the origin,
// and very odd if the field is under 2 m wide and 10 widths from the origin.
func degreeLikeness(points iter.Seq[spatial.Point]) likeness {
	low, high := spatial.Point{X: 360, Y: 360}, spatial.Point{X: -360, Y: -360}
	count, fractional, precise := 0, 0, 0
	for at := range points {
		if math.Abs(at.X) > 180 || math.Abs(at.Y) > 180 {
			return notDegrees
		}
		low.X, low.Y, high.X, high.Y = min(low.X, at.X), min(low.Y, at.Y), max(high.X, at.X), max(high.Y, at.Y)
		for _, x := range [...]float64{at.X, at.Y} {
			if count++; x != math.Trunc(x) {
				fractional++
			}
			if math.Abs(100*x-math.Round(100*x)) > 1e-6 {
				precise++
			}
		}
	}
	width := max(high.X-low.X, high.Y-low.Y)
	offX, offY := max(low.X, -high.X), max(low.Y, -high.Y) // from the origin
	remote := max(offX, offY) > 10*width
	switch {
	case width <= 0 || min(max(-low.X, high.X), max(-low.Y, high.Y)) > 90:
		return notDegrees
	case remote && width < 2 && 2*precise > count:
		return likelyDegrees
	case remote && width < 5 && fractional > 0, 2*precise > count && count > 4 && offX > (high.X-low.X)/2 && offY > (high.Y-low.Y)/2:
		return possiblyDegrees
	}
	return notDegrees
}

// checkLengths warns if the lengths that a file gives its links are orders of
// magnitude from the distances between their ends.
func (d *decoder) checkLengths(n *Network) {
	if d.cost == nil || !n.HasPositions() || d.options.Coordinates != "auto" {
		return
	}
	if name := normalize(d.cost.name); !strings.Contains(name, "len") && !strings.Contains(name, "dist") {
		return
	}
	var ratios []float64
	for i := 0; i < len(d.links); i += 1 + len(d.links)/1000 {
		l := d.links[i]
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
		d.note("the lengths in %s are about %.3g times the distances between the positions (%s)", text.Quote(d.cost.name), median, advice)
	}
}
