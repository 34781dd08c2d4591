package plots

import (
	"fmt"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/plots/internal/choose"
)

// topic is what the results show about one measure, in sentences.
type topic struct {
	Heading   string
	Sentences []string
}

// nameMark stands on both sides of a name in a sentence. The report sets names
// apart, since "last", "direct" and "log" are ordinary words too.
const nameMark = "\x00"

func named(name string) string { return nameMark + strings.ReplaceAll(name, nameMark, "") + nameMark }

// namedList lists each of the names once.
func namedList(names []string, conjunction string) string {
	names = choose.Distinct(names)
	for i := range names {
		names[i] = named(names[i])
	}
	return prose.List(names, conjunction)
}

// phrase is a stretch of a sentence, and the name that follows it, if any.
type phrase struct{ Text, Name string }

func phrases(sentence string) []phrase {
	var all []phrase
	for pair := range slices.Chunk(strings.Split(sentence+nameMark, nameMark), 2) {
		all = append(all, phrase{pair[0], pair[1]})
	}
	return all
}

// cautions are what a reader must know before any finding.
func (s *resultSet) cautions() []string {
	var cautions []string
	switch {
	case len(s.Groups) == 0:
		cautions = append(cautions, "No trial has finished, so there is nothing to report.")
	case s.Done < s.Planned:
		cautions = append(cautions, fmt.Sprintf("These results are partial: they rest on %s of %s, and will change as the rest finish.",
			whole(float64(s.Done)), chart.Count(s.Planned, "trial")))
	}
	if n := s.Failed; n > 0 {
		cautions = append(cautions, fmt.Sprintf("%s failed. The means leave failures out, which biases them if it is the hard cases that fail.", chart.Count(n, "trial")))
	}
	switch n := s.repetitions(); {
	case n.n == 0:
	case n.hi == 1:
		cautions = append(cautions, "With one trial for each result there are no intervals, and any difference may be chance. Raise repetitions to tell.")
	case n.lo < 5:
		cautions = append(cautions, fmt.Sprintf("With only %s trials for each result, real differences may be lost in noise. Raise repetitions to narrow the intervals.", n.text(whole)))
	}
	return cautions
}

// repetitions returns the span of the numbers of trials behind the groups.
func (s *resultSet) repetitions() span {
	var n span
	for i := range s.Groups {
		n.add(float64(trials(&s.Groups[i])))
	}
	return n
}

// wording holds the phrases for one measure.
type wording struct {
	heading string
	// one and several say that strategies lead; all, that none does.
	one, several, all string
	// better follows a percentage, and worse holds one.
	better, worse string
}

func wordingOf(m measure) wording {
	switch m.Column {
	case energyColumn:
		return wording{"Energy", "uses the least energy", "use the least energy", "use the same energy", "less", "uses %s more"}
	case firstDeath:
		return wording{"Lifetime", "keeps all nodes alive the longest", "keep all nodes alive the longest", "lose their first node after the same time",
			"longer", "loses its first node %s sooner"}
	case lastDeath:
		return wording{"Lifetime", "keeps its last node alive the longest", "keep their last node alive the longest", "lose their last node after the same time",
			"longer", "loses it %s sooner"}
	case deliveryColumn:
		return wording{"Delivery", "delivers the most readings", "deliver the most readings", "deliver the same share of readings", "more", "delivers %s fewer"}
	case latencyColumn:
		return wording{"Latency", "has the lowest latency", "have the lowest latency", "have the same latency", "lower", "takes %s longer"}
	}
	return wording{"Cost", "costs the least", "cost the least", "cost the same", "less", "costs %s more"}
}

// whyUnranked explains why the contests have no verdict.
func whyUnranked(contests []*contest, m measure) string {
	var lacking []string
	for _, c := range contests {
		for _, g := range c.groups {
			if g.Means[m.Column].N < trials(g) {
				lacking = append(lacking, g.Strategy)
			}
		}
	}
	with := "with " + namedList(lacking, "and")
	switch {
	case len(lacking) == 0:
		return "the strategies have not all run the same trials"
	case m.Column == firstDeath:
		return with + " some runs end before any node dies; run more rounds to compare lifetimes"
	case m.Column == lastDeath:
		return with + " some runs end before the last node dies"
	case m.Column == latencyColumn:
		return with + " some runs deliver nothing"
	}
	return with + " some trials have no value"
}

func (s *resultSet) findings() []topic {
	var topics []topic
	contests := s.contests()
	for _, m := range s.leadingMeasures() {
		t := topic{Heading: wordingOf(m).heading}
		switch {
		case m.Column == ratioAtMost:
			t = topic{"Distance from the optimum", s.certificates()}
		case len(s.Strategies) == 1:
			t.Sentences = []string{s.summary(m)}
		default:
			t.Sentences = s.ranking(contests, m)
		}
		if last, ok := s.measure(lastDeath); ok && m.Column == firstDeath && len(s.Strategies) > 1 {
			t.Sentences = append(t.Sentences, s.ranking(contests, last)...)
		}
		if m.Column == energyColumn && s.lossy() && !s.livesDiffer() {
			t.Sentences = append(t.Sentences, "Some readings are lost, and a lost reading costs nothing further: read energy beside delivery.")
		}
		if len(t.Sentences) > 0 {
			topics = append(topics, t)
		}
	}
	return topics
}

// summary describes a measure where there is one strategy, and so nothing to rank.
func (s *resultSet) summary(m measure) string {
	var means span
	var last experiment.Estimate
	partial := ""
	for i := range s.Groups {
		if last = s.Groups[i].Means[m.Column]; last.N > 0 {
			means.add(last.Mean)
		}
		if last.N < trials(&s.Groups[i]) {
			partial = " Trials without a value are left out."
		}
	}
	text := fmt.Sprintf("%s, with %s: %s", m.Label, named(s.Strategies[0]), means.text(m.format))
	switch {
	case len(s.Groups) > 1:
		text += " across " + chart.Count(len(s.Groups), "case")
	case last.Low < last.High:
		text += fmt.Sprintf(" (95%% interval %s to %s)", m.format(max(last.Low, 0)), m.format(min(last.High, m.axis().Max/m.factor)))
	}
	return text + "." + partial
}
