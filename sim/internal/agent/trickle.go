package agent

import "time"

// Trickle is the timer of RFC 6206, for all nodes.
type Trickle struct {
	// Doubled, if not nil, is told when an interval has ended and the next has begun.
	Doubled func(v Node)

	random *Random
	timers *Timers
	// Intervals run from min to max. With a redundancy of 0 nothing is suppressed.
	min, max   time.Duration
	redundancy int
	transmit   func(v Node)
	interval   []time.Duration
	heard      []int32
}

// The timers of an interval.
const (
	transmitTimer uint8 = iota
	intervalTimer
)

// NewTrickle returns stopped timers, which call transmit once in each interval unless a node has heard enough in it.
func NewTrickle(h Host, minInterval, maxInterval time.Duration, redundancy int, transmit func(v Node)) *Trickle {
	t := &Trickle{
		random: h.Rand(), min: minInterval, max: maxInterval, redundancy: redundancy, transmit: transmit,
		interval: make([]time.Duration, h.Len()), heard: make([]int32, h.Len()),
	}
	t.timers = h.NewTimers(t.fire)
	return t
}

// Interval returns v's present interval, or 0 while it is stopped.
func (t *Trickle) Interval(v Node) time.Duration { return t.interval[v] }

// Reset starts an interval of the least length, unless v is in one.
func (t *Trickle) Reset(v Node) {
	if t.interval[v] != t.min {
		t.begin(v, t.min)
	}
}

// Stop stops v's timer.
func (t *Trickle) Stop(v Node) {
	t.interval[v] = 0
	t.timers.Stop(v, transmitTimer)
	t.timers.Stop(v, intervalTimer)
}

// Consistent counts a message that changed nothing.
func (t *Trickle) Consistent(v Node) { t.heard[v]++ }

func (t *Trickle) begin(v Node, interval time.Duration) {
	t.interval[v], t.heard[v] = interval, 0
	t.timers.Set(v, transmitTimer, t.random.Between(interval/2, interval))
	t.timers.Set(v, intervalTimer, interval)
}

func (t *Trickle) fire(v Node, id uint8) {
	switch {
	case id == intervalTimer:
		t.begin(v, min(2*t.interval[v], t.max))
		if t.Doubled != nil {
			t.Doubled(v)
		}
	case t.redundancy == 0 || int(t.heard[v]) < t.redundancy:
		t.transmit(v)
	}
}
