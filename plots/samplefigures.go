package plots

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/plots/internal/choose"
)

// The figures in this file show the one trial that a results folder keeps in detail.

func hasDeaths(r sample.Run) bool { return len(r.Death) > 0 }

// runs returns each strategy's run under one function: the typical one of
// those under which some run is wanted.
func (s *resultSet) runs(wanted func(sample.Run) bool) []sample.Run {
	if s.trial == nil {
		return nil
	}
	var functions []string
	for _, r := range s.trial.Runs {
		if wanted(r) {
			functions = append(functions, r.Function)
		}
	}
	if len(functions) == 0 {
		return nil
	}
	function := choose.Function(choose.Distinct(functions))
	return slices.DeleteFunc(slices.Clone(s.trial.Runs), func(r sample.Run) bool { return r.Function != function })
}

func (s *resultSet) trialNote(function string) string {
	if function != "" {
		function = ", function = " + function
	}
	label := s.trial.Label
	for _, d := range s.keys {
		for _, value := range d.values {
			label = strings.Replace(label, d.name+"="+value+", ", d.title(value)+", ", 1)
		}
	}
	return fmt.Sprintf("One trial (%s)%s: %s, %s.", label, function, chart.Count(s.trial.Nodes, "node"), chart.Count(len(s.trial.Sources), "source"))
}

func (s *resultSet) field(title, function string) chart.Field {
	t := s.trial
	return chart.Field{
		Title: title, Note: s.trialNote(function), X: widen(t.X), Y: widen(t.Y), Metres: t.Metres,
		Sinks: t.Sinks, Sources: t.Sources,
	}
}

func widen[T float32 | int](values []T) []float64 {
	wide := make([]float64, len(values))
	for i, v := range values {
		wide[i] = float64(v)
	}
	return wide
}

// blankZeros leaves the nodes at zero without a colour, and adds the others to a span.
func blankZeros(values []float64, others *span) {
	for i, v := range values {
		if v > 0 {
			others.add(v)
		} else {
			values[i] = math.NaN()
		}
	}
}

// planEdges returns the links that a plan uses. One that it crosses several
// times, in either direction, carries the sum of the loads.
func planEdges(plan sample.Plan) []chart.Edge {
	edges := make([]chart.Edge, 0, len(plan.Node))
	for i, parent := range plan.Parent {
		if parent >= 0 {
			edges = append(edges, chart.Edge{From: plan.Node[i], To: plan.Node[parent], Load: plan.Load[i]})
		}
	}
	return chart.MergeEdges(edges)
}

// revisits reports whether a plan stops at some node twice, as no ordinary tree does.
func revisits(plan sample.Plan, nodes int) bool {
	seen := make([]bool, nodes)
	for _, v := range plan.Node {
		if seen[v] {
			return true
		}
		seen[v] = true
	}
	return false
}

// Under trees, more links than this are only a grey fog.
const maxFaintLinks = 2500

func (s *resultSet) treeFigure() []figure {
	runs := s.runs(func(sample.Run) bool { return true })
	if len(runs) == 0 {
		return nil
	}
	f := s.field("Trees on one network", runs[0].Function)
	if len(s.trial.Background)/2*len(runs) <= maxFaintLinks {
		f.Links = s.trial.Background
	}
	energy, _ := s.measure(column.Energy)
	// Every node that dies has spent one battery, so there the rate says more than the sum.
	perRound := slices.ContainsFunc(runs, hasDeaths)
	var spent span
	for _, r := range runs {
		m := chart.Map{Title: r.Strategy, Edges: planEdges(s.trial.Plans[r.Plan]), Heads: r.Heads}
		if len(r.EnergyJ) == 0 {
			m.Color = s.styles[r.Strategy].Color
		} else {
			m.Values = widen(r.EnergyJ)
			if perRound {
				divideByLife(m.Values, r)
			}
			blankZeros(m.Values, &spent)
		}
		f.Maps = append(f.Maps, m)
	}
	if slices.ContainsFunc(runs, func(r sample.Run) bool { return revisits(s.trial.Plans[r.Plan], len(f.X)) }) {
		f.Note += loadsAddUp
	}
	f.Blank = "idle"
	f.Colour = chart.Axis{Label: "Energy spent by a node", Unit: energy.Unit, Log: spent.wide()}
	caption := "Each strategy's plan for the first round. A wider line carries more readings"
	switch {
	case spent.n > 0 && perRound:
		f.Colour.Label = "Energy in a round of a node's life"
		caption += "; a darker node spends more in a round, on average over its life"
	case spent.n > 0:
		caption += "; a darker node spends more energy over the whole run"
	}
	return []figure{{name: "trees", caption: caption + ".", Figure: f}}
}

// divideByLife divides each node's value by the rounds that it lived to see.
func divideByLife(values []float64, r sample.Run) {
	for v := range values {
		life := r.Rounds
		if hasDeaths(r) && r.Death[v] > 0 {
			life = r.Death[v]
		}
		values[v] /= float64(max(life, 1))
	}
}

