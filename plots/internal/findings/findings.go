// Package findings puts what the results show into sentences: who wins, by how much, and what is proven.
package findings

import (
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// Topic is what the results show about one measure, in sentences.
type Topic struct {
	Heading   string
	Sentences []string
}

// Cautions are what a reader must know before any finding.
func Cautions(s *study.Study) []string {
	var cautions []string
	switch {
	case len(s.Groups) == 0:
		cautions = append(cautions, "No trial has finished, so there is nothing to report.")
	case s.Done < s.Planned:
		cautions = append(cautions, fmt.Sprintf("These results are partial: they rest on %s of %s, and will change as the rest finish.",
			study.Whole(float64(s.Done)), chart.Count(s.Planned, "trial")))
	}
	if n := s.Failed; n > 0 {
		cautions = append(cautions, fmt.Sprintf("%s failed. "+
			"The means leave failures out, which biases them if it is the hard cases that fail.", chart.Count(n, "trial")))
	}
	switch n := repetitions(s); {
	case n.N == 0:
	case allConstant(s):
		cautions = append(cautions, "Every repetition gave the same values, so there are no intervals.")
	case n.Hi == 1:
		cautions = append(cautions, "With one trial for each result there are no intervals, and any difference may be random. "+
			"Raise repetitions to tell.")
	case n.Lo < 5:
		cautions = append(cautions, fmt.Sprintf("With only %s trials for each result, real differences may be lost in noise. "+
			"Raise repetitions to narrow the intervals.", n.Text(study.Whole)))
	}
	return cautions
}

// repetitions returns the span of the numbers of trials behind the groups.
func repetitions(s *study.Study) study.Span {
	var n study.Span
	for i := range s.Groups {
		n.Add(float64(study.Trials(&s.Groups[i])))
	}
	return n
}

// Topics returns a topic for each ranked measure, and one for the certificates after that on energy.
func Topics(s *study.Study) (topics []Topic, boards []Scoreboard) {
	for _, m := range s.RankedMeasures() {
		t := Topic{Heading: wordingOf(m).heading}
		if m.ID == column.TrafficEnergy {
			t.Sentences = []string{idleSentence(s)}
		}
		if len(s.Strategies) == 1 {
			t.Sentences = append(t.Sentences, summarySentence(s, m))
		} else {
			b := NewScoreboard(s, m)
			t.Sentences, boards = append(t.Sentences, rankingSentences(s, b)...), append(boards, b)
		}
		if m.ID == column.FirstDeath {
			t.Sentences = append(t.Sentences, ceilingSentences(s)...)
		}
		if m.ID == column.BatteryLife || m.ID == column.FirstDeath && !s.Projected() {
			t.Sentences = append(t.Sentences, batterySentences(s)...)
		}
		topics = append(topics, t)
		if m != s.FairEnergy() {
			continue
		}
		if sentences := certificateSentences(s); sentences != nil {
			topics = append(topics, Topic{"Distance from the optimum", sentences})
		}
	}
	return topics, boards
}

// batterySentences give the battery life, and name the first node to die where that life is shortest.
func batterySentences(s *study.Study) []string {
	m, _ := s.Measure(column.BatteryLife)
	days := s.Means(m)
	if days.N == 0 {
		return nil
	}
	text := "The first battery is empty after " + days.Text(m.Format)
	if s.Projected() {
		text = "At the measured drain, the first battery is empty after " + days.Text(m.Format)
	}
	g := &s.Groups[slices.IndexFunc(s.Groups, func(g experiment.Group) bool { return g.Means[m.Column].Mean == days.Lo })]
	if g.FirstToDie == "" {
		return []string{text + "."}
	}
	node := "The first to die is node " + named(g.FirstToDie)
	if len(s.Groups) > 1 {
		node = "It is soonest with " + named(g.Strategy)
		for _, d := range s.FunctionThenKeys() {
			if len(d.Values) > 1 {
				node += " " + placedAt(d, study.AddressOf(g)[d.Index])
			}
		}
		node += ", where the first to die is node " + named(g.FirstToDie)
	}
	if g.FirstToDieTrials < g.Trials {
		node += fmt.Sprintf(" in %d of %d trials", g.FirstToDieTrials, g.Trials)
	}
	return []string{text + ".", node + "."}
}

func idleSentence(s *study.Study) string {
	var idle study.Span
	for _, g := range s.Groups {
		if traffic, ok := g.Means[column.TrafficEnergy.Name()]; ok {
			idle.Add(100 * (1 - traffic.Mean/g.Means[column.Energy.Name()].Mean))
		}
	}
	roundedDown := func(percent float64) string { return chart.Fixed(math.Floor(10*percent)/10, 1) + "%" }
	return "Idle radios (listening and sleep) use " + idle.Text(roundedDown) +
		" of all energy; the rest is for traffic: sending, receiving and merging."
}

// summarySentence describes a measure where there is one strategy, and so nothing to rank.
func summarySentence(s *study.Study, m study.Measure) string {
	means := s.Means(m)
	name, first := named(s.Strategies[0]), s.Groups[0].Means[m.Column]
	text := fmt.Sprintf("With %s it is %s", name, means.Text(m.Format))
	switch {
	case means.N == 0:
		return "There is no mean, because " + whyMissing(m, s.Rank(m.Column)) + "."
	case means.N < len(s.Groups):
		return fmt.Sprintf("%s in %d of the %d cases. The others have no mean, because %s.",
			text, means.N, len(s.Groups), whyMissing(m, s.Rank(m.Column)))
	case len(s.Groups) > 1:
		text += " across " + chart.Count(len(s.Groups), "case")
	case first.Low < first.High:
		text += fmt.Sprintf(" (95%% interval %s to %s)", m.Format(max(first.Low, 0)), m.Format(min(first.High, m.Axis().Max/m.Factor)))
	}
	return text + "."
}

// allConstant reports whether nothing random affects the results.
func allConstant(s *study.Study) bool {
	return !slices.ContainsFunc(s.Groups, func(g experiment.Group) bool { return !g.Constant() })
}
