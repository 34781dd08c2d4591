package figures

import (
	"slices"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// tradeOffFigure plots each strategy's energy per delivered reading against its latency, its
// lifetime and, if readings are lost, its delivery. It shows one function at one point of the sweep.
func tradeOffFigure(s *study.Study) []Figure {
	energy, ok := s.Measure(column.EnergyPerDelivered)
	others := tradeOffMeasures(s)
	if !ok || len(s.Strategies) < 2 || len(others) == 0 {
		return nil
	}
	c := &chartBuilder{Study: s, chartSpec: chartSpec{y: energy, x: s.Strategy, kind: chart.Dots}}
	held, _ := c.splitPanels()
	strategies := c.some(s.Strategy, maxSeries)
	out := chart.Chart{Title: "Trade-offs", X: energy.Axis(), FreeY: true}
	var energies study.Span
	for _, m := range others {
		panel := chart.Panel{Title: "Lower left is better", Y: new(m.Axis())}
		if m.HigherIsBetter {
			panel.Title = "Upper left is better"
		}
		for _, name := range strategies {
			g := s.Group(held[0].at.With(s.Strategy, name))
			x, point := c.point(g, energy), c.point(g, m)
			point.X, point.XLow, point.XHigh = x.Y, x.Low, x.High
			energies.Add(x.Y)
			panel.Series = append(panel.Series,
				chart.Series{Name: name, Kind: chart.Dots, Style: s.Styles[name], Points: []chart.Point{point}})
		}
		panel.Y.Log = widePanel(panel) && !m.IsRatio()
		out.Panels = append(out.Panels, panel)
	}
	out.X.Log, out.Note = energies.Wide(), c.note()
	caption := "What each strategy gives up for its energy."
	if slices.ContainsFunc(others, func(m study.Measure) bool { return m.ID == column.MaxNodeEnergy }) {
		caption += " No node dies here, so the busiest node's " + energyOrPower(s) +
			" stands for lifetime: with equal batteries it would die first."
	}
	return []Figure{{Name: "trade-off", Caption: caption, Picture: out}}
}

func tradeOffMeasures(s *study.Study) []study.Measure {
	var measures []study.Measure
	if m, _ := s.Measure(column.Latency); s.Positive(column.Latency) {
		measures = append(measures, m)
	}
	if m, ok := s.Measure(column.BatteryLife); ok && s.Projected() {
		measures = append(measures, m)
	} else if m, ok := s.Measure(column.FirstDeath); ok {
		measures = append(measures, m)
	} else if m, ok := s.Measure(column.MaxNodeEnergy); ok {
		measures = append(measures, m)
	}
	if m, _ := s.Measure(column.Delivery); s.Lossy() {
		measures = append(measures, m)
	}
	return measures
}
