package findings

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// rankingSentences put a scoreboard into words: a single case in detail, and several as counts, the commonest outcome first.
func rankingSentences(s *study.Study, b Scoreboard) []string {
	switch {
	case len(b.Rankings) == 1 && b.Ranked() == 0:
		return []string{"The strategies are not ranked, because " + whyUnranked(b.Measure, b.Rankings) + "."}
	case len(b.Rankings) == 1:
		return caseSentences(s, b.Measure, b.Rankings[0])
	case len(b.Tied) > len(b.Won):
		return slices.Concat(tieSentences(b), winSentences(s, b), unrankedSentences(b), baselineSentences(s, b))
	}
	return slices.Concat(winSentences(s, b), tieSentences(b), unrankedSentences(b), baselineSentences(s, b))
}

func caseSentences(s *study.Study, m study.Measure, r experiment.Ranking) []string {
	w, first, second := wordingOf(m), r.Places[0].Group, r.Places[1]
	e, tied := first.Means[m.Column], leaders(r)
	claim := fmt.Sprintf("%s %s %s (%s)", named(first.Strategy), w.has, w.best, m.Format(e.Mean))
	if len(tied) > 1 {
		claim = fmt.Sprintf("%s tie for %s; the best mean is that of %s (%s)",
			namedList(tied, "and"), w.best, named(first.Strategy), m.Format(e.Mean))
	}
	if e.N == 1 {
		claim += " in the one trial run"
	}
	if flattered(m, r) {
		claim += ", but it delivers fewer readings than another strategy"
	}
	if second.Lead.Mean == 0 && !(second.Lead.Low < second.Lead.High) {
		claim = fmt.Sprintf("%s tie for %s (%s)", namedList(tied, "and"), w.best, m.Format(e.Mean))
	}
	sentences := []string{claim + "."}

	difference := fmt.Sprintf("Its paired difference from the runner-up, %s, is %s",
		named(second.Group.Strategy), study.ChangeWithInterval(second.Lead))
	// The tables give changes from the baseline, so a pair that includes it is quoted in that direction.
	if e, ok := second.Group.Changes[m.Column]; ok && first.Strategy == s.Baseline {
		difference = fmt.Sprintf("The runner-up is %s, with a paired difference of %s",
			named(second.Group.Strategy), study.ChangeWithInterval(e))
	}
	if size := math.Abs(second.Lead.Mean); size >= negligiblePercent {
		sentences = append(sentences, difference+".")
	} else if size > 0 {
		sentences = append(sentences, difference+", which is too small to matter.")
	}
	if e, ok := first.Changes[m.Column]; ok && second.Group.Strategy != s.Baseline && !slices.Contains(tied, s.Baseline) {
		sentences = append(sentences, fmt.Sprintf("The change from the baseline, %s, is %s.",
			named(s.Baseline), study.ChangeWithInterval(e)))
	}
	return sentences
}

// flattered reports whether the leader may owe its place to lost readings, which neither cost energy nor arrive late.
func flattered(m study.Measure, r experiment.Ranking) bool { return r.DeliversLess && !m.IsDeath() }

// negligiblePercent is the difference below which [experiment.Results.Rank] names no winner.
const negligiblePercent = 0.1

// winSentences name the strategies that win most, in order, and count the wins of the rest.
func winSentences(s *study.Study, b Scoreboard) []string {
	const maxNamed = 3
	if len(b.Won) == 0 {
		return nil
	}
	winners := slices.DeleteFunc(slices.Clone(s.Strategies), func(name string) bool { return b.Wins[name] == 0 })
	slices.SortStableFunc(winners, func(x, y string) int { return b.Wins[y] - b.Wins[x] })
	w, rest := wordingOf(b.Measure), len(b.Won)
	var parts []string
	for i, name := range winners {
		if i == maxNamed-1 && len(winners) > maxNamed {
			parts = append(parts, fmt.Sprintf("%d other strategies in %s", len(winners)-i, study.Whole(float64(rest))))
			break
		}
		own := slices.DeleteFunc(slices.Clone(b.Won), func(r experiment.Ranking) bool { return r.Places[0].Group.Strategy != name })
		part := named(name) + " in " + study.Whole(float64(len(own)))
		if i == 0 {
			part = fmt.Sprintf("%s %s %s in %s", named(name), w.has, w.best, shareOfCases(len(own), b))
		}
		parts, rest = append(parts, part+where(s, own)), rest-len(own)
	}
	sentences := []string{prose.List(parts, "and") + "."}

	var leads study.Span
	deliversLess := 0
	for _, r := range b.Won {
		if leads.Add(math.Abs(r.Places[1].Lead.Mean)); flattered(b.Measure, r) {
			deliversLess++
		}
	}
	if leads.N == len(b.Won) {
		sentences = append(sentences, "The winner leads the runner-up by "+leads.Text(study.Percent)+".")
	}
	if deliversLess > 0 {
		sentences = append(sentences, "In "+chart.Count(deliversLess, "case")+" the winner delivers fewer readings than another strategy.")
	}
	return sentences
}

