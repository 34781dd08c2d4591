package phy

import (
	"iter"

	"github.com/aggsim/aggsim/topology"
)

// A carrier is a frame that is repeated with gaps too short to hide it. It
// disturbs from start to end, and a receiver locks on to one copy when it wakes.

// Signal is the strength of a carrier at a receiver.
type Signal int64

// StartCarrier puts a carrier on the air.
func (m *Medium) StartCarrier(from topology.Node) {
	now := m.air.kernel.Now()
	heard := m.air.Receivers(from, DefaultChannel)
	m.sending[from] = heard
	for i, v := range heard.Nodes {
		r := &m.radios[v]
		if r.addressed {
			m.integrate(v, now)
			m.incoming[v].disturbed = true
		}
		r.heard += heard.signal(i)
	}
}

// StopCarrier takes a carrier off the air.
func (m *Medium) StopCarrier(from topology.Node) { m.remove(from, Nobody) }

// Hearing returns the nodes that a carrier reaches or disturbs.
func (m *Medium) Hearing(from topology.Node) []topology.Node { return m.sending[from].Nodes }

// Detecting yields the nodes whose CCA a carrier is strong enough for.
func (m *Medium) Detecting(from topology.Node) iter.Seq2[topology.Node, Signal] {
	return func(yield func(topology.Node, Signal) bool) {
		heard := m.sending[from]
		for i, v := range heard.Nodes {
			if signal := heard.signal(i); signal >= m.busyLevel && !yield(v, Signal(signal)) {
				return
			}
		}
	}
}

// StartCopy lets v try to lock on to the copy of a carrier that starts now.
func (m *Medium) StartCopy(v, from topology.Node, s Signal) {
	r, signal := &m.radios[v], int64(s)
	if others := r.heard - signal; r.free() && m.locks(signal, others) {
		r.locked, r.addressed, r.faint = from, true, false
		m.incoming[v] = incoming{signal: signal, since: m.air.kernel.Now(), disturbed: others > 0}
	}
}

// EndCopy returns how the copy that ends now fared at v.
func (m *Medium) EndCopy(v, from topology.Node, s Signal, bytes int) Reception {
	r := &m.radios[v]
	if r.locked != from {
		return Reception{Node: v, Disturbed: int64(s) >= m.sensitivity}
	}
	m.integrate(v, m.air.kernel.Now())
	r.unlock()
	return m.judge(from, v, bytes)
}
