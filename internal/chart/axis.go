package chart

import (
	"math"
	"strings"
)

const (
	hairline      = 0.5
	tickLength    = 3.0
	tickGap       = 5.0 // from an axis to its labels
	maxLabelLines = 4
	slant         = math.Pi / 4
)

// axisLayout is a scale with its labels fitted to one side of a panel.
type axisLayout struct {
	scale
	marks []tick
	// labels holds the lines of each mark's label.
	labels  [][]string
	slanted bool
	// depth is how far the labels reach from the axis, and before and after how far past its ends.
	depth, before, after float64
}

// leftAxis fits a scale to the left side; categories run downwards, at most room wide.
func leftAxis(s scale, f face, length, room float64) axisLayout {
	r := axisLayout{scale: s}
	if s.nominal() {
		slot := length / float64(len(s.Categories))
		r.nameCategories(f.size()/slot, func(name string) []string {
			return f.wrap(name, room, min(max(int(slot/f.leading()), 1), maxLabelLines))
		})
	} else {
		r.number(length, func(string) float64 { return 1.7 * f.size() })
	}
	for _, lines := range r.labels {
		r.depth = max(r.depth, tickGap+f.widest(lines))
	}
	return r
}

// bottomAxis fits a scale below a panel. Names that cannot stand level are slanted.
func bottomAxis(s scale, f face, length float64) axisLayout {
	r := axisLayout{scale: s}
	if !s.nominal() {
		r.number(length, func(label string) float64 { return f.width(label) + 0.8*f.size() })
		r.depth = tickGap + f.leading()
		for _, t := range r.marks {
			half := f.width(t.label) / 2
			r.before, r.after = max(r.before, half-t.at*length), max(r.after, half-(1-t.at)*length)
		}
		return r
	}
	slot := length / float64(len(s.Categories))
	for _, name := range s.Categories {
		r.slanted = r.slanted || strings.Join(f.wrap(name, slot-4, maxLabelLines), " ") != literal(name)
	}
	if !r.slanted {
		r.nameCategories(1, func(name string) []string { return f.wrap(name, slot-4, maxLabelLines) })
		for _, lines := range r.labels {
			r.depth = max(r.depth, tickGap+f.height(lines))
		}
		return r
	}
	r.nameCategories(1.35*f.size()/slot, func(name string) []string { return []string{f.shorten(name, 100)} })
	for i, lines := range r.labels {
		reach := f.widest(lines) * math.Sin(slant)
		r.depth = max(r.depth, tickGap+reach+f.size())
		r.before = max(r.before, reach+2-r.marks[i].at*length)
	}
	return r
}

func (r *axisLayout) number(length float64, room func(string) float64) {
	r.marks = r.ticks(length, room)
	for _, t := range r.marks {
		r.labels = append(r.labels, []string{t.label})
	}
}

// nameCategories labels as many categories as fit, if a label takes the given number of slots.
func (r *axisLayout) nameCategories(slots float64, fit func(string) []string) {
	labels := fitDistinct(r.Categories, fit)
	for i := 0; i < len(r.Categories); i += max(int(math.Ceil(slots)), 1) {
		r.marks = append(r.marks, tick{r.at(float64(i)), r.Categories[i]})
		r.labels = append(r.labels, labels[i])
	}
}

// down returns the height on the page of a share of a vertical axis.
func (s scale) down(b box, t float64) float64 {
	if s.nominal() {
		return b.y + t*b.h
	}
	return b.bottom() - t*b.h
}

func (t tick) length() float64 {
	if t.label == "" {
		return tickLength / 2
	}
	return tickLength
}

func (r axisLayout) drawLeft(p *pen, f face, b box, labelled bool) {
	r.spine(p, xy{b.x, b.bottom()}, xy{b.x, b.y})
	for i, t := range r.marks {
		y := r.down(b, t.at)
		if !r.nominal() {
			p.line(rgb(ink), hairline, Solid, xy{b.x - t.length(), y}, xy{b.x, y})
		}
		if labelled {
			p.lines(f, xy{b.x - tickGap, y - f.height(r.labels[i])/2}, alignRight, r.labels[i])
		}
	}
}

func (r axisLayout) drawBottom(p *pen, f face, b box) {
	y := b.bottom()
	r.spine(p, xy{b.x, y}, xy{b.right(), y})
	for i, t := range r.marks {
		x := b.x + t.at*b.w
		p.line(rgb(ink), hairline, Solid, xy{x, y}, xy{x, y + t.length()})
		if r.slanted {
			p.turnedText(f, xy{x + 1, y + tickGap + 1}, alignRight, slant, r.labels[i][0])
		} else {
			p.lines(f, xy{x, y + tickGap - 1}, alignCentre, r.labels[i])
		}
	}
}

// spine draws the axis line, with two slashes where it breaks.
func (r axisLayout) spine(p *pen, from, to xy) {
	if !r.broken {
		p.line(rgb(ink), hairline, Solid, from, to)
		return
	}
	length := math.Hypot(to.x-from.x, to.y-from.y)
	for _, side := range []struct {
		end    xy
		offset float64
	}{{from, -1.5}, {to, 1.5}} {
		t := (zeroPlace+breakEnd)/2 + side.offset/length
		at := xy{from.x + t*(to.x-from.x), from.y + t*(to.y-from.y)}
		p.line(rgb(ink), hairline, Solid, side.end, at)
		p.line(rgb(ink), hairline, Solid, xy{at.x - 2, at.y + 2}, xy{at.x + 2, at.y - 2})
	}
}

// grid draws a faint line across the panel at each labelled number.
func (r axisLayout) grid(p *pen, b box, left bool) {
	for _, t := range r.marks {
		switch {
		case t.label == "" || r.nominal():
		case left:
			p.line(rgb(gridGrey), hairline, Solid, xy{b.x, r.down(b, t.at)}, xy{b.right(), r.down(b, t.at)})
		default:
			p.line(rgb(gridGrey), hairline, Solid, xy{b.x + t.at*b.w, b.y}, xy{b.x + t.at*b.w, b.bottom()})
		}
	}
}
