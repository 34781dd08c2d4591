// Package tsch is time-slotted channel hopping (IEEE 802.15.4). Where the standard leaves a choice it follows Contiki-NG.
// Idle cells are charged by their share of time, so work grows with frames only.
package tsch

import (
	"math"
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/pool"
	"github.com/aggsim/aggsim/topology"
)

// The timeslot template of IEEE 802.15.4, and the frames of Contiki-NG.
const (
	slotLength = 10 * time.Millisecond
	tsTxOffset = 2120 * time.Microsecond
	// A receiver listens for tsRxWait, and a frame starts in the middle of that.
	tsRxWait     = 2200 * time.Microsecond
	tsTxAckDelay = 1000 * time.Microsecond
	// A sender listens for tsAckWait, and an acknowledgement starts in the middle of that.
	tsAckWait = 400 * time.Microsecond

	// longAddressHeader is the MAC header with the checksum. A broadcast's is shorter by broadcastSaving.
	longAddressHeader = 23
	broadcastSaving   = 6
	enhancedAckBytes  = phy.HeaderBytes + 19
	beaconPayload     = 20
)

// Config holds the settings of the MAC.
type Config struct {
	Schedule Schedule
	// Slotframe is the length of the slotframe that carries unicasts in shared cells; 0 is the schedule's own.
	Slotframe int
	// Channels is the length of the hopping sequence: 1, 2, 4 or 16.
	Channels                            int
	Retries, QueuePackets, MinBE, MaxBE int
	// BackoffInReceiverCells counts Orchestra's backoff in the receiver's cells, not in every slot.
	BackoffInReceiverCells bool
	// BeaconPeriod is the longest between two enhanced beacons. A node sends a keep-alive after
	// KeepAlive without a frame from its time source, and leaves after twice that.
	BeaconPeriod, KeepAlive time.Duration
}

// Properties implements [mac.Config].
func (Config) Properties() mac.Properties {
	return mac.Properties{
		Framing: phy.StandardFraming(longAddressHeader), AckBytes: enhancedAckBytes, Interference: true, SensedDBm: math.Inf(1),
		Continuous: true, Beacons: true, Overrun: mac.ContinuousOverrun,
	}
}

// New implements [mac.Config].
func (c Config) New(env *mac.Env) mac.MAC {
	if c.Schedule == Dedicated && !env.Planned {
		c.Schedule, c.Slotframe = Orchestra, 0
		env.Note("A protocol on the air has no plan to give cells to, so under schedule: planned it runs on orchestra.")
	}
	n := env.Nodes.Len()
	m := &tsch{
		Link: mac.NewLink(env, c.Properties().Framing, c.Retries), config: c, slotframes: newSlotframes(c),
		medium: phy.NewSlot(env.Air, n), nodes: make([]tschNode, n), radios: make([]tschRadio, n),
		scanning: kernel.RandomTable(env.Random.Uint64()),
	}
	m.BroadcastSaving = broadcastSaving
	m.events = env.Kernel.Register(m)
	m.boot()
	if c.Schedule == Dedicated {
		m.dedicated = make([]reservation, n)
		return tschPlanned{m}
	}
	return m
}

// asn is an absolute slot number.
type asn = int64

const (
	never      asn = math.MaxInt64
	wheelSlots     = 512
)

type tsch struct {
	*mac.Link
	config Config
	slotframes
	events  kernel.Scheduler
	packets pool.Pool[mac.Packet]
	nodes   []tschNode
	radios  []tschRadio
	// scanning gives the channel of a node that has not joined, by node and second.
	scanning kernel.RandomTable
	// dedicated holds each node's cells for a transfer. It is nil unless the schedule is [Dedicated].
	dedicated []reservation

	medium *phy.Slot
	slot   slot
	// wheel lists the nodes that wake in each of the next slots, so that a slot takes one event however many they are.
	wheel [wheelSlots][]topology.Node
}

type tschNode struct {
	// queue holds packets in order. Those for one neighbour share a backoff.
	queue    []int32
	backoffs []backoff
	// wakes is the next slot in which the node may have something to send.
	wakes asn
	tschSync
}

// backoff is the state of the CSMA/CA for one neighbour, from its first failure to its next success.
type backoff struct {
	to       topology.Node
	exponent int
	until    asn
}

// The events of TSCH.
const (
	slotStarts uint8 = iota
	slotNears
	framesStart
	framesEnd
	acksEnd
	beaconDue
	syncDue
	reservationEnds
)

func (m *tsch) Handle(e kernel.Event) {
	switch e.Kind {
	case slotStarts:
		m.startSlot()
	case slotNears:
		if slot := m.now() + 1; m.nodes[e.Node].wakes == slot {
			m.addToWheel(e.Node, slot)
		}
	case framesStart:
		m.startFrames()
	case framesEnd:
		m.endFrames(e.Tag)
	case acksEnd:
		m.endAcks(e.Tag)
	case beaconDue:
		m.beaconDue(e.Node, e.Tag)
	case syncDue:
		m.syncDue(e.Node, e.Tag)
	case reservationEnds:
		m.endReservation(e.Node)
	}
}

func (m *tsch) StartBlock()   {}
func (m *tsch) Repeats() bool { return false }

// HopTime takes the mean of each backoff, since the longest would last many times as long as a hop ever does.
func (m *tsch) HopTime(bytes int) time.Duration {
	slots := float64(m.unicastPeriod())
	for retry := range m.Retries {
		window := 1 << min(m.config.MinBE+retry+1, m.config.MaxBE)
		slots += float64(m.unicastPeriod()) + float64(m.backoffUnit)*float64(window-1)/2
	}
	return kernel.Times(time.Duration(min(slots*float64(slotLength), float64(kernel.MaxDuration))), m.Framing.Frames(bytes))
}

