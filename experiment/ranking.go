package experiment

import (
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment/internal/tally"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/stats"
)

// negligible is the relative difference between two means that is too small to matter, however certain it is.
const negligible = 0.001

// Ranking orders the strategies by one column, under one function at one point of the sweep.
type Ranking struct {
	Point    []string
	Function string
	// Places hold the strategies, the best mean first. If the obstacle is
	// [MissingValues] or [UnequalLifetimes] they are in the scenario's order, and are not compared.
	Places []Place
	// Obstacle, unless it is [NoObstacle], is why the ranking names no winner.
	Obstacle Obstacle
	// DeliversLess reports that the first strategy delivers a clearly smaller share of the readings than some other.
	DeliversLess bool
}

// Place is one strategy in a [Ranking].
type Place struct {
	Group *Group
	// Lead is the change from this strategy to the first in percent, paired by
	// trial, with Fieller's interval. Its mean is NaN if this strategy's mean is 0.
	Lead Estimate
	// Tied holds for the first strategy, and for each other that it does not beat:
	// the paired 95% interval of their difference includes zero, or the difference
	// is under 0.1%. With a single trial only the size of the difference counts.
	Tied bool
}

// Obstacle is a reason why strategies cannot be ranked.
type Obstacle int

// The obstacles. The last two apply to the energy and the mean power of a whole run.
const (
	NoObstacle Obstacle = iota
	// MissingValues means that some strategy has no mean, or has not run the same trials as the others.
	MissingValues
	// UnequalLifetimes means that nodes die at different times: a network that dies early spends less.
	UnequalLifetimes
	// LowerDelivery means that the strategy that spends least delivers less: a lost reading costs nothing further.
	LowerDelivery
)

// Rank returns a ranking by a column of runs.csv, or by the rate of one, for each point and function, in the order of the groups.
//
// Any two strategies are paired in cost, energy_j, traffic_energy_j, their rates, energy_per_delivered_j,
// delivery_ratio, latency_s, first_death, last_death and projected_first_death_days. In other
// columns, two that are not the baseline differ only if their intervals do not overlap.
func (r *Results) Rank(name string) []Ranking {
	var rankings []Ranking
	index := map[string]int{}
	for i := range r.Groups {
		g := &r.Groups[i]
		key := strings.Join(g.Point, "\x00") + "\x00" + g.Function
		if _, ok := index[key]; !ok {
			index[key], rankings = len(rankings), append(rankings, Ranking{Point: g.Point, Function: g.Function})
		}
		rankings[index[key]].Places = append(rankings[index[key]].Places, Place{Group: g})
	}
	c := comparer{baseline: r.Baseline, quantiles: stats.StudentT{}}
	higher := slices.ContainsFunc(r.Metrics, func(m Metric) bool { return m.Column == name && m.HigherIsBetter })
	if id, known := column.Named(name); known && !id.Stored() {
		higher = id.Column().HigherIsBetter
	}
	for i := range rankings {
		c.rank(&rankings[i], name, higher, len(r.Strategies))
	}
	return rankings
}

// comparer compares the groups of one experiment.
type comparer struct {
	baseline  string
	quantiles stats.StudentT
}

func (c comparer) rank(r *Ranking, name string, higherIsBetter bool, strategies int) {
	energy := name == column.Energy.Name() || name == column.TrafficEnergy.Name()
	power := name == column.Energy.Rate().Name() || name == column.TrafficEnergy.Rate().Name()
	switch {
	case (energy || power && r.runsOnAfterADeath()) && r.lifetimesDiffer():
		r.Obstacle = UnequalLifetimes
		return
	case len(r.Places) < strategies || !r.comparable(name):
		r.Obstacle = MissingValues
		return
	}
	slices.SortStableFunc(r.Places, func(a, b Place) int {
		x, y := a.Group.Means[name].Mean, b.Group.Means[name].Mean
		switch {
		case math.Abs(x-y) <= tally.RoundingNoise*math.Abs(x):
			return 0
		case x < y != higherIsBetter:
			return -1
		}
		return 1
	})
	first, delivery := r.Places[0].Group, column.Delivery.Name()
	r.Places[0].Tied = true
	for i := 1; i < len(r.Places); i++ {
		p := &r.Places[i]
		lead, differs := c.compare(first, p.Group, name)
		p.Lead, p.Tied = lead, !differs
		if first.Means[delivery].Mean < p.Group.Means[delivery].Mean && !r.DeliversLess {
			_, r.DeliversLess = c.compare(first, p.Group, delivery)
		}
	}
	if (energy || power) && r.DeliversLess && slices.ContainsFunc(r.Places, func(p Place) bool { return !p.Tied }) {
		r.Obstacle = LowerDelivery
	}
}

