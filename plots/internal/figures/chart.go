package figures

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/plots/internal/choose"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// chartSpec says which results one chart shows, and how. Every point drawn is
// one group: a dimension that is not X, the series or the panels is held at
// one value, which the note names. Nothing is averaged over a dimension.
type chartSpec struct {
	// warning ends the note under the title.
	title, warning string
	// y is the measure shown. With parts, it only names the axis.
	y study.Measure
	// parts, if any, are the series, in place of a dimension.
	parts []study.Measure
	// change shows the paired change from the baseline, not the mean.
	change    bool
	x, series *study.Dimension // series may be nil
	// panels are the dimensions that get panels, as far as maxPanels allows.
	panels     []*study.Dimension
	maxPanels  int
	kind       chart.Kind
	logX, logY bool
	// logIfWide makes Y logarithmic beside a logarithmic X, if some panel's values span a wide range.
	logIfWide  bool
	freeY      bool
	horizontal bool
}

// The most categories on an axis, and series under a legend, that can still be read.
const maxCategories, maxSeries = 40, 24

// chartBuilder is a chartSpec being turned into a chart, with what its note must say.
type chartBuilder struct {
	*study.Study
	chartSpec
	xs     []string
	notes  []string
	trials study.Span
	values study.Span
	// These are set once a point is a lower bound, is withheld, leaves out trials, has an interval, and varies.
	censored, withheld, partial, intervals, varies bool
}

// standardChart draws a standard figure. At a width that the scenario sets, it
// shows as many panels as fit the height of a printed page.
func standardChart(s *study.Study, v chartSpec) chart.Chart {
	const pageHeight = 650 // points
	for {
		c := fullChart(s, v)
		if s.FigureWidth == 0 || len(c.Panels) == 1 {
			return c
		}
		// An error here is one of fonts, which drawing the figure will report.
		if height, err := chart.Height(chart.WithWidth(c, s.FigureWidth)); err != nil || height <= pageHeight {
			return c
		}
		v.maxPanels = len(c.Panels) - 1
	}
}

func fullChart(s *study.Study, v chartSpec) chart.Chart {
	c := &chartBuilder{Study: s, chartSpec: v}
	out := chart.Chart{Title: v.title, Y: v.y.Axis(), FreeY: v.freeY, Horizontal: v.horizontal}
	xs := v.x.Values
	if v.x.Numbers == nil {
		xs = c.some(v.x, maxCategories)
	}
	if v.change && v.x == s.Strategy {
		xs = slices.DeleteFunc(slices.Clone(xs), func(name string) bool { return name == s.Baseline })
	}
	out.X, c.xs = v.x.Axis(xs)
	out.X.Log, out.Y.Log, out.Y.Zero = v.logX, v.logY, !v.y.IsRatio()
	var names []string
	if v.series != nil {
		names = c.some(v.series, maxSeries)
	}
	panels, columns := c.splitPanels()
	for _, p := range panels {
		panel := chart.Panel{Title: p.title, Series: c.seriesAt(p.at, names)}
		if v.change {
			panel.Rules = []chart.Rule{{At: 0}}
		}
		out.Panels = append(out.Panels, panel)
	}
	if v.change {
		out.Y = chart.Axis{Label: "Change from " + s.Baseline, Unit: "%", Min: -100, Max: math.Inf(1)}
		if isLong(s.Baseline) {
			out.Y.Label = "Change from the baseline"
		}
	} else if c.values.Lo < out.Y.Min || c.values.Hi > out.Y.Max {
		out.Y.Min, out.Y.Max = 0, 0 // a column that is not what its name suggests
	}
	switch marks := len(c.xs) * max(len(names), 1); {
	case columns > 0:
		out.Columns = columns
	case v.horizontal && len(out.Panels) != 4 && len(out.Panels) != 6:
		out.Columns = 4
	case v.horizontal || v.x.Numbers != nil:
	case marks > 26:
		out.Columns = 1
	case marks > 16:
		out.Columns = 2
	}
	if v.logX && v.logIfWide && slices.ContainsFunc(out.Panels, widePanel) {
		out.Y.Log = true
	}
	out.FreeY = out.FreeY || (v.change || !v.y.IsRatio()) && out.ScalesDiffer()
	if out.Note = c.note(); out.FreeY && len(out.Panels) > 1 {
		out.Note += " Each panel has its own scale."
	}
	return out
}

