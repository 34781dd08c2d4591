package agent

import "time"

// Trickle is the timer of RFC 6206, for all nodes. It uses two of a protocol's timers.
type Trickle struct {
	host *Host
	// Intervals run from min to max. With a redundancy of 0 nothing is suppressed.
	min, max   time.Duration
	redundancy int
	send, end  uint8
	interval   []time.Duration
	heard      []int32
}

// NewTrickle returns stopped timers. The protocol sends when timer send runs out, unless
// [Trickle.Suppressed], and calls [Trickle.Double] when timer end does.
func NewTrickle(h *Host, minInterval, maxInterval time.Duration, redundancy int, send, end uint8) *Trickle {
	return &Trickle{h, minInterval, maxInterval, redundancy, send, end, make([]time.Duration, h.Len()), make([]int32, h.Len())}
}

// Interval returns v's present interval, or 0 while it is stopped.
func (t *Trickle) Interval(v Node) time.Duration { return t.interval[v] }

// Reset starts an interval of the least length, unless v is in one.
func (t *Trickle) Reset(v Node) {
	if t.interval[v] != t.min {
		t.begin(v, t.min)
	}
}

// Double starts the next interval.
func (t *Trickle) Double(v Node) { t.begin(v, min(2*t.interval[v], t.max)) }

// Stop stops v's timer.
func (t *Trickle) Stop(v Node) {
	t.interval[v] = 0
	t.host.StopTimer(v, t.send)
	t.host.StopTimer(v, t.end)
}

// Consistent counts a message that changed nothing.
func (t *Trickle) Consistent(v Node) { t.heard[v]++ }

// Suppressed reports whether v has heard enough in this interval to stay silent.
func (t *Trickle) Suppressed(v Node) bool { return t.redundancy > 0 && int(t.heard[v]) >= t.redundancy }

func (t *Trickle) begin(v Node, interval time.Duration) {
	t.interval[v], t.heard[v] = interval, 0
	t.host.SetTimer(v, t.send, t.host.Rand.Between(interval/2, interval))
	t.host.SetTimer(v, t.end, interval)
}
