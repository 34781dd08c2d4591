package plots

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/prose"
)

// rankingSentences put a scoreboard into words: a single case in detail, and several as counts, the commonest outcome first.
func (s *resultSet) rankingSentences(b scoreboard) []string {
	switch {
	case len(b.rankings) == 1 && b.ranked() == 0:
		return []string{"The strategies are not ranked, because " + s.whyUnranked(b.measure, b.rankings) + "."}
	case len(b.rankings) == 1:
		return s.caseSentences(b.measure, b.rankings[0])
	case len(b.tied) > len(b.won):
		return slices.Concat(s.tieSentences(b), s.winSentences(b), s.unrankedSentences(b), s.baselineSentences(b))
	}
	return slices.Concat(s.winSentences(b), s.tieSentences(b), s.unrankedSentences(b), s.baselineSentences(b))
}

func (s *resultSet) caseSentences(m measure, r experiment.Ranking) []string {
	w, first, second := wordingOf(m), r.Places[0].Group, r.Places[1]
	e, tied := first.Means[m.Column], leaders(r)
	claim := fmt.Sprintf("%s %s %s (%s)", named(first.Strategy), w.has, w.best, m.format(e.Mean))
	if len(tied) > 1 {
		claim = fmt.Sprintf("%s tie for %s; the best mean is that of %s (%s)", namedList(tied, "and"), w.best, named(first.Strategy), m.format(e.Mean))
	}
	if e.N == 1 {
		claim += " in the one trial run"
	}
	if flattered(m, r) {
		claim += ", but it delivers fewer readings than another strategy"
	}
	if second.Lead.Mean == 0 && !(second.Lead.Low < second.Lead.High) {
		claim = fmt.Sprintf("%s tie for %s (%s)", namedList(tied, "and"), w.best, m.format(e.Mean))
	}
	sentences := []string{claim + "."}

	difference := fmt.Sprintf("Its paired difference from the runner-up, %s, is %s", named(second.Group.Strategy), changeWithInterval(second.Lead))
	// The tables give changes from the baseline, so a pair that includes it is quoted in that direction.
	if e, ok := second.Group.Changes[m.Column]; ok && first.Strategy == s.Baseline {
		difference = fmt.Sprintf("The runner-up is %s, with a paired difference of %s", named(second.Group.Strategy), changeWithInterval(e))
	}
	if size := math.Abs(second.Lead.Mean); size >= negligiblePercent {
		sentences = append(sentences, difference+".")
	} else if size > 0 {
		sentences = append(sentences, difference+", which is too small to matter.")
	}
	if e, ok := first.Changes[m.Column]; ok && second.Group.Strategy != s.Baseline && !slices.Contains(tied, s.Baseline) {
		sentences = append(sentences, fmt.Sprintf("The change from the baseline, %s, is %s.", named(s.Baseline), changeWithInterval(e)))
	}
	return sentences
}

// flattered reports whether the leader may owe its place to lost readings, which neither cost energy nor arrive late.
func flattered(m measure, r experiment.Ranking) bool { return r.DeliversLess && !m.isDeath() }

// negligiblePercent is the difference below which [experiment.Results.Rank] names no winner.
const negligiblePercent = 0.1

// winSentences name the strategies that win most, in order, and count the wins of the rest.
func (s *resultSet) winSentences(b scoreboard) []string {
	const maxNamed = 3
	if len(b.won) == 0 {
		return nil
	}
	winners := slices.DeleteFunc(slices.Clone(s.Strategies), func(name string) bool { return b.wins[name] == 0 })
	slices.SortStableFunc(winners, func(x, y string) int { return b.wins[y] - b.wins[x] })
	w, rest := wordingOf(b.measure), len(b.won)
	var parts []string
	for i, name := range winners {
		if i == maxNamed-1 && len(winners) > maxNamed {
			parts = append(parts, fmt.Sprintf("%d other strategies in %s", len(winners)-i, whole(float64(rest))))
			break
		}
		own := slices.DeleteFunc(slices.Clone(b.won), func(r experiment.Ranking) bool { return r.Places[0].Group.Strategy != name })
		part := named(name) + " in " + whole(float64(len(own)))
		if i == 0 {
			part = fmt.Sprintf("%s %s %s in %s", named(name), w.has, w.best, shareOfCases(len(own), b))
		}
		parts, rest = append(parts, part+s.where(own)), rest-len(own)
	}
	sentences := []string{prose.List(parts, "and") + "."}

	var leads span
	deliversLess := 0
	for _, r := range b.won {
		if leads.add(math.Abs(r.Places[1].Lead.Mean)); flattered(b.measure, r) {
			deliversLess++
		}
	}
	if leads.n == len(b.won) {
		sentences = append(sentences, "The winner leads the runner-up by "+leads.text(percent)+".")
	}
	if deliversLess > 0 {
		sentences = append(sentences, "In "+chart.Count(deliversLess, "case")+" the winner delivers fewer readings than another strategy.")
	}
	return sentences
}

