package plots

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/prose"
)

// Bounds are rounded outwards, so that they stay true.

func roundedUp(v float64) string   { return chart.Fixed(math.Ceil(v*100-1e-7)/100, 2) }
func roundedDown(v float64) string { return chart.Fixed(math.Floor(v*100+1e-7)/100, 2) }

// certificates says how far the plans are proven to be from the optimum.
func (s *resultSet) certificates() []string {
	upper, lower := map[string]*span{}, map[string]*span{}
	var certified []string
	for _, g := range s.Groups {
		e, ok := g.Means[column.WorstAtMost.Name()]
		if !ok {
			continue
		}
		if upper[g.Strategy] == nil {
			upper[g.Strategy], lower[g.Strategy], certified = &span{}, &span{}, append(certified, g.Strategy)
		}
		upper[g.Strategy].add(e.Mean)
		lower[g.Strategy].add(max(g.Means[column.WorstAtLeast.Name()].Mean, 1))
	}
	// A trial without a ratio has no finite one, so a mean of the others would promise too much.
	for _, r := range s.Rank(column.WorstAtMost.Name()) {
		if !slices.ContainsFunc(r.Places, func(p experiment.Place) bool {
			return p.Group.Means[column.LowerBound.Name()].N+p.Group.Means[column.WorstAtMost.Name()].N > 0
		}) {
			continue // certify is swept, and off here
		}
		for _, p := range r.Places {
			if p.Group.Means[column.WorstAtMost.Name()].N < trials(p.Group) {
				certified = slices.DeleteFunc(certified, func(name string) bool { return name == p.Group.Strategy })
			}
		}
	}
	if len(certified) == 0 {
		return nil
	}
	slices.SortStableFunc(certified, func(a, b string) int { return cmp.Compare(upper[a].hi, upper[b].hi) })
	best := certified[0]
	scope := "on the one network tried"
	if s.repetitions().hi > 1 {
		scope = "on average over the trials"
	}
	if upper[best].lo < upper[best].hi {
		scope += ", in its worst case here"
	}
	sentences := []string{fmt.Sprintf("For every concave function at once, the plan of %s is proven to cost at most %s times the optimum (%s).", named(best), roundedUp(upper[best].hi), scope)}
	var others []string
	for _, name := range certified[1:] {
		others = append(others, named(name)+"\u00a0"+roundedUp(upper[name].hi))
	}
	if len(others) > 0 {
		sentences = append(sentences, "The same bound for the others: "+prose.List(others, "and")+".")
	}
	if b := lower[s.Baseline]; b != nil && s.Baseline != best && b.hi > upper[best].hi {
		sentences = append(sentences, fmt.Sprintf("The gap is real: some concave function is proven to make the plan of %s cost at least %s times the optimum.", named(s.Baseline), roundedDown(b.hi)))
	}
	return sentences
}

// ceilingSentences say how near the first deaths come to the proven ceiling. They name the strategy
// whose lowest share is highest, and leave out any that lacks a share in a case that has a ceiling.
func (s *resultSet) ceilingSentences() []string {
	shares, lacking := map[string]span{}, map[string]bool{}
	for _, g := range s.Groups {
		if g.Means[column.FirstDeathAtMost.Name()].N == 0 {
			continue
		}
		e, ok := g.Means[column.FirstDeathShare.Name()]
		own := shares[g.Strategy]
		own.add(100 * e.Mean)
		shares[g.Strategy], lacking[g.Strategy] = own, lacking[g.Strategy] || !ok || math.IsNaN(e.Mean)
	}
	names := slices.DeleteFunc(slices.Clone(s.Strategies), func(name string) bool { return shares[name].n == 0 || lacking[name] })
	if len(names) == 0 {
		return nil
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(shares[b].lo, shares[a].lo) })
	text := fmt.Sprintf("%s reaches %s of the proven ceiling, the latest first death of any protocol that delivers every reading", named(names[0]), shares[names[0]].text(percent))
	var others span
	for _, name := range names[1:] {
		others.add(shares[name].lo)
		others.add(shares[name].hi)
	}
	switch {
	case len(names) == 2:
		text += "; " + named(names[1]) + " reaches " + others.text(percent)
	case len(names) > 2:
		text += "; " + namedList(names[1:], "and") + " reach " + others.text(percent)
	}
	return []string{text + "."}
}
