package plots

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/chart"
)

// ranking says which strategy leads where, in one sentence for all the cases that end alike.
func (s *resultSet) ranking(contests []*contest, m measure) []string {
	var alike [][]verdict
	var unranked, dying []*contest
	index := map[string]int{}
	for _, c := range contests {
		v, ok := s.judge(c, m)
		switch {
		case !ok && m.Column == energyColumn && c.livesDiffer():
			dying = append(dying, c)
		case !ok:
			unranked = append(unranked, c)
		default:
			key := fmt.Sprintf("%q %t %t %t", names(v.leaders), v.clear(), v.single, v.next == nil)
			if _, seen := index[key]; !seen {
				index[key], alike = len(alike), append(alike, nil)
			}
			alike[index[key]] = append(alike[index[key]], v)
		}
	}
	sentences := s.outcomes(alike, contests, m)
	if len(dying) > 0 {
		sentences = append(sentences, cmp.Or(s.where(dying, contests), "Here ")+"nodes die, so total energy ranks nothing: a network that dies early spends less.")
	}
	if len(unranked) > 0 && (m.Column != lastDeath || len(sentences) > 0) {
		sentences = append(sentences, cmp.Or(s.where(unranked, contests), "Here ")+"there is no ranking, because "+whyUnranked(unranked, m)+".")
	}
	return sentences
}

// outcomes gives a sentence to each set of like verdicts. Where there are many,
// the largest come first, and those that are only noise share one sentence.
func (s *resultSet) outcomes(alike [][]verdict, all []*contest, m measure) []string {
	const few, most = 3, 5
	if len(alike) > few {
		slices.SortStableFunc(alike, func(a, b []verdict) int { return cmp.Compare(len(b), len(a)) })
	}
	var sentences []string
	var noisy []*contest
	rest := 0
	for _, verdicts := range alike {
		cases := make([]*contest, len(verdicts))
		for i, v := range verdicts {
			cases[i] = v.contest
		}
		first := verdicts[0]
		switch {
		case len(alike) > few && len(first.close) > 0 && !first.single && s.margin(verdicts, m) == "":
			noisy = append(noisy, cases...)
		case len(sentences) == most:
			rest += len(cases)
		default:
			opening := s.where(cases, all)
			if first.next == nil {
				opening = cmp.Or(opening, "Here ")
			}
			sentences = append(sentences, opening+s.outcome(verdicts, m)+".")
		}
	}
	if len(noisy) > 0 {
		sentences = append(sentences, s.where(noisy, all)+"the intervals set no strategy ahead of all the others.")
	}
	if rest > 0 {
		sentences = append(sentences, "The tables have the remaining "+chart.Count(rest, "case")+".")
	}
	return sentences
}

// where opens a sentence about some of the contests. It names them if they are
// just those with certain functions and certain values of the keys, and else counts them.
func (s *resultSet) where(some, all []*contest) string {
	if len(all) == 1 {
		return ""
	}
	var parts, example []string
	matching, narrowed := slices.Clone(all), 0
	for _, d := range append([]*dimension{s.function}, s.keys...) {
		used := map[string]bool{}
		for _, c := range some {
			used[c.value(d)] = true
		}
		values := slices.DeleteFunc(slices.Clone(d.values), func(v string) bool { return !used[v] })
		matching = slices.DeleteFunc(matching, func(c *contest) bool { return !used[c.value(d)] })
		if len(d.values) > 1 {
			example = append(example, d.at(some[0].value(d)))
		}
		if len(values) < len(d.values) {
			parts = append(parts, d.at(values...))
			if d.swept {
				narrowed++
			}
		}
	}
	if len(matching) > len(some) {
		return fmt.Sprintf("In %s of the %s (such as %s), ", whole(float64(len(some))), chart.Count(len(all), "case"), strings.Join(example, ", "))
	}
	if len(parts) == 0 && len(s.Functions) > 1 {
		parts = append(parts, "under every function")
	}
	if narrowed == 0 && len(all) > len(s.Functions) {
		parts = append(parts, "at every point of the sweep")
	}
	opening := strings.Join(parts, ", ")
	return strings.ToUpper(opening[:1]) + opening[1:] + ", "
}

// outcome describes verdicts that have the same leaders and the same certainty.
func (s *resultSet) outcome(verdicts []verdict, m measure) string {
	w, first := wordingOf(m), verdicts[0]
	var best span
	var rivals []string
	for _, v := range verdicts {
		best.add(v.leaders[0].Means[m.Column].Mean)
		rivals = append(rivals, names(v.close)...)
	}
	value := ""
	if m.format(best.lo) == m.format(best.hi) && (len(verdicts) == 1 || first.next == nil) || m.Column == deliveryColumn || m.isDeath() {
		value = " (" + best.text(m.format) + ")"
	}
	if first.next == nil {
		return "the strategies all " + w.all + value
	}
	claim, them := named(first.leaders[0].Strategy)+" "+w.one, "it"
	if len(first.leaders) > 1 {
		claim, them = namedList(names(first.leaders), "and")+" "+w.several, "them"
	}
	switch {
	case first.single:
		return claim + value + " in the one trial run"
	case !first.clear():
		return claim + " on average" + value + s.margin(verdicts, m) + ", but the intervals do not set " + them + " apart from " + namedList(rivals, "or")
	}
	return claim + value + s.margin(verdicts, m)
}

// margin says by how much leaders lead, if that is beyond noise: over the baseline or, if that is one of them, over the next best.
func (s *resultSet) margin(verdicts []verdict, m measure) string {
	w := wordingOf(m)
	baselineLeads := slices.Contains(names(verdicts[0].leaders), s.Baseline)
	var sizes, interval span
	var others []string
	for _, v := range verdicts {
		g := v.leaders[0]
		if baselineLeads {
			g = v.next
		}
		change, ok := g.Changes[m.Column]
		if !ok || !change.Significant() || baselineLeads && !v.clear() {
			return ""
		}
		sizes.add(math.Abs(change.Mean))
		interval.add(math.Abs(change.Low))
		interval.add(math.Abs(change.High))
		others = append(others, g.Strategy)
	}
	within := ""
	if len(verdicts) == 1 && percent(interval.lo) != percent(interval.hi) {
		within = " (95% interval " + interval.text(percent) + ")"
	}
	if baselineLeads {
		return fmt.Sprintf("; the next best, %s, "+w.worse+"%s", namedList(others, "or"), sizes.text(percent), within)
	}
	return fmt.Sprintf(", %s %s than %s%s", sizes.text(percent), w.better, named(s.Baseline), within)
}

// percent writes a change to two digits, and never lets 99.9% pass for 100%.
func percent(v float64) string {
	if size := math.Abs(v); size < 100 && size >= 99.5 {
		return chart.Fixed(math.Trunc(v*10)/10, 1) + "%"
	}
	return chart.Number(v, 2) + "%"
}
