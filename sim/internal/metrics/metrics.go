// Package metrics holds the counters of a whole network, to which all layers add.
package metrics

// Outcome is what became of a frame or a reading: [Received], or a cause of loss.
type Outcome int8

// The causes of loss have the order of sim.Cause.
const (
	Received Outcome = iota - 1
	LostChannel
	LostCollision
	LostBusy
	LostQueue
	LostLate
	LostDead
	LostNoRoute
	Causes
)

// String returns the name of a cause of loss in results and traces.
func (o Outcome) String() string {
	if o < 0 || o >= Causes {
		return "unknown"
	}
	return [Causes]string{"channel", "collision", "busy", "queue", "late", "dead", "no_route"}[o]
}

// Counts is what the network did in some rounds.
type Counts struct {
	Readings, Delivered int
	Lost                [Causes]int
	// CutOff counts the readings that were made without any path to a sink.
	CutOff int
	// LatencyNS and Hops are sums over the delivered readings.
	LatencyNS, Hops float64
	// Frames counts data frames. Neither it nor ControlFrames counts acknowledgements.
	Frames, ControlFrames int
	ParentChanges         int
	// Overruns counts the rounds that were not over when their period ended.
	Overruns int
	// SpanNS is how long the rounds lasted.
	SpanNS float64
}

// Plus returns c + times·d.
func (c Counts) Plus(d Counts, times int) Counts {
	c.Readings += d.Readings * times
	c.Delivered += d.Delivered * times
	c.CutOff += d.CutOff * times
	c.Frames += d.Frames * times
	c.ControlFrames += d.ControlFrames * times
	c.ParentChanges += d.ParentChanges * times
	c.Overruns += d.Overruns * times
	for cause, n := range d.Lost {
		c.Lost[cause] += n * times
	}
	// The conversions forbid a fused multiply-add, which rounds differently on some processors.
	c.LatencyNS += float64(d.LatencyNS * float64(times))
	c.Hops += float64(d.Hops * float64(times))
	c.SpanNS += float64(d.SpanNS * float64(times))
	return c
}

// Totals keeps the sums of a run as closed + Repeats·Last + Current. Equal
// blocks of rounds in a row only raise Repeats, whether they were simulated or
// skipped, so skipping changes no result by even a rounding error.
type Totals struct {
	// Current is the block under way, and Last the one before.
	Current, Last Counts
	Repeats       int
	closed        Counts
}

// SameAsLastBlock reports whether the current block is a copy of the last, though other readings may have arrived.
func (t *Totals) SameAsLastBlock() bool {
	c := t.Current
	c.Hops = t.Last.Hops
	return c == t.Last
}

// CloseBlock enters the current block, as a copy of the last or as a new one.
func (t *Totals) CloseBlock(copyOfLast bool) {
	if copyOfLast {
		t.closed.Hops -= (t.Current.Hops - t.Last.Hops) * float64(t.Repeats) // the earlier copies keep theirs
		t.Last = t.Current
		t.Repeats++
	} else {
		t.closed, t.Last, t.Repeats = t.Sum(), t.Current, 1
	}
	t.Current = Counts{}
}

// Sum returns the counts of all closed blocks.
func (t *Totals) Sum() Counts { return t.closed.Plus(t.Last, t.Repeats) }

// SoFar returns the counts of all blocks, the current one included.
func (t *Totals) SoFar() Counts { return t.Sum().Plus(t.Current, 1) }

// UnderWay returns the number of readings that are yet to be delivered or lost.
func (c Counts) UnderWay() int {
	n := c.Readings - c.Delivered
	for _, lost := range c.Lost {
		n -= lost
	}
	return n
}
