package tsch

import (
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

const wheelSlots = 512

// wakeBy has v wake in a later slot, unless it wakes before then anyway.
func (m *tsch) wakeBy(v topology.Node, slot asn) {
	n := &m.nodes[v]
	if slot >= n.wakes {
		return
	}
	n.wakes = slot
	if slot-m.now() < wheelSlots {
		m.addToWheel(v, slot)
	} else {
		m.events.After(m.until(slot-1), slotNears, v, 0)
	}
}

func (m *tsch) addToWheel(v topology.Node, slot asn) {
	waking := &m.wheel[slot%wheelSlots]
	if len(*waking) == 0 {
		m.events.After(m.until(slot), slotStarts, 0, 0)
	}
	*waking = append(*waking, v)
}

func (m *tsch) startSlot() {
	now := m.now()
	waking := &m.wheel[now%wheelSlots]
	for _, v := range *waking {
		m.wake(v, now)
	}
	*waking = (*waking)[:0]
}

// choice is a beacon or a packet, with the next cell in which it can go.
type choice struct {
	queued
	chance
}

// before says which of two a node sends. In one slot the earlier slotframe goes first. Within
// that, a beacon goes before a broadcast, and that before a unicast. Otherwise the older stays ahead.
func (c *choice) before(other *choice) bool {
	switch {
	case c.slot != other.slot:
		return c.slot < other.slot
	case c.slotframe != other.slotframe:
		return c.slotframe < other.slotframe
	}
	return c.kind < other.kind && c.to == Anyone
}

// choose finds what v will send first, from the given slot on.
func (m *tsch) choose(v topology.Node, from asn) {
	n := &m.nodes[v]
	n.choice, n.chosen = choice{chance: chance{slot: never}}, true
	if n.beaconPending {
		n.choice = choice{beacon(), m.nextChance(v, beacon(), from)}
	}
	for i, e := range n.queue {
		if i > 0 && e.sameCells(n.queue[i-1]) {
			continue
		}
		if c := (choice{e, m.nextChance(v, e, from)}); c.before(&n.choice) {
			n.choice = c
		}
	}
}

// planWake has v wake in the first later slot that suits something which it holds.
func (m *tsch) planWake(v topology.Node) {
	n := &m.nodes[v]
	m.choose(v, m.now()+1)
	m.wakeBy(v, n.choice.slot)
}

// offer has v wake in time for a new beacon, or for the packet at the end of its queue.
func (m *tsch) offer(v topology.Node, e queued) {
	n, now := &m.nodes[v], m.now()
	c := choice{e, m.nextChance(v, e, now+1)}
	if n.wakes == now {
		n.chosen = false // it is about to wake, and may send this at once
	} else if c.before(&n.choice) {
		n.choice = c
	}
	m.wakeBy(v, c.slot)
}

// wake lets v send in the slot that starts now.
func (m *tsch) wake(v topology.Node, now asn) {
	n := &m.nodes[v]
	if n.wakes != now {
		return // an earlier slot took the place of this one
	}
	n.wakes = never
	if !m.Nodes.Lives(v) {
		m.flush(v, metrics.LostDead)
		return
	}
	if !n.chosen || n.choice.slot != now {
		m.choose(v, now)
	}
	chosen, cell := n.choice.queued, n.choice.chance
	if hiding := m.reservation(v, now); cell.slot != now || hiding != nil && hiding.Slotframe != cell.slotframe {
		m.planWake(v)
		return
	}
	n.chosen = false
	if chosen.kind == Beacons {
		n.beaconPending = false
		chosen.packet = m.packets.Take()
		p := m.packets.At(chosen.packet)
		*p = m.ControlPacket(v, phy.Broadcast, "eb", beaconPayload)
		p.Own = true
	}
	m.addToSlot(chosen, cell)
}

// reservation returns the cell that v has in a slot, of a slotframe that does not repeat, or nil.
func (m *tsch) reservation(v topology.Node, slot asn) *Cell {
	if m.slotframes[0].length == 0 {
		for i := range m.listens[v] {
			if c := &m.listens[v][i]; c.Slotframe == 0 && c.covers(slot) {
				return c
			}
		}
	}
	return nil
}

// chargeUnused has v pay, at the end of cells that do not repeat, for those in which it listened in vain.
func (m *tsch) chargeUnused(v topology.Node, c *Cell) {
	m.nodes[v].unused = 0
	if m.radios[v].joined {
		m.nodes[v].unused = int(c.More + 1)
		m.events.After(m.until(c.Slot+c.More+1)-1, reservationEnds, v, 0)
	}
}
