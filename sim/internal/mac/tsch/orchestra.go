package tsch

import (
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// Orchestra's slotframes for beacons and broadcasts, and its channel offsets in Contiki-NG 4.8.
const (
	beaconSlots, commonSlots                   = 397, 31
	beaconOffset, commonOffset, receiverOffset = 0, 1, 2
)

// beaconRule is Orchestra's rule for beacons: a node sends in its own slot, and listens in its time source's.
type beaconRule struct {
	indifferent
	m             *tsch
	frame, offset uint8
}

func newBeaconRule(m *tsch, offset uint8) beaconRule {
	return beaconRule{m: m, frame: m.addSlotframe(slotframe{length: beaconSlots}), offset: offset}
}

func (r *beaconRule) cell(sender, neighbour topology.Node, o Options) Cell {
	return Cell{Slotframe: r.frame, Slot: address(sender) % beaconSlots, ChannelOffset: r.offset, Neighbour: neighbour, Options: o}
}

func (r *beaconRule) joined(v topology.Node) { r.m.add(v, r.cell(v, Anyone, Beacons)) }

func (r *beaconRule) timeSourceChanged(v, old, next topology.Node) {
	r.m.removeFor(v, r.frame, old)
	if next != phy.Nobody {
		r.m.add(v, r.cell(next, next, Listen))
	}
}

// orchestra (Duquennoy and others, 2015) has a slotframe for beacons, one for
// unicasts, in which a node listens in its own slot, and a common cell for broadcasts.
type orchestra struct {
	beaconRule
	unicasts uint8
	length   asn
}

func newOrchestra(m *tsch) scheduler {
	o := &orchestra{beaconRule: newBeaconRule(m, beaconOffset), length: asn(m.config.Slotframe)}
	o.unicasts = m.addSlotframe(slotframe{length: o.length})
	m.addCommon(Cell{
		Slotframe: m.addSlotframe(slotframe{length: commonSlots}), ChannelOffset: commonOffset, Options: Broadcasts | Unicasts | Listen | Shared,
	})
	if o.length%commonSlots == 0 {
		m.Note("With a slotframe that is a multiple of 31, some nodes' own cells hide the common cell, and they miss broadcasts.")
	}
	// In Contiki-NG 4.8 every slot of the unicast slotframe is a shared cell for sending, and lowers the backoff.
	m.pace = pace{backoff: inEverySlot, hopSlots: o.length, backoffSlots: 1}
	if m.config.BackoffInReceiverCells {
		m.pace.backoff, m.pace.backoffSlots = inReceiverCells, o.length
	}
	return o
}

func (o *orchestra) cell(receiver, neighbour topology.Node, options Options) Cell {
	a := address(receiver)
	return Cell{Slotframe: o.unicasts, Slot: a % o.length, ChannelOffset: uint8(receiverOffset + a), Neighbour: neighbour, Options: options}
}

func (o *orchestra) joined(v topology.Node) {
	o.beaconRule.joined(v)
	o.m.add(v, o.cell(v, Anyone, Listen))
}

func (o *orchestra) needsCell(v, to topology.Node) { o.m.add(v, o.cell(to, to, Unicasts|Shared)) }
