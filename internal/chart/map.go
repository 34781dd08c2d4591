package chart

import (
	"cmp"
	"image/color"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

const (
	// shades is the number of colours on a map; nodes of one shade are drawn together.
	shades = 48
	// minShapeRadius is the radius below which a square cannot be told from a circle.
	minShapeRadius = 1.0
)

// surface takes the marks of a map, as vectors or as pixels.
type surface interface {
	// segments joins each two nodes of ends in turn.
	segments(ends []int32, c color.NRGBA, width float64)
	// nodes draws circles or squares.
	nodes(nodes []int32, m Marker, c color.NRGBA, r float64)
}

// vectors is the surface of a map with few marks.
type vectors struct {
	pen   *pen
	place func(v int32) xy
}

// batch keeps paths short: the PNG rasteriser slows down on long ones.
const batch = 128

func (s vectors) segments(ends []int32, c color.NRGBA, width float64) {
	for part := range slices.Chunk(ends, 2*batch) {
		var path vg.Path
		for i := 0; i+1 < len(part); i += 2 {
			s.pen.trace(&path, s.place(part[i]), s.place(part[i+1]))
		}
		s.pen.stroke(path, c, width, Solid)
	}
}

func (s vectors) nodes(nodes []int32, m Marker, c color.NRGBA, r float64) {
	for part := range slices.Chunk(nodes, batch) {
		points := make([]xy, len(part))
		for i, v := range part {
			points[i] = s.place(v)
		}
		s.pen.mark(m, c, math.Round(r*100)/100, points...)
	}
}

// draw paints one map: the network, then the edges, then the nodes that take part.
func (a *fieldLayout) draw(p *pen, b box, m Map) {
	place := func(v int32) xy { return a.place(b, v) }
	if a.dense {
		r := newRaster(b, place)
		a.paint(r, m)
		p.canvas.DrawImage(vg.Rectangle{Min: p.point(xy{b.x, b.bottom()}), Max: p.point(xy{b.right(), b.y})}, r.image)
	} else {
		a.paint(vectors{p, place}, m)
	}
	a.ringHeads(vectors{p, place}, m.Heads)
	a.frameMains(vectors{p, place}, a.Mains)
	r := max(1.3*a.radius, 3)
	for _, v := range a.Sinks {
		p.mark(Star, rgb(paper), r+1.1, place(v))
		p.mark(Star, rgb(ink), r, place(v))
	}
}

func (a *fieldLayout) ringHeads(s vectors, heads []int32) {
	for _, v := range heads {
		at, ring := s.place(v), make([]xy, 25)
		for i := range ring {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(ring)-1))
			ring[i] = xy{at.x + (1.5*a.sourceRadius+1.3)*cos, at.y + (1.5*a.sourceRadius+1.3)*sin}
		}
		s.pen.line(rgb(vermilion), min(0.9, 0.3+a.radius/2), Solid, ring...)
	}
}

func (a *fieldLayout) frameMains(s vectors, nodes []int32) {
	r := 1.6*a.sourceRadius + 1.2
	for _, v := range nodes {
		at := s.place(v)
		top, right, bottom, left := xy{at.x, at.y - r}, xy{at.x + r, at.y}, xy{at.x, at.y + r}, xy{at.x - r, at.y}
		s.pen.line(rgb(green), min(1, 0.4+a.radius/2), Solid, top, right, bottom, left, top)
	}
}

// sortNodes lists the nodes of each role by shade, the darkest last. Level 0 holds those without a value.
func (a *fieldLayout) sortNodes(m Map) (idle, relays, sources [shades + 1][]int32) {
	onEdge := make([]bool, len(a.X))
	for _, e := range m.Edges {
		onEdge[e.From], onEdge[e.To] = true, true
	}
	for v := range int32(len(a.X)) {
		level := 0
		if m.Values != nil && finite(m.Values[v]) {
			t := a.colours.at(m.Values[v])
			if a.DarkLow {
				t = 1 - t
			}
			level = 1 + int(math.Round(t*(shades-1)))
		}
		switch {
		case a.isSource[v]:
			sources[level] = append(sources[level], v)
		case onEdge[v] || level > 0 && a.heaviest == 0:
			relays[level] = append(relays[level], v)
		default:
			idle[level] = append(idle[level], v)
		}
	}
	return idle, relays, sources
}

// backgroundColors returns the colours of the network's links, and of the nodes that have no value.
func (a *fieldLayout) backgroundColors() (links, blank color.NRGBA) {
	links, blank = rgb(linkGrey), rgb(nodeGrey)
	switch {
	case a.heaviest == 0 && !a.coloured: // the network itself is the subject
		links, blank = rgb(nodeGrey), rgb(edgeGrey)
	case a.radius < 0.5: // idle nodes merge into a ground
		blank = rgb(linkGrey)
	case len(a.Links) < 6*len(a.X): // a sparse network can bear darker links
		links = mix(links, blank, 0.5)
	}
	return links, blank
}

func (a *fieldLayout) linkWidth() float64 { return min(0.25*a.radius, 0.4) }

