package tsch

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// This is how MSF watches its cells, to adapt them to the traffic and to collisions (RFC 9033, section 5).

type msfTimers struct{ *msf }

func (s msfTimers) Handle(e kernel.Event) {
	v := e.Node
	if !s.m.radios[v].joined || !s.m.Nodes.Lives(v) {
		return
	}
	switch n := &s.nodes[v]; {
	case e.Kind <= downward:
		if e.Tag == n.usage[e.Kind].window && n.parent != phy.Nobody {
			s.adapt(v, e.Kind)
		}
	case e.Tag != s.m.nodes[v].joins:
	case e.Kind == retryDue:
		s.step(v)
	default:
		s.findCollisions(v)
		s.askSilentChildren(v)
		s.m.remove(v, func(c Cell) bool {
			return c.Slotframe == autonomousFrame && c.Neighbour != Anyone && s.m.queuedFor(v, c.Neighbour) == 0
		})
		s.timers.After(housekeepingPeriod, housekeepingDue, v, e.Tag)
	}
}

func (s *msf) restartCounts(v topology.Node) {
	s.restartCount(v, upward)
	s.restartCount(v, downward)
}

// restartCount starts to count the cells that are used. Those that pass need no
// counting, as their number gives the time. With no downward cell, the autonomous one stands in.
func (s *msf) restartCount(v topology.Node, direction uint8) {
	u, cells := &s.nodes[v].usage[direction], len(s.withParent(v, direction))
	u.used, u.window = 0, u.window+1
	if cells > 0 || direction == downward {
		s.timers.After(time.Duration(maxNumCells*s.length/asn(max(cells, 1)))*slotLength, direction, v, u.window)
	}
}

// adapt asks for one cell more or less, but keeps the last upward one.
func (s *msf) adapt(v topology.Node, direction uint8) {
	u, cells := &s.nodes[v].usage[direction], len(s.withParent(v, direction))
	switch {
	case u.used > cellsUsedHigh:
		u.wanted = max(u.wanted, cells+1)
	case u.used < cellsUsedLow && (cells > 1 || cells > 0 && direction == downward):
		u.wanted = cells - 1
	}
	s.restartCount(v, direction)
	if u.wanted != cells {
		s.step(v)
	}
}

func (s *msf) heard(v, from topology.Node, f heardFrame) {
	p := s.peer(v, from)
	s.m.nodes[v].beaconGap = time.Duration(broadcastShare*asn(len(s.peers[v])+1)*s.length) * slotLength
	if f.unicast {
		p.heard = s.m.clock()
		if n := &s.nodes[v]; from == n.parent {
			n.usage[downward].used++
		}
	}
}

func (s *msf) transmitted(v, to topology.Node, cell chance, acked bool) {
	n := &s.nodes[v]
	if to != n.parent || cell.slotframe != negotiatedFrame {
		return
	}
	n.usage[upward].used++
	slot := uint16(cell.slot % s.length)
	if i := slices.IndexFunc(n.cells, func(c negotiated) bool { return c.slot == slot }); i >= 0 {
		n.cells[i].count(acked)
	}
	n.unacknowledged++
	if acked {
		n.unacknowledged = 0
	} else if n.unacknowledged >= maxUnacknowledged {
		s.open(v, s.peer(v, to), &message{command: clearCells})
	}
}

func (c *negotiated) count(acked bool) {
	if acked {
		c.numTxAck++
	}
	if c.numTx++; c.numTx == maxNumTx {
		c.numTx, c.numTxAck, c.halved = c.numTx/2, c.numTxAck/2, true
	}
}

// findCollisions marks the cells to the parent that deliver far less than the best.
func (s *msf) findCollisions(v topology.Node) {
	n, best := &s.nodes[v], 0.0
	judged := func(c *negotiated) bool { return c.halved && c.requested && c.neighbour == n.parent }
	delivery := func(c *negotiated) float64 { return float64(c.numTxAck) / float64(c.numTx) }
	for i := range n.cells {
		if c := &n.cells[i]; judged(c) {
			best = max(best, delivery(c))
		}
	}
	n.colliding = nil
	for i := range n.cells {
		if c := &n.cells[i]; judged(c) && best-delivery(c) > relocateThreshold {
			n.colliding = append(n.colliding, c.place)
		}
	}
	if len(n.colliding) > 0 {
		s.step(v)
	}
}

// askSilentChildren sends a COUNT to those that have cells and do not use them. Without an answer the cells go.
func (s *msf) askSilentChildren(v topology.Node) {
	for _, p := range s.peers[v] {
		given := func(c negotiated) bool { return c.neighbour == p.node && !c.requested }
		if s.m.clock()-p.heard > maxSilence && p.request == nil && slices.ContainsFunc(s.nodes[v].cells, given) {
			s.open(v, p, &message{command: countCells})
		}
	}
}
