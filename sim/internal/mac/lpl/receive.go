package lpl

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// A node that has sensed a strobe tries copy after copy for listenAfterFrame
// if it can make frames out, and else for listenAfterEnergy.
const (
	listenAfterFrame  = 12500 * time.Microsecond
	listenAfterEnergy = 10 * ccaPeriod
)

// wakeup is a node's waking during a neighbour's strobe.
type wakeup struct {
	from   topology.Node
	strobe int32
	signal phy.Signal
	at     kernel.Time
	// copy is the one that it is waiting for or receiving, counted from 0.
	copy int
}

// scheduleWakeups finds the neighbours that will wake during the strobe which starts now.
func (m *lpl) scheduleWakeups(from, to topology.Node) {
	s, interval := &m.nodes[from].strobe, m.config.WakeInterval
	intoInterval := m.Kernel.Now().Sub(m.origin) % interval
	for v, signal := range m.medium.Detecting(from) {
		wait := (m.nodes[v].phase - intoInterval + interval) % interval
		// The second CCA of a wake-up that has just begun senses the first copy.
		if wait >= interval-ccaPeriod || v == to && s.burst {
			wait = 0
		}
		if wait < time.Duration(s.copies)*s.period() {
			m.events.After(wait, wakesUp, v, m.wakeups.Add(wakeup{from: from, strobe: s.id, signal: signal}))
		}
	}
}

// current returns the strobe of a wakeup, or nil if that is over.
func (m *lpl) current(w *wakeup) *strobe {
	if n := &m.nodes[w.from]; n.sending && n.strobe.id == w.strobe {
		return &n.strobe
	}
	return nil
}

func (m *lpl) wake(v topology.Node, i int32) {
	w, n := m.wakeups.At(i), &m.nodes[v]
	s := m.current(w)
	if s == nil || !m.Nodes.Lives(v) {
		m.wakeups.Free(i)
		return
	}
	p := m.Head(w.from)
	to := p.To
	if n.sending || n.receiving {
		if v == to {
			s.failure = metrics.LostCollision
		}
		m.wakeups.Free(i)
		return
	}
	w.at = m.Kernel.Now()
	w.copy = int((w.at.Sub(s.start) + s.period() - 1) / s.period())
	if v != to || !s.burst {
		m.Displace(p, v, m.checkTime())
	}
	if v == to || to == phy.Broadcast {
		n.receiving = true
		m.awaitCopy(v, i)
		return
	}
	// It takes a whole copy to learn that the frame is for another node.
	m.Listen(p, v, time.Duration(w.copy)*s.period()-w.at.Sub(s.start)+s.Air)
	m.wakeups.Free(i)
}

// awaitCopy keeps v's radio on until a copy starts, or would have.
func (m *lpl) awaitCopy(v topology.Node, i int32) {
	w := m.wakeups.At(i)
	s := &m.nodes[w.from].strobe
	wait := s.start.Add(time.Duration(w.copy) * s.period()).Sub(m.Kernel.Now())
	m.Listen(m.Head(w.from), v, wait)
	m.events.After(wait, copyStarts, v, i)
}

func (m *lpl) startCopy(v topology.Node, i int32) {
	w := m.wakeups.At(i)
	s := m.current(w)
	if s == nil || w.copy >= s.copies {
		m.sleep(v, i)
		return
	}
	m.medium.StartCopy(v, w.from, w.signal)
	m.events.After(s.Air, copyEnds, v, i)
}

func (m *lpl) endCopy(v topology.Node, i int32) {
	w := m.wakeups.At(i)
	from, s := w.from, &m.nodes[w.from].strobe
	m.payForCopies(from, w.copy+1)
	reception := m.medium.EndCopy(v, from, w.signal, s.Bytes)
	p := m.Head(from)
	outcome := m.Decide(p, from, reception, s.Frame)
	if outcome != metrics.Received {
		limit := listenAfterFrame
		if !reception.Locked {
			limit = listenAfterEnergy
			m.Listen(p, v, s.Air)
		}
		s.failure = outcome
		w.copy++
		if m.Kernel.Now().Sub(w.at) < limit && m.Nodes.Lives(v) {
			m.awaitCopy(v, i)
		} else {
			m.sleep(v, i)
		}
		return
	}
	if p.To != phy.Broadcast {
		// The sender pauses for the acknowledgement.
		s.id++
		s.logged = true
		m.stopCarrier(from)
		m.LogUnicast(p, m.soFar(s), outcome)
		m.events.After(phy.Turnaround, lplAckStarts, v, i)
		m.Accept(p)
		return
	}
	m.sleep(v, i)
	if m.Linked(from, v) {
		s.heard = append(s.heard, v)
		if m.Framing.Frames(p.Bytes) == 1 {
			m.AcceptBroadcast(p, s.heard[len(s.heard)-1:])
		}
	}
}

func (m *lpl) sleep(v topology.Node, i int32) {
	m.wakeups.Free(i)
	n := &m.nodes[v]
	n.receiving = false
	if n.deferred {
		n.deferred = false
		m.attempt(v, 0)
	}
}

func (m *lpl) startAck(v topology.Node, i int32) {
	from := m.wakeups.At(i).from
	p := m.Head(from)
	m.Listen(p, from, phy.Turnaround)
	if !m.Listen(p, v, phy.Turnaround) || !m.TransmitAck(p, mac.AckFrame()) {
		m.sleep(v, i)
		m.resume(from, metrics.LostDead)
		return
	}
	m.medium.Start(v, from)
	m.events.After(mac.AckTime, lplAckEnds, v, i)
}

func (m *lpl) endAck(v topology.Node, i int32) {
	w := *m.wakeups.At(i)
	s := &m.nodes[w.from].strobe
	p := m.Head(w.from)
	outcome := m.Decide(p, v, m.medium.End(v, w.from, mac.AckBytes), mac.AckFrame())
	m.LogAck(p, mac.AckFrame(), outcome)
	m.sleep(v, i)
	if outcome != metrics.Received {
		m.resume(w.from, outcome)
		return
	}
	if !s.burst {
		m.learnPhase(w.from, v, s.start.Add(time.Duration(w.copy)*s.period()))
	}
	m.acknowledged(w.from, v)
}

// resume goes on with a strobe whose acknowledgement has not come, though its receiver is asleep again.
func (m *lpl) resume(v topology.Node, cause metrics.Outcome) {
	s := &m.nodes[v].strobe
	s.failure = cause
	m.startCarrier(v)
	m.events.After(max(0, s.start.Add(time.Duration(s.copies)*s.period()).Sub(m.Kernel.Now())), strobeEnds, v, s.id)
}
