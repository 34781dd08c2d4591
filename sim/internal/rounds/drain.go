package rounds

import (
	"context"
	"errors"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/metrics"
)

// drain follows the readings that are under way after the last round. In a longer
// run their frames would have met those of earlier rounds, so they take the place
// of idle time within the run, and nothing else is charged.
//
// The backlog of an overloaded network would never be sent. So the drain ends
// when a radio has no idle time left, or after a period if the queues show a backlog.
func (l *Loop) drain(ctx context.Context) error {
	k := l.Kernel
	if !k.Pending() && l.Shortening == 0 {
		return l.Trace.Flush()
	}
	k.RoundStart, k.Span, l.Draining = k.Now(), 0, true
	l.Nodes.StartDrain(l.Totals.Sum().SpanNS)
	limit := kernel.MaxDuration
	if l.hasBacklog() {
		limit = l.Period
	}
	const step = 10 * time.Millisecond
	for l.busy() && k.Elapsed() < limit && !l.Nodes.Saturated() {
		if !k.Pending() {
			return errors.New("the protocol holds readings that it will never send")
		}
		l.events.After(min(max(step, k.Elapsed()/100), limit-k.Elapsed()), roundEnds, 0, 0)
		if err := k.Run(ctx); err != nil {
			return err
		}
	}
	if l.Totals.SoFar().UnderWay() > 0 {
		l.Collector.DropAll(metrics.LostQueue)
		l.Note("The network was overloaded, and the readings that it still held at the end count in lost_queue; lengthen " +
			"simulation.period, or send less.")
	}
	err := l.endRound()
	l.closeBlock()
	return err
}

// hasBacklog reports whether a queue overflowed in the last round, or now holds as many packets as a mote has room for.
func (l *Loop) hasBacklog() bool {
	const moteQueue = 8 // QUEUEBUF_NUM in Contiki-NG
	for v := range int32(l.Nodes.Len()) {
		if l.MAC.Queued(v) >= moteQueue {
			return true
		}
	}
	return l.overflowed
}

// busy reports whether the run's readings may still cause a frame.
func (l *Loop) busy() bool {
	if l.Perpetual {
		return l.Totals.SoFar().UnderWay() > 0 || l.DataOnAir > 0
	}
	return l.Kernel.Pending()
}
