package rounds

import (
	"fmt"
	"time"

	"github.com/aggsim/aggsim/sim/internal/stack"
)

// Agents and synchronised MACs read the time as a Duration, which ends after 292 years. The rest is left for the last readings.
// All other layers only take differences of instants, and so can run for any time.
const (
	clockYears = 290
	clockSpan  = clockYears * 8766 * time.Hour
)

// lastRound returns the last round that the clock has room for.
func (l *Loop) lastRound() int {
	if !l.Perpetual {
		return stack.LastRound
	}
	return int(min((clockSpan-l.Warmup)/l.Period, stack.LastRound))
}

// checkLength refuses a number of rounds that the clock has no room for.
func (l *Loop) checkLength() error {
	if most := l.lastRound(); l.Until == "" && l.Rounds > most {
		return fmt.Errorf("a run under tsch or a protocol on the air can last %d years, which is %d rounds of this period; "+
			"lower simulation.rounds or simulation.period", clockYears, most)
	}
	return nil
}
