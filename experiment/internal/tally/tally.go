// Package tally gathers the means and paired differences of one group, trial by trial, in constant memory.
package tally

import (
	"math"

	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/stats"
)

// RoundingNoise is the relative difference below which two values count as
// equal: the same links, summed in another order.
const RoundingNoise = 1e-12

// Tally gathers one strategy under one function, over the repetitions of a point.
type Tally struct {
	// strategy and baseline are places among the strategies.
	strategy, baseline int
	// trials counts all trials, and withoutReadings those in which no source had anything to report.
	trials, withoutReadings int
	columns                 []columnTally
	curve                   curveTally
	// firstToDie counts the trials in which each node's battery is empty first, and mostOften is the node that leads.
	firstToDie map[string]int
	mostOften  string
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

// New returns the empty tally of a strategy.
func New(strategy, baseline int) *Tally {
	t := &Tally{strategy: strategy, baseline: baseline, columns: make([]columnTally, len(column.NoValues())), firstToDie: map[string]int{}}
	for id := range t.columns {
		c := column.ID(id).Column()
		t.columns[id].missing, t.columns[id].ranked = c.Missing, c.Best != ""
	}
	return t
}

// Add takes the group's stored row of one trial, and the values under its function, by strategy. One that has not run has none.
func (t *Tally) Add(stored store.Row, rows []column.Values) {
	if stored.Curve != nil {
		t.curve.add(stored.Curve)
	}
	if id := stored.FirstToDie; id != "" {
		t.firstToDie[id]++
		if t.firstToDie[id] > t.firstToDie[t.mostOften] {
			t.mostOften = id
		}
	}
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
	if math.Abs(difference) <= RoundingNoise*math.Abs(x) {
		difference = 0
	}
	if !math.IsNaN(difference) {
		m.Add(difference, y)
	}
}

// complete reports whether every trial that could have a value in the column has one.
func (t *Tally) complete(id column.ID) bool {
	switch c := &t.columns[id]; c.missing {
	case column.NoEvent:
		return true
	case column.NoReadings:
		return c.mean.N()+t.withoutReadings >= t.trials
	default:
		return c.mean.N() >= t.trials
	}
}

// Trials returns the number of trials added.
func (t *Tally) Trials() int { return t.trials }

// Mean estimates a column's mean, if some trial has a value. It is withheld if others lack one.
func (t *Tally) Mean(id column.ID, quantiles stats.StudentT) (mean stats.Estimate, ok bool) {
	m := t.columns[id].mean
	if m.N() == 0 || !t.complete(id) {
		return stats.Withheld(m.N()), m.N() > 0
	}
	return m.Mean(quantiles), true
}

// Change estimates the paired change from the baseline, in percent. The baseline's tally is nil if that strategy has not run.
func (t *Tally) Change(id column.ID, baseline *Tally, quantiles stats.StudentT) (change stats.Estimate, ok bool) {
	change, ok = t.columns[id].change.Percent(quantiles)
	return change, ok && !id.Column().Descriptive && t.complete(id) && baseline.complete(id)
}

// AtLeast returns a lower bound on the mean of a round that some runs did not reach.
func (t *Tally) AtLeast(id column.ID) (bound float64, ok bool) {
	c := &t.columns[id]
	return c.earliest / float64(t.trials), c.missing == column.Censored && !t.complete(id) && !math.IsNaN(c.earliest)
}

// Differences returns the paired differences from each strategy, or nil unless the column is ranked.
func (t *Tally) Differences(id column.ID) []stats.Moments { return t.columns[id].differences }

// FirstToDie returns the node whose battery is most often the first to be empty, and in how many trials.
func (t *Tally) FirstToDie() (id string, trials int) { return t.mostOften, t.firstToDie[t.mostOften] }

// Curve returns the means by round, or nil where no node can die.
func (t *Tally) Curve(quantiles stats.StudentT) []Round { return t.curve.means(t.trials, quantiles) }
