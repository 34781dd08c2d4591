package rpl

import (
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/objective"
)

// A DAG metric container (RFC 6551) has a header, and an object for each metric. For children a DIO also names its sender's parent.
const (
	containerBytes = 2
	objectBytes    = 4 + 2
	parentBytes    = 2
)

// metrics are what a DIO says of its sender, in a byte each. Those that the objective does not ask for are 0.
type metrics struct{ batteryPercent, hops, children, queue uint8 }

func (m metrics) fill(n *objective.Neighbour) {
	n.Battery, n.Hops, n.Children, n.Queue = float64(m.batteryPercent)/100, int(m.hops), int(m.children), int(m.queue)
}

// metricsBytes returns what a set of metrics adds to a DIO.
func metricsBytes(set objective.Metrics) int {
	if set == 0 {
		return 0
	}
	bytes := containerBytes + objectBytes*bits.OnesCount8(uint8(set))
	if set&objective.Children != 0 {
		bytes += parentBytes
	}
	return bytes
}

// child is a neighbour whose last DIO named the node as its parent, or that has sent it data since.
type child struct {
	node  agent.Node
	heard time.Duration
}

func (r *rpl) noteChild(v, from agent.Node, isChild bool) {
	if r.wanted&objective.Children == 0 {
		return
	}
	n := &r.nodes[v]
	n.children = slices.DeleteFunc(n.children, func(c child) bool { return c.node == from })
	if isChild {
		n.children = append(n.children, child{from, r.Now()})
	}
}

// measure returns v's metrics as they are now.
func (r *rpl) measure(v agent.Node) (m metrics) {
	n := &r.nodes[v]
	inByte := func(x int) uint8 { return uint8(min(x, math.MaxUint8)) }
	if r.wanted&objective.Battery != 0 {
		m.batteryPercent = uint8(math.Ceil(100 * r.Battery(v))) // a living node never shows 0, so a cost may divide by it
	}
	if r.wanted&objective.Hops != 0 {
		if parent := n.find(n.preferred); parent != nil {
			m.hops = inByte(parent.hopsVia())
		}
	}
	if r.wanted&objective.Children != 0 {
		// A living child sends a DIO in each of Trickle's longest intervals.
		oldest := r.Now() - agent.Times(r.DIOIntervalMin<<r.DIODoublings, 2)
		n.children = slices.DeleteFunc(n.children, func(c child) bool { return c.heard < oldest })
		m.children = inByte(len(n.children))
	}
	if r.wanted&objective.Queue != 0 {
		m.queue = inByte(r.Queued(v))
	}
	return m
}

// markedChange reports whether v's neighbours should not wait for Trickle to learn of its metrics: they
// change the cost of a perfect link to v by half a step of rank, or its parent's count of children.
func (r *rpl) markedChange(v agent.Node) bool {
	n := &r.nodes[v]
	if n.rank == infiniteRank || n.advertisedRank == infiniteRank || !r.mayAdvertise(v) {
		return false
	}
	if r.wanted&objective.Children != 0 && n.preferred != n.advertisedParent {
		return true
	}
	now := r.measure(v)
	if now == n.advertised {
		return false
	}
	self := neighbour{rank: n.rank, metrics: n.advertised, link: linkStats{rssiDBm: n.lastRSSIDBm}}
	before := r.offerOf(&self, etxUnit)
	self.metrics = now
	after := r.offerOf(&self, etxUnit)
	return before.acceptable != after.acceptable || 2*max(after.pathCost-before.pathCost, before.pathCost-after.pathCost) >= r.step
}

// watchMetrics has a marked change advertised in one more DIO, if it lasts. To reset Trickle would cost a DIO for each doubling.
func (r *rpl) watchMetrics(v agent.Node) {
	if r.wanted != 0 && !r.TimerRunning(v, metricsTimer) && r.markedChange(v) {
		r.SetTimer(v, metricsTimer, r.Rand().Between(r.DIOIntervalMin/2, r.DIOIntervalMin))
	}
}
