package phy

import (
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/topology"
)

// Addresses that are no node.
const (
	Nobody    topology.Node = -1
	Broadcast topology.Node = -2
)

// Medium is one frequency that unsynchronised nodes share. A receiver locks on
// to the first frame that it can make out, whoever it is for, and later frames
// only disturb. They do so while they last, as the channel's [Overlap] says.
// A frame costs time in the number of its receivers.
type Medium struct {
	air *Air
	detector
	busyLevel int64
	radios    []radio
	incoming  []incoming
	// sending holds each transmission's signals from its start, since links may change while it lasts.
	sending    []Receivers
	receptions []Reception
}

// radio is one node's receiver.
type radio struct {
	// heard is the sum of the signals that reach it.
	heard int64
	// deafUntil is when it will have turned round after sending.
	deafUntil kernel.Time
	// locked is the sender whose frame it follows, or Nobody. addressed says that the frame is for it.
	locked    topology.Node
	addressed bool
	// faint says that a stronger frame may take its place.
	faint bool
}

// incoming is a frame that its addressee has locked on to.
type incoming struct {
	signal int64
	// hazard is −ln of the probability that all bits up to since were right.
	hazard    float64
	since     kernel.Time
	disturbed bool
}

// NewMedium returns a silent medium. ccaThresholdDBm is the power at which a calibrated channel counts as busy.
func NewMedium(air *Air, nodes int, ccaThresholdDBm float64) *Medium {
	m := &Medium{
		air: air, detector: newDetector(air, nodes), busyLevel: 1,
		radios: make([]radio, nodes), incoming: make([]incoming, nodes), sending: make([]Receivers, nodes),
	}
	if air.Calibrated {
		m.busyLevel = max(1, int64(min(fromDB(ccaThresholdDBm-air.NoiseDBm)*noiseFloor, 1<<62)))
	}
	for v := range m.radios {
		m.radios[v].locked = Nobody
	}
	return m
}

// Busy is the clear channel assessment: energy above the threshold, or a frame being received.
func (m *Medium) Busy(v topology.Node) bool {
	r := &m.radios[v]
	return r.locked != Nobody && !r.faint || r.heard >= m.busyLevel
}

// Deafen turns off the receiver of a node that is locked on to nothing but a faint frame.
func (m *Medium) Deafen(v topology.Node, until kernel.Time) {
	r := &m.radios[v]
	r.deafUntil = until
	if r.faint {
		r.unlock()
	}
}

func (r *radio) unlock() { r.locked, r.addressed, r.faint = Nobody, false, false }

// free reports whether the radio can lock on to a frame.
func (r *radio) free() bool { return r.locked == Nobody || r.faint }

// Renew brings old instants up to now, so that they do not seem to lie ahead once the clock has wrapped round.
func (m *Medium) Renew() {
	now := m.air.kernel.Now()
	for v := range m.radios {
		if r := &m.radios[v]; now.Sub(r.deafUntil) > 0 {
			r.deafUntil = now
		}
	}
}

// Start puts a frame on the air, for one node or for [Broadcast].
func (m *Medium) Start(from, to topology.Node) {
	now := m.air.kernel.Now()
	m.sending[from] = m.air.Receivers(from, DefaultChannel)
	// Copies, since this loop is where a run on a large field spends its time.
	radios, sensitivity, snr := m.radios, m.sensitivity, m.sending[from].SNR
	for i, v := range m.sending[from].Nodes {
		r, signal := &radios[v], signalOf(snr, i)
		if r.addressed {
			m.integrate(v, now)
			m.incoming[v].disturbed = true
		}
		if signal >= sensitivity && r.free() && now.Sub(r.deafUntil) >= 0 && m.locks(signal, r.heard) {
			r.locked, r.addressed = from, v == to || to == Broadcast
			r.faint = m.capture && m.sending[from].probability(i) < faintDelivery
			if r.addressed {
				m.incoming[v] = incoming{signal: signal, since: now, disturbed: r.heard > 0}
			}
		}
		r.heard += signal
	}
}

// integrate accounts for the bits that v has received since what it hears last changed.
func (m *Medium) integrate(v topology.Node, now kernel.Time) {
	if in := &m.incoming[v]; m.errors != nil {
		in.hazard += float64(now.Sub(in.since)) * (BitRate / 1e9) * m.bitHazard(in.signal, m.radios[v].heard-in.signal)
		in.since = now
	}
}

// End takes a unicast frame off the air, and returns how it fared.
func (m *Medium) End(from, to topology.Node, bytes int) Reception {
	locked := m.radios[to].locked == from
	audible := m.remove(from, to)
	if !locked {
		return Reception{Node: to, Disturbed: audible}
	}
	return m.judge(from, to, bytes)
}

// EndBroadcast takes a broadcast off the air, and returns how it fared at the
// nodes that locked on to it. The slice is valid until the next call.
func (m *Medium) EndBroadcast(from topology.Node, bytes int) []Reception {
	m.receptions = m.receptions[:0]
	for _, v := range m.sending[from].Nodes {
		if m.radios[v].locked == from {
			m.receptions = append(m.receptions, Reception{Node: v})
		}
	}
	m.remove(from, Nobody)
	for i, r := range m.receptions {
		m.receptions[i] = m.judge(from, r.Node, bytes)
	}
	return m.receptions
}

// remove takes a sender's signals away, and reports whether they were strong enough for the node to.
func (m *Medium) remove(from, to topology.Node) (audible bool) {
	radios, snr, now := m.radios, m.sending[from].SNR, m.air.kernel.Now()
	for i, v := range m.sending[from].Nodes {
		r, signal := &radios[v], signalOf(snr, i)
		if r.addressed {
			m.integrate(v, now)
		}
		r.heard -= signal
		if r.locked == from {
			r.unlock()
		}
		if v == to {
			audible = signal >= m.sensitivity
		}
	}
	return audible
}

// judge returns how the frame fared that v has followed to its end.
func (m *Medium) judge(from, v topology.Node, bytes int) Reception {
	in, heard := &m.incoming[v], &m.sending[from]
	ofLink := heard.CommonProbability
	if heard.Probability != nil {
		ofLink = heard.probabilityOf(v)
	}
	switch {
	case m.errors != nil:
		return m.reception(v, in.signal, bytes, in.hazard, ofLink, in.disturbed)
	case in.disturbed:
		return Reception{Node: v, Locked: true, Disturbed: true}
	}
	return Reception{Node: v, Locked: true, Probability: ofLink}
}
