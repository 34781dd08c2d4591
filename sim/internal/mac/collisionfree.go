package mac

import (
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// collisionFree sends frames that no other frame disturbs: by assumption, or by
// a schedule. A node sends one frame at a time, and learns at once and for
// nothing whether it arrived.
type collisionFree struct {
	stateless
	queues
	events kernel.Scheduler
	// access gets the channel for a node's next frame, and leads to startFrame.
	access func(v topology.Node)
	// active marks the nodes that are working through their queues.
	active []bool
	heard  []topology.Node
}

// The events of a collisionFree MAC.
const (
	accessDue uint8 = iota
	frameDue
	frameOver
)

func (m *collisionFree) init(l *link, access func(topology.Node)) {
	m.queues, m.access, m.active = newQueues(l, 0), access, make([]bool, l.Nodes.Len())
	m.events = l.Kernel.Register(m)
}

func (m *collisionFree) Send(p *Packet) metrics.Outcome {
	m.push(p)
	if v := p.From; !m.active[v] {
		m.active[v] = true
		m.access(v)
	}
	return metrics.Received
}

func (m *collisionFree) Handle(e kernel.Event) {
	switch e.Kind {
	case accessDue:
		m.access(e.Node)
	case frameDue:
		m.startFrame(e.Node)
	case frameOver:
		m.endFrame(e.Node)
	}
}

func (m *collisionFree) startFrame(v topology.Node) {
	p := m.head(v)
	if f := m.frameOf(p); m.transmit(p, f) {
		m.events.After(f.air, frameOver, v, 0)
	} else {
		m.stop(v)
	}
}

// stop gives up all that a dead node holds.
func (m *collisionFree) stop(v topology.Node) {
	m.abandon(v)
	m.active[v] = false
}

func (m *collisionFree) endFrame(v topology.Node) {
	p := m.head(v)
	f := m.frameOf(p)
	if p.To == phy.Broadcast {
		m.endBroadcast(p, f)
		m.succeeded(v)
	} else {
		outcome := m.receive(v, p.To, f, m.Air.Delivery(v, p.To, f.bytes, phy.DefaultChannel))
		m.logUnicast(p, f, outcome)
		if outcome == metrics.Received {
			m.accept(p)
			m.succeeded(v)
		} else {
			m.failed(v, outcome)
		}
	}
	if m.length(v) > 0 {
		m.access(v)
	} else {
		m.active[v] = false
	}
}

func (m *collisionFree) receive(from, to topology.Node, f frame, probability float64) metrics.Outcome {
	switch {
	case !m.Nodes.Receive(to, f.bytes, f.air) || !m.Nodes.Lives(from):
		return metrics.LostDead
	case !m.Random.Bernoulli(probability):
		return metrics.LostChannel
	}
	return metrics.Received
}

func (m *collisionFree) endBroadcast(p *Packet, f frame) {
	m.heard = m.heard[:0]
	neighbours, _ := m.Network.Neighbours(p.From)
	for _, v := range neighbours {
		probability := m.Air.Delivery(p.From, v, f.bytes, phy.DefaultChannel)
		if probability > 0 && m.receive(p.From, v, f, probability) == metrics.Received {
			m.heard = append(m.heard, v)
		}
	}
	m.logBroadcast(p, f, len(m.heard))
	m.acceptBroadcast(p, m.heard)
}
