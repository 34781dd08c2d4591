package plots

import (
	"cmp"
	"slices"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/sample"
)

// stackFigures show what the MAC and the routing protocol do: duty cycle, control traffic and joining.
func (s *resultSet) stackFigures() []figure {
	var figures []figure
	if m, ok := s.measure(column.DutyCycle); ok && s.radiosSleep() {
		v := s.byFunction(m, chart.Bars)
		v.title = m.Label + s.byWhat()
		figures = append(figures, figure{name: "duty-cycle", caption: "The share of time that a radio is on: the mean over all nodes but the sinks.", Figure: s.chart(v)})
	}
	if s.anyMean(column.ControlFrames, positive) || s.anyMean(column.WarmupControlFrames, positive) {
		v := s.byParts("Control traffic beside data", s.partsOf(column.FramesByKind), chart.Bars)
		v.y.Label = "Frames sent"
		figures = append(figures, figure{name: "control-traffic", caption: "Frames of the routing protocol and the MAC, beside those that carry readings. A dash marks a strategy that needs none.", Figure: s.chart(v)})
	}
	if m, ok := s.measure(column.JoinTime); ok {
		v := s.byFunction(m, chart.Bars)
		v.title = m.Label + s.byWhat()
		figures = append(figures, figure{name: "join-time", caption: "The mean time from the start of the warm-up to a node's first parent, over the nodes that found one.", Figure: s.chart(v)})
	}
	return append(figures, s.joiningFigure()...)
}

// radiosSleep reports whether some radio with a model of idle states is off for part of the time.
func (s *resultSet) radiosSleep() bool { return s.anyMean(column.SleepEnergy, positive) }

// joiningFigure follows the first trial's nodes as they find a parent.
func (s *resultSet) joiningFigure() []figure {
	runs := slices.DeleteFunc(s.runs(onAir), func(r sample.Run) bool { return !onAir(r) })
	if len(runs) == 0 {
		return nil
	}
	var panel chart.Panel
	var end float64
	for _, r := range runs {
		var times []float64
		for v, at := range r.JoinedS {
			if at >= 0 && !slices.Contains(s.trial.Sinks, int32(v)) {
				times = append(times, float64(at))
			}
		}
		slices.Sort(times)
		points := []chart.Point{{}}
		for i, at := range times {
			points, end = append(points, chart.Point{X: at, Y: float64(i + 1)}), max(end, at)
		}
		panel.Series = append(panel.Series, chart.Series{Name: r.Strategy, Kind: chart.Steps, Style: s.styles[r.Strategy], Points: points})
	}
	end = cmp.Or(1.1*end, 1)
	for i := range panel.Series {
		series := &panel.Series[i]
		series.Points = append(series.Points, chart.Point{X: end, Y: series.Points[len(series.Points)-1].Y})
	}
	panel.Rules = []chart.Rule{{Name: "all nodes but the sinks", At: float64(s.trial.Nodes - len(s.trial.Sinks))}}
	if warmup := runs[0].WarmupS; warmup > 0 && warmup <= end {
		panel.Rules = append(panel.Rules, chart.Rule{Name: "end of the warm-up", At: warmup, OnX: true})
	}
	return []figure{{name: "joining", caption: "The nodes that have found a first parent, by time from the start of the warm-up.", Figure: chart.Chart{
		Title: "Joining the tree", Note: s.trialNote(runs[0].Function), Panels: []chart.Panel{panel},
		X: chart.Axis{Label: "Time", Unit: "s", Zero: true}, Y: chart.Axis{Label: "Nodes joined", Zero: true},
	}}}
}

// onAir reports whether a run's routes were formed by frames on the air, not planned.
func onAir(r sample.Run) bool { return len(r.JoinedS) > 0 }
