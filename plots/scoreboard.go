package plots

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/plots/internal/choose"
)

// scoreboard counts the outcomes of one measure's rankings. A case is one function
// at one point of the sweep; each is won by one strategy, tied among several, or not ranked.
type scoreboard struct {
	measure
	rankings  []experiment.Ranking
	won, tied []experiment.Ranking
	unranked  map[experiment.Obstacle][]experiment.Ranking
	// wins and ties count by strategy. A tied case counts for each strategy in the tie.
	wins, ties map[string]int
}

func (s *resultSet) scoreboard(m measure) scoreboard {
	b := scoreboard{measure: m, rankings: s.Rank(m.Column), unranked: map[experiment.Obstacle][]experiment.Ranking{}, wins: map[string]int{}, ties: map[string]int{}}
	for _, r := range b.rankings {
		switch first := leaders(r); {
		case r.Obstacle != experiment.NoObstacle:
			b.unranked[r.Obstacle] = append(b.unranked[r.Obstacle], r)
		case len(first) == 1:
			b.won = append(b.won, r)
			b.wins[first[0]]++
		default:
			b.tied = append(b.tied, r)
			for _, name := range first {
				b.ties[name]++
			}
		}
	}
	return b
}

func (b scoreboard) ranked() int { return len(b.won) + len(b.tied) }

// leaders returns the strategy with the best mean, and those that tie with it.
func leaders(r experiment.Ranking) []string {
	var names []string
	for _, p := range r.Places {
		if p.Tied {
			names = append(names, p.Group.Strategy)
		}
	}
	return names
}

// rankedMeasures are those that the findings rank, the most telling first.
func (s *resultSet) rankedMeasures() []measure {
	var measures []measure
	add := func(id column.ID, applies bool) {
		if m, ok := s.measure(id); ok && applies {
			measures = append(measures, m)
		}
	}
	add(column.FirstDeath, true)
	add(column.TrafficEnergy, s.MostlyIdle())
	add(s.fairEnergy().id, true)
	add(column.Delivery, s.lossy())
	add(column.Latency, s.anyMean(column.Latency, positive))
	add(column.LastDeath, s.anyMean(column.LastDeath, positive))
	return measures
}

// fairEnergy is the measure by which to compare spending. A strategy that loses readings
// or dies early spends less in all, so there it is the energy per delivered reading.
func (s *resultSet) fairEnergy() measure {
	if m, ok := s.measure(column.EnergyPerDelivered); ok && (s.lossy() || s.livesDiffer) {
		return m
	}
	m, _ := s.headline()
	return m
}

// winsTable has a row for each strategy and a column for each measure.
func (s *resultSet) winsTable(boards []scoreboard) *table {
	if len(boards) == 0 || len(boards[0].rankings) < 2 {
		return nil
	}
	t := &table{Title: "Wins and ties", Corner: "strategy"}
	var strategies, totals block
	for _, b := range boards {
		t.Columns = append(t.Columns, wordingOf(b.measure).heading)
	}
	addRow := func(to *block, name string, cell func(scoreboard) tableCell) {
		r := row{Name: name}
		for _, b := range boards {
			r.Cells = append(r.Cells, cell(b))
		}
		to.Rows = append(to.Rows, r)
	}
	for _, name := range s.Strategies {
		addRow(&strategies, name, func(b scoreboard) tableCell {
			c := tableCell{Mean: whole(float64(b.wins[name]))}
			c.Best = b.wins[name] > 0 && b.wins[name] == slices.Max(slices.Collect(maps.Values(b.wins)))
			if b.ties[name] > 0 {
				c.Aside = "(" + whole(float64(b.ties[name])) + ")"
			}
			return c
		})
	}
	totals.Point = "Of " + chart.Count(len(boards[0].rankings), "case")
	addRow(&totals, "won", func(b scoreboard) tableCell { return tableCell{Mean: whole(float64(len(b.won)))} })
	addRow(&totals, "tied", func(b scoreboard) tableCell { return tableCell{Mean: whole(float64(len(b.tied)))} })
	addRow(&totals, "not ranked", func(b scoreboard) tableCell { return tableCell{Mean: whole(float64(len(b.rankings) - b.ranked()))} })
	t.Blocks = []block{strategies, totals}
	return t
}

// caseTable lists each case with its leader, its runner-up and their paired difference.
func (s *resultSet) caseTable(b scoreboard) table {
	const maxCases = 200
	t := table{Title: wordingOf(b.measure).heading, Corner: "function", Columns: []string{"outcome", "best mean", "runner-up", "paired difference"}}
	shown := choose.Evenly(b.rankings, maxCases)
	for i, r := range shown {
		if i == 0 || !slices.Equal(r.Point, shown[i-1].Point) {
			t.Blocks = append(t.Blocks, block{Point: s.pointName(r.Point)})
		}
		cells := []tableCell{{Mean: outcome(b.measure, r), Text: true}, {Text: true}, {Text: true}, {}}
		if r.Obstacle == experiment.NoObstacle || r.Obstacle == experiment.LowerDelivery {
			cells[1].Mean, cells[2].Mean, cells[3].Mean = r.Places[0].Group.Strategy, r.Places[1].Group.Strategy, signed(r.Places[1].Lead.Mean)
			if lead := r.Places[1].Lead; lead.Low < lead.High {
				cells[3].Remark = signed(lead.Low) + " to " + signed(lead.High)
			}
		}
		last := &t.Blocks[len(t.Blocks)-1]
		last.Rows = append(last.Rows, row{Name: r.Function, Cells: cells})
	}
	if len(shown) < len(b.rankings) {
		t.Cut = fmt.Sprintf("This shows %d of %s.", len(shown), chart.Count(len(b.rankings), "case"))
	}
	return t
}

func outcome(m measure, r experiment.Ranking) string {
	switch n := len(leaders(r)); {
	case r.Obstacle == experiment.MissingValues:
		return "not ranked: values are missing"
	case r.Obstacle == experiment.UnequalLifetimes:
		return "not ranked: nodes die"
	case r.Obstacle == experiment.LowerDelivery:
		return "not ranked: delivers less"
	case n > 1:
		return fmt.Sprintf("tie of %d", n)
	case flattered(m, r):
		return "win, but delivers less"
	}
	return "win"
}

// pointName writes a point of the sweep as "key = value, key = value".
func (s *resultSet) pointName(point []string) string {
	parts := make([]string, len(point))
	for i, value := range point {
		parts[i] = s.keys[i].title(value)
	}
	return strings.Join(parts, ", ")
}
