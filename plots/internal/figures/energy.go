package figures

import (
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/plots/internal/study"
)

func energyFigures(s *study.Study) []Figure {
	var figures []Figure
	if m, ok := s.Headline(); ok && !s.Drained() {
		caption := "What all nodes but the sink spend over the whole run."
		switch {
		case m.ID == column.Cost:
			caption = "The sum over all links of cost × f(load)."
		case s.Rates:
			caption = "What a node draws, on average over the run and over all nodes but the sinks."
		}
		figures = meansAndChanges(s, m, caption, !s.LivesDiffer)
	}
	if m, ok := s.Measure(column.TrafficEnergy); ok && s.MostlyIdle() {
		caption := "The " + energyOrPower(s) + " to send, receive and merge, without that of listening and sleep."
		figures = append(figures, meansAndChanges(s, m, caption, !s.LivesDiffer)...)
	}
	if m := s.FairEnergy(); m.ID == column.EnergyPerDelivered {
		figures = append(figures, meansAndChanges(s, m, "All energy spent, divided by the readings that reach a sink.", true)...)
	}
	return figures
}

func energyOrPower(s *study.Study) string {
	if s.Rates {
		return "power"
	}
	return "energy"
}

// meansAndChanges draws a measure's means and, if they can be compared, the changes from the baseline.
func meansAndChanges(s *study.Study, m study.Measure, caption string, canCompare bool) []Figure {
	figures := []Figure{meansFigure(s, m, chart.Bars, m.Label, caption)}
	if !canCompare || !compared(s, m) {
		return figures
	}
	v := byFunction(s, m, chart.Dots)
	v.title, v.change = m.Label+" compared with "+s.Baseline, true
	return append(figures, Figure{
		Name: m.Stem() + "-change",
		Caption: "Each strategy against " + s.Baseline +
			" on the same networks. Below zero is better; an interval that crosses zero may be noise.",
		Picture: standardChart(s, v),
	})
}

func compared(s *study.Study, m study.Measure) bool {
	for _, g := range s.Groups {
		if _, ok := g.Changes[m.Column]; ok && g.Strategy != s.Baseline {
			return true
		}
	}
	return false
}

func stateFigure(s *study.Study) []Figure {
	states := positiveParts(s, column.EnergyByState)
	if len(states) < 2 {
		return nil
	}
	v := byParts(s, "Energy by state", states, chart.Stack)
	v.y, _ = s.Measure(column.Energy)
	if s.Rates {
		v.title = "Power by state"
	}
	return []Figure{{Name: "energy-by-state", Caption: "What the energy of the whole run is spent on.", Picture: standardChart(s, v)}}
}
