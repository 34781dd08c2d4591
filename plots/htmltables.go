package plots

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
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
	// Remark is the change from the baseline, and Detail its interval.
	Remark, Detail string
	Best           bool
}

// The cells that a leading table, and each of the others, may hold.
const maxLeadingCells, maxOtherCells = 600, 120

// tables returns the tables of the leading measures, and those of the other columns.
func (s *resultSet) tables() (leading, others []table) {
	if len(s.Groups) == 0 {
		return nil, nil
	}
	measures, contests := s.leadingMeasures(), s.contests()
	for _, m := range measures {
		leading = append(leading, s.table(m, contests, maxLeadingCells))
	}
	for _, metric := range s.Metrics {
		if m, _ := s.measure(metric.Column); !slices.Contains(measures, m) && s.anyMean(m.Column, func(v float64) bool { return v != 0 }) {
			others = append(others, s.table(m, nil, maxOtherCells))
		}
	}
	return leading, others
}

// table lays a measure out, and marks the clear leaders of the given contests.
func (s *resultSet) table(m measure, contests []*contest, maxCells int) table {
	down, across := s.strategy, s.function
	alike := len(s.Functions) > 1 && s.sameUnderAllFunctions(m)
	if !alike && len(across.values) > 6 && len(across.values) > len(down.values) {
		down, across = across, down
	}
	best := map[*experiment.Group]bool{}
	for _, c := range contests {
		if v, ok := s.judge(c, m); ok && v.clear() {
			for _, g := range v.leaders {
				best[g] = true
			}
		}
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
	if !ok {
		return tableCell{Mean: "–"}
	}
	if math.IsNaN(e.Mean) {
		return tableCell{Mean: "–", Remark: fmt.Sprintf("in %d of %d trials", e.N, trials(g))}
	}
	mean := e.Mean * factor
	c := tableCell{Mean: chart.Number(mean, 3)}
	switch {
	case m.Column == deliveryColumn:
		c.Mean = share(mean)
	case strings.HasSuffix(m.Column, "ratio_at_most"):
		c.Mean = roundedUp(mean)
	case m.Column == ratioAtLeast:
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
		c.Remark = fmt.Sprintf("in %d of %d trials", e.N, trials(g))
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

func signed(change float64) string {
	if change > 0 {
		return "+" + percent(change)
	}
	return percent(change)
}
