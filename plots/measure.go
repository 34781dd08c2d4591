package plots

import (
	"math"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
)

// measure is a metric as it is shown: delivery and duty cycle in percent, the rest as they are.
type measure struct {
	experiment.Metric
	id     column.ID
	factor float64
}

func (m measure) isDeath() bool { return m.id.Column().Whole == column.StagesOfLife }

// isRatio reports whether a measure's natural reference is 1, so that its axis need not reach zero.
func (m measure) isRatio() bool { return m.id.Column().Ratio }

func (m measure) axis() chart.Axis {
	a := chart.Axis{Label: m.Label, Unit: m.Unit, Max: math.Inf(1)}
	switch {
	case m.id.Column().Percent != "":
		a.Max = 100
	case m.id == column.WorstAtLeast, m.id == column.WorstAtMost:
		a.Min = 1
	}
	return a
}

func (m measure) format(v float64) string {
	if m.id == column.Delivery {
		return share(v*m.factor) + "%"
	}
	if m.isDeath() {
		return whole(v) + "\u00a0rounds"
	}
	return chart.Quantity(v, m.Unit)
}

// share writes a percentage with the digits that keep it from passing for 100.
func share(percent float64) string {
	if percent >= 100 {
		return "100"
	}
	digits := 3
	for strings.HasPrefix(chart.Number(percent, digits), "100") && digits < 12 {
		digits++
	}
	return chart.Number(percent, digits)
}

// stem is a measure's part of a file name: its column without the unit.
func (m measure) stem() string {
	stem := m.Column
	for _, suffix := range []string{"_j", "_s", "_ratio", "_at_most"} {
		if shorter, ok := strings.CutSuffix(stem, suffix); ok {
			stem = shorter
			break
		}
	}
	return strings.ReplaceAll(stem, "_", "-")
}
