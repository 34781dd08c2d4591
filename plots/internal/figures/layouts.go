package figures

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// The functions here choose the form of a chart: what goes on the axis, into series and into panels.

// Grouped bars stay readable up to this many in a group, and in a panel.
const maxInGroup, maxBars = 7, 48

// byFunction shows a measure for every strategy under every function, in the
// form that suits their numbers.
func byFunction(s *study.Study, m study.Measure, kind chart.Kind) chartSpec {
	v := chartSpec{y: m, kind: kind, x: s.Function, series: s.Strategy, panels: s.Swept, maxPanels: 4}
	strategies, functions := len(s.Strategies), len(s.Functions)
	switch {
	case functions == 1 || strategies > maxInGroup:
		v.x, v.series, v.horizontal, v.freeY = s.Strategy, nil, true, functions > 1 && kind == chart.Bars
		v.panels, v.maxPanels = s.FunctionThenKeys(), 8
	case strategies*functions > maxBars:
		v.kind, v.logY, v.maxPanels = chart.Dots, kind == chart.Bars && s.Means(m).Wide(), 3
	}
	return v
}

// meansFigure draws a measure for every strategy under every function, and names the file after it.
func meansFigure(s *study.Study, m study.Measure, kind chart.Kind, title, caption string) Figure {
	v := byFunction(s, m, kind)
	v.title = title + " by function and strategy"
	if len(s.Functions) == 1 {
		v.title = title + " by strategy"
	}
	return Figure{Name: m.Stem(), Caption: caption, Picture: standardChart(s, v)}
}

func byParts(s *study.Study, title string, parts []study.Measure, kind chart.Kind) chartSpec {
	return chartSpec{
		title: title, y: study.Measure{Factor: 1}, parts: parts, kind: kind, x: s.Strategy, horizontal: true,
		panels: append(slices.Clone(s.Swept), s.Function), maxPanels: 8,
	}
}

// partsOf returns the columns of a set that have values, each labelled as a part.
func partsOf(s *study.Study, whole column.Whole) (parts []study.Measure) {
	for _, id := range whole.Parts() {
		// Beside rates, a count of the warm-up would need an axis of its own.
		if m, ok := s.Measure(id); ok && (m.IsRate() || !s.Rates || whole != column.FramesByKind) {
			m.Label = id.Column().Part
			parts = append(parts, m)
		}
	}
	return parts
}

// positiveParts are those that are above zero somewhere.
func positiveParts(s *study.Study, whole column.Whole) []study.Measure {
	return slices.DeleteFunc(partsOf(s, whole), func(m study.Measure) bool { return !s.Positive(m.ID) })
}

// counted names the axis of a count.
func counted(s *study.Study, label string) string {
	if s.Rates {
		return label + " per hour"
	}
	return label
}

// partStyle keeps the look of a state, a stage of life or a cause of loss the same everywhere.
func partStyle(id column.ID) chart.Style {
	return chart.Part(slices.Index(id.Column().Whole.Parts(), id))
}

// against draws lines over numbers, and bars or dots over names, between which a line would mean nothing.
func against(s *study.Study, m study.Measure, x, series *study.Dimension) chartSpec {
	v := chartSpec{y: m, x: x, series: series, kind: chart.Line}
	if x.Numbers != nil {
		return v
	}
	n := 1
	if series != nil {
		n = len(series.Values)
	}
	longNames := slices.ContainsFunc(x.Values, func(v string) bool { return isLong(x.Text(v)) })
	v.kind, v.horizontal = chart.Bars, n == 1 && x == s.Strategy || len(x.Values) > 2 && longNames
	if n > maxInGroup || n*len(x.Values) > maxBars || m.ID == column.Delivery {
		v.kind = chart.Dots
	}
	return v
}

// isLong reports whether a name needs more room than the foot of a bar or the title of an axis gives.
func isLong(name string) bool { return utf8.RuneCountInString(name) > 24 }

func widePanel(p chart.Panel) bool {
	var values study.Span
	for _, series := range p.Series {
		for _, point := range series.Points {
			if !math.IsNaN(point.Y) {
				values.Add(point.Y)
			}
		}
	}
	return values.Wide()
}

// geometric reports whether rising values are spaced more evenly on a logarithmic axis than on a linear one.
func geometric(values []float64) bool {
	if len(values) > 0 && values[0] == 0 {
		// A leading zero costs a break in the axis, which only a wide range repays.
		return len(values) > 3 && values[len(values)-1] >= 50*values[1] && geometric(values[1:])
	}
	if len(values) < 3 || values[0] < 0 || values[len(values)-1] < 8*values[0] {
		return false
	}
	widestGap := func(place func(float64) float64) float64 {
		gap := 0.0
		for i := 1; i < len(values); i++ {
			gap = max(gap, place(values[i])-place(values[i-1]))
		}
		return gap / (place(values[len(values)-1]) - place(values[0]))
	}
	return widestGap(math.Log) < 0.8*widestGap(func(v float64) float64 { return v })
}
