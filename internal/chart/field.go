package chart

import (
	"image/color"
	"math"
	"slices"
)

// Field shows maps of one network side by side, on one scale of length, one of
// line width and one of colour. Nodes are indices into X and Y.
type Field struct {
	Title, Note string
	X, Y        []float64
	// Metres is set if X and Y are real positions, which get a scale bar.
	Metres bool
	// Labels, if given, are written beside the nodes where there is room.
	Labels         []string
	Sinks, Sources []int32
	// Mains are the other nodes with mains power, which get a diamond around them.
	Mains []int32
	// Links holds the two ends of each faint link in turn.
	Links []int32
	Maps  []Map
	// Colour says what the maps' values measure: Label, Unit and Log count.
	Colour Axis
	// DarkLow gives the darkest colour to the least value, not to the greatest.
	DarkLow bool
	// Blank is the legend's name for the nodes that take no part and have no value.
	Blank string
}

// Map is one panel of a field.
type Map struct {
	Title, Note string
	// Color is that of the edges; grey if zero.
	Color color.NRGBA
	Edges []Edge
	// Values, if given, colour the nodes; NaN leaves a node blank.
	Values []float64
	// Heads are cluster heads, which get a ring.
	Heads []int32
}

// Edge is a link that carries load. Edges of one Class, such as a kind of cable, share a colour.
type Edge struct {
	From, To int32
	Load     int
	Class    string
}

const (
	edgeGrey = 0x6b7480
	nodeGrey = 0xb9bfc6
	linkGrey = 0xe4e7ea
	// A figure with more marks than this holds its maps as images, so that it stays quick to open.
	maxVectorMarks = 20_000
	mapGap         = 8.0
	mapPadding     = 7.0
)

// fieldLayout is a field with the sizes and scales that its maps share.
type fieldLayout struct {
	Field
	low, span xy      // the nodes' bounding box
	size      xy      // of one map
	zoom      float64 // points to a unit of X
	// Sizes of a node, of a source and of an edge, in points.
	radius, sourceRadius, thinnest float64
	heaviest                       int
	classes                        []string
	colours                        scale
	coloured                       bool
	dense                          bool
	packed                         bool // nodes overlap even at their smallest
	isSource                       []bool
}

// Dense reports whether the field has so many marks that its maps are drawn as images in every format.
func (f Field) Dense() bool {
	marks := max(len(f.Maps), 1) * (len(f.X) + len(f.Links)/2)
	for _, m := range f.Maps {
		marks += len(m.Edges)
	}
	return marks > maxVectorMarks
}

func (f Field) compose(g *page) {
	if len(f.Maps) == 0 {
		f.Maps = []Map{{}}
	}
	a := &fieldLayout{Field: f}
	a.measure()
	most := 3
	switch n := len(f.Maps); {
	case a.span.x > 3*a.span.y:
		most = 1 + n/7
	case n == 4:
		most = 2
	case n > 9 || n == 7 || n == 8:
		most = 4
	}
	columns := balanced(len(f.Maps), g.columns(75, most))
	if g.width < 300 && len(f.Maps) <= 6 {
		columns = min(columns, 2)
	}
	if columns == 1 && a.span.x < 1.5*a.span.y {
		g.shrink()
	}
	a.fit(math.Floor((g.inner() - mapGap*float64(columns-1)) / float64(columns)))

	g.paragraph(g.title, f.Title)
	g.paragraph(g.note, f.Note)
	g.legend(a.legend())
	names := make([]string, len(f.Maps))
	for i, m := range f.Maps {
		names[i] = m.Title
	}
	titles := fitDistinct(names, func(name string) []string { return g.heading.wrap(name, a.size.x, maxLabelLines) })
	for first := 0; first < len(f.Maps); first += columns {
		a.addRow(g, f.Maps[first:min(first+columns, len(f.Maps))], titles[first:])
	}
	a.addScales(g)
}

// measure finds the ranges of positions, loads and values.
func (a *fieldLayout) measure() {
	var x, y, values extent
	for v := range a.X {
		x.add(a.X[v])
		y.add(a.Y[v])
	}
	a.low, a.span = xy{x.lo, y.lo}, xy{x.hi - x.lo, y.hi - y.lo}
	for _, m := range a.Maps {
		for _, e := range m.Edges {
			a.heaviest = max(a.heaviest, e.Load)
			if e.Class != "" && !slices.Contains(a.classes, e.Class) {
				a.classes = append(a.classes, e.Class)
			}
		}
		for _, v := range m.Values {
			values.add(v)
		}
	}
	slices.Sort(a.classes)
	a.dense, a.coloured = a.Dense(), values.count > 0
	a.colours = newScale(a.Colour, values)
	a.colours.measureIn(a.colours.size())
	a.isSource = make([]bool, len(a.X))
	for _, v := range a.Sources {
		a.isSource[v] = true
	}
}

// fit sizes a map of the given width, with equal scales along both sides.
func (a *fieldLayout) fit(width float64) {
	room := xy{width - 2*mapPadding, min(1.4*width, 420) - 2*mapPadding}
	if a.zoom = min(room.x/a.span.x, room.y/a.span.y); !finite(a.zoom) {
		a.zoom = 0 // all nodes stand at one spot
	}
	a.size = xy{width, math.Ceil(max(a.span.y*a.zoom, 24) + 2*mapPadding)}
	// Each kind of mark is sized by how many there are, so that a small tree in a large network stays in sight.
	spacing := a.spacing()
	among := func(n int) float64 { return spacing * math.Sqrt(float64(len(a.X))/float64(max(n, 1))) }
	edges := 0
	for _, m := range a.Maps {
		edges = max(edges, len(m.Edges))
	}
	a.radius = min(max(0.21*spacing, 0.35), 3.2)
	a.packed = spacing < 0.8
	a.sourceRadius = max(a.radius, min(0.08*among(len(a.Sources)), 2))
	a.thinnest = min(max(0.055*among(edges), 0.15), 0.6)
}

