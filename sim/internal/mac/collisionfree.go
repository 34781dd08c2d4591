package mac

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// CollisionFree sends frames that no other frame disturbs: by assumption, or by
// a schedule. A node sends one frame at a time, and learns at once and for
// nothing whether it arrived.
type CollisionFree struct {
	Stateless
	Queues
	// Concurrent says that a node may handle several frames at once. Together they must still fit in the round.
	Concurrent bool

	events kernel.Events
	access func(v topology.Node)
	// active marks the nodes that are working through their queues.
	active []bool
	heard  []topology.Node
}

// The events of a CollisionFree MAC.
const (
	accessDue uint8 = iota
	frameDue
	frameOver
)

// Init prepares the MAC. access gets the channel for a node's next frame, and leads to [CollisionFree.StartFrame].
// The queues' capacity does not hold for a plan, which bounds them by itself: each of its stops sends once in a round.
func (m *CollisionFree) Init(l *Link, capacity int, access func(topology.Node)) {
	if l.Planned {
		capacity = 0
	}
	m.Queues, m.access, m.active = NewQueues(l, capacity), access, make([]bool, l.Nodes.Len())
	m.events = l.Kernel.Register(m)
}

// AccessAfter tries for the channel again after a delay.
func (m *CollisionFree) AccessAfter(delay time.Duration, v topology.Node) {
	m.events.After(delay, accessDue, v, 0)
}

// StartAfter starts v's next frame after a delay.
func (m *CollisionFree) StartAfter(delay time.Duration, v topology.Node) {
	m.events.After(delay, frameDue, v, 0)
}

// Send implements [MAC].
func (m *CollisionFree) Send(p *Packet) metrics.Outcome {
	if !m.Push(p) {
		return metrics.LostQueue
	}
	if v := p.From; !m.active[v] {
		m.active[v] = true
		m.access(v)
	}
	return metrics.Received
}

// Handle implements [kernel.Handler].
func (m *CollisionFree) Handle(e kernel.Event) {
	switch e.Kind {
	case accessDue:
		m.access(e.Node)
	case frameDue:
		m.StartFrame(e.Node)
	case frameOver:
		m.endFrame(e.Node)
	}
}

// StartFrame puts v's next frame on the air.
func (m *CollisionFree) StartFrame(v topology.Node) {
	for m.Queued(v) > 0 {
		p := m.Head(v)
		switch f := m.FrameOf(p); {
		case m.lacksTime(v, f):
			m.Finish(v, metrics.LostQueue)
		case m.Transmit(p, f):
			m.events.After(f.Air, frameOver, v, 0)
			return
		default:
			m.Abandon(v)
		}
	}
	m.active[v] = false
}

func (m *CollisionFree) lacksTime(v topology.Node, f Frame) bool {
	if !m.Concurrent || m.Nodes.HasTime(v, f.Air) || !m.Nodes.Lives(v) {
		return false
	}
	m.Note("Some radios had more frames than fit in a period, and the readings in the rest count in lost_queue; lengthen simulation.period.")
	return true
}

// Stop gives up all that a dead node holds.
func (m *CollisionFree) Stop(v topology.Node) {
	m.Abandon(v)
	m.active[v] = false
}

func (m *CollisionFree) endFrame(v topology.Node) {
	p := m.Head(v)
	f := m.FrameOf(p)
	if p.To == phy.Broadcast {
		m.endBroadcast(p, f)
		m.Succeeded(v)
	} else {
		outcome := m.receive(p, p.To, f, m.Air.Delivery(v, p.To, f.Bytes, phy.DefaultChannel))
		m.LogUnicast(p, f, outcome)
		if outcome == metrics.Received {
			m.Accept(p)
			m.Succeeded(v)
		} else {
			m.Failed(v, outcome)
		}
	}
	if m.Queued(v) > 0 {
		m.access(v)
	} else {
		m.active[v] = false
	}
}

func (m *CollisionFree) receive(p *Packet, to topology.Node, f Frame, probability float64) metrics.Outcome {
	switch {
	case m.lacksTime(to, f):
		return metrics.LostQueue
	case !m.Receive(p, to, f) || !m.Nodes.Lives(p.From):
		return metrics.LostDead
	case !m.Random.Bernoulli(probability):
		return metrics.LostChannel
	}
	return metrics.Received
}

func (m *CollisionFree) endBroadcast(p *Packet, f Frame) {
	m.heard = m.heard[:0]
	neighbours, _ := m.Network.Neighbours(p.From)
	for _, v := range neighbours {
		probability := m.Air.Delivery(p.From, v, f.Bytes, phy.DefaultChannel)
		if probability > 0 && m.receive(p, v, f, probability) == metrics.Received {
			m.heard = append(m.heard, v)
		}
	}
	m.LogBroadcast(p, f, len(m.heard))
	m.AcceptBroadcast(p, m.heard)
}
