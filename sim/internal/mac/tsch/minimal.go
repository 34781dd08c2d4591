package tsch

import "github.com/aggsim/aggsim/topology"

// minimal is the 6TiSCH minimal schedule (RFC 8180): one shared cell carries everything.
type minimal struct{}

func newMinimal(m *tsch) scheduler {
	length := asn(m.config.Slotframe)
	m.addCommon(Cell{Slotframe: m.addSlotframe(slotframe{length: length}), Options: Send | Listen | Shared})
	m.pace = pace{backoff: inReceiverCells, hopSlots: length, backoffSlots: length}
	return minimal{}
}

func (minimal) joined(topology.Node)                               {}
func (minimal) neighbourChanged(_, _ topology.Node, _, _ Relation) {}
