package figures

import (
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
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
	return []Figure{{Name: "ceiling", Caption: "The round of the first death, over the latest that any protocol can have on the same network while it delivers every reading.", Picture: c}}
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
	return []Figure{{Name: "lifetime", Caption: "The rounds in which the first node, half the nodes and the last node die.", Picture: withCeiling(s, v)}}
}
