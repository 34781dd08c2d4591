package plots

import (
	"fmt"
	"math"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
)

// topic is what the results show about one measure, in sentences.
type topic struct {
	Heading   string
	Sentences []string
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
	case s.constant():
		cautions = append(cautions, "Every repetition gave the same values, so there are no intervals.")
	case n.hi == 1:
		cautions = append(cautions, "With one trial for each result there are no intervals, and any difference may be random. Raise repetitions to tell.")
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

// findings returns a topic for each ranked measure, and one for the certificates after that on energy.
func (s *resultSet) findings() (topics []topic, boards []scoreboard) {
	for _, m := range s.rankedMeasures() {
		t := topic{Heading: wordingOf(m).heading}
		if m.id == column.TrafficEnergy {
			t.Sentences = []string{s.idleSentence()}
		}
		if len(s.Strategies) == 1 {
			t.Sentences = append(t.Sentences, s.summary(m))
		} else {
			b := s.scoreboard(m)
			t.Sentences, boards = append(t.Sentences, s.rankingSentences(b)...), append(boards, b)
		}
		if m.id == column.FirstDeath {
			t.Sentences = append(t.Sentences, s.ceilingSentences()...)
		}
		topics = append(topics, t)
		if m != s.fairEnergy() {
			continue
		}
		if sentences := s.certificates(); sentences != nil {
			topics = append(topics, topic{"Distance from the optimum", sentences})
		}
	}
	return topics, boards
}

func (s *resultSet) idleSentence() string {
	var idle span
	for _, g := range s.Groups {
		if traffic, ok := g.Means[column.TrafficEnergy.Name()]; ok {
			idle.add(100 * (1 - traffic.Mean/g.Means[column.Energy.Name()].Mean))
		}
	}
	roundedDown := func(percent float64) string { return chart.Fixed(math.Floor(10*percent)/10, 1) + "%" }
	return "Idle radios (listening and sleep) use " + idle.text(roundedDown) + " of all energy; the rest is for traffic: sending, receiving and merging."
}

// summary describes a measure where there is one strategy, and so nothing to rank.
func (s *resultSet) summary(m measure) string {
	var means span
	for i := range s.Groups {
		if e, ok := s.Groups[i].Means[m.Column]; ok {
			means.add(e.Mean)
		}
	}
	name, first := named(s.Strategies[0]), s.Groups[0].Means[m.Column]
	text := fmt.Sprintf("With %s it is %s", name, means.text(m.format))
	switch {
	case means.n == 0:
		return "There is no mean, because " + s.whyMissing(m, s.Rank(m.Column)) + "."
	case means.n < len(s.Groups):
		return fmt.Sprintf("%s in %d of the %d cases. The others have no mean, because %s.", text, means.n, len(s.Groups), s.whyMissing(m, s.Rank(m.Column)))
	case len(s.Groups) > 1:
		text += " across " + chart.Count(len(s.Groups), "case")
	case first.Low < first.High:
		text += fmt.Sprintf(" (95%% interval %s to %s)", m.format(max(first.Low, 0)), m.format(min(first.High, m.axis().Max/m.factor)))
	}
	return text + "."
}
