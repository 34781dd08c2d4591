package tsch

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// radio is all that it mostly takes to tell where a node listens. It is kept small, since every frame looks at every receiver's.
type radio struct {
	// sendsIn is the last slot in which the node sent.
	sendsIn asn
	// mask is its listenMask, or all ones while it scans.
	mask uint64
	// lastBeacon is the last neighbour but the time source whose beacon it received.
	timeSource, lastBeacon topology.Node
	joined                 bool
}

// slot is the time slot under way, which has at least one frame.
type slot struct {
	moment
	// commonChannel is that of the common cell, or 0.
	commonChannel int
	frames        []slotFrame
	// bySize holds the frames of each size. They end together, so they share their events.
	bySize [phy.HeaderBytes + phy.MaxFrameBytes + 1][]int32
	// listeners holds the nodes that are tuned to each frame in turn.
	listeners, heard []topology.Node
}

type slotFrame struct {
	mac.Frame
	queued
	cell chance
	// Its listeners are those from first up to end.
	first, end int
	// outcome is that of the frame, and then of its acknowledgement.
	outcome metrics.Outcome
}

func (m *tsch) addToSlot(e queued, cell chance) {
	s, now := &m.slot, cell.slot
	if s.number != now {
		m.locate(&s.moment, now)
		s.frames, s.listeners, s.commonChannel = s.frames[:0], s.listeners[:0], 0
		if s.common != nil {
			s.commonChannel = m.channel(now, s.common.ChannelOffset)
		}
		m.events.After(tsTxOffset, framesStart, 0, 0)
	}
	p := m.packets.At(e.packet)
	f, r := m.FrameOf(p), &m.radios[p.From]
	f.Channel = m.channel(now, cell.offset)
	s.frames = append(s.frames, slotFrame{Frame: f, queued: e, cell: cell})
	idle := s.common
	if idle == nil && r.mask&s.mask != 0 {
		idle, _ = m.first(m.repeating(p.From), &s.moment)
	}
	if idle != nil {
		m.Displace(p, p.From, m.config.GuardTime)
	} else {
		m.Wake(p, p.From)
	}
	if m.Nodes.Model.StayOn {
		m.Listen(p, p.From, m.config.GuardTime/2) // it comes on as early as a receiver
	}
	r.sendsIn, m.nodes[p.From].lastSent = now, e.packet
}

// listensOn returns the channel that v is tuned to in this slot, or 0.
func (m *tsch) listensOn(v topology.Node) int {
	r, s := &m.radios[v], &m.slot
	switch {
	case r.sendsIn == s.number:
		return 0
	case !r.joined:
		second := int(s.number / asn(time.Second/slotLength))
		return m.hopping[int(m.draws.Uniform(int(v), second)*float64(len(m.hopping)))]
	}
	if c, offset := m.first(m.listens[v], &s.moment); c != nil && c.Options&Listen != 0 {
		return m.channel(s.number, offset)
	}
	return 0
}

// startFrames puts the slot's frames on the air.
func (m *tsch) startFrames() {
	s := &m.slot
	m.medium.Next()
	for i := range s.frames {
		f := &s.frames[i]
		p := m.packets.At(f.packet)
		v := p.From
		if !m.Transmit(p, f.Frame) {
			m.finish(f.packet, metrics.LostDead)
			m.flush(v, metrics.LostDead)
			continue
		}
		heard := &m.receivers[v]
		if heard.Nodes == nil || !m.Air.Fixed() {
			*heard = m.Air.Receivers(v, f.Channel)
		}
		f.first = len(s.listeners)
		for j, u := range heard.Nodes {
			channel := s.commonChannel // most nodes have no cell of their own in this slot
			if r := &m.radios[u]; r.mask&s.mask != 0 || r.sendsIn == s.number {
				channel = m.listensOn(u)
			}
			if channel == f.Channel && (m.crystals == nil || m.inGuardTime(v, u)) {
				m.medium.Hear(int32(i), heard, j)
				s.listeners = append(s.listeners, u)
			}
		}
		f.end = len(s.listeners)
		if len(s.bySize[f.Bytes]) == 0 {
			m.events.After(f.Air, framesEnd, 0, int32(f.Bytes))
		}
		s.bySize[f.Bytes] = append(s.bySize[f.Bytes], int32(i))
	}
}

// interrupt accounts for a frame's cutting v's wait short.
func (m *tsch) interrupt(p *mac.Packet, v topology.Node) {
	switch {
	case !m.radios[v].joined:
	case m.reservation(v, m.slot.number) != nil:
		m.nodes[v].unused--
		m.Wake(p, v)
		m.Listen(p, v, m.config.GuardTime/2)
	case !m.Draining:
		m.Nodes.Displace(v, m.config.GuardTime/2)
	default:
		m.Displace(p, v, m.config.GuardTime/2)
	}
}

