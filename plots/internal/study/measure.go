package study

import (
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
)

// Measure is a metric as it is shown: a share in percent, a life in years or days, and a total perhaps as its rate.
type Measure struct {
	experiment.Metric
	// ID is the column that the measure stands for. If it is shown as a rate, Metric describes the rate.
	ID column.ID
	// Factor turns a value of the column into the unit shown.
	Factor float64
}

// IsDeath reports whether the measure is the round of a death.
func (m Measure) IsDeath() bool { return m.ID.Column().Whole == column.StagesOfLife }

// IsRate reports whether a total is shown as its rate.
func (m Measure) IsRate() bool { return m.ID.Column().Total && m.Column != m.ID.Name() }

// IsRatio reports whether a measure's natural reference is 1, so that its axis need not reach zero.
func (m Measure) IsRatio() bool { return m.ID.Column().Ratio }

// Axis returns an axis with the measure's label, unit and limits.
func (m Measure) Axis() chart.Axis {
	a := chart.Axis{Label: m.Label, Unit: m.Unit, Max: math.Inf(1)}
	switch {
	case m.ID.Column().Percent != "":
		a.Max = 100
	case m.ID == column.WorstAtLeast, m.ID == column.WorstAtMost:
		a.Min = 1
	}
	return a
}

// Format writes a value with its unit.
func (m Measure) Format(v float64) string {
	if m.ID == column.Delivery {
		return Share(v*m.Factor) + "%"
	}
	if m.IsDeath() {
		return Whole(v) + "\u00a0rounds"
	}
	if m.ID.Column().Unit == "days" {
		return Days(v)
	}
	return chart.Quantity(v, m.Unit)
}

// Stem is a measure's part of a file name: its column without the unit. A total keeps its files when it is shown as a rate.
func (m Measure) Stem() string {
	stem := m.Column
	if m.IsRate() {
		stem = m.ID.Name()
	}
	if m.ID == column.BatteryLife {
		return "battery-life"
	}
	for _, suffix := range []string{"_j", "_w", "_s", "_ratio", "_at_most"} {
		if shorter, ok := strings.CutSuffix(stem, suffix); ok {
			stem = shorter
			break
		}
	}
	return strings.ReplaceAll(stem, "_", "-")
}

// Measure returns a column in the form in which the runs can be compared, and reports whether it holds any value.
func (s *Study) Measure(id column.ID) (Measure, bool) {
	m, ok := s.Exactly(id)
	switch {
	case ok && s.Rates && id.Column().Total:
		m, ok = s.Exactly(id.Rate())
		m.ID = id
	case ok && id.Column().Unit == "days":
		m.Unit, m.Factor = column.TimeUnit(s.Means(m).Hi)
	}
	return m, ok
}

// Exactly returns a column or a rate as it is, but for shares.
func (s *Study) Exactly(id column.ID) (Measure, bool) {
	if c := id.Column(); !id.Stored() {
		if energy, _ := s.Exactly(column.Energy); energy.Unit == "" { // under the unit radio
			c.Unit = ""
		}
		metric := experiment.Metric{Column: c.Name, Label: c.Label, Unit: c.Unit, HigherIsBetter: c.HigherIsBetter}
		return Measure{metric, id, 1}, s.AnyMean(id, func(float64) bool { return true })
	}
	i := slices.IndexFunc(s.Metrics, func(m experiment.Metric) bool { return m.Column == id.Name() })
	if i < 0 {
		return Measure{experiment.Metric{Column: id.Name(), Label: id.Name()}, id, 1}, false
	}
	m := Measure{s.Metrics[i], id, 1}
	if label := id.Column().Percent; label != "" {
		m.Label, m.Unit, m.Factor = label, "%", 100
	}
	return m, true
}

// HasValues reports whether some trial has a value of the measure.
func (s *Study) HasValues(m Measure) bool {
	_, ok := s.Exactly(m.ID)
	return ok
}

// Means returns the span of the groups' means.
func (s *Study) Means(m Measure) (means Span) {
	for _, g := range s.Groups {
		if e, ok := g.Means[m.Column]; ok {
			means.Add(e.Mean)
		}
	}
	return means
}
