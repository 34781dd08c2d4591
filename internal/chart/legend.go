package chart

import (
	"image/color"
	"slices"
)

// legendEntry is one entry of a legend; its swatch is drawn about a centre.
type legendEntry struct {
	name   string
	swatch func(p *pen, at xy)
}

const swatchWidth = 22.0

// legend sets the entries in one row if they fit, and else in columns. It takes a
// strip of its own, and so never covers data.
func (g *page) legend(entries []legendEntry) {
	if len(entries) == 0 {
		return
	}
	const gap = 10.0
	names := make([]string, len(entries))
	for i, e := range entries {
		names[i] = e.name
	}
	labels := fitDistinct(names, func(name string) []string { return g.tick.wrap(name, g.inner()-swatchWidth-3, 3) })
	var starts []float64
	for columns := len(entries); columns >= 1; columns-- {
		starts = make([]float64, columns+1)
		for i, lines := range labels {
			starts[i%columns+1] = max(starts[i%columns+1], swatchWidth+3+g.tick.widest(lines)+gap)
		}
		for i := range columns {
			starts[i+1] += starts[i]
		}
		if starts[columns]-gap <= g.inner() {
			break
		}
	}
	columns := len(starts) - 1
	g.height += 2
	for first := 0; first < len(entries); first += columns {
		row, height := labels[first:min(first+columns, len(entries))], 0.0
		for _, lines := range row {
			height = max(height, g.tick.height(lines)+1.5)
		}
		g.add(height, func(p *pen, top float64) {
			for i, lines := range row {
				entries[first+i].swatch(p, xy{margin + starts[i] + swatchWidth/2, top + 1 + g.tick.leading()/2})
				p.lines(g.tick, xy{margin + starts[i] + swatchWidth + 3, top + 1}, alignLeft, lines)
			}
		})
	}
	g.height += 2
}

// legendOf returns an entry for each name among the series and rules.
func legendOf(cells []cell) []legendEntry {
	var entries []legendEntry
	add := func(name string, swatch func(*pen, xy)) {
		if name != "" && !slices.ContainsFunc(entries, func(k legendEntry) bool { return k.name == name }) {
			entries = append(entries, legendEntry{name, swatch})
		}
	}
	for _, c := range cells {
		for _, s := range c.Series {
			add(s.Name, s.swatch)
		}
	}
	for _, c := range cells {
		for i, r := range c.Rules {
			add(r.Name, lineSwatch(rgb(muted), 0.8, ruleDash(c.Rules[:i+1])))
		}
	}
	return entries
}

func lineSwatch(c color.NRGBA, width float64, dash Dash) func(*pen, xy) {
	return func(p *pen, at xy) {
		p.line(c, width, dash, xy{at.x - swatchWidth/2, at.y}, xy{at.x + swatchWidth/2, at.y})
	}
}

func (s Series) swatch(p *pen, at xy) {
	if s.Kind == Bars || s.Kind == Stack {
		p.bar(box{at.x - 5, at.y - 4, 16, 8}, s.Style, true)
		return
	}
	if s.Kind == Dots {
		at.x += 7
	} else {
		lineSwatch(s.Style.Color, lineWidth, s.Style.Dash)(p, at)
	}
	if s.Kind != Curve {
		p.mark(s.Style.Marker, s.Style.Color, markerRadius, at)
	}
}
