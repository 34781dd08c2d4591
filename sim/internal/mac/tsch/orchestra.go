package tsch

import (
	"fmt"

	"github.com/aggsim/aggsim/topology"
)

// Rule says whose address gives a unicast its slot under Orchestra.
type Rule uint8

// The rules of Contiki-NG's os/services/orchestra.
const (
	ReceiverBased Rule = iota
	SenderBased
	LinkBased
)

// Orchestra's slotframes for beacons and broadcasts, and its channel offsets in Contiki-NG 4.8.
const (
	beaconSlots                                = 397
	CommonSlots                                = 31
	beaconOffset, commonOffset, receiverOffset = 0, 1, 2
)

// orchestra (Duquennoy and others, 2015) has a slotframe for beacons, one for unicasts, and a common cell for all else.
type orchestra struct {
	beaconRule
	unicasts uint8
	length   asn
}

func newOrchestra(m *tsch) scheduler {
	c := &m.config
	beacon, common := uint8(beaconOffset), uint8(commonOffset)
	if c.Since49 {
		beacon, common = common, beacon
	}
	o := orchestra{beaconRule: newBeaconRule(m, beacon), length: asn(c.Slotframe)}
	o.unicasts = m.addSlotframe(slotframe{length: o.length})
	m.addCommonRule(common)
	if c.Slotframe%c.CommonSlotframe == 0 {
		m.Note(fmt.Sprintf("With a slotframe that is a multiple of %d, some nodes' own cells hide the common cell, and they miss broadcasts.",
			c.CommonSlotframe))
	}
	m.pace = m.orchestraPace()
	switch {
	case c.Rule == SenderBased:
		return o.alongTree(false, func(from, _ topology.Node) asn { return address(from) })
	case c.Rule == LinkBased:
		return o.alongTree(true, func(from, to topology.Node) asn { return address(from) + 264*address(to) })
	case c.Since49:
		return &receiverRule49{receiverRule{o}}
	case !c.BackoffInReceiverCells:
		// In Contiki-NG 4.8 every slot of this rule is a shared cell for sending.
		m.pace.backoff, m.pace.backoffSlots = inEverySlot, 1
	}
	return &receiverRule{o}
}

// addCommonRule adds the slotframe of one shared cell, for broadcasts and for unicasts that have no other.
func (m *tsch) addCommonRule(offset uint8) {
	frame := m.addSlotframe(slotframe{length: asn(m.config.CommonSlotframe)})
	m.addCommon(Cell{Slotframe: frame, ChannelOffset: offset, Options: Broadcasts | Unicasts | Listen | Shared})
}

func (m *tsch) orchestraPace() pace {
	length, common := asn(m.config.Slotframe), asn(m.config.CommonSlotframe)
	if m.config.BackoffInReceiverCells {
		return pace{backoff: inReceiverCells, hopSlots: length, backoffSlots: length}
	}
	return pace{backoff: inSharedCells, hopSlots: length, backoffSlots: 1 + length*common/(length+common)}
}

// cell returns the unicast cell of a hash. Under every rule the channel offset is the receiver's.
func (o *orchestra) cell(hash asn, receiver topology.Node) Cell {
	c := Cell{Slotframe: o.unicasts, Slot: hash % o.length, ChannelOffset: uint8(receiverOffset + address(receiver))}
	// Since 4.9 it keeps off the offsets of the other slotframes, if there are channels enough.
	if spare := asn(len(o.m.hopping) - receiverOffset); o.m.config.Since49 && spare > 0 {
		c.ChannelOffset = uint8(receiverOffset + address(receiver)%spare)
	} else if o.m.config.Since49 {
		c.ChannelOffset = 1
	}
	return c
}

func (o orchestra) alongTree(drops bool, hash func(from, to topology.Node) asn) scheduler {
	return newTreeRule(o.beaconRule, o.unicasts, drops, func(from, to topology.Node) Cell { return o.cell(hash(from, to), to) })
}

// beaconRule is Orchestra's rule for beacons: a node sends in its own slot, and listens in its time source's.
type beaconRule struct {
	m             *tsch
	frame, offset uint8
}

func newBeaconRule(m *tsch, offset uint8) beaconRule {
	return beaconRule{m: m, frame: m.addSlotframe(slotframe{length: beaconSlots}), offset: offset}
}

func (r *beaconRule) cellOf(sender topology.Node) Cell {
	return Cell{Slotframe: r.frame, Slot: address(sender) % beaconSlots, ChannelOffset: r.offset}
}

func (r *beaconRule) joined(v topology.Node) { r.m.add(v, r.cellOf(v).with(Anyone, Beacons)) }

func (r *beaconRule) neighbourChanged(v, u topology.Node, was, is Relation) {
	if was.TimeSource && !is.TimeSource {
		r.m.removeFor(v, r.frame, u)
	} else if is.TimeSource && !was.TimeSource {
		r.m.add(v, r.cellOf(u).with(u, Listen))
	}
}

// receiverRule has a node listen in its own slot, and send to any neighbour in that one's.
type receiverRule struct{ orchestra }

func (r *receiverRule) joined(v topology.Node) {
	r.beaconRule.joined(v)
	r.m.add(v, r.cell(address(v), v).with(Anyone, Listen))
}

func (r *receiverRule) needsCell(v, to topology.Node) {
	r.m.add(v, r.cell(address(to), to).with(to, Unicasts|Shared))
}

// receiverRule49 has sending cells for the neighbours that routing has heard, and drops what waits for a former parent.
type receiverRule49 struct{ receiverRule }

func (r *receiverRule49) heard(v, from topology.Node, f heardFrame) {
	if f.routing && !r.m.hasCellFor(v, from) {
		r.needsCell(v, from)
	}
}

func (r *receiverRule49) neighbourChanged(v, u topology.Node, was, is Relation) {
	r.beaconRule.neighbourChanged(v, u, was, is)
	if was.Parent && !is.Parent {
		r.m.drop(v, u)
	}
}

// treeRule gives a node a cell to and a cell from its parent and each child. It sends
// to the parent there only once that knows it, and until then in the common cell.
type treeRule struct {
	beaconRule
	unicasts uint8
	// drops says that packets for a neighbour go when its cells do.
	drops bool
	cell  func(from, to topology.Node) Cell
}

func newTreeRule(beacons beaconRule, unicasts uint8, drops bool, cell func(from, to topology.Node) Cell) scheduler {
	beacons.m.followsChildren = true
	return &treeRule{beacons, unicasts, drops, cell}
}

func (r *treeRule) neighbourChanged(v, u topology.Node, was, is Relation) {
	r.beaconRule.neighbourChanged(v, u, was, is)
	if was.TimeSource = is.TimeSource; was == is {
		return
	}
	if r.drops && !is.Parent && !is.Child {
		r.m.drop(v, u)
	}
	r.m.removeFor(v, r.unicasts, u)
	if is.Parent || is.Child {
		r.m.add(v, r.cell(u, v).with(u, Listen))
	}
	if is.Acknowledged || is.Child {
		r.m.add(v, r.cell(v, u).with(u, Unicasts|Shared))
	}
}
