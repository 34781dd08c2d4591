package chart

import (
	"math"

	"gonum.org/v1/plot/vg"
)

// Widths of a page, in points: the text of a paper, and one column of two.
const (
	PageWidth   = 468.0
	ColumnWidth = 252.0
)

const margin = 6.0

// page collects what is to be drawn from the top down, so that its height is
// known before there is a canvas.
type page struct {
	*faces
	width, height float64
	fixedWidth    bool
	steps         []func(*pen)
}

func layOut(f Figure) (*page, error) {
	faces, err := loadFaces()
	if err != nil {
		return nil, err
	}
	g := &page{faces: faces, width: PageWidth, height: margin}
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

// shrink narrows the page for a figure that holds little, unless a width was asked for.
func (g *page) shrink() {
	if !g.fixedWidth {
		g.width = min(g.width, 380)
	}
}

// columns returns how many parts of the given width fit side by side: at least one, and at most limit.
func (g *page) columns(width float64, limit int) int { return min(max(int(g.inner()/width), 1), limit) }

// add takes a strip of the given height, which draw fills from its top.
func (g *page) add(height float64, draw func(p *pen, top float64)) {
	top := g.height
	g.steps = append(g.steps, func(p *pen) { draw(p, top) })
	g.height += height
}

func (g *page) paragraph(f face, s string) {
	if lines := f.wrap(s, g.inner(), 20); len(lines) > 0 {
		g.add(f.height(lines)+2, func(p *pen, top float64) { p.lines(f, xy{margin, top}, alignLeft, lines) })
	}
}

func rowsFor(n, columns int) int { return (n + columns - 1) / columns }

// balanced returns the fewest columns that need no more rows than the most allowed would.
func balanced(n, most int) int { return rowsFor(n, rowsFor(n, max(most, 1))) }
