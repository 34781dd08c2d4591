package collection

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/pool"
	"github.com/aggsim/aggsim/topology"
)

// maxHops is the hop limit, which ends a routing loop.
const maxHops = 255

// Message is readings of one round, as one node holds them. Lost
// acknowledgements and floods make copies of a reading, so each is followed by
// name: it is delivered when its first copy reaches a sink, and lost when its last is gone.
type Message struct {
	// Header is the routing protocol's own, and travels with the message.
	Header Header
	// Readings counts the readings in it, Payload is their bytes, and Size the same in readings' worth.
	Readings, Payload int
	Size              float64

	round  *roundClock
	copies []readingCopy
	// sender describes the subtree of the node that merged it. final marks that node's one expected message of the round.
	sender Subtree
	final  bool
}

// Round returns the round in which the message's readings were made.
func (m *Message) Round() int { return m.round.number }

// reading is what one source sensed in one round.
type reading struct {
	source topology.Node
	weight int
	born   time.Duration
	copies int32
	// seen is the last merge that met it.
	seen      uint32
	delivered bool
	// cause is why a copy was last lost, and at where.
	cause metrics.Outcome
	at    topology.Node
}

type readingCopy struct{ reading, hops int32 }

// Messages makes and follows the messages of a run.
type Messages struct {
	*Collector
	readings pool.Pool[reading]
	unused   []*Message
	merges   uint32
}

func (s *Messages) newMessage(round *roundClock) *Message {
	if n := len(s.unused); n > 0 {
		m := s.unused[n-1]
		s.unused = s.unused[:n-1]
		*m = Message{round: round, copies: m.copies[:0]}
		return m
	}
	return &Message{round: round}
}

// sense returns a message of a source's readings, unmerged.
func (s *Messages) sense(round *roundClock, source topology.Source) *Message {
	s.countSensed(round.number, source.Node, source.Weight)
	r := s.readings.Add(reading{source: source.Node, weight: source.Weight, born: s.Kernel.Now().Sub(round.start), copies: 1, cause: metrics.Received})
	m := s.newMessage(round)
	m.copies = append(m.copies, readingCopy{reading: r})
	m.Readings, m.Payload = source.Weight, source.Weight*s.ReadingBytes
	return m
}

// Copy returns a second message with the readings of m.
func (s *Messages) Copy(m *Message) *Message {
	c := s.newMessage(m.round)
	copies := c.copies
	*c = *m
	copies = append(copies, m.copies...)
	c.copies = copies
	for _, rc := range copies {
		s.readings.At(rc.reading).copies++
	}
	return c
}

// Hop returns the copy of m that a receiver holds.
func (s *Messages) Hop(m *Message) *Message {
	c := s.Copy(m)
	for i := range c.copies {
		c.copies[i].hops++
	}
	s.moved(m.round)
	return c
}

// Drop ends a message that a node has lost.
func (s *Messages) Drop(m *Message, at topology.Node, cause metrics.Outcome) {
	for _, rc := range m.copies {
		r := s.readings.At(rc.reading)
		r.cause, r.at = cause, at
	}
	s.Release(m, at)
}

// Release ends a message that a node has passed on, or knows to be a duplicate.
// A reading whose last copy it was is lost to whatever lost another copy last, else for want of a route.
func (s *Messages) Release(m *Message, at topology.Node) {
	s.releaseCopies(m.round, m.copies, at)
	s.unused = append(s.unused, m)
}

func (s *Messages) releaseCopies(round *roundClock, copies []readingCopy, at topology.Node) {
	// Losses in a row at one place and of one cause make one line of the trace.
	var lost reading
	count := func() {
		if lost.weight > 0 {
			s.moved(round)
			s.countLost(round.number, lost.at, lost.weight, lost.cause)
		}
	}
	for _, rc := range copies {
		r := s.readings.At(rc.reading)
		r.copies--
		if r.copies > 0 {
			continue
		}
		s.readings.Free(rc.reading)
		if r.delivered {
			continue
		}
		if r.cause == metrics.Received {
			r.cause, r.at = metrics.LostNoRoute, at
		}
		if r.cause != lost.cause || r.at != lost.at {
			count()
			lost = reading{cause: r.cause, at: r.at}
		}
		lost.weight += r.weight
	}
	count()
}

// Deliver ends a message at a sink. Only the first copy of a reading counts.
func (s *Messages) Deliver(m *Message, sink topology.Node) {
	age := s.Kernel.Now().Sub(m.round.start)
	readings, latencyNS, hops := 0, 0.0, 0.0
	for _, rc := range m.copies {
		if r := s.readings.At(rc.reading); !r.delivered {
			r.delivered = true
			readings += r.weight
			latencyNS += float64(float64(r.weight) * float64(age-r.born))
			hops += float64(r.weight) * float64(rc.hops)
		}
	}
	if readings > 0 {
		s.countDelivered(m.round.number, sink, readings, latencyNS, hops)
	}
	s.Release(m, sink)
}

// join moves the readings of other into m, and ends other.
func (s *Messages) join(m, other *Message) {
	m.copies = append(m.copies, other.copies...)
	s.unused = append(s.unused, other)
}

// Seal makes a message at v ready to send: it drops duplicates and readings
// at the hop limit, and sets the size. It ends a message that is left empty, and returns false.
func (s *Messages) Seal(m *Message, v topology.Node) bool {
	s.merges++
	m.Readings = 0
	m.copies = slices.DeleteFunc(m.copies, func(rc readingCopy) bool {
		r := s.readings.At(rc.reading)
		if rc.hops >= maxHops {
			r.cause, r.at = metrics.LostNoRoute, v
		} else if r.seen != s.merges {
			r.seen = s.merges
			m.Readings += r.weight
			return false
		}
		s.releaseCopies(m.round, []readingCopy{rc}, v)
		return true
	})
	if m.Readings == 0 {
		s.Release(m, v)
		return false
	}
	if sizes := s.Sizes; sizes.correlation > 0 {
		sizes.sources = sizes.sources[:0]
		for _, rc := range m.copies {
			sizes.sources = append(sizes.sources, s.readings.At(rc.reading).source)
		}
		m.Size = sizes.spatial()
	} else {
		m.Size = sizes.function.At(m.Readings)
	}
	m.Payload = s.Sizes.payload(m.Size)
	return true
}
