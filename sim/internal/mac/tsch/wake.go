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

// planWake has v wake in the first later slot that suits something which it holds.
func (m *tsch) planWake(v topology.Node) {
	n, from, first := &m.nodes[v], m.now()+1, never
	if n.beaconPending {
		first = m.nextBeacon(v, from).slot
	}
	for i, e := range n.queue {
		if i == 0 || !e.sameCells(n.queue[i-1]) {
			first = min(first, m.nextChance(v, e, from).slot)
		}
	}
	m.wakeBy(v, first)
}

// wake lets v choose what to send in the slot that starts now. The earlier slotframe goes
// first. Within one, a beacon goes before a broadcast, and that before the oldest unicast.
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
	chosen, cell := queued{}, chance{slotframe: MaxSlotframes}
	if n.beaconPending {
		if c := m.nextBeacon(v, now); c.slot == now {
			chosen, cell = queued{to: Anyone, kind: Beacons}, c
		}
	}
	for i, e := range n.queue {
		if i > 0 && e.sameCells(n.queue[i-1]) {
			continue
		}
		c := m.nextChance(v, e, now)
		if c.slot == now && (c.slotframe < cell.slotframe || c.slotframe == cell.slotframe && e.to == Anyone && chosen.to != Anyone) {
			chosen, cell = e, c
		}
	}
	if hiding := m.reservation(v, now); chosen.kind == 0 || hiding != nil && hiding.Slotframe != cell.slotframe {
		m.planWake(v)
		return
	}
	if chosen.kind == Beacons {
		n.beaconPending = false
		chosen.packet = m.packets.Take()
		beacon := m.packets.At(chosen.packet)
		*beacon = m.ControlPacket(v, phy.Broadcast, "eb", beaconPayload)
		beacon.Own = true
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
