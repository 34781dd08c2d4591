package plots

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/plots/internal/choose"
)

// table shows one measure, with a block of rows for each point of the sweep.
type table struct {
	Title, Corner string
	Columns       []string
	Blocks        []block
	// Cut says what was left out to keep the report small.
	Cut string
}

// Long reports whether the table has so many rows that the report folds it away.
func (t table) Long() bool {
	const maxRows = 30
	rows := 0
	for _, b := range t.Blocks {
		rows += len(b.Rows)
	}
	return rows > maxRows
}

type block struct {
	Point string
	Rows  []row
}

type row struct {
	Name  string
	Cells []tableCell
}

type tableCell struct {
	Mean, Margin string
	// Aside follows the mean in lighter type.
	Aside string
	// Remark is the change from the baseline, and Detail its interval.
	Remark, Detail string
	// Best sets the cell in bold, and Text aligns it as words.
	Best, Text bool
}

// The cells that a leading table, and each of the others, may hold.
const maxLeadingCells, maxOtherCells = 600, 120

// tables returns the tables of the leading measures, and those of the other columns.
func (s *resultSet) tables() (leading, others []table) {
	if len(s.Groups) == 0 {
		return nil, nil
	}
	measures := s.leadingMeasures()
	for _, m := range measures {
		leading = append(leading, s.table(m, s.scoreboard(m).won, maxLeadingCells))
	}
	for _, metric := range s.Metrics {
		id, _ := column.Named(metric.Column)
		if m, _ := s.measure(id); !slices.Contains(measures, m) && s.anyMean(id, func(v float64) bool { return v != 0 }) {
			others = append(others, s.table(m, nil, maxOtherCells))
		}
	}
	return leading, others
}

// table lays a measure out, and marks the winners of the given cases.
func (s *resultSet) table(m measure, won []experiment.Ranking, maxCells int) table {
	down, across := s.strategy, s.function
	alike := len(s.Functions) > 1 && s.sameUnderAllFunctions(m)
	if !alike && len(across.values) > 6 && len(across.values) > len(down.values) {
		down, across = across, down
	}
	best := map[*experiment.Group]bool{}
	for _, r := range won {
		best[r.Places[0].Group] = len(r.Places) > 1
	}
	var sizes span
	var points []address
	for i, g := range s.Groups {
		sizes.add(math.Abs(g.Means[m.Column].Mean))
		if i == 0 || !slices.Equal(g.Point, s.Groups[i-1].Point) {
			points = append(points, addressOf(&g))
		}
	}
	unit, divisor := chart.Prefixed(m.Unit, sizes.hi)
	t := table{Title: m.Label, Corner: down.name, Columns: choose.Evenly(across.values, 24)}
	results := len(s.Groups)
	if alike {
		t.Columns, results = t.Columns[:1], len(points)*len(s.Strategies)
	}
	if unit != "" {
		t.Title += " (" + unit + ")"
	}
	rows := choose.Evenly(down.values, max(maxCells/len(t.Columns), 2))
	shown := choose.Evenly(points, max(maxCells/(len(rows)*len(t.Columns)), 1))
	cells := 0
	for _, at := range shown {
		b := block{Point: s.pointName(at[:len(s.Keys)])}
		for _, name := range rows {
			r := row{Name: name}
			for _, column := range t.Columns {
				g := s.groups[at.with(down, name).with(across, column).key()]
				cell := tableCell{Mean: "–"}
				if g != nil {
					cell, cells = s.cell(g, m, m.factor/divisor), cells+1
				}
				cell.Best = best[g]
				r.Cells = append(r.Cells, cell)
			}
			b.Rows = append(b.Rows, r)
		}
		t.Blocks = append(t.Blocks, b)
	}
	if alike {
		t.Columns = []string{"every function"}
	}
	if len(shown) < len(points) || len(rows) < len(down.values) || !alike && len(t.Columns) < len(across.values) {
		t.Cut = fmt.Sprintf("This shows %s of %s; summary.csv has them all.", whole(float64(cells)), chart.Count(results, "result"))
	}
	return t
}

func (s *resultSet) cell(g *experiment.Group, m measure, factor float64) tableCell {
	e, ok := g.Means[m.Column]
	counted := fmt.Sprintf("in %d of %d trials", e.N, trials(g))
	switch bound, censored := g.AtLeast[m.Column]; {
	case censored:
		return tableCell{Mean: "≥ " + whole(math.Floor(bound)), Remark: "reached " + counted}
	case !ok:
		return tableCell{Mean: "–"}
	case math.IsNaN(e.Mean):
		return tableCell{Mean: "–", Remark: "a value " + counted}
	}
	mean := e.Mean * factor
	// A mean gets the digits that its interval supports, so that close means do not read the same.
	digits := 3
	if half := (e.High - e.Low) / 2; half > 0 && half < math.Abs(e.Mean) {
		digits = min(max(int(math.Log10(math.Abs(e.Mean)/half))+1, digits), 7)
	}
	c := tableCell{Mean: chart.Number(mean, digits)}
	switch {
	case m.id == column.Delivery:
		c.Mean = share(mean)
	case m.id.Column().Bound == column.Upper:
		c.Mean = roundedUp(mean)
	case m.id.Column().Bound == column.Lower:
		c.Mean = roundedDown(mean)
	case mean == math.Trunc(mean) && math.Abs(mean) < 1e9 && !(e.Low < e.High):
		c.Mean = whole(mean)
	}
	if half := (e.High - e.Low) / 2 * factor; half > 1e-9*math.Abs(mean) {
		c.Margin = chart.Number(half, 1)
		// The margin has the decimals of its mean, unless it would vanish in them.
		if _, decimals, _ := strings.Cut(c.Mean, "."); !strings.Contains(c.Mean, "×") && half >= math.Pow10(-len(decimals)) {
			c.Margin = chart.Fixed(half, len(decimals))
		}
	}
	change, compared := g.Changes[m.Column]
	switch {
	case e.N < trials(g):
		c.Remark = counted
	case !compared || g.Strategy == s.Baseline:
	case math.Abs(change.Mean) < 1e-7 && !(change.High-change.Low > 1e-7):
		c.Remark = "same"
	case math.IsNaN(change.Low):
		c.Remark, c.Detail = signed(change.Mean)+"?", "too few trials for an interval"
	default:
		c.Remark, c.Detail = "~", fmt.Sprintf("%s, 95%% interval %s to %s", signed(change.Mean), signed(change.Low), signed(change.High))
		if change.Significant() {
			c.Remark = signed(change.Mean)
		}
	}
	return c
}
