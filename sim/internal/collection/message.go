package collection

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/pool"
	"github.com/aggsim/aggsim/sim/internal/trace"
	"github.com/aggsim/aggsim/topology"
)

// Message is readings of one round, as one node holds them. Lost
// acknowledgements and floods make copies of a reading, so each is followed by
// name: it is delivered when its first copy reaches a sink, and lost when its last is gone.
type Message struct {
	// Header is the routing protocol's own, and travels with the message.
	Header Header
	// Readings counts the readings in it, Payload is their bytes, and Size the same in readings' worth.
	Readings, Payload int
	Size              float64

	round *roundClock
	// first and last are the ends of the list of its copies, so that merging takes constant time.
	first, last int32
	// sender describes the subtree of the node that merged it. final marks that node's one expected message of the round.
	sender Subtree
	final  bool
}

// Round returns the round in which the message's readings were made.
func (m *Message) Round() int { return m.round.number }

// reading is what one source sensed in one round.
type reading struct {
	round  int
	born   time.Duration
	source topology.Node
	weight int32
	copies int32
	// seen is the last check for duplicates that met it.
	seen uint32
	// cause is why a copy was last lost, and at where.
	at        topology.Node
	cause     metrics.Outcome
	delivered bool
}

// readingCopy is a reading in one message. next is 0 at the end of the list.
type readingCopy struct{ reading, hops, next int32 }

// messages holds what is under way.
type messages struct {
	readings pool.Pool[reading]
	copies   pool.Pool[readingCopy]
	unused   []*Message
}

func (s *messages) newMessage() *Message {
	if len(s.unused) == 0 {
		batch := make([]Message, 64)
		for i := range batch {
			s.unused = append(s.unused, &batch[i])
		}
	}
	m := s.unused[len(s.unused)-1]
	s.unused = s.unused[:len(s.unused)-1]
	return m
}

// link appends the list from first to last to a message.
func (s *messages) link(m *Message, first, last int32) {
	if m.first == 0 {
		m.first = first
	} else {
		s.copies.At(m.last).next = first
	}
	m.last = last
}

// sense counts a source's readings, and returns them as a message that has come so many hops.
func (c *Collector) sense(round *roundClock, v topology.Node, readings int, hops int32) *Message {
	c.Nodes.Sense(v, readings)
	c.Counts.Readings += readings
	if c.CutOff != nil && c.CutOff[v] {
		c.Counts.CutOff += readings
	}
	if c.Trace != nil {
		c.Trace.Add(v, -1, &trace.Record{Round: round.number, Event: "sense", Readings: readings})
	}
	r := c.readings.Add(reading{
		round: round.number, born: c.Kernel.Now().Sub(round.start), source: v, weight: int32(readings), copies: 1, cause: metrics.Received,
	})
	m, only := c.newMessage(), c.copies.Add(readingCopy{reading: r, hops: hops})
	*m = Message{Readings: readings, Payload: readings * c.ReadingBytes, round: round, first: only, last: only}
	return m
}

// Copy returns a second message with the readings of m.
func (c *Collector) Copy(m *Message) *Message { return c.copyAfter(m, 0) }

// Hop returns the copy of m that a receiver holds.
func (c *Collector) Hop(m *Message) *Message {
	c.moved(m.round)
	return c.copyAfter(m, 1)
}

func (c *Collector) copyAfter(m *Message, hops int32) *Message {
	second := c.newMessage()
	*second = *m
	second.first = 0
	for i := m.first; i != 0; {
		rc := *c.copies.At(i)
		c.readings.At(rc.reading).copies++
		added := c.copies.Add(readingCopy{reading: rc.reading, hops: rc.hops + hops})
		c.link(second, added, added)
		i = rc.next
	}
	return second
}

// Drop ends a message that a node has lost.
func (c *Collector) Drop(m *Message, at topology.Node, cause metrics.Outcome) {
	for i := m.first; i != 0; i = c.copies.At(i).next {
		r := c.readings.At(c.copies.At(i).reading)
		r.cause, r.at = cause, at
	}
	c.Release(m, at)
}

// Release ends a message that a node has passed on, or knows to be a duplicate.
// A reading whose last copy it was is lost to whatever lost another copy last, else for want of a route.
func (c *Collector) Release(m *Message, at topology.Node) {
	c.releaseCopies(m.round, m.first, at)
	c.unused = append(c.unused, m)
}

func (c *Collector) releaseCopies(round *roundClock, first int32, at topology.Node) {
	// Losses in a row at one place and of one cause make one line of the trace.
	var lost reading
	readings := 0
	count := func() {
		if readings > 0 {
			c.moved(round)
			c.countLost(&lost, readings)
		}
	}
	for i := first; i != 0; i = c.copies.At(i).next {
		id := c.copies.At(i).reading
		c.copies.Free(i)
		r := c.readings.At(id)
		r.copies--
		if r.copies > 0 {
			continue
		}
		c.readings.Free(id)
		if r.delivered {
			continue
		}
		if r.cause == metrics.Received {
			r.cause, r.at = metrics.LostNoRoute, at
		}
		if readings == 0 || r.cause != lost.cause || r.at != lost.at {
			count()
			lost, readings = *r, 0
		}
		readings += int(r.weight)
	}
	count()
}

// DropAll counts all readings that are under way as lost, at their sources. It ends the run.
func (c *Collector) DropAll(cause metrics.Outcome) {
	for _, r := range c.readings.Values() {
		if r.copies > 0 && !r.delivered {
			r.cause, r.at = cause, r.source
			c.countLost(&r, int(r.weight))
		}
	}
}

// countLost counts readings that share the round and the fate of r.
func (c *Collector) countLost(r *reading, readings int) {
	c.Counts.Lost[r.cause] += readings
	if c.Trace != nil {
		c.Trace.Add(r.at, -1, &trace.Record{Round: r.round, Event: "lose", Readings: readings, Cause: r.cause.String()})
	}
}

// deliver ends a message at a sink. Only the first copy of a reading counts.
func (c *Collector) deliver(m *Message, sink topology.Node) {
	age := c.Kernel.Now().Sub(m.round.start)
	readings, latencyNS, hops := 0, 0.0, 0.0
	for i := m.first; i != 0; i = c.copies.At(i).next {
		rc := c.copies.At(i)
		if r := c.readings.At(rc.reading); !r.delivered {
			r.delivered = true
			readings += int(r.weight)
			latencyNS += float64(float64(r.weight) * float64(age-r.born))
			hops += float64(r.weight) * float64(rc.hops)
		}
	}
	c.Counts.Delivered += readings
	c.Counts.LatencyNS += latencyNS
	c.Counts.Hops += hops
	if c.Trace != nil && readings > 0 {
		c.Trace.Add(sink, -1, &trace.Record{Round: m.Round(), Event: "deliver", Readings: readings})
	}
	c.Release(m, sink)
}
