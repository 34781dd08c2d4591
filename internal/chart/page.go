package chart

import (
	"math"

	"gonum.org/v1/plot/vg"
)

// Widths of a page, in points: the text of a paper, and one column of two.
const (
	fullWidth   = 468.0
	columnWidth = 252.0
	margin      = 6.0
)

// page collects what is to be drawn from the top down, so that its height is
// known before there is a canvas.
type page struct {
	*faces
	width, height float64
	steps         []func(*pen)
}

func layOut(f Figure) (*page, error) {
	faces, err := loadFaces()
	if err != nil {
		return nil, err
	}
	g := &page{faces: faces, width: fullWidth, height: margin}
	f.compose(g)
	g.height = math.Ceil(g.height + margin/2)
	return g, nil
}

func (g *page) draw(c vg.Canvas) {
	for _, step := range g.steps {
		step(&pen{c, g.height})
	}
}

func (g *page) inner() float64 { return g.width - 2*margin }

func (g *page) narrow() bool { return g.width <= columnWidth }

// add takes a strip of the given height, which draw fills from its top.
func (g *page) add(height float64, draw func(p *pen, top float64)) {
	top := g.height
	g.steps = append(g.steps, func(p *pen) { draw(p, top) })
	g.height += height
}

func (g *page) paragraph(f face, s string) {
	if lines := f.wrap(s, g.inner(), 8); len(lines) > 0 {
		g.add(f.height(lines)+2, func(p *pen, top float64) { p.lines(f, xy{margin, top}, alignLeft, lines) })
	}
}

// legendEntry is one entry of a legend; its swatch is drawn about a centre.
type legendEntry struct {
	name   string
	swatch func(p *pen, at xy)
}

const swatchWidth = 22.0

// legend sets the keys in one row if they fit, and else in columns. It takes a
// strip of its own, and so never covers data.
func (g *page) legend(keys []legendEntry) {
	if len(keys) == 0 {
		return
	}
	const gap, rowHeight = 10.0, 12.0
	names := make([]string, len(keys))
	for i, k := range keys {
		names[i] = g.tick.shorten(k.name, g.inner()-swatchWidth-3)
	}
	var starts []float64
	for columns := len(keys); columns >= 1; columns-- {
		starts = make([]float64, columns+1)
		for i, name := range names {
			starts[i%columns+1] = max(starts[i%columns+1], swatchWidth+3+g.tick.width(name)+gap)
		}
		for i := range columns {
			starts[i+1] += starts[i]
		}
		if starts[columns]-gap <= g.inner() {
			break
		}
	}
	columns := len(starts) - 1
	g.add(float64(rowsFor(len(keys), columns))*rowHeight+4, func(p *pen, top float64) {
		for i, k := range keys {
			at := xy{margin + starts[i%columns], top + 2 + (float64(i/columns)+0.5)*rowHeight}
			k.swatch(p, xy{at.x + swatchWidth/2, at.y})
			p.text(g.tick, xy{at.x + swatchWidth + 3, at.y}, alignLeft, names[i])
		}
	})
}

func rowsFor(n, columns int) int { return (n + columns - 1) / columns }

// balanced returns the fewest columns that need no more rows than the most allowed would.
func balanced(n, most int) int { return rowsFor(n, rowsFor(n, max(most, 1))) }
