package chart

import (
	"image/color"
	"math"
	"slices"
)

const (
	markerRadius = 2.3
	// Past this many points, markers are thinned out and error bars become a band.
	maxMarkers = 24
)

// plotter draws the series of one cell.
type plotter struct {
	*pen
	cell
	box        box
	horizontal bool
	remark     face
}

// place returns where a pair of values lies, moved by shift points along X.
func (d plotter) place(x, y, shift float64) xy {
	if d.horizontal {
		return xy{d.box.x + d.y.at(y)*d.box.w, d.x.down(d.box, d.x.at(x)) + shift}
	}
	return xy{d.box.x + d.x.at(x)*d.box.w + shift, d.y.down(d.box, d.y.at(y))}
}

func (d plotter) draw() {
	d.stripes()
	empty := true
	for _, s := range d.Series {
		empty = empty && !slices.ContainsFunc(s.Points, func(pt Point) bool { return !pt.missing() })
		if s.Kind == Band || s.Kind == Line && len(s.Points) > maxMarkers {
			d.band(s)
		}
	}
	if empty {
		d.text(d.remark, xy{d.box.x + d.box.w/2, d.box.y + d.box.h/2}, alignCentre, "no values")
		return
	}
	for i, r := range d.Rules {
		d.rule(r, ruleDash(d.Rules[:i+1]))
	}
	turn := map[Kind]int{}
	stacked := map[float64]float64{}
	for i, s := range d.Series {
		switch s.Kind {
		case Bars:
			d.bars(s, turn[Bars])
		case Stack:
			d.stack(s, stacked)
		case Dots:
			d.dots(s, turn[Dots])
		default:
			d.curve(s, turn[Line], float64(i+1)/float64(len(d.Series)+1))
		}
		turn[s.Kind]++
	}
}

// stripes shades every other category, to show which dots belong together.
func (d plotter) stripes() {
	if !d.x.nominal() || d.count(Dots) < 2 {
		return
	}
	for i := 1; i < len(d.x.Categories); i += 2 {
		b := d.box
		if from := d.x.at(float64(i) - 0.5); d.horizontal {
			b.y, b.h = b.y+from*b.h, d.slot()
		} else {
			b.x, b.w = b.x+from*b.w, d.slot()
		}
		d.polygon(color.NRGBA{A: 11}, b.corners()...)
	}
}

// slot returns the room along X for the bars or dots of one value.
func (d plotter) slot() float64 { return d.spacing(0.09) }

// spacing returns the room along X of one category, or between the closest two
// numbers, where it is at most the given share of the axis.
func (d plotter) spacing(share float64) float64 {
	length := d.box.w
	if d.horizontal {
		length = d.box.h
	}
	if d.x.nominal() {
		return length / float64(len(d.x.Categories))
	}
	for _, s := range d.Series {
		for i := 1; i < len(s.Points); i++ {
			if step := math.Abs(d.x.at(s.Points[i].X) - d.x.at(s.Points[i-1].X)); step > 0 {
				share = min(share, step)
			}
		}
	}
	return share * length
}

// ruleDash tells the last of the rules from the named ones before it.
func ruleDash(rules []Rule) Dash {
	if rules[len(rules)-1].Name == "" {
		return Solid
	}
	return Dashed + Dash(len(rules)-1)%(dashes-1)
}

func (d plotter) rule(r Rule, dash Dash) {
	if !finite(r.At) {
		return
	}
	at, b := d.place(r.At, r.At, 0), d.box
	if r.OnX != d.horizontal {
		d.line(rgb(muted), 0.8, dash, xy{at.x, b.y}, xy{at.x, b.bottom()})
	} else {
		d.line(rgb(muted), 0.8, dash, xy{b.x, at.y}, xy{b.right(), at.y})
	}
}

// runs splits a series where values are missing, and at the break of a logarithmic X.
func (d plotter) runs(s Series) [][]Point {
	var runs [][]Point
	start := 0
	for i, pt := range s.Points {
		switch {
		case pt.missing():
			runs, start = append(runs, s.Points[start:i]), i+1
		case d.x.broken && pt.X == 0 && s.Kind != Steps:
			runs, start = append(runs, s.Points[start:i], s.Points[i:i+1]), i+1
		}
	}
	return append(runs, s.Points[start:])
}

