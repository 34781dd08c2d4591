package figures

import (
	"cmp"
	"slices"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// stackFigures show what the MAC and the routing protocol do: duty cycle, control traffic and joining.
func stackFigures(s *study.Study) []Figure {
	var figures []Figure
	if m, ok := s.Measure(column.DutyCycle); ok && s.RadiosSleep() {
		figures = append(figures, meansFigure(s, m, chart.Bars, m.Label,
			"The share of time that a radio is on: the mean over all nodes but the sinks."))
	}
	if s.Positive(column.ControlFrames) || s.Positive(column.WarmupControlFrames) {
		v := byParts(s, "Control traffic beside data", partsOf(s, column.FramesByKind), chart.Bars)
		v.y.Label = counted(s, "Frames sent")
		caption := "Frames of the routing protocol and the MAC, beside those that carry readings. A dash marks a strategy that needs none."
		figures = append(figures, Figure{Name: "control-traffic", Caption: caption, Picture: standardChart(s, v)})
	}
	if m, ok := s.Measure(column.JoinTime); ok {
		figures = append(figures, meansFigure(s, m, chart.Bars, m.Label,
			"The mean time from the start of the warm-up to a node's first parent, over the nodes that found one."))
	}
	if m, ok := s.Measure(column.CommandDelivery); ok {
		figures = append(figures, meansFigure(s, m, chart.Bars, m.Label, "The share of the sink's commands that reached their node."))
	}
	if m, ok := s.Measure(column.CommandLatency); ok {
		figures = append(figures, meansFigure(s, m, chart.Bars, m.Label, "The mean delay of the commands that arrived."))
	}
	return slices.Concat(figures, joiningFigure(s), scheduleFigure(s))
}

// joiningFigure follows the first trial's nodes as they find a parent.
func joiningFigure(s *study.Study) []Figure {
	runs := slices.DeleteFunc(sampleRuns(s, onAir), func(r sample.Run) bool { return !onAir(r) })
	if len(runs) == 0 {
		return nil
	}
	var panel chart.Panel
	var end float64
	for _, r := range runs {
		var times []float64
		for v, at := range r.JoinedS {
			if at >= 0 && !slices.Contains(s.Trial.Sinks, int32(v)) {
				times = append(times, float64(at))
			}
		}
		slices.Sort(times)
		points := []chart.Point{{}}
		for i, at := range times {
			points, end = append(points, chart.Point{X: at, Y: float64(i + 1)}), max(end, at)
		}
		panel.Series = append(panel.Series, chart.Series{Name: r.Strategy, Kind: chart.Steps, Style: s.Styles[r.Strategy], Points: points})
	}
	end = cmp.Or(1.1*end, 1)
	for i := range panel.Series {
		series := &panel.Series[i]
		series.Points = append(series.Points, chart.Point{X: end, Y: series.Points[len(series.Points)-1].Y})
	}
	panel.Rules = []chart.Rule{{Name: "all nodes but the sinks", At: float64(s.Trial.Nodes - len(s.Trial.Sinks))}}
	if warmup := runs[0].WarmupS; warmup > 0 && warmup <= end {
		panel.Rules = append(panel.Rules, chart.Rule{Name: "end of the warm-up", At: warmup, OnX: true})
	}
	caption := "The nodes that have found a first parent, by time from the start of the warm-up."
	return []Figure{{Name: "joining", Caption: caption, Picture: chart.Chart{
		Title: "Joining the tree", Note: s.TrialNote(runs[0].Function), Panels: []chart.Panel{panel},
		X: chart.Axis{Label: "Time", Unit: "s", Zero: true}, Y: chart.Axis{Label: "Nodes joined", Zero: true},
	}}}
}

// onAir reports whether a run's routes were formed by frames on the air, not planned.
func onAir(r sample.Run) bool { return len(r.JoinedS) > 0 }
