package chart

import (
	"math"
	"slices"
)

// cell is a panel with its scales, and the axes that show them.
type cell struct {
	Panel
	x, y         scale
	left, bottom axisLayout
	heading      []string
	// dodged is set if the lines are shifted sideways, so that their error bars stand apart.
	dodged bool
	// Only the first of the panels that share an axis labels it.
	leftLabels, leftTitle, bottomTitle bool
}

func (c Chart) compose(g *page) {
	cells := c.cells()
	if len(cells) == 1 && len(c.X.Categories) <= 8 {
		g.shrink()
	}
	g.paragraph(g.title, c.Title)
	g.paragraph(g.note, c.Note)
	g.legend(legendOf(cells))

	columns := balanced(len(cells), c.maxColumns(g, cells))
	c.shareLabels(cells, columns)
	gutters, size := c.fit(g, cells, columns)
	for row := range slices.Chunk(cells, columns) {
		c.addRow(g, row, gutters, size)
	}
	if slices.ContainsFunc(cells, func(c cell) bool { return c.dodged }) {
		g.paragraph(g.note, "Lines are shifted slightly sideways, so that their error bars stand apart.")
	}
	for _, cell := range cells {
		if cell.x.Log != cell.X.Log && !cell.x.nominal() || cell.y.Log != cell.Y.Log {
			g.paragraph(g.note, "An axis is linear, not logarithmic, because its values are not positive.")
			break
		}
	}
}

// maxColumns returns how many panels may stand in a row.
func (c Chart) maxColumns(g *page, cells []cell) int {
	limit := c.Columns
	switch {
	case limit > 0:
	case len(cells) == 4:
		limit = 2
	default:
		limit = 3
	}
	// On a narrow page a few panels are stacked, but many would outgrow the height of a printed page.
	width, x := 110.0, cells[0].x
	switch marks := len(x.Categories) * max(cells[0].lanes(Bars), cells[0].lanes(Dots)); {
	case g.width >= PageWidth:
	case len(cells) <= 3 && g.width < 300:
		return 1
	case x.nominal() && !c.Horizontal:
		width = max(width, 30+6*float64(marks), 30+28*float64(len(x.Categories)))
	}
	return g.columns(width, limit)
}

// cells settles each panel's styles and scales.
func (c Chart) cells() []cell {
	cells := make([]cell, max(len(c.Panels), 1))
	var names []string
	for i := range cells {
		cell := &cells[i]
		if i < len(c.Panels) {
			cell.Panel = c.Panels[i]
		}
		if cell.X == nil {
			cell.X = &c.X
		}
		if cell.Y == nil {
			cell.Y = &c.Y
		}
		cell.Series = slices.Clone(cell.Series)
		for j := range cell.Series {
			s := &cell.Series[j]
			if !slices.Contains(names, s.Name) {
				names = append(names, s.Name)
			}
			if s.Style.Color.A == 0 {
				s.Style = Nth(slices.Index(names, s.Name))
			}
			if s.Kind == Bars && cell.Y.Log {
				s.Kind = Dots
			}
		}
	}
	for i := range cells {
		cell := &cells[i]
		var x, y, ignored extent
		axis := *cell.Y
		for j, other := range cells {
			ex, ey := &ignored, &ignored
			if other.X == cell.X {
				ex = &x
			}
			if i == j || other.Y == cell.Y && !c.FreeY {
				ey = &y
				axis.Zero = axis.Zero || other.count(Bars)+other.count(Stack) > 0
			}
			other.measure(ex, ey)
		}
		cell.x, cell.y = newScale(*cell.X, x), newScale(axis, y)
		cell.y.whole = false // means that happen to be whole are still means
	}
	dodge(cells)
	// Panels of one quantity use one unit, even with ranges of their own.
	for i := range cells {
		size := 0.0
		for _, other := range cells {
			if other.Y == cells[i].Y {
				size = max(size, other.y.size())
			}
		}
		cells[i].x.measureIn(cells[i].x.size())
		cells[i].y.measureIn(size)
	}
	return cells
}

func (p Panel) count(kind Kind) int {
	n := 0
	for _, s := range p.Series {
		if s.Kind == kind {
			n++
		}
	}
	return n
}

func (p Panel) measure(x, y *extent) {
	stacked := map[float64]float64{}
	for _, s := range p.Series {
		for _, pt := range s.Points {
			if x.add(pt.X); pt.missing() {
				continue
			}
			if s.Kind == Stack {
				stacked[pt.X] += pt.Y
				pt = Point{Y: stacked[pt.X]}
			}
			y.add(pt.Y)
			if pt.AtLeast {
				y.reach(1.06 * pt.Y) // room for the arrow
			}
			if pt.XLow < pt.XHigh {
				x.reach(pt.XLow)
				x.reach(pt.XHigh)
			}
			if pt.hasInterval() {
				y.reach(pt.Low)
				y.reach(pt.High)
			}
		}
	}
	for _, r := range p.Rules {
		if r.OnX {
			x.add(r.At)
		} else {
			y.add(r.At)
		}
	}
}

// sides returns the scales along the left and the bottom of a cell.
func (c Chart) sides(cell cell) (left, bottom scale) {
	if c.Horizontal {
		return cell.x, cell.y
	}
	return cell.y, cell.x
}

