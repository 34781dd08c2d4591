package tsch

import (
	"context"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/topology"
)

// tschPlanned is TSCH with dedicated cells. In each round a transfer has a run of
// them: one for every frame of its largest packet with all retries. They go before all shared cells.
type tschPlanned struct{ *tsch }

// reservation is the cells in which a node sends to one neighbour, or listens to one.
type reservation struct {
	// They run from first up to end.
	first, end asn
	offset     int
	peer       topology.Node
	sends      bool
	// unused counts the cells of a receiver in which no frame has come.
	unused int
}

func (r *reservation) covers(slot asn) bool { return r.first <= slot && slot < r.end }

func (r *reservation) nextCell(to topology.Node, from asn) asn {
	if from = max(from, r.first); r.sends && r.peer == to && from < r.end {
		return from
	}
	return never
}

func (r *reservation) listensOn(s *slotframes, slot asn) int {
	if r.sends {
		return 0
	}
	return s.channel(slot, r.offset)
}

func (m *tsch) needsReservation(p *mac.Packet) bool { return m.dedicated != nil && p.Control == "" }

// frequencies returns the number of channel offsets that are left for dedicated cells.
func (m *tsch) frequencies() int32 { return int32(max(1, len(m.hopping)-receiverOffset)) }

// HopTime has one slot more than the transfer's cells, since a round need not start with a slot.
func (m tschPlanned) HopTime(bytes int) time.Duration {
	return kernel.Times(kernel.Times(slotLength, m.Framing.Frames(bytes)), m.Retries+1) + slotLength
}

func (m tschPlanned) Schedule(ctx context.Context, transfers []mac.Transfer, earliest time.Duration) (time.Duration, error) {
	s := mac.ListScheduler{Channel: m.Air.Channel, Nodes: m.Nodes.Len(), Frequencies: m.frequencies(), Duration: m.HopTime}
	return s.Schedule(ctx, transfers, earliest)
}

func (m tschPlanned) Open(t *mac.Transfer) {
	cells := m.Framing.Frames(t.Bytes) * (m.Retries + 1)
	r := reservation{first: m.now() + 1, end: m.now() + 1 + asn(cells), offset: receiverOffset + int(t.To%m.frequencies())}
	m.dedicated[t.From], m.dedicated[t.To] = r, r
	m.dedicated[t.From].peer, m.dedicated[t.From].sends = t.To, true
	if m.radios[t.To].joined {
		m.dedicated[t.To].unused = cells
		m.events.After(m.until(r.end)-1, reservationEnds, t.To, 0)
	}
	m.planWake(t.From)
}

// endReservation charges a receiver for the cells in which it listened in vain.
func (m *tsch) endReservation(v topology.Node) {
	m.Nodes.Listen(v, kernel.Times(tsRxWait, m.dedicated[v].unused+1)-tsRxWait)
}
