package plots

import (
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
)

// contest holds the strategies under one function at one point of the sweep.
type contest struct {
	point    []string
	function string
	groups   []*experiment.Group
}

func (c *contest) value(d *dimension) string {
	if d.swept {
		return c.point[d.index]
	}
	return c.function
}

func (s *resultSet) contests() []*contest {
	var all []*contest
	index := map[string]*contest{}
	for i := range s.Groups {
		g := &s.Groups[i]
		key := addressOf(g).with(s.strategy, "").key()
		if index[key] == nil {
			index[key] = &contest{point: g.Point, function: g.Function}
			all = append(all, index[key])
		}
		index[key].groups = append(index[key].groups, g)
	}
	return all
}

// pointName writes a point of the sweep as "key = value, key = value".
func (s *resultSet) pointName(point []string) string {
	parts := make([]string, len(point))
	for i, value := range point {
		parts[i] = s.keys[i].title(value)
	}
	return strings.Join(parts, ", ")
}

// verdict is what a contest shows about one measure.
type verdict struct {
	*contest
	// leaders share the best mean, and next has the best of the others, if there are any.
	leaders []*experiment.Group
	next    *experiment.Group
	// close are the others that the trials do not set apart from the leaders.
	close []*experiment.Group
	// single is set if one trial is all there is to go by.
	single bool
}

// judge ranks a contest. It reports false where the means cannot be compared:
// a strategy lacks the measure in some trial, or stands alone.
func (s *resultSet) judge(c *contest, m measure) (verdict, bool) {
	v := verdict{contest: c}
	for _, g := range c.groups {
		e, ok := g.Means[m.Column]
		if !ok || e.N < trials(g) || e.N != c.groups[0].Means[m.Column].N {
			return v, false
		}
		v.single = e.N == 1
	}
	if len(c.groups) < 2 || m.Column == energyColumn && c.livesDiffer() {
		return v, false
	}
	ranked := slices.Clone(c.groups)
	slices.SortStableFunc(ranked, func(a, b *experiment.Group) int {
		x, y := a.Means[m.Column].Mean, b.Means[m.Column].Mean
		switch {
		case equal(x, y):
			return 0
		case x < y != m.HigherIsBetter:
			return -1
		}
		return 1
	})
	for _, g := range ranked {
		if equal(g.Means[m.Column].Mean, ranked[0].Means[m.Column].Mean) {
			v.leaders = append(v.leaders, g)
			continue
		}
		if v.next == nil {
			v.next = g
		}
		if slices.ContainsFunc(v.leaders, func(leader *experiment.Group) bool { return !s.apart(leader, g, m) }) {
			v.close = append(v.close, g)
		}
	}
	return v, true
}

// equal allows for sums that differ only in the order of their terms.
func equal(x, y float64) bool { return math.Abs(x-y) <= 1e-9*max(math.Abs(x), math.Abs(y)) }

// livesDiffer reports whether energy ranks nothing here, because nodes die at
// other times under other strategies, or all of them die. Failures that strike
// every strategy alike do not count.
func (c *contest) livesDiffer() bool {
	first := c.groups[0].Means
	return slices.ContainsFunc(c.groups, func(g *experiment.Group) bool {
		return g.Means[firstDeath].Mean != first[firstDeath].Mean || g.Means[halfDeath].Mean != first[halfDeath].Mean || g.Means[lastDeath].N > 0
	})
}

func (s *resultSet) livesDiffer() bool {
	return slices.ContainsFunc(s.contests(), (*contest).livesDiffer)
}

// apart reports whether two strategies differ beyond noise. Against the baseline
// that is the paired test. Two others count as apart only if their intervals
// do not overlap, which may miss a difference but is stricter than a test.
func (s *resultSet) apart(a, b *experiment.Group, m measure) bool {
	if a.Strategy == s.Baseline {
		a, b = b, a
	}
	disjoint := func(x, y experiment.Estimate) bool { return x.N > 1 && y.N > 1 && (x.High < y.Low || y.High < x.Low) }
	if change, ok := a.Changes[m.Column]; ok && b.Strategy == s.Baseline && !math.IsNaN(change.Low) {
		return change.Significant()
	}
	return disjoint(a.Means[m.Column], b.Means[m.Column]) || disjoint(a.Changes[m.Column], b.Changes[m.Column])
}

// clear reports whether the leaders are ahead of every other strategy beyond noise.
func (v verdict) clear() bool { return v.next != nil && len(v.close) == 0 }

func names(groups []*experiment.Group) []string {
	labels := make([]string, len(groups))
	for i, g := range groups {
		labels[i] = g.Strategy
	}
	return labels
}
