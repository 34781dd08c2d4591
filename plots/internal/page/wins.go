package page

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/plots/internal/choose"
	"github.com/aggsim/aggsim/plots/internal/findings"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// winsTable has a row for each strategy and a column for each measure.
func winsTable(s *study.Study, boards []findings.Scoreboard) *table {
	if len(boards) == 0 || len(boards[0].Rankings) < 2 {
		return nil
	}
	t := &table{Title: "Wins and ties", Corner: "strategy"}
	var strategies, totals block
	for _, b := range boards {
		t.Columns = append(t.Columns, b.Heading())
	}
	addRow := func(to *block, name string, cell func(findings.Scoreboard) tableCell) {
		r := row{Name: name}
		for _, b := range boards {
			r.Cells = append(r.Cells, cell(b))
		}
		to.Rows = append(to.Rows, r)
	}
	for _, name := range s.Strategies {
		addRow(&strategies, name, func(b findings.Scoreboard) tableCell {
			c := tableCell{Mean: study.Whole(float64(b.Wins[name]))}
			c.Best = b.Wins[name] > 0 && b.Wins[name] == slices.Max(slices.Collect(maps.Values(b.Wins)))
			if b.Ties[name] > 0 {
				c.Aside = "(" + study.Whole(float64(b.Ties[name])) + ")"
			}
			return c
		})
	}
	totals.Point = "Of " + chart.Count(len(boards[0].Rankings), "case")
	addRow(&totals, "won", func(b findings.Scoreboard) tableCell { return tableCell{Mean: study.Whole(float64(len(b.Won)))} })
	addRow(&totals, "tied", func(b findings.Scoreboard) tableCell { return tableCell{Mean: study.Whole(float64(len(b.Tied)))} })
	addRow(&totals, "not ranked", func(b findings.Scoreboard) tableCell {
		return tableCell{Mean: study.Whole(float64(len(b.Rankings) - b.Ranked()))}
	})
	t.Blocks = []block{strategies, totals}
	return t
}

// caseTable lists each case with its leader, its runner-up and their paired difference.
func caseTable(s *study.Study, b findings.Scoreboard) table {
	const maxCases = 200
	t := table{Title: b.Heading(), Corner: "function", Columns: []string{"outcome", "best mean", "runner-up", "paired difference"}}
	shown := choose.Evenly(b.Rankings, maxCases)
	for i, r := range shown {
		if i == 0 || !slices.Equal(r.Point, shown[i-1].Point) {
			t.Blocks = append(t.Blocks, block{Point: pointName(s, r.Point)})
		}
		cells := []tableCell{{Mean: findings.Outcome(b.Measure, r), Text: true}, {Text: true}, {Text: true}, {}}
		if r.Obstacle == experiment.NoObstacle || r.Obstacle == experiment.LowerDelivery {
			cells[1].Mean, cells[2].Mean = r.Places[0].Group.Strategy, r.Places[1].Group.Strategy
			cells[3].Mean = study.Signed(r.Places[1].Lead.Mean)
			if lead := r.Places[1].Lead; lead.Low < lead.High {
				cells[3].Remark = study.Signed(lead.Low) + " to " + study.Signed(lead.High)
			}
		}
		last := &t.Blocks[len(t.Blocks)-1]
		last.Rows = append(last.Rows, row{Name: r.Function, Cells: cells})
	}
	if len(shown) < len(b.Rankings) {
		t.Cut = fmt.Sprintf("This shows %d of %s.", len(shown), chart.Count(len(b.Rankings), "case"))
	}
	return t
}

// pointName writes a point of the sweep as "key = value, key = value".
func pointName(s *study.Study, point []string) string {
	parts := make([]string, len(point))
	for i, value := range point {
		parts[i] = s.Swept[i].Title(value)
	}
	return strings.Join(parts, ", ")
}
