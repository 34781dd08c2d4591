package figures

import (
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/diagram"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// ceilingFigure shows each first death as a share of the latest that is possible.
func ceilingFigure(s *study.Study) []Figure {
	m, ok := s.Measure(column.FirstDeathShare)
	if !ok {
		return nil
	}
	v := byFunction(s, m, chart.Bars)
	v.title, v.freeY, v.logY = "First death against the proven ceiling", false, false
	c := standardChart(s, v)
	for i := range c.Panels {
		c.Panels[i].Rules = []chart.Rule{{Name: "no protocol lasts longer", At: 100}}
	}
	caption := "The round of the first death, over the latest that any protocol can have on the same network " +
		"while it delivers every reading."
	return []Figure{{Name: "ceiling", Caption: caption, Picture: c}}
}

// withCeiling draws the mean ceiling across each panel of the figure of lifetimes.
func withCeiling(s *study.Study, v chartSpec) chart.Chart {
	out := standardChart(s, v)
	c := &chartBuilder{Study: s, chartSpec: v}
	c.maxPanels = len(out.Panels)
	panels, _ := c.splitPanels()
	for i, p := range panels {
		for _, name := range s.Strategies {
			g := s.Group(p.at.With(s.Strategy, name))
			if g != nil && g.Means[column.FirstDeathAtMost.Name()].Mean > 0 && i < len(out.Panels) && out.Panels[i].Title == p.title {
				out.Panels[i].Rules = []chart.Rule{{Name: "latest possible first death", At: g.Means[column.FirstDeathAtMost.Name()].Mean}}
			}
		}
	}
	return out
}

func lifetimeFigures(s *study.Study) []Figure {
	stages := partsOf(s, column.StagesOfLife)
	if len(stages) == 0 {
		return nil
	}
	v := byParts(s, "Lifetime", stages, chart.Bars)
	v.y.Label = "Round"
	caption := "The rounds in which the first node, half the nodes and the last node die."
	return []Figure{{Name: "lifetime", Caption: caption, Picture: withCeiling(s, v)}}
}

// batteryFigures show when the first battery is empty and, where that is a projection, each node's life in the first trial.
func batteryFigures(s *study.Study) []Figure {
	m, ok := s.Measure(column.BatteryLife)
	if !ok {
		return nil
	}
	caption := "The time until the first battery is empty"
	if s.Projected() {
		caption += ", projected from the measured drain where the run ends before"
	}
	figures := []Figure{meansFigure(s, m, chart.Bars, m.Label, caption+".")}
	if runs := sampleRuns(s, func(r sample.Run) bool { return r.FirstToDie != "" }); len(runs) > 0 && s.Projected() {
		caption = "When each node's battery is empty, if its drain stays as it was measured; the darkest are empty first."
		figures = append(figures, Figure{Name: "battery-life-map", Caption: caption, Picture: batteryMap(s, runs)})
	}
	return figures
}

func batteryMap(s *study.Study, runs []sample.Run) chart.Field {
	f := sampleField(s, "Battery life of each node", runs[0].Function)
	f.Sources, f.DarkLow = nil, true
	if s.Trial.Nodes <= diagram.MaxNamedNodes {
		f.Labels = s.Trial.IDs
	}
	var all, firsts study.Span
	for _, r := range runs {
		m := chart.Map{Title: r.Strategy, Note: "no battery is drained", Values: make([]float64, len(f.X))}
		copy(m.Values, widen(r.LifeDays))
		var days study.Span
		blankZeros(m.Values, &days)
		if days.N > 0 {
			m.Note = "first: node " + r.FirstToDie + ", after " + study.Days(days.Lo)
			all.Add(days.Lo)
			all.Add(days.Hi)
			firsts.Add(days.Lo)
		}
		f.Maps = append(f.Maps, m)
	}
	unit, perDay := column.TimeUnit(firsts.Hi)
	for _, m := range f.Maps {
		for v := range m.Values {
			m.Values[v] *= perDay
		}
	}
	f.Colour = chart.Axis{Label: "Battery life", Unit: unit, Log: all.Wide()}
	return f
}