// some returns at most n values of a dimension, and notes any that it leaves out.
func (c *chartBuilder) some(d *study.Dimension, n int) []string {
	if len(d.Values) > n {
		c.notes = append(c.notes, fmt.Sprintf("Shows %d of the %d values of %s.", n, len(d.Values), d.Short))
	}
	return choose.Evenly(d.Values, n)
}

type panelAt struct {
	title string
	at    study.Address
}

// splitPanels settles every dimension but X and the series. Where panels
// stand for two dimensions, columns is the number that makes them a table.
func (c *chartBuilder) splitPanels() (panels []panelAt, columns int) {
	var split []*study.Dimension
	n := 1
	for _, d := range choose.Distinct(c.panels) {
		if len(d.Values) > 1 && d != c.x && d != c.series && (n == 1 && c.maxPanels > 1 || n*len(d.Values) <= c.maxPanels) {
			split, n = append(split, d), n*len(d.Values)
		}
	}
	if len(split) == 2 {
		if first, second := len(split[0].Values), len(split[1].Values); first <= 4 && (first > second || second > 4) {
			slices.Reverse(split)
		}
		if across := len(split[1].Values); across <= 4 {
			columns = across
		}
	}
	anchor := c.anchor()
	panels = []panelAt{{at: anchor}}
	for _, d := range split {
		values := c.some(d, c.maxPanels)
		var finer []panelAt
		for _, p := range panels {
			for _, value := range values {
				// A title breaks between its parts, if it must break.
				title := strings.TrimPrefix(p.title+", "+strings.Replace(d.Title(value), " = ", "\u00a0=\u00a0", 1), ", ")
				finer = append(finer, panelAt{title, p.at.With(d, value)})
			}
		}
		panels = finer
	}
	var held []string
	for _, d := range c.Dimensions {
		if d != c.x && d != c.series && !slices.Contains(split, d) {
			held = append(held, d.Short+" = "+d.Text(anchor[d.Index]))
		}
	}
	if len(held) > 0 {
		c.notes = slices.Insert(c.notes, 0, "At "+strings.Join(held, ", ")+".")
	}
	return panels, columns
}

// anchor returns the values at which dimensions are held: those of a group that
// has something to show, under the typical function and in the middle of each
// sweep if possible, since a sweep's ends are often degenerate.
func (c *chartBuilder) anchor() study.Address {
	name := c.y.Column
	if len(c.parts) > 0 {
		name = c.parts[0].Column
	}
	function, rank := choose.Function(c.Functions), len(c.Dimensions)+1
	best, bestScore := 0, 0
	for i, g := range c.Groups {
		score := 0
		if _, ok := g.Means[name]; ok {
			score += 2 * rank
		}
		if g.Function == function {
			score += rank
		}
		for _, d := range c.Dimensions {
			if d.Index < len(g.Point) && g.Point[d.Index] == d.Values[(len(d.Values)-1)/2] {
				score++
			}
		}
		if score > bestScore {
			best, bestScore = i, score
		}
	}
	return study.AddressOf(&c.Groups[best])
}

func (c *chartBuilder) seriesAt(at study.Address, names []string) []chart.Series {
	var all []chart.Series
	switch {
	case len(c.parts) > 0:
		for _, m := range c.parts {
			all = append(all, chart.Series{Name: m.Label, Kind: c.kind, Style: partStyle(m.ID), Points: c.points(at, m)})
		}
	case c.series != nil:
		for i, name := range names {
			style := chart.Nth(i)
			if c.series == c.Strategy {
				style = c.Styles[name]
			}
			if !c.change || c.series != c.Strategy || name != c.Baseline {
				all = append(all, chart.Series{Name: c.series.Title(name), Kind: c.kind, Style: style,
					Points: c.points(at.With(c.series, name), c.y)})
			}
		}
	case c.x == c.Strategy:
		// The axis names the strategies, and each keeps its colour.
		for i, p := range c.points(at, c.y) {
			all = append(all, chart.Series{Kind: c.kind, Style: c.Styles[c.xs[i]], Points: []chart.Point{p}})
		}
	default:
		all = append(all, chart.Series{Kind: c.kind, Style: c.Styles[at[c.Strategy.Index]], Points: c.points(at, c.y)})
	}
	return all
}

