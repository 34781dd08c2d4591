package rounds

import (
	"context"

	"github.com/aggsim/aggsim/sim/internal/metrics"
)

// WarmUp starts the agent, and lets the network run without readings. What happens then is counted apart.
func (l *Loop) WarmUp(ctx context.Context) error {
	k := l.Kernel
	k.Span = l.Warmup
	l.agent.Boot()
	if l.Warmup == 0 {
		return nil
	}
	l.events.After(l.Warmup, roundEnds, 0, 0)
	if err := k.Run(ctx); err != nil {
		return err
	}
	if err := l.endRound(); err != nil {
		return err
	}
	l.WarmupCounts, *l.Counts = *l.Counts, metrics.Counts{}
	l.WarmupJ = l.Nodes.EndWarmup()
	if len(l.Nodes.Deaths) > 0 {
		l.Note("Batteries ran out in the warm-up, and those deaths count in round 1; shorten simulation.warmup, or raise battery_j.")
	}
	return nil
}