func (c Chart) shareLabels(cells []cell, columns int) {
	for i := range cells {
		cell := &cells[i]
		left, bottom := c.sides(*cell)
		cell.leftLabels, cell.leftTitle, cell.bottomTitle = true, left.title() != "", bottom.title() != ""
		if i%columns > 0 {
			before, _ := c.sides(cells[i-1])
			cell.leftTitle = cell.leftTitle && before.title() != left.title()
			cell.leftLabels = cell.leftTitle || before.lo != left.lo || before.hi != left.hi ||
				!slices.Equal(before.Categories, left.Categories)
		}
		if i+columns < len(cells) {
			_, below := c.sides(cells[i+columns])
			cell.bottomTitle = cell.bottomTitle && below.title() != bottom.title()
		}
	}
}

const panelGap = 12.0

// nameRoom is the most width that the names of categories take beside the panels.
func nameRoom(g *page, columns int) float64 {
	return (0.48 - 0.05*float64(min(columns, 4))) * g.inner()
}

// fit returns the room to the left of each column, and the size of every panel.
func (c Chart) fit(g *page, cells []cell, columns int) (gutters []float64, size xy) {
	size.y = c.panelHeight(g, cells, columns)
	gutters = make([]float64, columns)
	for i := range cells {
		cell := &cells[i]
		left, _ := c.sides(*cell)
		cell.left = leftAxis(left, g.tick, size.y, nameRoom(g, columns))
		room := 0.0
		if cell.leftLabels {
			room = cell.left.depth
		}
		if cell.leftTitle {
			room += g.label.height(g.label.wrap(left.title(), size.y+20, 2)) + 3
		}
		if i%columns > 0 {
			room += panelGap
		}
		gutters[i%columns] = max(gutters[i%columns], room)
	}
	// Labels that reach past a panel widen its gutters, which narrows the panels and may change the labels.
	gutters = append(gutters, panelGap/2)
	titles := make([]string, len(cells))
	for i, cell := range cells {
		titles[i] = cell.Title
	}
	for settled, tries := false, 0; !settled && tries < 5; tries++ {
		size.x = g.inner()
		for _, room := range gutters {
			size.x -= room
		}
		size.x = max(size.x/float64(columns), 20)
		settled = true
		headings := fitDistinct(titles, func(title string) []string { return g.heading.wrap(title, size.x+panelGap/2, 5) })
		widen := func(column int, room float64) {
			if room > gutters[column] {
				gutters[column], settled = room+1, false
			}
		}
		for i := range cells {
			cell := &cells[i]
			_, bottom := c.sides(*cell)
			cell.bottom = bottomAxis(bottom, g.tick, size.x)
			cell.heading = headings[i]
			if i%columns == 0 {
				widen(0, cell.bottom.before)
			} else if !cell.bottom.slanted {
				widen(i%columns, cells[i-1].bottom.after+cell.bottom.before+6)
			}
			widen(columns, cell.bottom.after-margin/2)
		}
	}
	return gutters, size
}

func (c Chart) panelHeight(g *page, cells []cell, columns int) float64 {
	height := 0.0
	for _, cell := range cells {
		if c.Horizontal && cell.x.nominal() {
			slot := max(13, 4+4.5*float64(cell.lanes(Dots)), 4+7*float64(cell.lanes(Bars)))
			for _, name := range cell.x.Categories {
				slot = max(slot, g.tick.height(g.tick.wrap(name, nameRoom(g, columns), maxLabelLines))+3)
			}
			height = max(height, slot*float64(len(cell.x.Categories)))
		}
	}
	if height > 0 {
		return min(max(height, 36), 900)
	}
	height = min(max(0.62*g.inner()/float64(columns), 125), 190)
	if len(cells) > columns {
		height = min(height, 125-5*float64(columns), max(0.7*g.inner()/float64(columns), 75))
	}
	return height
}

func (c Chart) addRow(g *page, row []cell, gutters []float64, size xy) {
	above, depth, below := 6.0, 0.0, 0.0
	// A row of one quantity names it once.
	oneTitle := !slices.ContainsFunc(row, func(o cell) bool { return !o.bottomTitle || o.bottom.title() != row[0].bottom.title() })
	titles := make([][]string, len(row))
	for i, cell := range row {
		above, depth = max(above, g.heading.height(cell.heading)+7), max(depth, cell.bottom.depth)
		switch {
		case oneTitle && i == 0:
			titles[i] = g.label.wrap(cell.bottom.title(), float64(len(row))*size.x, 2)
		case !oneTitle && cell.bottomTitle:
			titles[i] = g.label.wrap(cell.bottom.title(), size.x+panelGap/2, 2)
		}
		below = max(below, g.label.height(titles[i]))
	}
	g.add(above+size.y+depth+below+3, func(p *pen, top float64) {
		b := box{margin, top + above, size.x, size.y}
		for i, cell := range row {
			b.x += gutters[i]
			centre := b.x + b.w/2
			p.lines(g.heading, xy{centre, b.y - 3 - g.heading.height(cell.heading)}, alignCentre, cell.heading)
			cell.left.grid(p, b, true)
			cell.bottom.grid(p, b, false)
			plotter{p, cell, b, c.Horizontal, g.note}.draw()
			cell.left.drawLeft(p, g.tick, b, cell.leftLabels)
			cell.bottom.drawBottom(p, g.tick, b)
			if cell.leftTitle {
				x := b.x - gutters[i] + panelGap*float64(min(i, 1))
				for j, line := range g.label.wrap(cell.left.title(), size.y+20, 2) {
					p.turnedText(g.label, xy{x + (float64(j)+0.4)*g.label.leading(), b.y + b.h/2}, alignCentre, math.Pi/2, line)
				}
			}
			if oneTitle {
				for _, room := range gutters[1:len(row)] {
					centre += (room + b.w) / 2
				}
			}
			p.lines(g.label, xy{centre, b.bottom() + depth + 1}, alignCentre, titles[i])
			b.x += b.w
		}
	})
}