// comparable reports whether all strategies have a mean, over the same trials.
func (r *Ranking) comparable(name string) bool {
	first := r.Places[0].Group
	return !slices.ContainsFunc(r.Places, func(p Place) bool {
		e, ok := p.Group.Means[name]
		differences, paired := first.differences[name]
		return !ok || e.withheld() || e.N != first.Means[name].N || paired && differences[p.Group.index].N() != e.N
	})
}

// lifetimesDiffer reports whether nodes die at different times under different
// strategies, or all of them die. Failures that strike every strategy alike do not count.
func (r *Ranking) lifetimesDiffer() bool {
	round := func(g *Group, id column.ID) float64 {
		switch e, ok := g.Means[id.Name()]; {
		case !ok:
			return 0
		case e.withheld():
			return g.AtLeast[id.Name()]
		default:
			return e.Mean
		}
	}
	first := r.Places[0].Group
	return slices.ContainsFunc(r.Places, func(p Place) bool {
		return round(p.Group, column.FirstDeath) != round(first, column.FirstDeath) ||
			round(p.Group, column.HalfDeath) != round(first, column.HalfDeath) || round(p.Group, column.LastDeath) > 0
	})
}

// runsOnAfterADeath reports whether dead nodes, which draw nothing, lower the mean power of some strategy.
func (r *Ranking) runsOnAfterADeath() bool {
	return slices.ContainsFunc(r.Places, func(p Place) bool {
		g, name := p.Group, column.FirstDeath.Name()
		// A run without a death counts as the round after its last in the bound.
		death, rounds := g.Means[name], g.Means[column.Rounds.Name()].Mean
		if death.withheld() {
			death.Mean = g.AtLeast[name] - float64(g.Trials-death.N)/float64(g.Trials)
		}
		return death.N > 0 && death.Mean < rounds*(1-tally.RoundingNoise)
	})
}

// compare returns the change from b to a in percent, and whether it is both significant and large enough to matter.
func (c comparer) compare(a, b *Group, name string) (change Estimate, differs bool) {
	x, y := a.Means[name], b.Means[name]
	change, significant := c.change(a, b, name)
	return change, (significant || x.N == 1) && math.Abs(x.Mean-y.Mean) >= negligible*math.Abs(y.Mean) && x.Mean != y.Mean
}

func (c comparer) change(a, b *Group, name string) (change Estimate, significant bool) {
	if differences, ok := a.differences[name]; ok {
		m := differences[b.index]
		percent, ok := m.Percent(c.quantiles)
		if !ok {
			percent = stats.Withheld(m.N())
		}
		return Estimate(percent), Estimate(m.Mean(c.quantiles)).Significant()
	}
	if e, ok := a.Changes[name]; ok && b.Strategy == c.baseline {
		return e, e.Significant()
	}
	if e, ok := b.Changes[name]; ok && a.Strategy == c.baseline && e.Low > -100 {
		inverse := func(percent float64) float64 { return 100 * (100/(100+percent) - 1) }
		return Estimate{N: e.N, Mean: inverse(e.Mean), Low: inverse(e.High), High: inverse(e.Low)}, e.Significant()
	}
	x, y := a.Means[name], b.Means[name]
	change = Estimate(stats.Withheld(x.N))
	if y.Mean != 0 {
		change.Mean = 100 * (x.Mean/y.Mean - 1)
	}
	if y.Low > 0 {
		change.Low, change.High = 100*(x.Low/y.High-1), 100*(x.High/y.Low-1)
	}
	return change, x.High < y.Low || y.High < x.Low
}