// endFrames ends the frames of one size. The unicasts among them stay listed until their acknowledgements end.
func (m *tsch) endFrames(bytes int32) {
	frames := &m.slot.bySize[bytes]
	unicasts := (*frames)[:0]
	for _, i := range *frames {
		f := &m.slot.frames[i]
		p := m.packets.At(f.packet)
		if v := p.From; p.To == phy.Broadcast {
			m.endBroadcast(i, f, p)
			m.succeeded(f.queued)
			m.planWake(v)
		} else {
			m.endUnicast(i, f, p)
			unicasts = append(unicasts, i)
		}
	}
	*frames = unicasts
	if len(unicasts) > 0 {
		m.events.After(tsTxAckDelay+enhancedAckBytes*phy.ByteTime, acksEnd, 0, bytes)
	}
}

func (m *tsch) endAcks(bytes int32) {
	frames := &m.slot.bySize[bytes]
	for _, i := range *frames {
		m.endAck(i)
	}
	*frames = (*frames)[:0]
}

func (m *tsch) endBroadcast(i int32, f *slotFrame, p *mac.Packet) {
	s, from := &m.slot, p.From
	s.heard = s.heard[:0]
	for _, v := range s.listeners[f.first:f.end] {
		if !m.medium.Locked(v, i) {
			continue
		}
		m.interrupt(p, v)
		// Only a beacon is of use before joining, and afterwards hardly any but the time source's.
		r := &m.radios[v]
		if useful := p.Own && (!r.joined || r.timeSource == from) || !p.Own && r.joined; !useful {
			if m.Receive(p, v, f.Frame) && p.Own {
				m.overhearBeacon(v, from, m.medium.Reception(v, i, f.Bytes).Probability)
			}
		} else if m.Decide(p, from, m.medium.Reception(v, i, f.Bytes), f.Frame) == metrics.Received && m.Linked(from, v) {
			s.heard = append(s.heard, v)
		}
	}
	m.LogBroadcast(p, f.Frame, len(s.heard))
	if p.Own {
		for _, v := range s.heard {
			m.heardBeacon(v, from)
		}
		return
	}
	for _, v := range s.heard {
		m.heardFrom(v, from, false)
		m.tellHeard(v, from, heardFrame{routing: true})
	}
	m.AcceptBroadcast(m.packets.At(f.packet), s.heard)
}

// overhearBeacon keeps the sender as a time source to fall back on, if its beacon is intact.
func (m *tsch) overhearBeacon(v, from topology.Node, probability float64) {
	if !m.Air.FollowsLinks && !m.Linked(from, v) {
		return
	}
	// This runs for every listener of every beacon, and is written so that the draw needs no branch.
	last := m.radios[v].lastBeacon
	if m.draws.Uniform(int(v), -int(m.slot.number)) < probability {
		last = from
	}
	m.radios[v].lastBeacon = last
	if m.listener != nil && last == from {
		m.listener.heard(v, from, heardFrame{})
	}
}

func (m *tsch) endUnicast(i int32, f *slotFrame, p *mac.Packet) {
	from, to := p.From, p.To
	reception := phy.Reception{Node: to, Disturbed: m.radios[to].joined && m.listensOn(to) != f.Channel}
	for _, v := range m.slot.listeners[f.first:f.end] {
		locked := m.medium.Locked(v, i)
		if locked {
			m.interrupt(p, v)
		}
		if v == to && m.radios[v].joined {
			reception = m.medium.Reception(v, i, f.Bytes)
		} else if locked {
			m.Listen(p, v, f.Air)
		}
	}
	f.outcome = m.Decide(p, from, reception, f.Frame)
	m.LogUnicast(p, f.Frame, f.outcome)
	if f.outcome == metrics.Received {
		m.heardFrom(to, from, false)
		m.tellHeard(to, from, heardFrame{unicast: true, routing: !p.Own && p.Control != ""})
		if !p.Own {
			m.Accept(p)
		} else if p.Port == schedulerPort && !p.Arrived {
			p.Arrived = true
			m.negotiator.received(p)
		}
	}
}

// endAck ends the sender's slot. Acknowledgements are lost like any frame, but do not collide with each other.
func (m *tsch) endAck(i int32) {
	f := &m.slot.frames[i]
	p := m.packets.At(f.packet)
	from, to := p.From, p.To
	ack := mac.Frame{Bytes: enhancedAckBytes, Air: enhancedAckBytes * phy.ByteTime, Channel: f.Channel}
	m.Bridge(p, from, tsTxAckDelay-tsAckWait/2, 1)
	if f.outcome == metrics.Received {
		m.Bridge(p, to, tsTxAckDelay, 1)
	}
	if f.outcome == metrics.Received && !m.TransmitAck(p, ack) {
		f.outcome = metrics.LostDead
	}
	if f.outcome != metrics.Received {
		m.Listen(p, from, tsAckWait)
	} else {
		m.Listen(p, from, tsAckWait/2)
		f.outcome = m.Decide(p, to, m.Air.Alone(to, from, ack.Bytes, ack.Channel), ack)
		m.LogAck(p, ack, f.outcome)
	}
	if m.negotiator != nil && m.Nodes.Lives(from) {
		m.negotiator.transmitted(from, to, f.cell, f.outcome == metrics.Received)
	}
	if f.outcome == metrics.Received {
		m.heardFrom(from, to, true)
		m.succeeded(f.queued)
	} else {
		m.failed(f.queued, f.cell.shared, f.outcome)
	}
	if m.nodes[from].lastCell == f.cell.slot {
		m.giveUp(from, f.outcome)
	}
	m.planWake(from)
}