// shareOfCases writes "3 of the 12 cases".
func shareOfCases(n int, b Scoreboard) string {
	switch {
	case n == len(b.Rankings) && n == 2:
		return "both cases"
	case n == len(b.Rankings):
		return "all " + chart.Count(n, "case")
	}
	return study.Whole(float64(n)) + " of the " + chart.Count(len(b.Rankings), "case")
}

// where names what some cases have in common: the dimension in which they take the smallest share of the values.
func where(s *study.Study, cases []experiment.Ranking) string {
	const maxValues = 2
	text, smallest := "", 1.0
	for _, d := range s.FunctionThenKeys() {
		values := slices.DeleteFunc(slices.Clone(d.Values), func(v string) bool {
			return !slices.ContainsFunc(cases, func(r experiment.Ranking) bool {
				return d.IsSwept && r.Point[d.Index] == v || !d.IsSwept && r.Function == v
			})
		})
		if share := float64(len(values)) / float64(len(d.Values)); share < smallest && len(values) <= maxValues {
			text, smallest = " ("+placedAt(d, values...)+")", share
		}
	}
	return text
}

func tieSentences(b Scoreboard) []string {
	if len(b.Tied) == 0 {
		return nil
	}
	negligible := 0
	for _, r := range b.Tied {
		if !slices.ContainsFunc(r.Places, func(p experiment.Place) bool { return !(math.Abs(p.Lead.Mean) < negligiblePercent) }) {
			negligible++
		}
	}
	text := "Several strategies tie for " + wordingOf(b.Measure).best + " in " + shareOfCases(len(b.Tied), b)
	if len(b.Won) >= len(b.Tied) {
		text = "Several strategies tie in " + chart.Count(len(b.Tied), "case")
	}
	if negligible == len(b.Tied) {
		return []string{text + ", where all are within 0.1% of each other."}
	}
	// A strategy whose results vary a lot is in many ties, so best means come first.
	best := map[string]int{}
	for _, r := range b.Tied {
		for _, p := range r.Places {
			if p.Lead.Mean == 0 {
				best[p.Group.Strategy]++
			}
		}
	}
	if name, n := soleMaximum(best); n == len(b.Tied) {
		text += ", where " + named(name) + " has the best mean"
	} else if 2*n > len(b.Tied) {
		text += "; in " + study.Whole(float64(n)) + " of those " + named(name) + " has the best mean"
	} else if name, n := soleMaximum(b.Ties); n > 0 {
		text += "; " + named(name) + " is in the most ties (" + study.Whole(float64(n)) + ")"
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

func unrankedSentences(b Scoreboard) []string {
	var sentences []string
	for _, obstacle := range slices.Sorted(maps.Keys(b.unranked)) {
		cases := b.unranked[obstacle]
		why := whyUnranked(b.Measure, cases)
		sentences = append(sentences, "There is no ranking in "+shareOfCases(len(cases), b)+", because "+why+".")
	}
	return sentences
}

// baselineSentences say what the best strategy gains over the baseline, where it beats it.
func baselineSentences(s *study.Study, b Scoreboard) []string {
	var gains study.Span
	for _, r := range slices.Concat(b.Won, b.Tied) {
		if change, ok := r.Places[0].Group.Changes[b.Column]; ok && !slices.Contains(leaders(r), s.Baseline) {
			gains.Add(math.Abs(change.Mean))
		}
	}
	if gains.N == 0 || len(s.Strategies) < 3 {
		return nil
	}
	return []string{fmt.Sprintf("The baseline, %s, is beaten in %s, by %s.",
		named(s.Baseline), chart.Count(gains.N, "case"), gains.Text(study.Percent))}
}

// whyUnranked explains the obstacle that the rankings share.
func whyUnranked(m study.Measure, rankings []experiment.Ranking) string {
	switch rankings[0].Obstacle {
	case experiment.UnequalLifetimes:
		if m.IsRate() {
			return "nodes die, and then draw nothing"
		}
		return "nodes die, and a network that dies early spends less"
	case experiment.LowerDelivery:
		return "the strategy that spends least also delivers fewer readings"
	}
	return whyMissing(m, rankings)
}

func whyMissing(m study.Measure, rankings []experiment.Ranking) string {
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
	case m.ID == column.FirstDeath:
		return runs + " end before any node dies; run more rounds to compare lifetimes"
	case m.ID == column.LastDeath:
		return runs + " end before the last node dies"
	case m.ID == column.Latency || m.ID == column.EnergyPerDelivered:
		return runs + " deliver nothing"
	}
	return runs + " have no value"
}

// placedAt places a sentence at one or more values of a swept key or of the function.
func placedAt(d *study.Dimension, values ...string) string {
	if !d.IsSwept {
		return "under " + namedList(values, "or")
	}
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = d.Text(value)
	}
	return "at " + d.Short + " = " + prose.List(texts, "or")
}
