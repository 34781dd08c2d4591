package tsch

import (
	"math"
	"time"

	"github.com/aggsim/aggsim/topology"
)

// The clock of a mote, and the constants of Contiki-NG's tsch-adaptive-timesync.c.
const (
	tickNS           = 1e9 / 32768
	driftSamples     = 8
	minDriftInterval = 4 * time.Second
)

// crystal is a node's clock. The sinks' are the reference, and never drift.
type crystal struct {
	// It was offsetNS ahead at a time, and gains rate + compensation from there on.
	offsetNS, rate, compensation float64
	at                           time.Duration

	// What it has learned is of one source. correctedNS is the sum of the corrections since the last sample.
	source      topology.Node
	sampled     time.Duration
	correctedNS float64
	samples     [driftSamples]float64
	count       int
}

func (c *crystal) offset(now time.Duration) float64 {
	return c.offsetNS + float64((c.rate+c.compensation)*float64(now-c.at))
}

// windCrystals gives each node a constant drift, which is uniform within the tolerance.
func (m *tsch) windCrystals() {
	if m.config.DriftPPM == 0 {
		return
	}
	m.crystals = make([]crystal, len(m.nodes))
	for v := range m.crystals {
		if !m.Nodes.IsSink(topology.Node(v)) {
			m.crystals[v].rate = m.config.DriftPPM * 1e-6 * (float64(2*m.draws.Uniform(-1, v)) - 1)
		}
	}
}

// inGuardTime reports whether a frame from u starts while v listens.
func (m *tsch) inGuardTime(u, v topology.Node) bool {
	now := m.clock()
	return !m.radios[v].joined || math.Abs(m.crystals[u].offset(now)-m.crystals[v].offset(now)) <= float64(m.config.GuardTime/2)
}

// setClock has a node that joins take the time of a beacon.
func (m *tsch) setClock(v, from topology.Node) {
	c, now := &m.crystals[v], m.clock()
	*c = crystal{offsetNS: m.crystals[from].offset(now), rate: c.rate, at: now, source: v}
}

// correctClock moves v's clock to its time source's, in whole ticks, and learns their drift.
// An acknowledgement corrects at most a quarter of the guard time.
func (m *tsch) correctClock(v, source topology.Node, byAck bool) {
	c, now := &m.crystals[v], m.clock()
	correction := tickNS * math.Round((m.crystals[source].offset(now)-c.offset(now))/tickNS)
	if bound := float64(m.config.GuardTime / 4); byAck {
		correction = max(-bound, min(correction, bound))
	}
	c.offsetNS, c.at = c.offset(now)+correction, now
	c.correctedNS += correction
	switch interval := now - c.sampled; {
	case c.source != source:
		c.source, c.sampled, c.correctedNS, c.count, c.compensation = source, now, 0, 0, 0
	case m.config.LearnDrift && interval >= minDriftInterval:
		c.samples[c.count%driftSamples] = c.compensation + c.correctedNS/float64(interval)
		c.sampled, c.correctedNS, c.compensation = now, 0, 0
		c.count++
		known := c.samples[:min(c.count, driftSamples)]
		for _, sample := range known {
			c.compensation += sample / float64(len(known))
		}
	}
}

// keepAliveTimeout is short until the drift against the time source is learned. Clocks that do not drift need no learning.
func (m *tsch) keepAliveTimeout(v topology.Node) time.Duration {
	if m.crystals != nil {
		if c := &m.crystals[v]; c.source != m.radios[v].timeSource || c.count <= driftSamples {
			return m.config.KeepAlive / earlyKeepAlive
		}
	}
	return m.config.KeepAlive
}