// spacing returns the usual distance between nodes on the page, counting only
// the parts of the map that hold any: clusters need smaller marks.
func (a *fieldLayout) spacing() float64 {
	n := float64(max(len(a.X), 1))
	side := 1.7 * math.Sqrt(a.size.x*a.size.y/n)
	columns := int(a.size.x/side) + 1
	held, cells := make([]bool, columns*(int(a.size.y/side)+1)), 0.0
	for v := range int32(len(a.X)) {
		at := a.place(box{w: a.size.x, h: a.size.y}, v)
		if i := int(at.y/side)*columns + int(at.x/side); i >= 0 && i < len(held) && !held[i] {
			held[i] = true
			cells++
		}
	}
	return 0.95 * side * math.Sqrt(cells/n)
}

func (a *fieldLayout) place(b box, v int32) xy {
	return xy{b.x + b.w/2 + (a.X[v]-a.low.x-a.span.x/2)*a.zoom, b.y + b.h/2 - (a.Y[v]-a.low.y-a.span.y/2)*a.zoom}
}

// edgeWidth grows with the root of the load, so that light links stay in sight beside the trunk.
func (a *fieldLayout) edgeWidth(load int) float64 {
	thinnest := a.thinnest
	if a.heaviest <= 1 {
		return 2 * thinnest
	}
	root := math.Sqrt(float64(a.heaviest))
	thickest := min(max(1.7*a.radius, 2.4), 2*thinnest*root)
	width := thinnest + (thickest-thinnest)*(math.Sqrt(float64(max(load, 1)))-1)/(root-1)
	return math.Round(width*20) / 20
}

// edgeTint fades the light links of a crowded map, which would otherwise hide its trunk.
func (a *fieldLayout) edgeTint(c color.NRGBA, width float64) color.NRGBA {
	if a.thinnest > 0.3 || a.heaviest <= 1 {
		return c
	}
	return mix(c, rgb(paper), 0.5*max(1-width/1.2, 0))
}

func (a *fieldLayout) shade(t float64) color.NRGBA {
	if a.DarkLow {
		t = 1 - t
	}
	return Ramp(t)
}

func (a *fieldLayout) addRow(g *page, row []Map, titles [][]string) {
	notes := make([][]string, len(row))
	above := 0.0
	for i, m := range row {
		notes[i] = g.note.wrap(m.Note, a.size.x, 2)
		above = max(above, g.heading.height(titles[i])+g.note.height(notes[i])+4)
	}
	g.add(above+a.size.y+5, func(p *pen, top float64) {
		for i, m := range row {
			b := box{margin + float64(i)*(a.size.x+mapGap), math.Round(top + above), a.size.x, a.size.y}
			y := b.y - 2 - g.note.height(notes[i])
			p.lines(g.heading, xy{b.x, y - g.heading.height(titles[i])}, alignLeft, titles[i])
			p.lines(g.note, xy{b.x, y}, alignLeft, notes[i])
			a.draw(p, b, m)
			a.label(p, g.tiny, b, m.Edges)
			p.border(rgb(nodeGrey), b)
		}
	})
}

// addScales adds the colour bar and the scale bar below the maps.
func (a *fieldLayout) addScales(g *page) {
	metres := a.Metres && a.zoom > 0
	height := 12.0
	switch {
	case a.coloured:
		height = 26 + g.tick.height(g.tick.wrap(a.colours.title(), min(190, g.inner()-100)+24, 2))
	case !metres:
		return
	}
	g.add(height, func(p *pen, top float64) {
		if metres {
			most := min(a.size.x/2, 55) / a.zoom
			length := math.Pow10(int(math.Floor(math.Log10(most))))
			for _, digit := range []float64{5, 2} {
				if digit*length <= most {
					length *= digit
					break
				}
			}
			end := margin + length*a.zoom
			p.line(rgb(ink), 0.8, Solid, xy{margin, top + 3}, xy{margin, top + 7}, xy{end, top + 7}, xy{end, top + 3})
			unit, divisor := Prefixed("m", length)
			p.text(g.tick, xy{end + 4, top + 5}, alignLeft, short(length/divisor)+" "+unit)
		}
		if a.coloured {
			width := min(190, g.inner()-100)
			a.colourBar(p, g, box{g.width - margin - 14 - width, top + 2, width, 7})
		}
	})
}

func (a *fieldLayout) colourBar(p *pen, g *page, b box) {
	for i := range shades {
		// Each strip runs under the next, so that no seam shows.
		from := b.w * float64(i) / shades
		p.polygon(a.shade(float64(i)/(shades-1)), box{b.x + from, b.y, min(2*b.w/shades, b.w-from), b.h}.corners()...)
	}
	r := bottomAxis(a.colours, g.tick, b.w)
	r.drawBottom(p, g.tick, b)
	p.lines(g.tick, xy{b.x + b.w/2, b.bottom() + r.depth}, alignCentre, g.tick.wrap(r.title(), b.w+24, 2))
}

// MergeEdges joins the edges that share a link. An edge that outweighs those before it gives the link its class.
func MergeEdges(edges []Edge) []Edge {
	index := make(map[[2]int32]int, len(edges))
	kept := edges[:0]
	for _, e := range edges {
		link := [2]int32{min(e.From, e.To), max(e.From, e.To)}
		if i, seen := index[link]; seen {
			if e.Load > kept[i].Load {
				kept[i].Class = e.Class
			}
			kept[i].Load += e.Load
		} else if e.From != e.To {
			index[link] = len(kept)
			kept = append(kept, e)
		}
	}
	return kept
}
