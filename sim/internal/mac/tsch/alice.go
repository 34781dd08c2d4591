package tsch

import "github.com/aggsim/aggsim/topology"

// newALICE returns ALICE (Kim, Kim and Kim, 2019), as its first author wrote it for the survey of Elsts and others (2020).
// Each direction of each link of the tree has a cell, whose slot and channel offset are hashed afresh in every
// slotframe, so that no two links collide for long. Unlike in Orchestra, the common cell goes before these.
func newALICE(m *tsch) scheduler {
	beacons := newBeaconRule(m, beaconOffset)
	m.addCommonRule(commonOffset)
	length, offsets := uint32(m.config.Slotframe), uint32(max(1, len(m.hopping)-1))
	// The firmware counts slotframes in the low 16 bits of the slot number.
	repetitions := asn(1 << 16 / length)
	unicasts := m.addSlotframe(slotframe{length: asn(length), move: func(link, repetition asn) (asn, uint8) {
		x := uint32(link + repetition%repetitions)
		hash := (x + x>>16) ^ x>>9 ^ x<<3 ^ x>>5
		return asn(hash % length), uint8(1 + hash%offsets)
	}})
	m.pace = m.orchestraPace()
	return newTreeRule(beacons, unicasts, true, func(from, to topology.Node) Cell {
		return Cell{Slotframe: unicasts, Slot: 512*address(from) + address(to)}
	})
}
