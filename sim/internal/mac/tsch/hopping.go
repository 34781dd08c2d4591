package tsch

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

// channel returns the radio channel of a cell. The sequence's length is a power of two.
func (m *tsch) channel(slot asn, offset uint8) int {
	return m.hopping[(int(slot)+int(offset))&(len(m.hopping)-1)]
}