func (s *resultSet) deathFigure() []figure {
	runs := s.runs(hasDeaths)
	if len(runs) == 0 {
		return nil
	}
	f := s.field("Where nodes die first", runs[0].Function)
	f.Sources, f.Blank, f.DarkLow = nil, "still alive", true
	for _, r := range runs {
		m := chart.Map{Title: r.Strategy, Note: "no node dies", Values: make([]float64, len(f.X))}
		copy(m.Values, widen(r.Death))
		var rounds span
		blankZeros(m.Values, &rounds)
		switch {
		case rounds.lo < rounds.hi:
			m.Note = "in rounds " + rounds.text(whole)
		case rounds.n > 0:
			m.Note = "in round " + whole(rounds.lo)
		}
		// Lifetimes differ so much between strategies that one scale of rounds would hide the pattern within each.
		deaths := slices.DeleteFunc(slices.Clone(m.Values), math.IsNaN)
		slices.Sort(deaths)
		for v, round := range m.Values {
			if earlier, died := slices.BinarySearch(deaths, round); died {
				m.Values[v] = 100 * float64(earlier) / float64(len(deaths))
			}
		}
		f.Maps = append(f.Maps, m)
	}
	f.Colour = chart.Axis{Label: "Share of deaths that came earlier", Unit: "%", Zero: true, Max: 100}
	return []figure{{name: "deaths", caption: "The order in which nodes die under each strategy; the darkest die first.", Figure: f}}
}

func (s *resultSet) aliveFigure() []figure {
	runs := s.runs(hasDeaths)
	if len(runs) == 0 {
		return nil
	}
	var panel chart.Panel
	var ends span
	for _, r := range runs {
		points := []chart.Point{{Y: float64(s.trial.Nodes - len(s.trial.Sinks))}}
		for _, a := range r.Alive {
			points = append(points, chart.Point{X: float64(a.Round), Y: float64(a.Nodes)})
		}
		last := points[len(points)-1]
		points = append(points, chart.Point{X: max(last.X, float64(r.Rounds)), Y: last.Y})
		ends.add(points[len(points)-1].X)
		panel.Series = append(panel.Series, chart.Series{Name: r.Strategy, Kind: chart.Steps, Style: s.styles[r.Strategy], Points: points})
	}
	return []figure{{name: "alive", caption: "The nodes still alive after each round, not counting sinks. A line stops where its run ends.", Figure: chart.Chart{
		Title: "Nodes alive", Note: s.trialNote(runs[0].Function), Panels: []chart.Panel{panel},
		X: chart.Axis{Label: "Round", Zero: true, Log: ends.hi > 30*ends.lo}, Y: chart.Axis{Label: "Nodes alive", Zero: true},
	}}}
}

func (s *resultSet) ratioFigure() []figure {
	runs := s.runs(func(r sample.Run) bool { return len(s.trial.Plans[r.Plan].Ratios) > 0 })
	if len(runs) == 0 {
		return nil
	}
	var series []chart.Series
	var tailored []string
	var ratios, ms span
	for _, r := range runs {
		var points []chart.Point
		for _, ratio := range s.trial.Plans[r.Plan].Ratios {
			points = append(points, chart.Point{X: float64(ratio.M), Y: ratio.AtMost, Low: ratio.AtLeast, High: ratio.AtMost})
			ratios.add(ratio.AtMost)
			ms.add(float64(ratio.M))
		}
		if len(points) == 0 {
			continue
		}
		series = append(series, chart.Series{Name: r.Strategy, Kind: chart.Band, Style: s.styles[r.Strategy], Points: points})
		if slices.ContainsFunc(s.trial.Runs, func(o sample.Run) bool { return o.Strategy == r.Strategy && o.Plan != r.Plan }) {
			tailored = append(tailored, r.Strategy)
		}
	}
	notes := []string{s.trialNote(""), "Markers are proven upper bounds; shading reaches down to proven lower bounds."}
	if len(tailored) > 0 {
		notes = append(notes, fmt.Sprintf("For %s, the plan is the one built for %s.", prose.List(tailored, "and"), runs[0].Function))
	}
	// Many strategies are shared out among panels of about five.
	var panels []chart.Panel
	n := 1
	if len(series) > maxInGroup {
		n = (len(series) + 4) / 5
	}
	for i := range n {
		panels = append(panels, chart.Panel{Series: series[i*len(series)/n : (i+1)*len(series)/n], Rules: []chart.Rule{{At: 1}}})
	}
	x := chart.Axis{Label: "M, in f(x) = min(x, M)", Log: true}
	for m := 1.0; m <= ms.hi; m *= 2 {
		x.Ticks = append(x.Ticks, m)
	}
	return []figure{{
		name:    "ratio",
		caption: "M = 1 is full aggregation and the largest M is none. Every concave aggregation function is a mix of these, so a plan's highest point bounds its ratio for all of them.",
		Figure: chart.Chart{
			Title: "Distance from the optimum", Note: strings.Join(notes, " "), Panels: panels,
			X: x, Y: chart.Axis{Label: "Cost / optimum", Log: ratios.hi > 8},
		},
	}}
}
