package tables

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/nodeid"
)

// guessRows is how many rows are evidence of what a table without a header holds.
const guessRows = 20_000

// column is the evidence from one column.
type column struct {
	index             int
	cells             []string
	numbers           []float64 // of the cells that are numbers
	zeros             int
	decimals          int // numbers written with a decimal mark
	infinite          int // cells such as NaN
	least, most       float64
	whole             bool // all its numbers are whole and not negative
	distinct, precise int  // cells that differ; numbers with three decimals or more
}

func (c *column) numeric() bool { return 2*(len(c.numbers)+c.infinite) >= len(c.cells) }

// unique allows for a few repeats, so that a duplicate id is reported as one.
func (c *column) unique() bool { return len(c.cells)-c.distinct <= max(1, len(c.cells)/10) }

// consecutive reports whether the column counts up by ones.
func (c *column) consecutive() bool {
	return c.whole && c.distinct == len(c.numbers) && slices.IsSorted(c.numbers) && int(c.most-c.least)+1 == len(c.cells)
}

// sampleColumns returns the columns that are not empty, and whether it saw all rows.
func (t *table) sampleColumns() (columns []*column, complete bool) {
	return sampleColumns(allRows(t.Rows), t.Width, t.d.Numbers)
}

// sampleColumns takes the width from the first row, if it is given as 0.
func sampleColumns(rows RowSeq, width int, numbers text.Numbers) (columns []*column, complete bool) {
	seen := 0
	for _, cells := range rows {
		if seen++; seen > guessRows {
			break
		}
		for width = cmp.Or(width, len(cells)); len(columns) < min(width, 16); {
			columns = append(columns, &column{index: len(columns), whole: true, least: math.Inf(1), most: math.Inf(-1)})
		}
		if len(cells) < width {
			continue
		}
		for i, c := range columns {
			c.cells = append(c.cells, nodeid.Integer(cells[i]))
			x, err := numbers.Parse(cells[i], 0)
			if err != nil {
				if text.IsNumber(cells[i]) {
					c.infinite++
				}
				continue
			}
			c.numbers, c.least, c.most = append(c.numbers, x), min(c.least, x), max(c.most, x)
			if x == 0 {
				c.zeros++
			}
			mark := strings.LastIndexAny(cells[i], ".,")
			if mark >= 0 {
				c.decimals++
			}
			c.whole = c.whole && x >= 0 && x == math.Trunc(x)
			if len(cells[i])-mark > 3 && x != math.Trunc(x) {
				c.precise++
			}
		}
	}
	for _, c := range columns {
		c.distinct = len(slices.Compact(slices.Sorted(slices.Values(c.cells))))
	}
	return slices.DeleteFunc(columns,
		func(c *column) bool { return c.distinct == 0 || c.distinct == 1 && c.cells[0] == "" }), seen <= guessRows
}

// guessColumns tells positions from links by the values in a table without a
// header. Where they leave it open, it refuses.
func guessColumns(t *table) ([]string, error) {
	d := t.d
	columns, complete := t.sampleColumns()
	if len(columns) < 2 {
		rows := t.Rows
		cells := rows.Next(nil)
		d.Offset = rows.Offset
		return nil, d.Errorf("%s is not a row of positions or links, nor the start of a known format; see `format`",
			text.Quote(strings.Join(cells, " ")))
	}
	if err := t.checkShape(columns); err != nil {
		return nil, err
	}
	var names []string
	switch d.Options.Format {
	case "positions":
		names = positionColumns(columns, true)
	case "edges":
		names = linkColumns(columns)
	default:
		switch e := classify(columns, complete); {
		case e.probabilities:
			names = []string{"sender", "receiver", "probability"}
		case e.links && !e.positions:
			names = linkColumns(columns)
		case e.positions && !e.links:
			names = positionColumns(columns, false)
		default:
			return nil, d.FileErrorf("there is no header, and the rows could be positions (id x y) or links (from to cost); " +
				"add a header, or set `format` to positions or edges")
		}
	}
	if names == nil {
		return nil, d.FileErrorf("there is no header, and the values do not show what the %d columns hold; add a header, "+
			"or set `columns`, as in id,x,y or x,y,z or from,to,cost", len(columns))
	}
	if x := slices.Index(names, "x"); x >= 0 && d.Options.Coordinates == "auto" &&
		(likeDegrees(columns[x], columns[x+1]) || len(names) > x+2 && likeDegrees(columns[x+1], columns[x+2])) {
		return nil, d.FileErrorf("there is no header, and the coordinates could be degrees or metres; add a header, " +
			"or set `columns`, as in id,latitude,longitude or id,x,y")
	}
	if last := columns[len(columns)-1]; names[0] == "from" && len(columns) == 3 && strings.HasPrefix(last.cells[0], "{") {
		t.attributes = last.index
	}
	return t.spread(names, columns), nil
}