func (m *tsch) now() asn { return asn(m.Kernel.Now() / kernel.Time(slotLength)) }

func (m *tsch) until(slot asn) time.Duration {
	return kernel.Time(slot * asn(slotLength)).Sub(m.Kernel.Now())
}

func (m *tsch) Send(p *mac.Packet) metrics.Outcome {
	v := p.From
	n := &m.nodes[v]
	switch {
	case !m.radios[v].joined:
		return metrics.LostNoRoute
	case len(n.queue) >= m.config.QueuePackets:
		return metrics.LostQueue
	}
	i := m.packets.Take()
	*m.packets.At(i) = *p
	n.queue = append(n.queue, i)
	m.wakeBy(v, m.nextCell(v, p, m.now()+1))
	return metrics.Received
}

func (m *tsch) Queued(v topology.Node) int { return len(m.nodes[v].queue) }

// nextCell returns the first slot, from the given one, in which v may send p.
func (m *tsch) nextCell(v topology.Node, p *mac.Packet, from asn) asn {
	switch {
	case p.To == phy.Broadcast:
		return m.nextCommon(from)
	case m.needsReservation(p):
		return m.dedicated[v].nextCell(p.To, from)
	}
	if b := m.nodes[v].backoff(p.To); b != nil {
		from = max(from, b.until)
	}
	return m.nextUnicast(p.To, from)
}

func (n *tschNode) backoff(to topology.Node) *backoff {
	for i := range n.backoffs {
		if n.backoffs[i].to == to {
			return &n.backoffs[i]
		}
	}
	return nil
}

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
	waking := &m.wheel[m.now()%wheelSlots]
	for _, v := range *waking {
		m.wake(v)
	}
	*waking = (*waking)[:0]
}

// planWake has v wake in the first later slot that suits something which it holds.
func (m *tsch) planWake(v topology.Node) {
	n, from, first := &m.nodes[v], m.now()+1, never
	if n.beaconPending {
		first = m.nextBeacon(v, from)
	}
	for _, i := range n.queue {
		first = min(first, m.nextCell(v, m.packets.At(i), from))
	}
	m.wakeBy(v, first)
}

// wake lets v choose what to send in the slot that starts now.
func (m *tsch) wake(v topology.Node) {
	n, now := &m.nodes[v], m.now()
	if n.wakes != now {
		return // an earlier slot took the place of this one
	}
	n.wakes = never
	if !m.Nodes.Lives(v) {
		m.flush(v, metrics.LostDead)
		return
	}
	reserved := m.dedicated != nil && m.dedicated[v].covers(now)
	if n.beaconPending && !reserved && m.nextBeacon(v, now) == now {
		n.beaconPending = false
		beacon := m.ControlPacket(v, phy.Broadcast, "eb", beaconPayload)
		beacon.Own = true
		m.addToSlot(m.packets.Add(beacon), beaconOffset)
		return
	}
	// Where one cell carries both, a broadcast goes before a unicast; else the unicast slotframe has priority.
	chosen := int32(0)
	for _, i := range n.queue {
		p := m.packets.At(i)
		if m.nextCell(v, p, now) != now || reserved != m.needsReservation(p) {
			continue
		}
		if preferred := (p.To == phy.Broadcast) == (m.unicast == 0); preferred {
			chosen = i
			break
		} else if chosen == 0 {
			chosen = i
		}
	}
	switch {
	case chosen == 0:
		m.planWake(v)
	case reserved:
		m.addToSlot(chosen, m.dedicated[v].offset)
	default:
		m.addToSlot(chosen, m.offsetFor(m.packets.At(chosen).To))
	}
}

// succeeded moves a packet on to its next frame.
func (m *tsch) succeeded(i int32) {
	p := m.packets.At(i)
	n := &m.nodes[p.From]
	n.backoffs = slices.DeleteFunc(n.backoffs, func(b backoff) bool { return b.to == p.To })
	if m.Advance(p) {
		m.finish(i, metrics.Received)
	}
}

// failed backs off, unless the cell was dedicated. The exponent rises before each draw, and only a success resets it.
func (m *tsch) failed(i int32, cause metrics.Outcome) {
	p := m.packets.At(i)
	if !m.needsReservation(p) {
		n := &m.nodes[p.From]
		if n.backoff(p.To) == nil {
			n.backoffs = append(n.backoffs, backoff{to: p.To, exponent: m.config.MinBE})
		}
		b := n.backoff(p.To)
		b.exponent = min(b.exponent+1, m.config.MaxBE)
		b.until = m.now() + 1 + m.backoffUnit*asn(m.Random.Uint64()&(1<<b.exponent-1))
	}
	if !m.Retry(p) {
		m.finish(i, cause)
	}
}

// finish takes a packet from its queue, and says how it went.
func (m *tsch) finish(i int32, outcome metrics.Outcome) {
	p := m.packets.At(i)
	n := &m.nodes[p.From]
	if at := slices.Index(n.queue, i); at >= 0 {
		n.queue = slices.Delete(n.queue, at, at+1)
	}
	if !p.Own {
		m.Client.Sent(p, outcome)
	} else if p.To != phy.Broadcast {
		m.keepAliveSent(p, outcome)
	}
	m.packets.Free(i)
}

// flush gives up all that v holds.
func (m *tsch) flush(v topology.Node, cause metrics.Outcome) {
	n := &m.nodes[v]
	n.beaconPending = false
	for len(n.queue) > 0 {
		m.finish(n.queue[0], cause)
	}
}