func (c *chartBuilder) points(at study.Address, m study.Measure) []chart.Point {
	points := make([]chart.Point, len(c.xs))
	for i, value := range c.xs {
		points[i] = c.point(c.Group(at.With(c.x, value)), m)
		if points[i].X = float64(i); c.x.Numbers != nil {
			points[i].X = c.x.Numbers[value]
		}
	}
	return points
}

func (c *chartBuilder) point(g *experiment.Group, m study.Measure) chart.Point {
	missing := chart.Point{Y: math.NaN()}
	if g == nil {
		return missing
	}
	e, ok := g.Means[m.Column]
	if c.change {
		e, ok = g.Changes[m.Column]
		m.Factor = 1
	}
	if bound, censored := g.AtLeast[m.Column]; censored && !c.change && c.HasValues(m) {
		c.censored = true
		c.values.Add(bound)
		return chart.Point{Y: bound, AtLeast: true}
	}
	if !ok || math.IsNaN(e.Mean) {
		own, measured := g.Means[m.Column]
		c.withheld = c.withheld || measured && math.IsNaN(own.Mean)
		return missing
	}
	c.varies = c.varies || !g.Constant() || e.Low < e.High
	c.partial = c.partial || e.N < study.Trials(g)
	c.intervals = c.intervals || !math.IsNaN(e.Low)
	c.trials.Add(float64(e.N))
	c.values.Add(e.Mean * m.Factor)
	return chart.Point{Y: e.Mean * m.Factor, Low: e.Low * m.Factor, High: e.High * m.Factor}
}

func (c *chartBuilder) note() string {
	notes := c.notes
	means := "Means of " + c.trials.Text(study.Whole) + " trials"
	if c.change {
		means = "Paired over " + c.trials.Text(study.Whole) + " trials"
	}
	switch {
	case c.trials.N == 0:
	case c.trials.Hi == 1:
		notes = append(notes, "One trial, so no intervals.")
	case !c.varies:
		notes = append(notes, "All "+c.trials.Text(study.Whole)+" trials gave the same values.")
	case c.kind == chart.Stack:
		notes = append(notes, means+".")
	case !c.intervals:
		notes = append(notes, means+", too few for intervals.")
	default:
		notes = append(notes, means+", with 95% intervals.")
	}
	if c.censored {
		notes = append(notes, "An arrow marks a lower bound, where some runs ended before the death.")
	}
	if c.withheld {
		notes = append(notes, "No mean is shown where only some trials have a value.")
	}
	if c.partial {
		notes = append(notes, "Some means leave out trials without readings.")
	}
	switch spends := c.y.ID == column.Energy || c.y.ID == column.TrafficEnergy; {
	case c.warning != "":
		notes = append(notes, c.warning)
	case c.y.ID == column.Energy && c.y.IsRate() && c.LivesDiffer:
		notes = append(notes, "Nodes die in these runs, and then draw nothing.")
	case c.y.ID == column.Energy && !c.Drained() && c.LivesDiffer:
		notes = append(notes, "Nodes die in these runs, so less energy may mean a shorter life.")
	case spends && c.Lossy() && len(c.parts) == 0:
		notes = append(notes, "Readings are lost in these runs, so less "+energyOrPower(c.Study)+" may mean less delivered.")
	}
	if c.Done < c.Planned {
		notes = append(notes, fmt.Sprintf("Partial results: %s of %s.", study.Whole(float64(c.Done)), chart.Count(c.Planned, "trial")))
	}
	return strings.Join(notes, " ")
}
