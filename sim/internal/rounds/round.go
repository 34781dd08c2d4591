package rounds

import (
	"context"
	"fmt"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
)

// The events of the round loop.
const (
	roundEnds uint8 = iota
	nodeFails
)

// Handle implements [kernel.Handler].
func (l *Loop) Handle(e kernel.Event) {
	if e.Kind == nodeFails {
		l.Nodes.Fail(e.Node)
	} else {
		l.Kernel.Stop()
	}
}

// runRound runs one round: until its period ends if it may overlap the next, else until its last event.
func (l *Loop) runRound(ctx context.Context) error {
	k := l.Kernel
	k.Round++
	k.RoundStart, k.Span = k.Now(), l.Period
	if k.Round == l.Rounds {
		k.Span -= l.Shortening
	}
	schedule, err := l.agent.StartRound(ctx)
	if err != nil {
		return fmt.Errorf("round %d: %w", k.Round, err)
	}
	l.overlaps = l.Continuous || k.Span < l.Period || schedule > k.Span || k.Pending()
	if l.overlaps {
		l.events.After(k.Span, roundEnds, 0, 0)
	}
	overflows := l.Counts.Lost[metrics.LostQueue]
	l.scheduleFailures()
	if err := l.agent.Sense(); err != nil {
		return err
	}
	if err := k.Run(ctx); err != nil {
		return err
	}
	l.overflowed = l.Counts.Lost[metrics.LostQueue] > overflows
	return l.endRound()
}

func (l *Loop) scheduleFailures() {
	for all := l.Failures; l.failuresDone < len(all) && all[l.failuresDone].Round == l.Kernel.Round; l.failuresDone++ {
		if f := all[l.failuresDone]; f.Offset == 0 {
			l.Nodes.Fail(f.Node)
		} else if f.Offset < l.Kernel.Span {
			l.events.After(f.Offset, nodeFails, f.Node, 0)
		}
	}
}

func (l *Loop) endRound() error {
	l.Nodes.EndRound(l.overlaps)
	if m, ok := l.MAC.(mac.RoundEnder); ok {
		m.EndRound()
	}
	l.Kernel.PastNS += float64(l.Kernel.Span)
	l.Counts.SpanNS += float64(l.Kernel.Span)
	l.observeRound()
	return l.Trace.Flush()
}
