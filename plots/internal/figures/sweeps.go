package figures

import (
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// sweepFigures draws each measure that matters here against each swept key.
func sweepFigures(s *study.Study) []Figure {
	var figures []Figure
	for _, m := range s.LeadingMeasures() {
		// Without contention, latency only retells the depth of the tree.
		if m.ID == column.Latency && !s.Lossy() || m.ID == column.Energy && s.Drained() {
			continue
		}
		stem := m.Stem()
		if days, ok := s.Measure(column.FirstDeathDays); ok && m.ID == column.FirstDeath && s.PeriodsDiffer() {
			m = days
		}
		for _, key := range s.Swept {
			v := against(s, m, key, s.Strategy)
			v.panels, v.maxPanels = s.FunctionThenKeys(), 9
			axis, _ := key.Axis(key.Values)
			v.logX = geometric(axis.Ticks)
			v.freeY = !m.IsRatio() && (len(s.Functions) > 1 || s.Means(m).Wide())
			if m.ID == column.WorstAtMost && s.SameUnderAllFunctions(m) {
				v.panels = s.Swept
			}
			v.title = m.Label + " against " + key.Short
			v.logIfWide = !m.IsRatio()
			caption := m.Label + " against " + key.Name + ", for each strategy."
			figures = append(figures, Figure{Name: stem + "-vs-" + key.Name, Caption: caption, Picture: standardChart(s, v)})
		}
	}
	return figures
}
