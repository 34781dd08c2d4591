package study

import (
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
)

// Measure is a metric as it is shown: delivery and duty cycle in percent, the rest as they are.
type Measure struct {
	experiment.Metric
	ID column.ID
	// Factor turns a value of the column into the unit shown.
	Factor float64
}

// IsDeath reports whether the measure is the round of a death.
func (m Measure) IsDeath() bool { return m.ID.Column().Whole == column.StagesOfLife }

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
	return chart.Quantity(v, m.Unit)
}

// Stem is a measure's part of a file name: its column without the unit.
func (m Measure) Stem() string {
	stem := m.Column
	for _, suffix := range []string{"_j", "_s", "_ratio", "_at_most"} {
		if shorter, ok := strings.CutSuffix(stem, suffix); ok {
			stem = shorter
			break
		}
	}
	return strings.ReplaceAll(stem, "_", "-")
}

// Measure looks a column up, and reports whether it holds any value.
func (s *Study) Measure(id column.ID) (Measure, bool) {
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
	_, ok := s.Measure(m.ID)
	return ok
}
