package findings

import (
	"fmt"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// Scoreboard counts the outcomes of one measure's rankings. A case is one function
// at one point of the sweep; each is won by one strategy, tied among several, or not ranked.
type Scoreboard struct {
	study.Measure
	Rankings  []experiment.Ranking
	Won, Tied []experiment.Ranking
	unranked  map[experiment.Obstacle][]experiment.Ranking
	// Wins and ties count by strategy. A tied case counts for each strategy in the tie.
	Wins, Ties map[string]int
}

// NewScoreboard ranks the strategies by a measure.
func NewScoreboard(s *study.Study, m study.Measure) Scoreboard {
	b := Scoreboard{
		Measure: m, Rankings: s.Rank(m.Column),
		unranked: map[experiment.Obstacle][]experiment.Ranking{}, Wins: map[string]int{}, Ties: map[string]int{},
	}
	for _, r := range b.Rankings {
		switch first := leaders(r); {
		case r.Obstacle != experiment.NoObstacle:
			b.unranked[r.Obstacle] = append(b.unranked[r.Obstacle], r)
		case len(first) == 1:
			b.Won = append(b.Won, r)
			b.Wins[first[0]]++
		default:
			b.Tied = append(b.Tied, r)
			for _, name := range first {
				b.Ties[name]++
			}
		}
	}
	return b
}

// Heading names the measure.
func (b Scoreboard) Heading() string { return wordingOf(b.Measure).heading }

// Ranked counts the cases that are won or tied.
func (b Scoreboard) Ranked() int { return len(b.Won) + len(b.Tied) }

// leaders returns the strategy with the best mean, and those that tie with it.
func leaders(r experiment.Ranking) []string {
	var names []string
	for _, p := range r.Places {
		if p.Tied {
			names = append(names, p.Group.Strategy)
		}
	}
	return names
}

// Outcome says in a few words how a case ended.
func Outcome(m study.Measure, r experiment.Ranking) string {
	switch n := len(leaders(r)); {
	case r.Obstacle == experiment.MissingValues:
		return "not ranked: values are missing"
	case r.Obstacle == experiment.UnequalLifetimes:
		return "not ranked: nodes die"
	case r.Obstacle == experiment.LowerDelivery:
		return "not ranked: delivers less"
	case n > 1:
		return fmt.Sprintf("tie of %d", n)
	case flattered(m, r):
		return "win, but delivers less"
	}
	return "win"
}
