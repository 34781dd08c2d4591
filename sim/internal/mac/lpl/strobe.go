package lpl

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// strobe is the copies of one frame.
type strobe struct {
	mac.Frame
	// id tags its events; raising it cancels them.
	id    int32
	start kernel.Time
	// copies is how many there are if none is acknowledged, and paid how many have been charged.
	copies, paid int
	// short says that it is aimed at a known wake-up, and burst that the receiver is still awake from the last frame.
	short, burst bool
	// awaitingAck says that it is a unicast whose copies are on the air, with the sender listening between them.
	awaitingAck bool
	// logged says that the trace has it. failure is why it is not yet acknowledged.
	logged  bool
	failure metrics.Outcome
	// heard holds the nodes that have received a broadcast.
	heard []topology.Node
}

func (s *strobe) period() time.Duration { return s.Air + strobeGap }

func (m *lpl) startStrobe(v topology.Node) {
	p, s := m.Head(v), &m.nodes[v].strobe
	s.Frame = m.FrameOf(p)
	if !m.Transmit(p, s.Frame) {
		m.stop(v)
		return
	}
	length := m.config.WakeInterval + strobeMargin
	if s.short {
		length = phaseStrobe
	}
	s.id++
	s.start, s.copies, s.paid = m.Kernel.Now(), int((length+s.period()-1)/s.period()), 1
	s.logged, s.failure, s.heard = false, metrics.LostChannel, s.heard[:0]
	m.startCarrier(v)
	m.events.After(time.Duration(s.copies)*s.period(), strobeEnds, v, s.id)
	m.scheduleWakeups(v, p.To)
}

// startCarrier puts v's copies on the air. If that lets the sender of a unicast sense another sender, it will at its next gap.
func (m *lpl) startCarrier(v topology.Node) {
	m.medium.StartCarrier(v)
	m.nodes[v].strobe.awaitingAck = m.Head(v).To != phy.Broadcast
	m.checkNextGap(v)
	for _, u := range m.medium.Hearing(v) {
		m.checkNextGap(u)
	}
}

func (m *lpl) stopCarrier(v topology.Node) {
	m.medium.StopCarrier(v)
	m.nodes[v].strobe.awaitingAck = false
}

func (m *lpl) checkNextGap(v topology.Node) {
	if s := &m.nodes[v].strobe; s.awaitingAck && m.medium.Busy(v) {
		// The nanosecond puts the CCA before the next copy.
		m.events.After(s.period()-1-m.Kernel.Now().Sub(s.start)%s.period(), gapEnds, v, s.id)
	}
}

// endGap breaks off a unicast if the channel is busy between two copies. That counts as a busy channel, not as an attempt.
func (m *lpl) endGap(v topology.Node) {
	n := &m.nodes[v]
	s := &n.strobe
	if !s.awaitingAck || !m.medium.Busy(v) {
		return
	}
	p := m.Head(v)
	m.payForCopies(v, int(m.Kernel.Now().Sub(s.start)/s.period())+1)
	m.Listen(p, v, strobeGap+ackRead)
	m.stopCarrier(v)
	s.id++
	n.sending = false
	if !s.logged {
		m.LogUnicast(p, m.soFar(s), metrics.LostCollision)
	}
	m.foundBusy(v, metrics.LostCollision)
}

// payForCopies charges v for its strobe up to so many copies. Between those of a unicast it listens.
func (m *lpl) payForCopies(v topology.Node, copies int) {
	p, s := m.Head(v), &m.nodes[v].strobe
	more := copies - s.paid
	if more <= 0 {
		return
	}
	s.paid = copies
	m.Repeat(p, s.Frame, more)
	if p.To != phy.Broadcast {
		m.Listen(p, v, time.Duration(more)*strobeGap)
	} else {
		m.Bridge(p, v, strobeGap, more)
	}
}

// soFar returns a strobe as the one frame that the trace shows.
func (m *lpl) soFar(s *strobe) mac.Frame {
	return mac.Frame{Bytes: s.Bytes, Air: m.Kernel.Now().Sub(s.start)}
}

// endStrobe ends a broadcast, or a unicast that was not acknowledged.
func (m *lpl) endStrobe(v topology.Node) {
	n := &m.nodes[v]
	s := &n.strobe
	m.payForCopies(v, s.copies)
	m.stopCarrier(v)
	n.sending, n.backoffs = false, 0
	p := m.Head(v)
	if p.To == phy.Broadcast {
		m.LogBroadcast(p, m.soFar(s), len(s.heard))
		if m.Framing.Frames(p.Bytes) > 1 {
			m.AcceptBroadcast(p, s.heard)
		}
		m.Succeeded(v)
		m.attempt(v, 0)
		return
	}
	m.Listen(p, v, strobeGap)
	if !m.Nodes.Lives(v) || !m.Nodes.Lives(p.To) {
		s.failure = metrics.LostDead
	}
	if !s.logged {
		m.LogUnicast(p, m.soFar(s), s.failure)
	}
	m.phaseFailed(v, p.To)
	m.failAttempt(v, s.failure)
}

// acknowledged ends a unicast. If the next frame is for the same neighbour, that stays awake for it.
func (m *lpl) acknowledged(v, to topology.Node) {
	n := &m.nodes[v]
	n.backoffs = 0
	m.Succeeded(v)
	if m.Queued(v) > 0 && m.Head(v).To == to {
		n.strobe.short, n.strobe.burst = true, true
		m.Listen(m.Head(v), to, mac.LIFS)
		m.events.After(mac.LIFS, strobeStarts, v, 0)
		return
	}
	n.sending = false
	m.attempt(v, 0)
}
