package figures

import (
	"math"
	"slices"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// curveMeasure is one of the quantities of rounds.csv.
type curveMeasure struct {
	name, caption string
	axis          chart.Axis
	of            func(experiment.RoundMeans) experiment.Estimate
	// telling reports whether a round, beside round 0, shows that the figure is worth drawing.
	telling func(start, m experiment.RoundMeans) bool
}

func curveMeasures() []curveMeasure {
	type means = experiment.RoundMeans
	return []curveMeasure{{
		"alive", "The nodes still alive after each round, sinks apart.", chart.Axis{Label: "Nodes alive"},
		func(m means) experiment.Estimate { return m.Alive },
		func(start, m means) bool { return m.Alive.Mean < start.Alive.Mean },
	}, {
		"connected", "The living nodes that a path of living nodes still joins to a sink.", chart.Axis{Label: "Nodes that reach a sink"},
		func(m means) experiment.Estimate { return m.Connected },
		func(start, m means) bool {
			return m.Alive.Mean-m.Connected.Mean > start.Alive.Mean-start.Connected.Mean+1e-6
		},
	}, {
		"energy-left", "The energy in the batteries of all living nodes.", chart.Axis{Label: "Energy left", Unit: "J"},
		func(m means) experiment.Estimate { return m.LeftJ },
		func(start, m means) bool { return m.LeftJ.Mean < 0.99*start.LeftJ.Mean },
	}, {
		"delivered", "The readings that have reached a sink since round 1.", chart.Axis{Label: "Readings delivered so far"},
		func(m means) experiment.Estimate { return m.Delivered },
		func(start, m means) bool { return m.Alive.Mean < start.Alive.Mean },
	}}
}

// curveFigures follow the network through the rounds, over all trials. Rows that
// an earlier release stored have no curves, so there the first trial's nodes stand in.
func curveFigures(s *study.Study) (figures []Figure) {
	if !slices.ContainsFunc(s.Groups, func(g experiment.Group) bool { return g.Curve != nil }) {
		return aliveFigure(s)
	}
	for _, m := range curveMeasures() {
		if slices.ContainsFunc(s.Groups, func(g experiment.Group) bool {
			return slices.ContainsFunc(g.Curve, func(round experiment.RoundMeans) bool { return m.telling(g.Curve[0], round) })
		}) {
			figures = append(figures, Figure{Name: m.name, Caption: m.caption + " A line stops where its runs end.",
				Picture: curveChart(s, m)})
		}
	}
	return figures
}

func curveChart(s *study.Study, m curveMeasure) chart.Chart {
	c := &chartBuilder{Study: s, chartSpec: chartSpec{series: s.Strategy, panels: s.FunctionThenKeys(), maxPanels: 6, kind: chart.Band}}
	c.y, _ = s.Exactly(column.ReadingsCutOff) // every group with a curve has it
	if m.axis.Zero, m.axis.Max = true, math.Inf(1); m.axis.Unit != "" {
		energy, _ := s.Exactly(column.Energy)
		m.axis.Unit = energy.Unit
	}
	out := chart.Chart{Title: m.axis.Label, X: chart.Axis{Label: "Round", Zero: true}, Y: m.axis}
	names := c.some(s.Strategy, maxSeries)
	panels, columns := c.splitPanels()
	for _, p := range panels {
		panel, ends := chart.Panel{Title: p.title}, study.Span{}
		for _, name := range names {
			series := chart.Series{Name: name, Kind: chart.Band, Style: s.Styles[name]}
			if g := s.Group(p.at.With(s.Strategy, name)); g != nil && g.Curve != nil {
				series.Points = c.curvePoints(g, m)
				ends.Add(series.Points[len(series.Points)-1].X)
			}
			panel.Series = append(panel.Series, series)
		}
		// Lifetimes differ too much between functions and batteries for one axis of rounds.
		panel.X = &chart.Axis{Label: "Round", Zero: true, Log: ends.Hi > 30*ends.Lo}
		out.Panels = append(out.Panels, panel)
	}
	out.Columns, out.FreeY = columns, out.ScalesDiffer()
	if out.Note = c.note(); out.FreeY {
		out.Note += " Each panel has its own scale."
	}
	return out
}

func (c *chartBuilder) curvePoints(g *experiment.Group, m curveMeasure) (points []chart.Point) {
	c.trials.Add(float64(g.Trials))
	c.varies, c.intervals = c.varies || !g.Constant(), c.intervals || g.Trials > 1
	for _, round := range g.Curve {
		point := chart.Point{X: float64(round.Round), Y: math.NaN()}
		if e := m.of(round); e.N > 0 {
			point.Y, point.Low, point.High = e.Mean, e.Low, e.High
			if start := m.of(g.Curve[0]); start.Mean > 0 {
				point.High = min(point.High, start.High) // nodes and energy can only fall
			}
		}
		points = append(points, point)
	}
	return points
}
