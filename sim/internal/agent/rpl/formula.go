package rpl

import (
	"slices"

	"github.com/aggsim/aggsim/internal/formula"
	"github.com/aggsim/aggsim/sim/objective"
)

// costFormula is MRHOF with a user's expression as the cost of a link.
type costFormula struct {
	objective.MRHOF
	cost    func(*objective.Neighbour) float64
	metrics objective.Metrics
	// argument spares an allocation in each call.
	argument objective.Neighbour
}

// NewFormula returns the objective, for one run.
func NewFormula(cost string, base objective.MRHOF) (objective.Function, error) {
	type neighbour = *objective.Neighbour
	names := []struct {
		name   string
		metric objective.Metrics
		value  func(neighbour) float64
	}{
		{"etx", 0, func(n neighbour) float64 { return n.ETX }},
		{"rssi", 0, func(n neighbour) float64 { return n.RSSIDBm }},
		{"rank", 0, func(n neighbour) float64 { return n.Rank }},
		{"hops", objective.Hops, func(n neighbour) float64 { return float64(n.Hops) }},
		{"battery", objective.Battery, func(n neighbour) float64 { return n.Battery }},
		{"children", objective.Children, func(n neighbour) float64 { return float64(n.Children) }},
		{"queue", objective.Queue, func(n neighbour) float64 { return float64(n.Queue) }},
	}
	var variables []formula.Variable[neighbour]
	for _, n := range names {
		variables = append(variables, formula.Variable[neighbour]{Name: n.name, Value: n.value})
	}
	compiled, err := formula.Compile(cost, "etx + 4*(1 - battery)", variables...)
	if err != nil {
		return nil, err
	}
	f := &costFormula{MRHOF: base, cost: compiled.At}
	for _, n := range names {
		if slices.Contains(compiled.Uses, n.name) {
			f.metrics |= n.metric
		}
	}
	return f, nil
}

func (f *costFormula) Metrics() objective.Metrics { return f.metrics }

func (f *costFormula) Assess(n objective.Neighbour) objective.Link {
	f.argument = n
	return f.Link(n, f.cost(&f.argument))
}
