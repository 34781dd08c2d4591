package figures

import (
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/plots/internal/study"
)

func deliveryFigures(s *study.Study) []Figure {
	var figures []Figure
	if m, _ := s.Measure(column.Delivery); s.Lossy() {
		v := byFunction(s, m, chart.Dots)
		v.title = "Delivery" + byWhat(s)
		figures = append(figures, Figure{Name: "delivery", Caption: "The share of readings that reach a sink.", Picture: standardChart(s, v)})
	}
	if m, _ := s.Measure(column.Latency); s.Positive(column.Latency) {
		v := byFunction(s, m, chart.Bars)
		v.title = "Latency" + byWhat(s)
		figures = append(figures, Figure{Name: "latency", Caption: "The mean delay of the readings that reach a sink.", Picture: standardChart(s, v)})
	}
	if causes := positiveParts(s, column.LossesByCause); len(causes) > 0 {
		v := byParts(s, "Lost readings by cause", causes, chart.Stack)
		v.y.Label = counted(s, "Readings lost")
		figures = append(figures, Figure{Name: "losses", Caption: "Why readings did not reach a sink, over the whole run.", Picture: standardChart(s, v)})
	}
	return figures
}