func (d plotter) band(s Series) {
	tint := s.Style.Color
	tint.A = 46
	for _, run := range d.runs(s) {
		outline := make([]xy, 2*len(run))
		for i, pt := range run {
			if !pt.hasInterval() {
				pt.Low, pt.High = pt.Y, pt.Y
			}
			outline[i], outline[len(outline)-1-i] = d.place(pt.X, pt.High, 0), d.place(pt.X, pt.Low, 0)
		}
		d.polygon(tint, outline...)
	}
}

// curve draws the kinds that are lines. Where markers are thinned out, phase
// staggers them, so that series that coincide all stay in sight.
func (d plotter) curve(s Series, turn int, phase float64) {
	sparse := len(s.Points) <= maxMarkers && s.Kind != Steps
	shift, capWidth := 0.0, 1.8
	if s.Kind == Line && sparse {
		shift, capWidth = d.lineShift(turn)
	}
	for _, run := range d.runs(s) {
		var path []xy
		for i, pt := range run {
			at := d.place(pt.X, pt.Y, shift)
			if i > 0 && i < len(run)-1 && distance(at, path[len(path)-1]) < 0.3 {
				continue
			}
			if s.Kind == Steps && i > 0 {
				path = append(path, d.place(pt.X, run[i-1].Y, 0))
			}
			path = append(path, at)
			if pt.AtLeast {
				d.arrow(pt, shift, s.Style.Color)
			}
			if sparse && (s.Kind == Line || len(run) == 1) {
				d.errorBar(pt, shift, capWidth, s.Style.Color)
			}
		}
		d.line(s.Style.Color, lineWidth, s.Style.Dash, path...)
		switch {
		case len(run) == 1 || sparse && s.Kind != Curve:
			d.mark(s.Style.Marker, s.Style.Color, markerRadius, path...)
		case s.Kind != Curve:
			d.mark(s.Style.Marker, s.Style.Color, markerRadius, along(path, 60, phase, s.Kind == Steps)...)
		}
	}
}

func distance(a, b xy) float64 { return math.Hypot(a.x-b.x, a.y-b.y) }

// along returns points at even distances on a path, the first after phase·spacing.
// Unless the path has true values between its vertices, as steps do, each moves
// on to the next vertex: a marker reads as a measurement.
func along(path []xy, spacing, phase float64, between bool) []xy {
	var points []xy
	next := phase * spacing
	for i := 1; i < len(path); i++ {
		a, b := path[i-1], path[i]
		length := distance(a, b)
		for ; next < length; next += spacing {
			if between {
				points = append(points, xy{a.x + (b.x-a.x)*next/length, a.y + (b.y-a.y)*next/length})
			} else {
				points = append(points, b)
			}
		}
		next -= length
	}
	return slices.Compact(points)
}

// errorBar draws a point's interval. An end that the axis cuts off gets no cap.
func (d plotter) errorBar(pt Point, shift, capWidth float64, c color.NRGBA) {
	if pt.XLow < pt.XHigh {
		d.line(c, 0.7, Solid, d.place(pt.XLow, pt.Y, 0), d.place(pt.XHigh, pt.Y, 0))
	}
	if !pt.hasInterval() {
		return
	}
	d.line(c, 0.7, Solid, d.place(pt.X, pt.Low, shift), d.place(pt.X, pt.High, shift))
	for _, end := range []float64{pt.Low, pt.High} {
		if d.y.shows(end) {
			d.line(c, 0.7, Solid, d.place(pt.X, end, shift-capWidth), d.place(pt.X, end, shift+capWidth))
		}
	}
}

// arrow marks a lower bound: it points from the value towards greater ones.
func (d plotter) arrow(pt Point, shift float64, c color.NRGBA) {
	from := d.place(pt.X, pt.Y, shift)
	at := func(along, across float64) xy {
		if d.horizontal {
			return xy{from.x + along, from.y + across}
		}
		return xy{from.x + across, from.y - along}
	}
	d.line(c, 0.7, Solid, from, at(8, 0))
	d.line(c, 0.7, Solid, at(5.5, -2), at(8, 0), at(5.5, 2))
}
