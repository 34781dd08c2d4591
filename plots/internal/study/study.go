// Package study indexes an experiment's results for figures, findings and tables, and says which measures matter in them.
package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/plots/internal/choose"
)

// Study is an experiment's results, indexed as a grid whose dimensions are the
// swept keys, the strategy and the function.
type Study struct {
	*experiment.Results
	Trial      *sample.Trial // may be nil
	Dimensions []*Dimension
	// Swept are the dimensions of the swept keys.
	Swept              []*Dimension
	Strategy, Function *Dimension
	groups             map[string]*experiment.Group
	Styles             map[string]chart.Style
	// LivesDiffer is set if nodes die at different times under different strategies, or all die, so that less energy is no merit.
	LivesDiffer bool
	// Rates is set if the runs differ in length, so that totals are shown as rates.
	Rates bool
}

// Address holds a value for each dimension of a Study.
type Address []string

// AddressOf returns a group's place in the grid.
func AddressOf(g *experiment.Group) Address {
	return append(slices.Clone(g.Point), g.Strategy, g.Function)
}

// With returns the address with another value in one dimension.
func (a Address) With(d *Dimension, value string) Address {
	a = slices.Clone(a)
	a[d.Index] = value
	return a
}

func (a Address) key() string { return strings.Join(a, "\x00") }

// New indexes the results. The first trial's sample may be nil.
func New(r *experiment.Results, t *sample.Trial) *Study {
	s := &Study{Results: r, Trial: t, groups: map[string]*experiment.Group{}, Styles: chart.LabelledStrategies(r.Strategies, r.Kinds)}
	for i, key := range r.Keys {
		values := make([]string, len(r.Groups))
		for j, g := range r.Groups {
			values[j] = g.Point[i]
		}
		s.Swept = append(s.Swept, sweptDimension(i, key, choose.Distinct(values), r.Labels[key]))
	}
	shortenNames(s.Swept)
	s.Strategy = &Dimension{Index: len(r.Keys), Name: "strategy", Short: "strategy", Values: r.Strategies}
	s.Function = &Dimension{Index: len(r.Keys) + 1, Name: "function", Short: "function", label: "Aggregation function", Values: r.Functions}
	s.Dimensions = append(slices.Clone(s.Swept), s.Strategy, s.Function)
	for i := range r.Groups {
		s.groups[AddressOf(&r.Groups[i]).key()] = &r.Groups[i]
	}
	s.Rates = r.ComparesRates()
	energy, _ := s.Measure(column.Energy)
	s.LivesDiffer = slices.ContainsFunc(r.Rank(energy.Column), func(r experiment.Ranking) bool {
		return r.Obstacle == experiment.UnequalLifetimes
	})
	return s
}

// Trials returns the number of trials behind a group.
func Trials(g *experiment.Group) int {
	n := g.Trials
	for _, e := range g.Means {
		n = max(n, e.N)
	}
	return n
}

// Group returns the group at an address, or nil.
func (s *Study) Group(at Address) *experiment.Group { return s.groups[at.key()] }

// FunctionThenKeys returns the dimensions that tell the cases apart.
func (s *Study) FunctionThenKeys() []*Dimension {
	return append([]*Dimension{s.Function}, s.Swept...)
}

// TrialNote describes the sampled trial, under a function if one is given.
func (s *Study) TrialNote(function string) string {
	if function != "" {
		function = ", function = " + function
	}
	label := s.Trial.Label
	for _, d := range s.Swept {
		for _, value := range d.Values {
			label = strings.Replace(label, d.Name+"="+value+", ", d.Title(value)+", ", 1)
		}
	}
	return fmt.Sprintf("One trial (%s)%s: %s, %s.",
		label, function, chart.Count(s.Trial.Nodes, "node"), chart.Count(len(s.Trial.Sources), "source"))
}
