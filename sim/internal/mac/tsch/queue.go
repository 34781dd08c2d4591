package tsch

import (
	"slices"

	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// queued is a packet in a queue, with all that decides which cells carry it.
type queued struct {
	packet int32
	to     topology.Node
	kind   Options
}

func (e queued) sameCells(other queued) bool { return e.to == other.to && e.kind == other.kind }

// backoff is the state of the CSMA/CA for one neighbour, from its first failure to its next success.
type backoff struct {
	to       topology.Node
	exponent int32
	until    asn
}

// backoffCount says what lowers a backoff.
type backoffCount uint8

const (
	// inReceiverCells counts the cells in which the packet could go.
	inReceiverCells backoffCount = iota
	// inSharedCells counts the slots in which the node has any shared cell for sending.
	inSharedCells
	inEverySlot
)

func (m *tsch) Send(p *mac.Packet) metrics.Outcome {
	v := p.From
	n := &m.nodes[v]
	switch {
	case !m.radios[v].joined:
		return metrics.LostNoRoute
	case len(n.queue) >= m.config.QueuePackets:
		return metrics.LostQueue
	}
	e := queued{packet: m.packets.Take(), to: p.To, kind: DataUnicasts}
	*m.packets.At(e.packet) = *p
	if p.To == phy.Broadcast {
		e.kind = Broadcasts
	} else if p.Control != "" {
		e.kind = ControlUnicasts
	}
	n.queue = append(n.queue, e)
	m.offer(v, e)
	return metrics.Received
}

// sendFirst puts a scheduler's unicast at the head of the queue, even of a full one, which is when it matters most.
func (m *tsch) sendFirst(p *mac.Packet) {
	n, e := &m.nodes[p.From], queued{packet: m.packets.Add(*p), to: p.To, kind: ControlUnicasts}
	at := slices.IndexFunc(n.queue, func(e queued) bool { q := m.packets.At(e.packet); return !q.Own || q.Port != schedulerPort })
	if at < 0 {
		at = len(n.queue)
	}
	n.queue = slices.Insert(n.queue, at, e)
	m.offer(p.From, e)
	n.chosen = false
}

func (m *tsch) Queued(v topology.Node) int { return len(m.nodes[v].queue) }

func (m *tsch) queuedFor(v, to topology.Node) (count int) {
	for _, e := range m.nodes[v].queue {
		if e.to == to {
			count++
		}
	}
	return count
}

// chance is one occurrence of a cell in which a node may send.
type chance struct {
	slot              asn
	slotframe, offset uint8
	shared            bool
}

// nextChance returns the first cell, from the given slot on, in which v may send a packet.
func (m *tsch) nextChance(v topology.Node, e queued, from asn) chance {
	first, sharedFrom := chance{slot: never}, from
	if b := m.nodes[v].backoff(e.to); b != nil {
		sharedFrom = max(from, b.until)
	}
	cells := m.cellsFor(v, e)
	for i := range cells {
		c := &cells[i]
		start, shared := from, c.Options&Shared != 0
		if shared {
			start = sharedFrom
		}
		if slot, offset := m.next(c, start); slot < first.slot || slot == first.slot && c.Slotframe < first.slotframe {
			first = chance{slot, c.Slotframe, offset, shared}
		}
	}
	return first
}

// carriers are the cells for packets of one neighbour and kind.
type carriers struct {
	queued
	cells []Cell
}

// cellsFor returns the cells that carry a packet of v. A node remembers those for beacons, and for its last other packet.
func (m *tsch) cellsFor(v topology.Node, e queued) []Cell {
	if m.onDemand == nil && len(m.sends[v]) == 0 {
		return m.commonFor[e.kind]
	}
	known := &m.nodes[v].carriers[e.kind&Beacons/Beacons]
	if !known.sameCells(e) {
		m.findCells(v, e, known)
	}
	return known.cells
}

func (m *tsch) findCells(v topology.Node, e queued, found *carriers) {
	found.cells = found.cells[:0]
	collect := func(cells []Cell, neighbour topology.Node) {
		for i := range cells {
			if c := &cells[i]; c.Neighbour == neighbour && c.Options&e.kind != 0 {
				found.cells = append(found.cells, *c)
			}
		}
	}
	if e.to != Anyone {
		collect(m.sends[v], e.to)
	}
	if e.to != Anyone && len(found.cells) == 0 && m.onDemand != nil {
		m.asking = true
		m.onDemand.needsCell(v, e.to)
		m.asking = false
		collect(m.sends[v], e.to)
	}
	if len(found.cells) == 0 {
		collect(m.sends[v], Anyone)
		collect(m.common, Anyone)
	}
	found.queued = e
}

// forgetCells follows any change to the cells in which the node sends.
func (n *node) forgetCells() { n.carriers[0].kind, n.carriers[1].kind = 0, 0 }

func beacon() queued { return queued{to: Anyone, kind: Beacons} }

func (n *node) backoff(to topology.Node) *backoff {
	for i := range n.backoffs {
		if n.backoffs[i].to == to {
			return &n.backoffs[i]
		}
	}
	return nil
}

// backOff has v skip cells after a failure in a shared one. The exponent rises before each draw, and only a success resets it.
func (m *tsch) backOff(v topology.Node, e queued) {
	n := &m.nodes[v]
	b := n.backoff(e.to)
	if b == nil {
		n.backoffs = append(n.backoffs, backoff{to: e.to, exponent: int32(m.config.MinBE)})
		b = &n.backoffs[len(n.backoffs)-1]
	}
	b.exponent = min(b.exponent+1, int32(m.config.MaxBE))
	b.until = m.now() + 1
	steps := asn(m.Random.Uint64() & (1<<b.exponent - 1))
	if m.pace.backoff == inEverySlot {
		b.until += steps
		return
	}
	for range steps {
		if skipped := m.nextCounted(v, e, b.until); skipped != never {
			b.until = skipped + 1
		}
	}
}

// nextCounted returns the first slot, from the given one on, that lowers v's backoff for a packet.
func (m *tsch) nextCounted(v topology.Node, e queued, from asn) asn {
	if m.pace.backoff == inReceiverCells {
		return m.nextChance(v, e, from).slot
	}
	first := never
	for _, cells := range [][]Cell{m.sends[v], m.common} {
		for i := range cells {
			if cells[i].Options&Shared != 0 {
				slot, _ := m.next(&cells[i], from)
				first = min(first, slot)
			}
		}
	}
	return first
}

// succeeded moves a packet on to its next frame.
func (m *tsch) succeeded(e queued) {
	p := m.packets.At(e.packet)
	if n := &m.nodes[p.From]; len(n.backoffs) > 0 {
		n.backoffs = slices.DeleteFunc(n.backoffs, func(b backoff) bool { return b.to == e.to })
	}
	if m.Advance(p) {
		m.finish(e.packet, metrics.Received)
	}
}

func (m *tsch) failed(e queued, shared bool, cause metrics.Outcome) {
	p := m.packets.At(e.packet)
	if shared {
		m.backOff(p.From, e)
	}
	if !m.Retry(p) {
		m.finish(e.packet, cause)
	}
}

// finish takes a packet from its queue, and says how it went.
func (m *tsch) finish(i int32, outcome metrics.Outcome) {
	p := m.packets.At(i)
	n := &m.nodes[p.From]
	if at := slices.IndexFunc(n.queue, func(e queued) bool { return e.packet == i }); at >= 0 {
		n.queue = append(n.queue[:at], n.queue[at+1:]...)
	}
	if !p.Own {
		m.Client.Sent(p, outcome)
	} else if p.To != phy.Broadcast {
		m.ownSent(*p, outcome)
	}
	m.packets.Free(i)
}

// ownSent follows a unicast of the MAC's own, which tells routing of the link like any other.
func (m *tsch) ownSent(p mac.Packet, outcome metrics.Outcome) {
	v, acked := p.From, outcome == metrics.Received
	tried := m.radios[v].joined && m.Nodes.Lives(v) && outcome != metrics.LostNoRoute
	if o, ok := m.Client.(mac.Observer); ok && tried {
		o.KeepAliveSent(v, p.To, int(p.Attempts), acked)
	}
	if p.Port == schedulerPort {
		m.negotiator.sent(v, p.To, p.Ref, acked)
		return
	}
	m.nodes[v].keepAlivePending = false
	if tried && !acked && m.radios[v].timeSource == p.To {
		m.resynchronise(v)
	}
}

// flush gives up all that v holds.
func (m *tsch) flush(v topology.Node, cause metrics.Outcome) {
	n := &m.nodes[v]
	n.beaconPending, n.chosen = false, false
	for len(n.queue) > 0 {
		m.finish(n.queue[0].packet, cause)
	}
}

// drop gives up the packets that wait at v for a neighbour. Their senders are
// told by an event, since routing may be in the middle of a change of parent.
func (m *tsch) drop(v, to topology.Node) {
	n, sending := &m.nodes[v], int32(0)
	if m.radios[v].sendsIn == m.now() {
		sending = n.lastSent
	}
	n.chosen = false
	n.queue = slices.DeleteFunc(n.queue, func(e queued) bool {
		if e.to != to || e.packet == sending {
			return false
		}
		m.events.After(0, packetDropped, v, e.packet)
		return true
	})
}
