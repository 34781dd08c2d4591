package figures

import (
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/plots/internal/study"
)

func deliveryFigures(s *study.Study) []Figure {
	var figures []Figure
	if m, _ := s.Measure(column.Delivery); s.Lossy() {
		figures = append(figures, meansFigure(s, m, chart.Dots, "Delivery", "The share of readings that reach a sink."))
	}
	if m, _ := s.Measure(column.Latency); s.Positive(column.Latency) {
		figures = append(figures, meansFigure(s, m, chart.Bars, "Latency", "The mean delay of the readings that reach a sink."))
	}
	if causes := positiveParts(s, column.LossesByCause); len(causes) > 0 {
		v := byParts(s, "Lost readings by cause", causes, chart.Stack)
		v.y.Label = counted(s, "Readings lost")
		caption := "Why readings did not reach a sink, over the whole run."
		figures = append(figures, Figure{Name: "losses", Caption: caption, Picture: standardChart(s, v)})
	}
	return figures
}
