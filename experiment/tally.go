package experiment

import (
	"math"

	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/stats"
)

// roundingNoise is the relative difference below which two values count as
// equal: the same links, summed in another order.
const roundingNoise = 1e-12

type groupKey struct {
	strategy int
	function string
}

// tally gathers one group over the repetitions of its point.
type tally struct {
	groupKey
	entry, baseline int
	// trials counts all trials, and withoutReadings those in which no source had anything to report.
	trials, withoutReadings int
	columns                 []columnTally
	curve                   curveTally
}

// columnTally gathers one column of a group.
type columnTally struct {
	missing      column.Missing
	ranked       bool
	mean, change stats.Moments
	// earliest sums the earliest round in which a censored value can lie.
	earliest float64
	// differences holds, for a ranked column, the paired differences from each strategy.
	differences []stats.Moments
}

func newTally(key groupKey, entry, baseline int) *tally {
	t := &tally{groupKey: key, entry: entry, baseline: baseline, columns: make([]columnTally, column.Count())}
	for id := range t.columns {
		c := column.ID(id).Column()
		t.columns[id].missing, t.columns[id].ranked = c.Missing, c.Best != ""
	}
	return t
}

// add takes one trial's rows under the group's function, by strategy. A strategy that has not run has none.
func (t *tally) add(rows []column.Values) {
	own := rows[t.strategy]
	if t.trials++; own[column.Readings] == 0 {
		t.withoutReadings++
	}
	for id, x := range own {
		c := &t.columns[id]
		if math.IsNaN(x) {
			c.earliest += own[column.Rounds] + 1
			continue
		}
		c.earliest += x
		c.mean.Add(x, 0)
		if baseline := rows[t.baseline]; baseline != nil && t.strategy != t.baseline {
			addPair(&c.change, x, baseline[id])
		}
		if c.ranked && c.differences == nil {
			c.differences = make([]stats.Moments, len(rows))
		}
		for strategy := range c.differences {
			if other := rows[strategy]; other != nil {
				addPair(&c.differences[strategy], x, other[id])
			}
		}
	}
}

// addPair adds the difference of x from y, if both have a value.
func addPair(m *stats.Moments, x, y float64) {
	difference := x - y
	if math.Abs(difference) <= roundingNoise*math.Abs(x) {
		difference = 0
	}
	if !math.IsNaN(difference) {
		m.Add(difference, y)
	}
}

// complete reports whether every trial that could have a value in the column has one.
func (t *tally) complete(id column.ID) bool {
	switch c := &t.columns[id]; c.missing {
	case column.NoEvent:
		return true
	case column.NoReadings:
		return c.mean.N()+t.withoutReadings >= t.trials
	default:
		return c.mean.N() >= t.trials
	}
}

// group returns the estimates. The baseline's tally is nil if that strategy has not run.
func (t *tally) group(baseline *tally, quantiles stats.StudentT) Group {
	g := Group{
		Function: t.function, Trials: t.trials, Means: map[string]Estimate{}, Changes: map[string]Estimate{},
		AtLeast: map[string]float64{}, index: t.strategy, differences: map[string][]stats.Moments{},
	}
	g.Curve = t.curve.means(t.trials, quantiles)
	for i := range t.columns {
		c, id := &t.columns[i], column.ID(i)
		switch {
		case c.mean.N() == 0:
		case !t.complete(id):
			g.Means[id.Name()] = Estimate(stats.Withheld(c.mean.N()))
		default:
			g.Means[id.Name()] = Estimate(c.mean.Mean(quantiles))
			if change, ok := c.change.Percent(quantiles); ok && !id.Column().Descriptive && baseline.complete(id) {
				g.Changes[id.Name()] = Estimate(change)
			}
		}
		if c.missing == column.Censored && !t.complete(id) && !math.IsNaN(c.earliest) {
			g.AtLeast[id.Name()] = c.earliest / float64(t.trials)
		}
		if c.differences != nil {
			g.differences[id.Name()] = c.differences
		}
	}
	return g
}
