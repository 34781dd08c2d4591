package page

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/plots/internal/choose"
	"github.com/aggsim/aggsim/plots/internal/findings"
	"github.com/aggsim/aggsim/plots/internal/study"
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

// measureTables returns the tables of the leading measures, and those of the other columns.
func measureTables(s *study.Study) (leading, others []table) {
	if len(s.Groups) == 0 {
		return nil, nil
	}
	shown := map[string]bool{}
	lead := func(m study.Measure, ok bool) {
		if ok && !shown[m.Column] {
			shown[m.Column] = true
			leading = append(leading, measureTable(s, m, findings.NewScoreboard(s, m).Won, maxLeadingCells))
		}
	}
	for _, m := range s.LeadingMeasures() {
		lead(m, true)
	}
	lead(s.Measure(column.BatteryLife))
	lead(s.Measure(column.Power))
	for _, metric := range s.Metrics {
		id, _ := column.Named(metric.Column)
		if m, _ := s.Measure(id); !shown[m.Column] && s.AnyMean(id, func(v float64) bool { return v != 0 }) {
			shown[m.Column] = true
			others = append(others, measureTable(s, m, nil, maxOtherCells))
		}
		// What a network delivers in its whole life is a merit, however long that life is.
		if m, _ := s.Exactly(id); id == column.Delivered && s.Rates && s.Positive(column.FirstDeath) {
			m.Label += " in the whole run"
			others = append(others, measureTable(s, m, nil, maxOtherCells))
		}
	}
	return leading, others
}

// measureTable lays a measure out, and marks the winners of the given cases.
func measureTable(s *study.Study, m study.Measure, won []experiment.Ranking, maxCells int) table {
	down, across := s.Strategy, s.Function
	alike := len(s.Functions) > 1 && s.SameUnderAllFunctions(m)
	if !alike && len(across.Values) > 6 && len(across.Values) > len(down.Values) {
		down, across = across, down
	}
	best := map[*experiment.Group]bool{}
	for _, r := range won {
		best[r.Places[0].Group] = len(r.Places) > 1
	}
	var sizes study.Span
	var points []study.Address
	for i, g := range s.Groups {
		sizes.Add(math.Abs(g.Means[m.Column].Mean))
		if i == 0 || !slices.Equal(g.Point, s.Groups[i-1].Point) {
			points = append(points, study.AddressOf(&g))
		}
	}
	unit, divisor := chart.Prefixed(m.Unit, sizes.Hi)
	t := table{Title: m.Label, Corner: down.Name, Columns: choose.Evenly(across.Values, 24)}
	results := len(s.Groups)
	if alike {
		t.Columns, results = t.Columns[:1], len(points)*len(s.Strategies)
	}
	if unit != "" {
		t.Title += " (" + unit + ")"
	}
	if m.ID == column.BatteryLife {
		t.Title += ", and the first node to die"
	}
	rows := choose.Evenly(down.Values, max(maxCells/len(t.Columns), 2))
	shown := choose.Evenly(points, max(maxCells/(len(rows)*len(t.Columns)), 1))
	cells := 0
	for _, at := range shown {
		b := block{Point: pointName(s, at[:len(s.Keys)])}
		for _, name := range rows {
			r := row{Name: name}
			for _, column := range t.Columns {
				g := s.Group(at.With(down, name).With(across, column))
				cell := tableCell{Mean: "–"}
				if g != nil {
					cell, cells = meanCell(s, g, m, m.Factor/divisor), cells+1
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
	if len(shown) < len(points) || len(rows) < len(down.Values) || !alike && len(t.Columns) < len(across.Values) {
		t.Cut = fmt.Sprintf("This shows %s of %s; summary.csv has them all.", study.Whole(float64(cells)), chart.Count(results, "result"))
	}
	return t
}

func meanCell(s *study.Study, g *experiment.Group, m study.Measure, factor float64) tableCell {
	e, ok := g.Means[m.Column]
	counted := fmt.Sprintf("in %d of %d trials", e.N, study.Trials(g))
	switch bound, censored := g.AtLeast[m.Column]; {
	case censored:
		return tableCell{Mean: "≥ " + study.Whole(math.Floor(bound)), Remark: "reached " + counted}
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
	case m.ID == column.Delivery:
		c.Mean = study.Share(mean)
	case m.ID.Column().Bound == column.Upper:
		c.Mean = study.RoundedUp(mean)
	case m.ID.Column().Bound == column.Lower:
		c.Mean = study.RoundedDown(mean)
	case mean == math.Trunc(mean) && math.Abs(mean) < 1e9 && !(e.Low < e.High):
		c.Mean = study.Whole(mean)
	}
	if half := (e.High - e.Low) / 2 * factor; half > 1e-9*math.Abs(mean) {
		c.Margin = chart.Number(half, 1)
		// The margin has the decimals of its mean, unless it would vanish in them.
		if _, decimals, _ := strings.Cut(c.Mean, "."); !strings.Contains(c.Mean, "×") && half >= math.Pow10(-len(decimals)) {
			c.Margin = chart.Fixed(half, len(decimals))
		}
	}
	if m.ID == column.BatteryLife && g.FirstToDie != "" {
		c.Aside = "(node " + g.FirstToDie + ")"
		if g.FirstToDieTrials < g.Trials {
			c.Aside = fmt.Sprintf("(node %s in %d of %d)", g.FirstToDie, g.FirstToDieTrials, g.Trials)
		}
	}
	change, compared := g.Changes[m.Column]
	switch {
	case e.N < study.Trials(g):
		c.Remark = counted
	case !compared || g.Strategy == s.Baseline:
	case math.Abs(change.Mean) < 1e-7 && !(change.High-change.Low > 1e-7):
		c.Remark = "same"
	case math.IsNaN(change.Low):
		c.Remark, c.Detail = study.Signed(change.Mean)+"?", "too few trials for an interval"
	default:
		c.Remark, c.Detail = "~", fmt.Sprintf("%s, 95%% interval %s to %s",
			study.Signed(change.Mean), study.Signed(change.Low), study.Signed(change.High))
		if change.Significant() {
			c.Remark = study.Signed(change.Mean)
		}
	}
	return c
}
