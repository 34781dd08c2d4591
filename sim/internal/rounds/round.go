package rounds

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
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

// runRound runs one round: until its period ends if the run is continuous, else until its last event.
func (l *Loop) runRound(ctx context.Context) error {
	k := l.Kernel
	k.Round++
	k.RoundStart = k.Now()
	needed, err := l.agent.StartRound(ctx)
	if err != nil {
		return fmt.Errorf("round %d: %w", k.Round, err)
	}
	k.Span = max(l.Period, needed)
	if l.Continuous {
		l.events.After(k.Span, roundEnds, 0, 0)
	}
	l.scheduleFailures()
	if err := l.agent.Sense(); err != nil {
		return err
	}
	if err := k.Run(ctx); err != nil {
		return err
	}
	return l.endRound()
}

func (l *Loop) scheduleFailures() {
	for all := l.Failures; l.failuresDone < len(all) && all[l.failuresDone].Round == l.Kernel.Round; l.failuresDone++ {
		if f := all[l.failuresDone]; f.Offset == 0 {
			l.Nodes.Fail(f.Node)
		} else {
			l.events.After(f.Offset, nodeFails, f.Node, 0)
		}
	}
}

func (l *Loop) endRound() error {
	l.Nodes.EndRound(l.Continuous)
	if m, ok := l.MAC.(mac.RoundEnder); ok {
		m.EndRound()
	}
	l.Kernel.PastNS += float64(l.Kernel.Span)
	l.Counts.SpanNS += float64(l.Kernel.Span)
	l.observeRound()
	return l.Trace.Flush()
}

// drain lets what is under way after the last round finish.
func (l *Loop) drain(ctx context.Context) error {
	k := l.Kernel
	if !k.Pending() {
		return l.Trace.Flush()
	}
	k.RoundStart = k.Now()
	finish := l.finishFrames
	if l.Perpetual {
		finish = l.finishReadings
	}
	if err := finish(ctx); err != nil {
		return err
	}
	err := l.endRound()
	l.closeBlock()
	return err
}

// finishFrames runs until the network is silent. The radios stay on for that.
func (l *Loop) finishFrames(ctx context.Context) error {
	k := l.Kernel
	k.Span = math.MaxInt64
	l.Collector.LastMove, l.LastAck = k.Now(), k.Now()
	err := k.Run(ctx)
	k.Span = max(l.Collector.LastMove.Sub(k.RoundStart), l.LastAck.Sub(k.RoundStart))
	return err
}

// finishReadings runs a network that never falls silent until every reading is
// delivered or lost. Its frames are charged but its idle time is not, so that
// all strategies pay for idling equally long.
func (l *Loop) finishReadings(ctx context.Context) error {
	const step = 10 * time.Millisecond
	l.Kernel.Span = 0
	for wait := step; l.Totals.SoFar().UnderWay() > 0 || l.DataOnAir > 0; wait = max(step, l.Kernel.Elapsed()/100) {
		if !l.Kernel.Pending() {
			return errors.New("the protocol holds readings that it will never send")
		}
		l.events.After(wait, roundEnds, 0, 0)
		if err := l.Kernel.Run(ctx); err != nil {
			return err
		}
	}
	return nil
}
