// Package kernel is the lowest layer of the simulator: time, events, rounds
// and random numbers. It knows nothing of radios.
package kernel

import (
	"cmp"
	"context"
	"time"

	"github.com/aggsim/aggsim/internal/event"
)

// Time is an instant on the kernel's clock.
type Time = event.Time

// MaxDuration is 73 years, which keeps every sum of two durations within an int64.
const MaxDuration = time.Duration(1 << 61)

// Times returns n·d for a positive n, up to [MaxDuration].
func Times(d time.Duration, n int) time.Duration {
	if d > MaxDuration/time.Duration(n) {
		return MaxDuration
	}
	return d * time.Duration(n)
}

// Event is something that a layer has scheduled for itself. The layer decides what its fields mean.
type Event struct {
	handler uint8
	Kind    uint8
	Node    int32
	Tag     int32
}

// Handler is a layer that schedules events.
type Handler interface{ Handle(Event) }

// Kernel orders the events of one run.
type Kernel struct {
	// Round is the round under way, counted from 1. It is 0 in the warm-up.
	Round int
	// RoundStart is when the round began, and Span how long it lasts. That is the Period of all full rounds.
	RoundStart   Time
	Span, Period time.Duration
	// PastNS is the length of all earlier rounds. No Duration could hold it; it is exact for 104 days.
	PastNS float64
	// Steps counts the events handled.
	Steps uint

	queue    event.Queue[Event]
	handlers []Handler
	stopped  bool
	err      error
	// irregular is set once the block has drawn a random number or inherited an event.
	irregular bool
}

// Events schedules the events of one handler.
type Events struct {
	kernel  *Kernel
	handler uint8
}

// Register returns what schedules the events that go to h.
func (k *Kernel) Register(h Handler) Events {
	k.handlers = append(k.handlers, h)
	return Events{k, uint8(len(k.handlers) - 1)}
}

// After schedules an event. Events of one instant come in the order in which they were scheduled.
func (s Events) After(delay time.Duration, kind uint8, node, tag int32) {
	s.kernel.queue.Push(delay, Event{s.handler, kind, node, tag})
}

// Now returns the time of the event being handled.
func (k *Kernel) Now() Time { return k.queue.Now() }

// Elapsed returns the time since the round began.
func (k *Kernel) Elapsed() time.Duration { return k.queue.Now().Sub(k.RoundStart) }

// Pending reports whether any event is scheduled.
func (k *Kernel) Pending() bool { return k.queue.Len() > 0 }

// Run handles events until none is left, or a handler calls [Kernel.Stop].
func (k *Kernel) Run(ctx context.Context) error {
	for k.stopped = k.err != nil; !k.stopped && k.queue.Len() > 0; {
		if k.Steps++; k.Steps%(1<<14) == 0 && ctx.Err() != nil {
			break
		}
		e := k.queue.Pop()
		k.handlers[e.handler].Handle(e)
	}
	return cmp.Or(k.err, ctx.Err())
}

// Fail ends the run with an error.
func (k *Kernel) Fail(err error) { k.stopped, k.err = true, cmp.Or(k.err, err) }

// Stop makes [Kernel.Run] return after the event being handled.
func (k *Kernel) Stop() { k.stopped = true }

// Repeater is a layer that can tell whether a block of rounds, if run again,
// would go exactly as it just did. Rounds are skipped only if every layer says so.
type Repeater interface {
	StartBlock()
	Repeats() bool
}

// StartBlock implements [Repeater].
func (k *Kernel) StartBlock() { k.irregular = k.Pending() }

// Repeats implements [Repeater]: the block drew no random number, and no event crosses either of its ends.
func (k *Kernel) Repeats() bool { return !k.irregular && !k.Pending() }
