package tsch

import (
	"fmt"
	"slices"
)

// HoppingSequence returns Contiki-NG's sequence of so many channels, or nil if it has none.
func HoppingSequence(channels int) []int {
	switch channels {
	case 1:
		return []int{20}
	case 2:
		return []int{20, 25}
	case 4:
		return []int{15, 25, 26, 20}
	case 16:
		return []int{16, 17, 23, 18, 26, 15, 25, 22, 19, 11, 12, 13, 24, 14, 20, 21}
	}
	return nil
}

// HoppingWithin returns a sequence of so many of the usable channels, or of all if they are fewer. It keeps what it can of the usual one.
func HoppingWithin(channels int, usable []int) []int {
	var sequence []int
	for _, c := range slices.Concat(HoppingSequence(channels), HoppingSequence(16)) {
		if len(sequence) < channels && slices.Contains(usable, c) && !slices.Contains(sequence, c) {
			sequence = append(sequence, c)
		}
	}
	return sequence
}

// channel returns the radio channel of a cell.
func (m *tsch) channel(slot asn, offset uint8) int {
	place, length := uint64(slot)+uint64(offset), uint64(len(m.hopping))
	if length&(length-1) == 0 {
		return m.hopping[place&(length-1)]
	}
	return m.hopping[place%length]
}

// checkHopping says if a cell returns to its channel before it has been on all.
func (m *tsch) checkHopping() {
	channels := asn(len(m.hopping))
	for _, f := range m.slotframes {
		factor := gcd(f.length, channels)
		if f.length == 0 || f.move != nil || factor == 1 {
			continue
		}
		fault := fmt.Sprintf("hops over only %d of %d channels", channels/factor, channels)
		if factor == channels {
			fault = fmt.Sprintf("never hops over %d channels: each cell stays on one", channels)
		}
		m.Note(fmt.Sprintf("A slotframe of %d %s. Give simulation.mac.slotframe no factor in common with the channels.", f.length, fault))
	}
}
