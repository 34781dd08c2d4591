package rounds

import (
	"fmt"
	"math"
	"time"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/stack"
)

// Until is what ends a run that has no given length.
type Until string

// The ends of such a run, as scenarios name them.
const (
	UntilDead       Until = "until-dead"
	UntilFirstDeath Until = "until-first-death"
	UntilPartition  Until = "until-partition"
)

const (
	// Default is the number of rounds of a run that names none.
	Default = 10
	// MaxSimulated is how many rounds a run until a death simulates one by one, unless it has MaxRounds.
	MaxSimulated = 1_000_000
)

// limit returns the last round to run, and whether the run may end sooner.
func (l *Loop) limit() (round int, open bool) {
	if l.Until == "" {
		return l.Rounds, false
	}
	round = l.lastRound()
	if l.MaxRounds > 0 {
		round = min(round, l.MaxRounds)
	}
	if !l.Nodes.Finite() && len(l.Failures) == 0 {
		round = min(round, Default)
		l.Note(fmt.Sprintf("No node can die with unlimited batteries and no failures, so %s ran %s; set battery_j.", l.Until, prose.Count(round, "round")))
		return round, false
	}
	return round, true
}

// ends reports whether what the run waits for has come with a block, or never can.
func (l *Loop) ends(b block) bool {
	deaths := len(l.Nodes.Deaths)
	switch {
	case deaths == l.sensors:
	case l.Until == UntilFirstDeath && deaths > 0, l.Until == UntilPartition && l.Connectivity.Partition > 0:
		return true
	case l.deathPossible(b):
		return false
	default:
		l.Note("The run ended with nodes alive, since nothing was left that could kill them.")
	}
	l.Exhausted = true
	return true
}

// deathPossible reports whether any node can still die after a block. A block
// that spent nothing proves that only if it would repeat for ever; otherwise the layers are asked.
func (l *Loop) deathPossible(b block) bool {
	switch {
	case l.failureAhead():
		return true
	case !l.Nodes.Finite():
		return false
	case b.spent:
		return true
	}
	if _, until := l.agent.Horizon(); b.repeats && until >= stack.LastRound {
		return false
	}
	if m, ok := l.MAC.(mac.Synchronised); ok && m.CanSpend() {
		return true
	}
	return l.agent.CanSpend()
}

// failureAhead reports whether a living node is yet to fail.
func (l *Loop) failureAhead() bool {
	all := l.Failures
	for l.failuresDone < len(all) && !l.Nodes.Alive()[all[l.failuresDone].Node] {
		l.failuresDone++
	}
	return l.failuresDone < len(all)
}

// outOfReach reports whether the rounds so far show that none of those which the run may simulate would see a death.
// The run then ends at once, with a projection. A run of few MaxRounds is left to reach them.
func (l *Loop) outOfReach(simulated int) bool {
	// evidence is the number of rounds in which readings were made.
	evidence := float64(simulated)
	if events := l.Collector.Events; events != nil {
		evidence *= events.Probability
	}
	// A forecast waits for about a second's work, and for protocols' slow timers.
	enoughWork, enoughTime := evidence*float64(l.Nodes.Len()) >= 100_000, l.Totals.Sum().SpanNS >= float64(time.Hour)
	ready := evidence >= 2000 || evidence >= 32 && enoughWork && enoughTime
	if !ready || len(l.Nodes.Deaths) > 0 || l.MaxRounds > 0 && l.MaxRounds < MaxSimulated {
		return false
	}
	reach := float64(l.MaxRounds)
	if reach == 0 {
		reach = float64(l.Kernel.Round) * MaxSimulated / float64(simulated)
	}
	if l.failureAhead() && float64(l.Failures[l.failuresDone].Round) <= reach {
		return false
	}
	if !l.Nodes.Finite() {
		return true
	}
	// The margin is four standard errors of a drain that varies from round to round by as much as its mean.
	firstNS := min(l.recentFirstDeathNS(snapshot{}), l.recentFirstDeathNS(l.latest))
	return !math.IsInf(firstNS, 1) && firstNS > reach*float64(l.Period)*(1+4/math.Sqrt(evidence))
}

func (l *Loop) giveUp() {
	advice := "max_rounds says how far " + string(l.Until) + " goes."
	if l.Perpetual && l.Kernel.Round == l.lastRound() {
		advice = fmt.Sprintf("the clock ends after %d years.", clockYears)
	}
	if l.Nodes.Finite() && len(l.Nodes.Deaths) == 0 {
		advice = "projected_first_death_days says when the first battery would be empty, and " + advice
	}
	l.Note("The run gave up with nodes alive, since the next death was too many rounds away; " + advice)
}
