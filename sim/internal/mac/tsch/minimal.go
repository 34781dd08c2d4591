package tsch

// newMinimal returns the 6TiSCH minimal schedule (RFC 8180): one shared cell carries everything.
func newMinimal(m *tsch) scheduler {
	length := asn(m.config.Slotframe)
	m.addCommon(Cell{Slotframe: m.addSlotframe(slotframe{length: length}), Options: Send | Listen | Shared})
	m.pace = pace{backoff: inReceiverCells, hopSlots: length, backoffSlots: length}
	return indifferent{}
}
