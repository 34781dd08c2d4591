package tsch

import (
	"context"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/topology"
)

// planned gives each transfer of a plan a run of dedicated cells in each round: one for every frame of its
// largest packet with all retries. It has Orchestra's slotframe for beacons, and a rare common cell for keep-alives.
type planned struct {
	beaconRule
	dedicated uint8
	// transfers are those of the latest plan.
	transfers []mac.Transfer
}

func newPlanned(m *tsch) scheduler {
	if !m.Planned {
		return m.withoutPlan()
	}
	// A round need not last a whole number of slots, so its cells do not repeat.
	p := &planned{dedicated: m.addSlotframe(slotframe{})}
	p.beaconRule = newBeaconRule(m, beaconOffset)
	length := asn(m.config.Slotframe)
	m.addCommon(Cell{
		Slotframe: m.addSlotframe(slotframe{length: length}), ChannelOffset: commonOffset,
		Options: Broadcasts | ControlUnicasts | Listen | Shared,
	})
	m.pace = pace{backoff: inReceiverCells, hopSlots: length, backoffSlots: length}
	return p
}

// withoutPlan takes the place of a schedule that needs a plan.
func (m *tsch) withoutPlan() scheduler {
	m.Note("A protocol on the air has no plan to give cells to, so under schedule: " + m.config.Schedule.Name + " it runs on orchestra.")
	fallback, _ := Lookup("orchestra")
	m.config.Schedule, m.config.Slotframe = fallback, fallback.slotframe
	return fallback.new(m)
}

// reserving is the MAC of a scheduler that is told a plan's transfers in advance.
type reserving struct {
	*tsch
	reserver
}

// reserver is a scheduler that gives cells to transfers, and so knows how long each takes.
type reserver interface {
	mac.Reserver
	transferTime(bytes int) time.Duration
	// roundCells returns the cells of the latest plan, in a round that starts at slot 0.
	roundCells() []NodeCell
}

func (m reserving) HopTime(bytes int) time.Duration { return m.transferTime(bytes) }

// frequencies returns the number of channel offsets that are left for dedicated cells.
func (p *planned) frequencies() int32 { return int32(max(1, len(p.m.hopping)-receiverOffset)) }

// transferTime has one slot more than the transfer's cells, since a round need not start with a slot.
func (p *planned) transferTime(bytes int) time.Duration {
	return kernel.Times(kernel.Times(slotLength, p.m.Framing.Frames(bytes)), p.m.Retries+1) + slotLength
}

func (p *planned) Schedule(ctx context.Context, transfers []mac.Transfer, earliest time.Duration) (time.Duration, error) {
	p.transfers = transfers
	s := mac.ListScheduler{Channel: p.m.Air.Channel, Nodes: p.m.Nodes.Len(), Frequencies: p.frequencies(), Duration: p.transferTime}
	return s.Schedule(ctx, transfers, earliest)
}

// cell returns the run of a transfer that starts in the given slot.
func (p *planned) cell(t *mac.Transfer, start asn) Cell {
	return Cell{
		Slotframe: p.dedicated, Slot: start + 1, More: asn(p.m.Framing.Frames(t.Bytes)*(p.m.Retries+1) - 1),
		ChannelOffset: uint8(receiverOffset + t.To%p.frequencies()),
	}
}

func (p *planned) roundCells() (cells []NodeCell) {
	for i := range p.transfers {
		if t := &p.transfers[i]; t.Next >= 0 && t.From != t.To {
			c := p.cell(t, asn(t.Start/slotLength))
			cells = append(cells, NodeCell{t.From, c.with(t.To, DataUnicasts)}, NodeCell{t.To, c.with(t.From, Listen)})
		}
	}
	return cells
}

func (p *planned) Open(t *mac.Transfer) {
	m := p.m
	c := p.cell(t, m.now())
	reserve := func(v, neighbour topology.Node, o Options) {
		m.remove(v, func(old Cell) bool { return old.Slotframe == p.dedicated })
		m.add(v, c.with(neighbour, o))
	}
	reserve(t.To, t.From, Listen)
	m.chargeUnused(t.To, &c)
	reserve(t.From, t.To, DataUnicasts)
}