// shareOfCases writes "3 of the 12 cases".
func shareOfCases(n int, b scoreboard) string {
	switch {
	case n == len(b.rankings) && n == 2:
		return "both cases"
	case n == len(b.rankings):
		return "all " + chart.Count(n, "case")
	}
	return whole(float64(n)) + " of the " + chart.Count(len(b.rankings), "case")
}

// where names what some cases have in common: the dimension in which they take the smallest share of the values.
func (s *resultSet) where(cases []experiment.Ranking) string {
	const maxValues = 2
	text, smallest := "", 1.0
	for _, d := range s.functionThenKeys() {
		values := slices.DeleteFunc(slices.Clone(d.values), func(v string) bool {
			return !slices.ContainsFunc(cases, func(r experiment.Ranking) bool {
				return d.swept && r.Point[d.index] == v || !d.swept && r.Function == v
			})
		})
		if share := float64(len(values)) / float64(len(d.values)); share < smallest && len(values) <= maxValues {
			text, smallest = " ("+d.at(values...)+")", share
		}
	}
	return text
}

func (s *resultSet) tieSentences(b scoreboard) []string {
	if len(b.tied) == 0 {
		return nil
	}
	negligible := 0
	for _, r := range b.tied {
		if !slices.ContainsFunc(r.Places, func(p experiment.Place) bool { return !(math.Abs(p.Lead.Mean) < negligiblePercent) }) {
			negligible++
		}
	}
	text := "Several strategies tie for " + wordingOf(b.measure).best + " in " + shareOfCases(len(b.tied), b)
	if len(b.won) >= len(b.tied) {
		text = "Several strategies tie in " + chart.Count(len(b.tied), "case")
	}
	if negligible == len(b.tied) {
		return []string{text + ", where all are within 0.1% of each other."}
	}
	// A strategy whose results vary a lot is in many ties, so best means come first.
	best := map[string]int{}
	for _, r := range b.tied {
		for _, p := range r.Places {
			if p.Lead.Mean == 0 {
				best[p.Group.Strategy]++
			}
		}
	}
	if name, n := soleMaximum(best); n == len(b.tied) {
		text += ", where " + named(name) + " has the best mean"
	} else if 2*n > len(b.tied) {
		text += "; in " + whole(float64(n)) + " of those " + named(name) + " has the best mean"
	} else if name, n := soleMaximum(b.ties); n > 0 {
		text += "; " + named(name) + " is in the most ties (" + whole(float64(n)) + ")"
	}
	return []string{text + "."}
}

// soleMaximum returns the name with the highest count, or a count of 0 if several share it.
func soleMaximum(counts map[string]int) (name string, count int) {
	shared := false
	for other, n := range counts {
		if n >= count {
			name, count, shared = other, n, n == count
		}
	}
	if shared {
		return "", 0
	}
	return name, count
}

func (s *resultSet) unrankedSentences(b scoreboard) []string {
	var sentences []string
	for _, obstacle := range slices.Sorted(maps.Keys(b.unranked)) {
		cases := b.unranked[obstacle]
		sentences = append(sentences, "There is no ranking in "+shareOfCases(len(cases), b)+", because "+s.whyUnranked(b.measure, cases)+".")
	}
	return sentences
}

// baselineSentences say what the best strategy gains over the baseline, where it beats it.
func (s *resultSet) baselineSentences(b scoreboard) []string {
	var gains span
	for _, r := range slices.Concat(b.won, b.tied) {
		if change, ok := r.Places[0].Group.Changes[b.Column]; ok && !slices.Contains(leaders(r), s.Baseline) {
			gains.add(math.Abs(change.Mean))
		}
	}
	if gains.n == 0 || len(s.Strategies) < 3 {
		return nil
	}
	return []string{fmt.Sprintf("The baseline, %s, is beaten in %s, by %s.", named(s.Baseline), chart.Count(gains.n, "case"), gains.text(percent))}
}

// whyUnranked explains the obstacle that the rankings share.
func (s *resultSet) whyUnranked(m measure, rankings []experiment.Ranking) string {
	switch rankings[0].Obstacle {
	case experiment.UnequalLifetimes:
		return "nodes die, and a network that dies early spends less"
	case experiment.LowerDelivery:
		return "the strategy that spends least also delivers fewer readings"
	}
	return s.whyMissing(m, rankings)
}

func (s *resultSet) whyMissing(m measure, rankings []experiment.Ranking) string {
	var lacking []string
	for _, r := range rankings {
		for _, p := range r.Places {
			if e, ok := p.Group.Means[m.Column]; !ok || math.IsNaN(e.Mean) {
				lacking = append(lacking, p.Group.Strategy)
			}
		}
	}
	runs := "some runs of " + namedList(lacking, "and")
	switch {
	case len(lacking) == 0:
		return "the strategies have not all run the same trials"
	case m.id == column.FirstDeath:
		return runs + " end before any node dies; run more rounds to compare lifetimes"
	case m.id == column.LastDeath:
		return runs + " end before the last node dies"
	case m.id == column.Latency || m.id == column.EnergyPerDelivered:
		return runs + " deliver nothing"
	}
	return runs + " have no value"
}