// paintIdle draws nodes that are in no plan. They have a shade if their radios use energy all the same.
func (a *fieldLayout) paintIdle(s surface, nodes []int32, level int) {
	_, c := a.backgroundColors()
	if level > 0 {
		c = levelColor(level)
	}
	s.nodes(nodes, Circle, c, max(0.5*a.radius, 0.35))
}

// paintActive draws the relays and sources of one shade.
func (a *fieldLayout) paintActive(s surface, relays, sources []int32, level int, edgeColor color.NRGBA) {
	relay, source := edgeColor, rgb(ink)
	switch {
	case level > 0:
		relay = levelColor(level)
		source = relay
	case a.coloured:
		_, relay = a.backgroundColors()
		source = relay
	case a.radius >= minShapeRadius:
		relay = rgb(paper)
	case a.heaviest > 0 && a.sourceRadius < minShapeRadius: // tiny black sources would hide the tree
		source = edgeColor
	}
	size := 1.0
	switch {
	case level == 0: // with no colour to show, a node can be smaller
		size = 0.7
	case a.packed && !a.DarkLow: // the many light nodes must not bury the heavy links
		size = 0.1 + 1.1*float64(level)/shades
	}
	a.paintNodes(s, relays, Circle, relay, size*0.8*a.radius)
	a.paintNodes(s, sources, Square, source, size*a.sourceRadius)
}

func (a *fieldLayout) paint(s surface, m Map) {
	edgeColor := cmp.Or(m.Color, rgb(edgeGrey))
	idle, relays, sources := a.sortNodes(m)
	links, _ := a.backgroundColors()
	s.segments(a.Links, links, a.linkWidth())
	for level, nodes := range idle {
		a.paintIdle(s, nodes, level)
	}
	a.paintEdges(s, m.Edges, edgeColor)
	for level := range shades + 1 {
		a.paintActive(s, relays[level], sources[level], level, edgeColor)
	}
}

func levelColor(level int) color.NRGBA { return Ramp(float64(level-1) / (shades - 1)) }

func (a *fieldLayout) paintNodes(s surface, nodes []int32, shape Marker, c color.NRGBA, r float64) {
	if (a.radius >= minShapeRadius || r >= minShapeRadius) && c != rgb(nodeGrey) {
		s.nodes(nodes, shape, rgb(charcoal), r+0.3)
	}
	s.nodes(nodes, shape, c, r)
}

func (a *fieldLayout) paintEdges(s surface, edges []Edge, plain color.NRGBA) {
	type stroke struct {
		width float64
		class int
	}
	ends := map[stroke][]int32{}
	for _, e := range edges {
		k := stroke{a.edgeWidth(e.Load), slices.Index(a.classes, e.Class)}
		ends[k] = append(ends[k], e.From, e.To)
	}
	for _, k := range slices.SortedFunc(maps.Keys(ends), func(x, y stroke) int {
		return cmp.Or(cmp.Compare(x.width, y.width), cmp.Compare(x.class, y.class))
	}) {
		c := plain
		if k.class >= 0 {
			c = Nth(k.class).Color
		}
		s.segments(ends[k], a.edgeTint(c, k.width), k.width)
	}
}

// label writes each node's name beside it, where it covers no node or other
// name and the least of the edges. A name without such a place is left out.
func (a *fieldLayout) label(p *pen, f face, b box, edges []Edge) {
	if a.radius < 2.2 || len(a.Labels) == 0 {
		return
	}
	around := func(at xy, r float64) box { return box{at.x - r, at.y - r, 2 * r, 2 * r} }
	var taken, inked []box
	for v := range int32(len(a.X)) {
		taken = append(taken, around(a.place(b, v), 0.7*a.radius))
	}
	for _, e := range edges {
		for _, at := range along([]xy{a.place(b, e.From), a.place(b, e.To)}, 2, 0, true) {
			inked = append(inked, around(at, a.edgeWidth(e.Load)/2))
		}
	}
	for v, lines := range fitDistinct(a.Labels, func(name string) []string { return []string{f.shorten(name, 70)} }) {
		name := lines[0]
		at, w, h, gap := a.place(b, int32(v)), f.width(name), f.size(), 0.7*a.radius+1
		if slices.Contains(a.Sinks, int32(v)) {
			gap += a.radius
		}
		best, least := box{}, math.Inf(1)
		for _, corner := range []xy{{gap, -h - 1}, {-gap - w, -h - 1}, {gap, 1}, {-gap - w, 1}, {-w / 2, -gap - h}, {-w / 2, gap}} {
			spot := box{at.x + corner.x, at.y + corner.y, w, h}
			inside := spot.x >= b.x && spot.right() <= b.right() && spot.y >= b.y && spot.bottom() <= b.bottom()
			if !inside || slices.ContainsFunc(taken, spot.overlaps) {
				continue
			}
			covered := 0.0
			for _, dab := range inked {
				if spot.overlaps(dab) {
					covered += dab.w
				}
			}
			if covered < least {
				best, least = spot, covered
			}
		}
		if best.w > 0 {
			p.text(f, xy{best.x, best.y + h/2}, alignLeft, name)
			taken = append(taken, best)
		}
	}
}

func (b box) overlaps(o box) bool {
	return b.x < o.right() && o.x < b.right() && b.y < o.bottom() && o.y < b.bottom()
}
