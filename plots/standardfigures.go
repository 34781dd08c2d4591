package plots

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
)

// figure is a picture with the name of its files and its caption in the report.
type figure struct {
	name, caption string
	chart.Figure
	formats []string
}

// standardFigures returns those of the standard figures that the results give meaning to.
func (s *resultSet) standardFigures() []figure {
	if len(s.Groups) == 0 {
		return nil
	}
	spending := slices.Concat(s.energyFigures(), s.tradeOffFigure(), s.treeFigure(), s.ratioFigure(), s.stateFigure())
	lifetime := slices.Concat(s.curveFigures(), s.lifetimeFigures(), s.ceilingFigure(), s.deathFigure())
	return slices.Concat(lifetime, spending, s.deliveryFigures(), s.stackFigures(), s.sweepFigures())
}

// Grouped bars stay readable up to this many in a group, and in a panel.
const maxInGroup, maxBars = 7, 48

// byFunction shows a measure for every strategy under every function, in the
// form that suits their numbers.
func (s *resultSet) byFunction(m measure, kind chart.Kind) chartSpec {
	v := chartSpec{y: m, kind: kind, x: s.function, series: s.strategy, panels: s.keys, maxPanels: 4}
	strategies, functions := len(s.Strategies), len(s.Functions)
	switch {
	case functions == 1 || strategies > maxInGroup:
		v.x, v.series, v.horizontal, v.freeY = s.strategy, nil, true, functions > 1 && kind == chart.Bars
		v.panels, v.maxPanels = s.functionThenKeys(), 8
	case strategies*functions > maxBars:
		v.kind, v.logY, v.maxPanels = chart.Dots, kind == chart.Bars && s.wide(m), 3
	}
	return v
}

// isLong reports whether a name needs more room than the foot of a bar or the title of an axis gives.
func isLong(name string) bool { return utf8.RuneCountInString(name) > 24 }

func (s *resultSet) functionThenKeys() []*dimension {
	return append([]*dimension{s.function}, s.keys...)
}

// wide reports whether the values are positive and span so much that one linear axis would crush the small ones.
func (s span) wide() bool { return s.lo > 0 && s.hi > 10*s.lo }

func widePanel(p chart.Panel) bool {
	var values span
	for _, series := range p.Series {
		for _, point := range series.Points {
			if !math.IsNaN(point.Y) {
				values.add(point.Y)
			}
		}
	}
	return values.wide()
}

func (s *resultSet) wide(m measure) bool {
	var values span
	for _, g := range s.Groups {
		if e, ok := g.Means[m.Column]; ok {
			values.add(e.Mean)
		}
	}
	return values.wide()
}

func (s *resultSet) byWhat() string {
	if len(s.Functions) == 1 {
		return " by strategy"
	}
	return " by function and strategy"
}

func (s *resultSet) energyFigures() []figure {
	var figures []figure
	if m, ok := s.headline(); ok && !s.drained() {
		caption := "What all nodes but the sink spend over the whole run."
		if m.id == column.Cost {
			caption = "The sum over all links of cost × f(load)."
		}
		figures = s.meansAndChanges(m, caption, !s.livesDiffer)
	}
	if m, ok := s.measure(column.TrafficEnergy); ok && s.MostlyIdle() {
		figures = append(figures, s.meansAndChanges(m, "The energy to send, receive and merge, without that of listening and sleep.", !s.livesDiffer)...)
	}
	if m := s.fairEnergy(); m.id == column.EnergyPerDelivered {
		figures = append(figures, s.meansAndChanges(m, "All energy spent, divided by the readings that reach a sink.", true)...)
	}
	return figures
}

// meansAndChanges draws a measure's means and, if they can be compared, the changes from the baseline.
func (s *resultSet) meansAndChanges(m measure, caption string, canCompare bool) []figure {
	v := s.byFunction(m, chart.Bars)
	v.title = m.Label + s.byWhat()
	figures := []figure{{name: m.stem(), caption: caption, Figure: s.chart(v)}}
	if !canCompare || !s.compared(m) {
		return figures
	}
	v = s.byFunction(m, chart.Dots)
	v.title, v.change = m.Label+" compared with "+s.Baseline, true
	return append(figures, figure{
		name:    m.stem() + "-change",
		caption: "Each strategy against " + s.Baseline + " on the same networks. Below zero is better; an interval that crosses zero may be noise.",
		Figure:  s.chart(v),
	})
}

func (s *resultSet) compared(m measure) bool {
	for _, g := range s.Groups {
		if _, ok := g.Changes[m.Column]; ok && g.Strategy != s.Baseline {
			return true
		}
	}
	return false
}

func (s *resultSet) deliveryFigures() []figure {
	var figures []figure
	if m, _ := s.measure(column.Delivery); s.lossy() {
		v := s.byFunction(m, chart.Dots)
		v.title = "Delivery" + s.byWhat()
		figures = append(figures, figure{name: "delivery", caption: "The share of readings that reach a sink.", Figure: s.chart(v)})
	}
	if m, _ := s.measure(column.Latency); s.anyMean(column.Latency, positive) {
		v := s.byFunction(m, chart.Bars)
		v.title = "Latency" + s.byWhat()
		figures = append(figures, figure{name: "latency", caption: "The mean delay of the readings that reach a sink.", Figure: s.chart(v)})
	}
	if causes := s.positiveParts(column.LossesByCause); len(causes) > 0 {
		v := s.byParts("Lost readings by cause", causes, chart.Stack)
		v.y.Label = "Readings lost"
		figures = append(figures, figure{name: "losses", caption: "Why readings did not reach a sink, over the whole run.", Figure: s.chart(v)})
	}
	return figures
}

