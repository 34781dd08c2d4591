package plots

import (
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/plots/internal/choose"
)

// resultSet is an experiment's results, indexed as a grid whose dimensions are the
// swept keys, the strategy and the function.
type resultSet struct {
	*experiment.Results
	trial              *sample.Trial // may be nil
	dimensions         []*dimension
	keys               []*dimension
	strategy, function *dimension
	groups             map[string]*experiment.Group
	styles             map[string]chart.Style
	// livesDiffer is set if nodes die at different times under different strategies, or all die.
	livesDiffer bool
}

// address holds a value for each dimension of a resultSet.
type address []string

func addressOf(g *experiment.Group) address {
	return append(slices.Clone(g.Point), g.Strategy, g.Function)
}

func (a address) with(d *dimension, value string) address {
	a = slices.Clone(a)
	a[d.index] = value
	return a
}

func (a address) key() string { return strings.Join(a, "\x00") }

func newResultSet(r *experiment.Results, t *sample.Trial) *resultSet {
	s := &resultSet{Results: r, trial: t, groups: map[string]*experiment.Group{}, styles: chart.LabelledStrategies(r.Strategies, r.Kinds)}
	for i, key := range r.Keys {
		values := make([]string, len(r.Groups))
		for j, g := range r.Groups {
			values[j] = g.Point[i]
		}
		s.keys = append(s.keys, sweptDimension(i, key, choose.Distinct(values), r.Labels[key]))
	}
	shortenNames(s.keys)
	s.strategy = &dimension{index: len(r.Keys), name: "strategy", short: "strategy", values: r.Strategies}
	s.function = &dimension{index: len(r.Keys) + 1, name: "function", short: "function", label: "Aggregation function", values: r.Functions}
	s.dimensions = append(slices.Clone(s.keys), s.strategy, s.function)
	for i := range r.Groups {
		s.groups[addressOf(&r.Groups[i]).key()] = &r.Groups[i]
	}
	s.livesDiffer = slices.ContainsFunc(r.Rank(column.Energy.Name()), func(r experiment.Ranking) bool { return r.Obstacle == experiment.UnequalLifetimes })
	return s
}

// measure looks a column up, and reports whether it holds any value.
func (s *resultSet) measure(id column.ID) (measure, bool) {
	i := slices.IndexFunc(s.Metrics, func(m experiment.Metric) bool { return m.Column == id.Name() })
	if i < 0 {
		return measure{experiment.Metric{Column: id.Name(), Label: id.Name()}, id, 1}, false
	}
	m := measure{s.Metrics[i], id, 1}
	if label := id.Column().Percent; label != "" {
		m.Label, m.Unit, m.factor = label, "%", 100
	}
	return m, true
}

func (s *resultSet) hasValues(m measure) bool {
	_, ok := s.measure(m.id)
	return ok
}

// headline is energy, or cost where nothing was simulated.
func (s *resultSet) headline() (measure, bool) {
	if m, ok := s.measure(column.Energy); ok {
		return m, true
	}
	return s.measure(column.Cost)
}

// drained reports whether every run goes on until its last node dies, and so spends just what the batteries held.
func (s *resultSet) drained() bool {
	return !slices.ContainsFunc(s.Groups, func(g experiment.Group) bool { return g.Means[column.LastDeath.Name()].N < trials(&g) })
}

// constant reports whether nothing random affects the results.
func (s *resultSet) constant() bool {
	return !slices.ContainsFunc(s.Groups, func(g experiment.Group) bool { return !g.Constant() })
}

// lossy reports whether any reading failed to arrive.
func (s *resultSet) lossy() bool {
	return s.anyMean(column.Delivery, func(v float64) bool { return v < 1 })
}

func (s *resultSet) anyMean(id column.ID, holds func(float64) bool) bool {
	return slices.ContainsFunc(s.Groups, func(g experiment.Group) bool {
		e, ok := g.Means[id.Name()]
		return ok && holds(e.Mean)
	})
}

func positive(v float64) bool { return v > 0 }

// trials returns the number of trials behind a group.
func trials(g *experiment.Group) int {
	n := g.Trials
	for _, e := range g.Means {
		n = max(n, e.N)
	}
	return n
}

// span is the least and the greatest of some numbers.
type span struct {
	lo, hi float64
	n      int
}

func (s *span) add(v float64) {
	if math.IsNaN(v) {
		return
	}
	if s.n++; s.n == 1 {
		s.lo, s.hi = v, v
	}
	s.lo, s.hi = min(s.lo, v), max(s.hi, v)
}

// text writes "3 to 5", or one number if both ends read the same.
func (s span) text(format func(float64) string) string {
	if format(s.lo) == format(s.hi) {
		return format(s.lo)
	}
	return format(s.lo) + " to " + format(s.hi)
}

func whole(v float64) string { return chart.Fixed(v, 0) }
