package findings

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// certificateSentences says how far the plans are proven to be from the optimum.
func certificateSentences(s *study.Study) []string {
	upper, lower := map[string]*study.Span{}, map[string]*study.Span{}
	var certified []string
	for _, g := range s.Groups {
		e, ok := g.Means[column.WorstAtMost.Name()]
		if !ok {
			continue
		}
		if upper[g.Strategy] == nil {
			upper[g.Strategy], lower[g.Strategy], certified = &study.Span{}, &study.Span{}, append(certified, g.Strategy)
		}
		upper[g.Strategy].Add(e.Mean)
		lower[g.Strategy].Add(max(g.Means[column.WorstAtLeast.Name()].Mean, 1))
	}
	// A trial without a ratio has no finite one, so a mean of the others would promise too much.
	for _, r := range s.Rank(column.WorstAtMost.Name()) {
		if !slices.ContainsFunc(r.Places, func(p experiment.Place) bool {
			return p.Group.Means[column.LowerBound.Name()].N+p.Group.Means[column.WorstAtMost.Name()].N > 0
		}) {
			continue // certify is swept, and off here
		}
		for _, p := range r.Places {
			if p.Group.Means[column.WorstAtMost.Name()].N < study.Trials(p.Group) {
				certified = slices.DeleteFunc(certified, func(name string) bool { return name == p.Group.Strategy })
			}
		}
	}
	if len(certified) == 0 {
		return nil
	}
	slices.SortStableFunc(certified, func(a, b string) int { return cmp.Compare(upper[a].Hi, upper[b].Hi) })
	best := certified[0]
	scope := "on the one network tried"
	if repetitions(s).Hi > 1 {
		scope = "on average over the trials"
	}
	if upper[best].Lo < upper[best].Hi {
		scope += ", in its worst case here"
	}
	sentences := []string{fmt.Sprintf("For every concave function at once, "+
		"the plan of %s is proven to cost at most %s times the optimum (%s).", named(best), study.RoundedUp(upper[best].Hi), scope)}
	var others []string
	for _, name := range certified[1:] {
		others = append(others, named(name)+"\u00a0"+study.RoundedUp(upper[name].Hi))
	}
	if len(others) > 0 {
		sentences = append(sentences, "The same bound for the others: "+prose.List(others, "and")+".")
	}
	if b := lower[s.Baseline]; b != nil && s.Baseline != best && b.Hi > upper[best].Hi {
		sentences = append(sentences, fmt.Sprintf("The gap is real: some concave function is proven to make the plan of %s cost at "+
			"least %s times the optimum.", named(s.Baseline), study.RoundedDown(b.Hi)))
	}
	return sentences
}

// ceilingSentences say how near the first deaths come to the proven ceiling. They name the strategy
// whose lowest share is highest, and leave out any that lacks a share in a case that has a ceiling.
func ceilingSentences(s *study.Study) []string {
	shares, lacking := map[string]study.Span{}, map[string]bool{}
	for _, g := range s.Groups {
		if g.Means[column.FirstDeathAtMost.Name()].N == 0 {
			continue
		}
		e, ok := g.Means[column.FirstDeathShare.Name()]
		own := shares[g.Strategy]
		own.Add(100 * e.Mean)
		shares[g.Strategy], lacking[g.Strategy] = own, lacking[g.Strategy] || !ok || math.IsNaN(e.Mean)
	}
	names := slices.DeleteFunc(slices.Clone(s.Strategies), func(name string) bool { return shares[name].N == 0 || lacking[name] })
	if len(names) == 0 {
		return nil
	}
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(shares[b].Lo, shares[a].Lo) })
	text := fmt.Sprintf("%s reaches %s of the proven ceiling, the latest first death of any protocol that delivers every reading",
		named(names[0]), shares[names[0]].Text(study.Percent))
	var others study.Span
	for _, name := range names[1:] {
		others.Add(shares[name].Lo)
		others.Add(shares[name].Hi)
	}
	switch {
	case len(names) == 2:
		text += "; " + named(names[1]) + " reaches " + others.Text(study.Percent)
	case len(names) > 2:
		text += "; " + namedList(names[1:], "and") + " reach " + others.Text(study.Percent)
	}
	return []string{text + "."}
}