func (s *resultSet) stateFigure() []figure {
	states := s.positiveParts(column.EnergyByState)
	if len(states) < 2 {
		return nil
	}
	v := s.byParts("Energy by state", states, chart.Stack)
	v.y, _ = s.measure(column.Energy)
	return []figure{{name: "energy-by-state", caption: "What the energy of the whole run is spent on.", Figure: s.chart(v)}}
}

func (s *resultSet) lifetimeFigures() []figure {
	stages := s.partsOf(column.StagesOfLife)
	if len(stages) == 0 {
		return nil
	}
	v := s.byParts("Lifetime", stages, chart.Bars)
	v.y.Label = "Round"
	return []figure{{name: "lifetime", caption: "The rounds in which the first node, half the nodes and the last node die.", Figure: s.withCeiling(v)}}
}

// partsOf returns the columns of a set that have values, each labelled as a part.
func (s *resultSet) partsOf(whole column.Whole) (parts []measure) {
	for _, id := range whole.Parts() {
		if m, ok := s.measure(id); ok {
			m.Label = id.Column().Part
			parts = append(parts, m)
		}
	}
	return parts
}

// positiveParts are those that are above zero somewhere.
func (s *resultSet) positiveParts(whole column.Whole) []measure {
	return slices.DeleteFunc(s.partsOf(whole), func(m measure) bool { return !s.anyMean(m.id, positive) })
}

func (s *resultSet) byParts(title string, parts []measure, kind chart.Kind) chartSpec {
	return chartSpec{
		title: title, y: measure{factor: 1}, parts: parts, kind: kind, x: s.strategy, horizontal: true,
		panels: append(slices.Clone(s.keys), s.function), maxPanels: 8,
	}
}

// partStyle keeps the look of a state, a stage of life or a cause of loss the same everywhere.
func partStyle(id column.ID) chart.Style {
	return chart.Part(slices.Index(id.Column().Whole.Parts(), id))
}

// sweepFigures draws each measure that matters here against each swept key.
func (s *resultSet) sweepFigures() []figure {
	var figures []figure
	for _, m := range s.leadingMeasures() {
		// Without contention, latency only retells the depth of the tree.
		if m.id == column.Latency && !s.lossy() || m.id == column.Energy && s.drained() {
			continue
		}
		for _, key := range s.keys {
			v := s.against(m, key, s.strategy)
			v.panels, v.maxPanels = s.functionThenKeys(), 9
			axis, _ := key.axis(key.values)
			v.logX = geometric(axis.Ticks)
			v.freeY = !m.isRatio() && (len(s.Functions) > 1 || s.wide(m))
			if m.id == column.WorstAtMost && s.sameUnderAllFunctions(m) {
				v.panels = s.keys
			}
			v.title = m.Label + " against " + key.short
			v.logIfWide = !m.isRatio()
			figures = append(figures, figure{name: m.stem() + "-vs-" + key.name, caption: m.Label + " against " + key.name + ", for each strategy.", Figure: s.chart(v)})
		}
	}
	return figures
}

// leadingMeasures are those that the report leads with, the most telling first.
func (s *resultSet) leadingMeasures() []measure {
	var measures []measure
	add := func(m measure, ok bool) {
		if ok {
			measures = append(measures, m)
		}
	}
	add(s.measure(column.FirstDeath))
	add(s.measure(column.FirstDeathShare))
	add(s.headline())
	if s.MostlyIdle() {
		add(s.measure(column.TrafficEnergy))
	}
	if m := s.fairEnergy(); m.id == column.EnergyPerDelivered {
		add(m, true)
	}
	add(s.measure(column.WorstAtMost))
	if s.lossy() {
		add(s.measure(column.Delivery))
	}
	if s.anyMean(column.Latency, positive) {
		add(s.measure(column.Latency))
	}
	if s.radiosSleep() {
		add(s.measure(column.DutyCycle))
	}
	add(s.measure(column.ControlFrames))
	return measures
}

func (s *resultSet) sameUnderAllFunctions(m measure) bool {
	for i := range s.Groups {
		g := &s.Groups[i]
		other := s.groups[addressOf(g).with(s.function, s.Functions[0]).key()]
		if other == nil || other.Means[m.Column].Mean != g.Means[m.Column].Mean || other.AtLeast[m.Column] != g.AtLeast[m.Column] {
			return false
		}
	}
	return true
}

// against draws lines over numbers, and bars or dots over names, between which a line would mean nothing.
func (s *resultSet) against(m measure, x, series *dimension) chartSpec {
	v := chartSpec{y: m, x: x, series: series, kind: chart.Line}
	if x.numbers != nil {
		return v
	}
	n := 1
	if series != nil {
		n = len(series.values)
	}
	v.kind, v.horizontal = chart.Bars, n == 1 && x == s.strategy || len(x.values) > 2 && slices.ContainsFunc(x.values, func(v string) bool { return isLong(x.text(v)) })
	if n > maxInGroup || n*len(x.values) > maxBars || m.id == column.Delivery {
		v.kind = chart.Dots
	}
	return v
}