// spread gives the names to the columns, and none to the table's others.
func (t *table) spread(names []string, columns []*column) []string {
	all := make([]string, t.Width)
	for i, name := range names {
		all[columns[i].index] = name
	}
	return all
}

func linkColumns(columns []*column) []string {
	switch {
	case len(columns) > 2 && columns[2].numeric():
		return []string{"from", "to", "cost"}
	case slices.ContainsFunc(columns[2:], (*column).numeric):
		return nil
	}
	return []string{"from", "to"}
}

// positionColumns names the columns of a table of positions, or returns nil.
// Where the user has said that they are positions, less evidence will do.
func positionColumns(columns []*column, told bool) []string {
	first, run := columns[0], 1
	for run < len(columns) && columns[run].numeric() {
		run++
	}
	if slices.ContainsFunc(columns[run:], (*column).numeric) {
		return nil
	}
	fractions := slices.ContainsFunc(columns[1:run], func(c *column) bool { return !c.whole })
	dense := first.most-first.least < 2*float64(len(first.cells))
	hasID := !first.numeric() || first.whole && first.unique() &&
		(told || dense || fractions || run == 4 || slices.IsSorted(first.numbers) && commonFactor(first.numbers) == 1)
	switch {
	case run == 2 && first.numeric() && (told || !first.consecutive()):
		return []string{"x", "y"}
	case run == 3 && hasID:
		return []string{"id", "x", "y"}
	case run == 3 && (told || !first.whole) && !columns[2].consecutive():
		return []string{"x", "y", "z"}
	case run == 4 && hasID:
		return []string{"id", "x", "y", "z"}
	}
	return nil
}

func commonFactor(numbers []float64) float64 {
	factor := 0.0
	for _, x := range numbers {
		for x != 0 {
			factor, x = x, math.Mod(factor, x)
		}
	}
	return factor
}

// likeDegrees reports whether two columns look like places on the globe: many
// decimals, within the bounds of degrees, and away from the origin.
func likeDegrees(a, b *column) bool {
	reach := func(c *column) float64 { return max(-c.least, c.most) }
	offset := func(c *column) float64 { return max(c.least, -c.most) / (c.most - c.least) } // of zero, in spreads
	return 2*(a.precise+b.precise) > len(a.cells)+len(b.cells) && max(reach(a), reach(b)) <= 180 && min(reach(a), reach(b)) <= 90 &&
		(min(offset(a), offset(b)) > 0.5 || max(offset(a), offset(b)) > 20 && max(a.most-a.least, b.most-b.least) < 5)
}

// candidates says which readings of a table are plausible.
type candidates struct{ positions, links, probabilities bool }

