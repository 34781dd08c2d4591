package phy

import "github.com/aggsim/aggsim/topology"

// Slot is the medium of one time slot, in which all frames start together and
// each listener is tuned to one frequency. A listener locks on to the strongest
// frame. The others disturb it from start to end, as the channel's [Overlap] says.
type Slot struct {
	detector
	number    uint32
	listeners []slotListener
}

type slotListener struct {
	// slot is the number of the slot that the rest belongs to.
	slot          uint32
	strongest     int32
	signal, total int64
	probability   float64
}

// NewSlot returns the medium for the slots of a run.
func NewSlot(air *Air, nodes int) *Slot {
	return &Slot{detector: newDetector(air, nodes), listeners: make([]slotListener, nodes)}
}

// Next begins a new slot.
func (s *Slot) Next() { s.number++ }

// Hear enters a frame, known by a number, at receiver i of its sender, which is tuned to it.
func (s *Slot) Hear(frame int32, heard *Receivers, i int) {
	l, signal := &s.listeners[heard.Nodes[i]], heard.signal(i)
	if l.slot != s.number {
		l.slot, l.strongest, l.signal, l.total, l.probability = s.number, frame, signal, signal, heard.probability(i)
		return
	}
	l.total += signal
	if signal > l.signal {
		l.strongest, l.signal, l.probability = frame, signal, heard.probability(i)
	}
}

// Locked reports whether a node that heard a frame follows it.
func (s *Slot) Locked(v topology.Node, frame int32) bool {
	l := &s.listeners[v]
	return l.strongest == frame && (s.errors == nil || s.locks(l.signal, l.total-l.signal))
}

// Reception returns how a frame fared at a node that heard it.
func (s *Slot) Reception(v topology.Node, frame int32, bytes int) Reception {
	l := &s.listeners[v]
	disturbed := l.total > l.signal
	switch {
	case !s.Locked(v, frame):
		return Reception{Node: v, Disturbed: l.signal >= s.sensitivity}
	case s.errors != nil:
		hazard := 8 * float64(bytes) * s.bitHazard(l.signal, l.total-l.signal)
		return s.reception(v, l.signal, bytes, hazard, l.probability, disturbed)
	case disturbed:
		return Reception{Node: v, Locked: true, Disturbed: true}
	}
	return Reception{Node: v, Locked: true, Probability: l.probability}
}
