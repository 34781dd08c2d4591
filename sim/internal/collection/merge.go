package collection

import (
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/topology"
)

// maxHops is the hop limit, which ends a routing loop.
const maxHops = 255

// buffer is the readings of one round that wait at a node.
type buffer struct {
	// message is nil while it is empty.
	message *Message
	// inputs counts the readings and messages that went into it, and inputBytes their payload.
	inputs, inputBytes int
}

// add puts a message, which stands for so many inputs, into a buffer.
func (c *Collector) add(b *buffer, m *Message, inputs int) {
	b.inputs, b.inputBytes = b.inputs+inputs, min(b.inputBytes+m.Payload, maxPayload)
	if b.message == nil {
		b.message = m
		return
	}
	c.link(b.message, m.first, m.last)
	b.message.Readings += m.Readings
	c.unused = append(c.unused, m)
}

// fuse charges v for merging what a buffer holds. If v is dead or dies of that, the readings are lost and it returns false.
func (c *Collector) fuse(b buffer, v topology.Node) bool {
	if c.Nodes.Lives(v) && (b.inputs == 1 || c.Nodes.Fuse(v, b.inputBytes)) {
		return true
	}
	c.Drop(b.message, v, metrics.LostDead)
	return false
}

// dropDuplicates leaves one copy of each reading in a message at v, and none that is at the hop limit.
func (c *Collector) dropDuplicates(m *Message, v topology.Node) {
	c.duplicateChecks++
	next := m.first
	m.first, m.Readings = 0, 0
	for next != 0 {
		i, rc := next, c.copies.At(next)
		next, rc.next = rc.next, 0
		r := c.readings.At(rc.reading)
		if rc.hops >= maxHops {
			r.cause, r.at = metrics.LostNoRoute, v
		} else if r.seen != c.duplicateChecks {
			r.seen = c.duplicateChecks
			m.Readings += int(r.weight)
			c.link(m, i, i)
			continue
		}
		c.releaseCopies(m.round, i, v)
	}
}

// sizeOf returns the size of a merged message, in readings' worth.
func (c *Collector) sizeOf(m *Message) float64 {
	sizes := c.Sizes
	if sizes.correlation == 0 {
		return sizes.function.At(m.Readings)
	}
	sizes.sources = sizes.sources[:0]
	for i := m.first; i != 0; i = c.copies.At(i).next {
		sizes.sources = append(sizes.sources, c.readings.At(c.copies.At(i).reading).source)
	}
	return sizes.spatial(sizes.sources)
}

func (c *Collector) setSize(m *Message, size float64) {
	m.Size, m.Payload = size, c.Sizes.payload(size)
}