// classify looks at the graph that the first two columns would make. A real
// one has no loops, names its nodes on both sides, hangs together and mostly
// has ids without gaps; coordinates seldom do all that.
func classify(columns []*column, complete bool) candidates {
	from, to := columns[0], columns[1]
	if from.numeric() && !from.whole || to.numeric() && !to.whole {
		return candidates{positions: true}
	}
	g := sampleGraph(from.cells, to.cells)
	hasThird := len(columns) > 2 && columns[2].numeric()
	switch {
	case hasThird && g.isAsymmetricShare(columns[2]):
		return candidates{probabilities: true}
	case !to.numeric():
		return candidates{links: g.shared > 0 || len(columns) <= 3}
	case !from.numeric() && !hasThird:
		return candidates{links: true}
	}
	numbers := slices.Compact(slices.Sorted(slices.Values(slices.Concat(from.numbers, to.numbers))))
	gapless := from.numeric() && len(numbers) > 0 && numbers[len(numbers)-1]-numbers[0] < 1.1*float64(len(numbers))
	round := commonFactor(numbers) > 1
	// The start of a long list need not hang together yet.
	together := g.shared > 0 && (10*g.largest >= 9*g.nodes || !complete && !from.unique())
	links := g.loops == 0 && (gapless || together && !round)
	rows := len(from.cells)
	switch few := rows < 10; {
	case !hasThird:
		scattered := complete && 2*g.largest <= g.nodes
		return candidates{links: links, positions: !links && !gapless && (g.loops > 0 || round || scattered)}
	case !from.unique(), links && few && from.distinct < rows:
		return candidates{links: links}
	default:
		// each row has its own first cell, as in a table of nodes; but so it has
		// in a ring or a tree, unless that many costs of 0 speak against it.
		ring := to.unique() && 10*g.shared >= 9*rows
		tree := g.largest == g.nodes && g.nodes == rows+1
		return candidates{positions: true, links: links && 3*columns[2].zeros < rows && (few || ring || tree)}
	}
}

// linkSample is the graph that two columns would make.
type linkSample struct {
	ends                          [][2]content.Node
	nodes, loops, shared, largest int // shared nodes are in both columns; largest is a component's size
}

func sampleGraph(from, to []string) linkSample {
	var g linkSample
	ids, sets, sides := nodeid.NewInterner(0), graph.NewSets(2*len(from)), make([]byte, 2*len(from))
	for i := range from {
		u, v := ids.Intern(from[i]), ids.Intern(to[i])
		g.ends = append(g.ends, [2]content.Node{u, v})
		if u == v {
			g.loops++
		}
		sets.Join(u, v)
		sides[u] |= 1
		sides[v] |= 2
	}
	g.nodes, g.shared, g.largest = len(ids.IDs), bytes.Count(sides, []byte{3}), -int(slices.Min(sets))
	return g
}

// isAsymmetricShare reports whether a column holds shares that differ with a link's
// direction, as measured delivery does and costs do not.
func (g linkSample) isAsymmetricShare(c *column) bool {
	if c.least < 0 || c.most > 1 || c.whole || len(c.numbers) != len(g.ends) {
		return false
	}
	value, differing := map[[2]content.Node]float64{}, 0
	for i, ends := range g.ends {
		if back, ok := value[[2]content.Node{ends[1], ends[0]}]; ok && back != c.numbers[i] {
			differing++
		}
		value[ends] = c.numbers[i]
	}
	return 10*differing >= len(g.ends)
}

// inOrder names the columns of a table without a header, if it has just those.
func inOrder(names ...string) func(*table) ([]string, error) {
	return func(t *table) ([]string, error) {
		columns, _ := t.sampleColumns()
		if len(columns) < len(names) || slices.ContainsFunc(columns[len(names):], (*column).numeric) && t.d.Purpose != input.ForTree {
			return nil, t.d.FileErrorf("there is no header, and the rows have %s rather than %s",
				prose.Count(t.Width, "cell"), text.Listed(names))
		}
		return t.spread(names, columns), nil
	}
}

// SignsOfLinks judges rows without a header: whether their second column holds
// names, and whether the first two make a connected graph.
func SignsOfLinks(rows RowSeq, numbers text.Numbers) (hasNames, isGraph bool) {
	columns, complete := sampleColumns(rows, 0, numbers)
	if len(columns) < 2 {
		return false, false
	}
	if len(columns[0].cells) > 1 && classify(columns, complete).links {
		g := sampleGraph(columns[0].cells, columns[1].cells)
		isGraph = g.largest == g.nodes || !complete
	}
	return !columns[1].numeric(), isGraph
}
