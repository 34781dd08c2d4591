package experiment

import (
	"math"

	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/stats"
)

// roundingNoise is the relative difference below which two values count as
// equal: the same links, summed in another order.
const roundingNoise = 1e-12

// deathColumns are empty where a run ended before the death, so their values are right-censored.
func deathColumns() [3]column.ID {
	return [...]column.ID{column.FirstDeath, column.HalfDeath, column.LastDeath}
}

// perReading reports whether a column has no meaning in a trial that made no reading.
func perReading(id column.ID) bool {
	return id == column.Delivery || id == column.ConnectedDelivery || id == column.Latency || id == column.EnergyPerDelivered || id == column.MeanHops
}

// numRanked is the number of [rankedColumns].
const numRanked = 8

// rankedColumns are those in which every two strategies are paired, not only each with the baseline.
func rankedColumns() [numRanked]column.ID {
	return [...]column.ID{
		column.Cost, column.Energy, column.EnergyPerDelivered, column.TrafficEnergy,
		column.Delivery, column.Latency, column.FirstDeath, column.LastDeath,
	}
}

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
	means, changes          [column.Count]stats.Moments
	// earliest sums the earliest round in which each of the [deathColumns] can lie.
	earliest    [3]float64
	differences [numRanked][]stats.Moments
	curve       curveTally
}

// add takes one trial's rows under the group's function, by strategy. A strategy that has not run has none.
func (t *tally) add(rows []*values) {
	own := rows[t.strategy]
	if t.trials++; own[column.Readings] == 0 {
		t.withoutReadings++
	}
	for id, x := range own {
		if !math.IsNaN(x) {
			t.means[id].Add(x, 0)
		}
		if baseline := rows[t.baseline]; baseline != nil && t.strategy != t.baseline {
			addPair(&t.changes[id], x, baseline[id])
		}
	}
	for i, id := range deathColumns() {
		if math.IsNaN(own[id]) {
			t.earliest[i] += own[column.Rounds] + 1
		} else {
			t.earliest[i] += own[id]
		}
	}
	for i, id := range rankedColumns() {
		if math.IsNaN(own[id]) {
			continue
		}
		if t.differences[i] == nil {
			t.differences[i] = make([]stats.Moments, len(rows))
		}
		for strategy, other := range rows {
			if other != nil {
				addPair(&t.differences[i][strategy], own[id], other[id])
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
	if id == column.RecoveryTime { // empty where no route broke, which is no missing value
		return true
	}
	n := t.means[id].N()
	if perReading(id) {
		n += t.withoutReadings
	}
	return n >= t.trials
}

// group returns the estimates. The baseline's tally is nil if that strategy has not run.
func (t *tally) group(baseline *tally, quantiles stats.StudentT) Group {
	g := Group{
		Function: t.function, Trials: t.trials, Means: map[string]Estimate{}, Changes: map[string]Estimate{},
		AtLeast: map[string]float64{}, index: t.strategy, differences: map[string][]stats.Moments{},
	}
	g.Curve = t.curve.means(t.trials, quantiles)
	columns := column.All()
	for i, c := range columns {
		switch id := column.ID(i); {
		case t.means[id].N() == 0:
		case !t.complete(id):
			g.Means[c.Name] = Estimate(stats.Withheld(t.means[id].N()))
		default:
			g.Means[c.Name] = Estimate(t.means[id].Mean(quantiles))
			if change, ok := t.changes[id].Percent(quantiles); ok && !c.Descriptive && baseline.complete(id) {
				g.Changes[c.Name] = Estimate(change)
			}
		}
	}
	for i, id := range deathColumns() {
		if !t.complete(id) && !math.IsNaN(t.earliest[i]) {
			g.AtLeast[columns[id].Name] = t.earliest[i] / float64(t.trials)
		}
	}
	for i, id := range rankedColumns() {
		if t.differences[i] != nil {
			g.differences[columns[id].Name] = t.differences[i]
		}
	}
	return g
}
