package plots

import (
	"slices"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
)

// tradeOffFigure plots each strategy's energy per delivered reading against its latency, its
// lifetime and, if readings are lost, its delivery. It shows one function at one point of the sweep.
func (s *resultSet) tradeOffFigure() []figure {
	energy, ok := s.measure(column.EnergyPerDelivered)
	others := s.tradeOffMeasures()
	if !ok || len(s.Strategies) < 2 || len(others) == 0 {
		return nil
	}
	c := &chartBuilder{resultSet: s, chartSpec: chartSpec{y: energy, x: s.strategy, kind: chart.Dots}}
	held, _ := c.splitPanels()
	strategies := c.some(s.strategy, maxSeries)
	out := chart.Chart{Title: "Trade-offs", X: energy.axis(), FreeY: true}
	var energies span
	for _, m := range others {
		panel := chart.Panel{Title: "Lower left is better", Y: new(m.axis())}
		if m.HigherIsBetter {
			panel.Title = "Upper left is better"
		}
		for _, name := range strategies {
			g := s.groups[held[0].at.with(s.strategy, name).key()]
			x, point := c.point(g, energy), c.point(g, m)
			point.X, point.XLow, point.XHigh = x.Y, x.Low, x.High
			energies.add(x.Y)
			panel.Series = append(panel.Series, chart.Series{Name: name, Kind: chart.Dots, Style: s.styles[name], Points: []chart.Point{point}})
		}
		panel.Y.Log = widePanel(panel) && !m.isRatio()
		out.Panels = append(out.Panels, panel)
	}
	out.X.Log, out.Note = energies.wide(), c.note()
	caption := "What each strategy gives up for its energy."
	if slices.ContainsFunc(others, func(m measure) bool { return m.id == column.MaxNodeEnergy }) {
		caption += " No node dies here, so the busiest node's energy stands for lifetime: with equal batteries it would die first."
	}
	return []figure{{name: "trade-off", caption: caption, Figure: out}}
}

func (s *resultSet) tradeOffMeasures() []measure {
	var measures []measure
	if m, _ := s.measure(column.Latency); s.anyMean(column.Latency, positive) {
		measures = append(measures, m)
	}
	if m, ok := s.measure(column.FirstDeath); ok {
		measures = append(measures, m)
	} else if m, ok := s.measure(column.MaxNodeEnergy); ok {
		measures = append(measures, m)
	}
	if m, _ := s.measure(column.Delivery); s.lossy() {
		measures = append(measures, m)
	}
	return measures
}
