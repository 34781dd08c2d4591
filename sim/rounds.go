package sim

import (
	"context"
	"fmt"

	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/stack"
)

const (
	// lastRound is where every run ends.
	lastRound = stack.LastRound
	// maxPlayed is how many rounds until-dead plays one by one, unless max_rounds is set.
	maxPlayed = 1_000_000
	// forecastAfter is how many played rounds it takes to tell that those will not be enough.
	forecastAfter = 2000
)

// run plays block after block, and skips those that would repeat the last.
func (s *simulation) run(ctx context.Context) error {
	if err := s.warmUp(ctx); err != nil {
		return err
	}
	k := s.Kernel
	limit, open := s.limit()
	played := 0
	s.startCurve()
	for k.Round < limit {
		b, err := s.playBlock(ctx, limit)
		if err != nil {
			return err
		}
		s.reportProgress(limit, open)
		if s.exhausted = open && len(s.Nodes.Deaths) == s.field.sensors(); s.exhausted || s.reachedItsEnd() {
			break
		}
		if s.exhausted = open && !s.deathPossible(b); s.exhausted {
			s.Note("The run ended with nodes alive, since nothing was left that could kill them.")
			break
		}
		if b.repeats {
			limit = min(limit, s.countable(b.rounds))
			if err := s.repeat(ctx, b, limit, open); err != nil {
				return err
			}
		}
		played += b.rounds
		if open && (k.Round >= limit || s.field.config.MaxRounds == 0 && s.outOfReach(played, b.rounds)) {
			s.Note("The run gave up with nodes alive, since the next death was too many rounds away; max_rounds says how far " + untilName(s.field.config.Rounds) + " goes.")
			break
		}
	}
	return s.drain(ctx)
}

// reachedItsEnd reports whether the first death or the partition that the run waits for has come.
func (s *simulation) reachedItsEnd() bool {
	until := s.field.config.Rounds
	return until == UntilFirstDeath && len(s.Nodes.Deaths) > 0 || until == UntilPartition && s.life.Partition > 0
}

func untilName(rounds int) string {
	return map[int]string{UntilDead: "until-dead", UntilFirstDeath: "until-first-death", UntilPartition: "until-partition"}[rounds]
}

// limit returns the last round to run, and whether the run may end sooner.
func (s *simulation) limit() (round int, open bool) {
	c := &s.field.config
	if c.Rounds > 0 {
		return c.Rounds, false
	}
	round = lastRound
	if c.MaxRounds > 0 {
		round = c.MaxRounds
	}
	if !s.Nodes.Finite() && len(s.field.failures) == 0 {
		round = min(round, defaultRounds)
		s.Note(fmt.Sprintf("No node can die with unlimited batteries and no failures, so %s ran %s; set battery_j.", untilName(c.Rounds), prose.Count(round, "round")))
		return round, false
	}
	return round, true
}

// deathPossible reports whether any node can still die after a block. A block
// that spent nothing proves that only if it would repeat for ever; otherwise the layers are asked.
func (s *simulation) deathPossible(b block) bool {
	switch {
	case s.failureAhead():
		return true
	case !s.Nodes.Finite():
		return false
	case b.spent:
		return true
	}
	if _, until := s.agent.Horizon(); b.repeats && until >= lastRound {
		return false
	}
	if m, ok := s.MAC.(mac.Synchronised); ok && m.CanSpend() {
		return true
	}
	return s.agent.CanSpend()
}

// failureAhead reports whether a living node is yet to fail.
func (s *simulation) failureAhead() bool {
	all := s.field.failures
	for s.failuresDone < len(all) && !s.Nodes.Alive()[all[s.failuresDone].node] {
		s.failuresDone++
	}
	return s.failuresDone < len(all)
}

// outOfReach reports whether until-dead should give up: because it has played
// [maxPlayed] rounds, or because the first few show that none of those would see a death.
func (s *simulation) outOfReach(played, length int) bool {
	if played >= maxPlayed {
		return true
	}
	if len(s.Nodes.Deaths) > 0 || played < forecastAfter || played-length >= forecastAfter {
		return false
	}
	ahead := float64(maxPlayed) / float64(played)
	if s.failureAhead() && float64(s.field.failures[s.failuresDone].round) <= ahead*float64(s.Kernel.Round) {
		return false
	}
	const margin = 100 // for a load that grows, or events that are rare
	used := s.Nodes.MostUsed()
	return !s.Nodes.Finite() || used > 0 && used*ahead*margin < 1
}
