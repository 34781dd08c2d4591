package figures

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/diagram"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/plots/internal/choose"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// The figures in this file show the one trial that a results folder keeps in detail.

func hasDeaths(r sample.Run) bool { return len(r.Death) > 0 }

// sampleRuns returns each strategy's run under one function: the typical one of
// those under which some run is wanted.
func sampleRuns(s *study.Study, wanted func(sample.Run) bool) []sample.Run {
	if s.Trial == nil {
		return nil
	}
	var functions []string
	for _, r := range s.Trial.Runs {
		if wanted(r) {
			functions = append(functions, r.Function)
		}
	}
	if len(functions) == 0 {
		return nil
	}
	function := choose.Function(choose.Distinct(functions))
	return slices.DeleteFunc(slices.Clone(s.Trial.Runs), func(r sample.Run) bool { return r.Function != function })
}

func sampleField(s *study.Study, title, function string) chart.Field {
	t := s.Trial
	return chart.Field{
		Title: title, Note: s.TrialNote(function), X: widen(t.X), Y: widen(t.Y), Metres: t.Metres,
		Sinks: t.Sinks, Sources: t.Sources, Mains: t.Mains,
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
func blankZeros(values []float64, others *study.Span) {
	for i, v := range values {
		if v > 0 {
			others.Add(v)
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

func treeFigure(s *study.Study) []Figure {
	runs := sampleRuns(s, func(sample.Run) bool { return true })
	if len(runs) == 0 {
		return nil
	}
	f := sampleField(s, "Trees on one network", runs[0].Function)
	if len(s.Trial.Background)/2*len(runs) <= diagram.MaxFaintLinks {
		f.Links = s.Trial.Background
	}
	energy, _ := s.Exactly(column.Energy)
	// Every node that dies has spent one battery, and a longer run spends more, so there the rate says more than the sum.
	perRound := slices.ContainsFunc(runs, func(r sample.Run) bool { return hasDeaths(r) || r.Rounds != runs[0].Rounds })
	var spent study.Span
	for _, r := range runs {
		m := chart.Map{Title: r.Strategy, Edges: planEdges(s.Trial.Plans[r.Plan]), Heads: r.Heads}
		if len(r.EnergyJ) == 0 {
			m.Color = s.Styles[r.Strategy].Color
		} else {
			m.Values = widen(r.EnergyJ)
			if perRound {
				divideByLife(m.Values, r)
			}
			blankZeros(m.Values, &spent)
		}
		f.Maps = append(f.Maps, m)
	}
	if slices.ContainsFunc(runs, func(r sample.Run) bool { return revisits(s.Trial.Plans[r.Plan], len(f.X)) }) {
		f.Note += diagram.LoadsAddUp
	}
	f.Blank = "idle"
	f.Colour = chart.Axis{Label: "Energy spent by a node", Unit: energy.Unit, Log: spent.Wide()}
	caption := "Each strategy's plan for the first round. A wider line carries more readings"
	switch {
	case spent.N > 0 && perRound:
		f.Colour.Label = "Energy in a round of a node's life"
		caption += "; a darker node spends more in a round, on average over its life"
	case spent.N > 0:
		caption += "; a darker node spends more energy over the whole run"
	}
	return []Figure{{Name: "trees", Caption: caption + ".", Picture: f}}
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

func deathFigure(s *study.Study) []Figure {
	runs := sampleRuns(s, hasDeaths)
	if len(runs) == 0 {
		return nil
	}
	f := sampleField(s, "Where nodes die first", runs[0].Function)
	f.Sources, f.Blank, f.DarkLow = nil, "still alive", true
	for _, r := range runs {
		m := chart.Map{Title: r.Strategy, Note: "no node dies", Values: make([]float64, len(f.X))}
		copy(m.Values, widen(r.Death))
		var rounds study.Span
		blankZeros(m.Values, &rounds)
		switch {
		case rounds.Lo < rounds.Hi:
			m.Note = "in rounds " + rounds.Text(study.Whole)
		case rounds.N > 0:
			m.Note = "in round " + study.Whole(rounds.Lo)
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
	return []Figure{{Name: "deaths", Caption: "The order in which nodes die under each strategy; the darkest die first.", Picture: f}}
}

func aliveFigure(s *study.Study) []Figure {
	runs := sampleRuns(s, hasDeaths)
	if len(runs) == 0 {
		return nil
	}
	var panel chart.Panel
	var ends study.Span
	for _, r := range runs {
		points := []chart.Point{{Y: float64(s.Trial.Nodes - len(s.Trial.Sinks))}}
		for _, a := range r.Alive {
			points = append(points, chart.Point{X: float64(a.Round), Y: float64(a.Nodes)})
		}
		last := points[len(points)-1]
		points = append(points, chart.Point{X: max(last.X, float64(r.Rounds)), Y: last.Y})
		ends.Add(points[len(points)-1].X)
		panel.Series = append(panel.Series, chart.Series{Name: r.Strategy, Kind: chart.Steps, Style: s.Styles[r.Strategy], Points: points})
	}
	caption := "The nodes still alive after each round, not counting sinks. A line stops where its run ends."
	return []Figure{{Name: "alive", Caption: caption, Picture: chart.Chart{
		Title: "Nodes alive", Note: s.TrialNote(runs[0].Function), Panels: []chart.Panel{panel},
		X: chart.Axis{Label: "Round", Zero: true, Log: ends.Hi > 30*ends.Lo}, Y: chart.Axis{Label: "Nodes alive", Zero: true},
	}}}
}

func ratioFigure(s *study.Study) []Figure {
	runs := sampleRuns(s, func(r sample.Run) bool { return len(s.Trial.Plans[r.Plan].Ratios) > 0 })
	if len(runs) == 0 {
		return nil
	}
	var series []chart.Series
	var tailored []string
	var ratios, ms study.Span
	for _, r := range runs {
		var points []chart.Point
		for _, ratio := range s.Trial.Plans[r.Plan].Ratios {
			points = append(points, chart.Point{X: float64(ratio.M), Y: ratio.AtMost, Low: ratio.AtLeast, High: ratio.AtMost})
			ratios.Add(ratio.AtMost)
			ms.Add(float64(ratio.M))
		}
		if len(points) == 0 {
			continue
		}
		series = append(series, chart.Series{Name: r.Strategy, Kind: chart.Band, Style: s.Styles[r.Strategy], Points: points})
		if slices.ContainsFunc(s.Trial.Runs, func(o sample.Run) bool { return o.Strategy == r.Strategy && o.Plan != r.Plan }) {
			tailored = append(tailored, r.Strategy)
		}
	}
	notes := []string{s.TrialNote(""), "Markers are proven upper bounds; shading reaches down to proven lower bounds."}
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
	for m := 1.0; m <= ms.Hi; m *= 2 {
		x.Ticks = append(x.Ticks, m)
	}
	return []Figure{{
		Name: "ratio",
		Caption: "M = 1 is full aggregation and the largest M is none. " +
			"Every concave aggregation function is a mix of these, so a plan's highest point bounds its ratio for all of them.",
		Picture: chart.Chart{
			Title: "Distance from the optimum", Note: strings.Join(notes, " "), Panels: panels,
			X: x, Y: chart.Axis{Label: "Cost / optimum", Log: ratios.Hi > 8},
		},
	}}
}
