package rpl

import (
	"cmp"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/objective"
)

// dio is a DODAG Information Object.
type dio struct {
	rank int32
	dtsn int32
	// The rest is there only if the objective asks for it.
	metrics metrics
	parent  agent.Node
	route   *route
}

func (r *rpl) advertise(v agent.Node) { r.sendDIO(v, agent.Broadcast) }

func (r *rpl) sendDIO(v, to agent.Node) bool {
	n, kind := &r.nodes[v], "probe"
	m := dio{rank: n.rank, metrics: r.measure(v), parent: n.preferred}
	if r.down != nil {
		m.dtsn = r.down.nextDTSN(v, to == agent.Broadcast)
	}
	m.route = r.search.route(v, to == agent.Broadcast)
	if to == agent.Broadcast {
		kind, n.advertisedRank, n.advertised, n.advertisedParent = "dio", m.rank, m.metrics, m.parent
	}
	return r.dio.Send(v, to, kind, r.dioBytes+m.route.bytes(), m)
}

func (r *rpl) startTrickle(v agent.Node) {
	if r.mayAdvertise(v) {
		r.trickle.Reset(v)
	} else {
		r.trickle.Stop(v)
	}
	r.setBeacons(v)
}

// resetTrickle answers an inconsistency, at a node that advertises at all.
func (r *rpl) resetTrickle(v agent.Node) {
	if r.trickle.Interval(v) > 0 {
		r.startTrickle(v)
	}
}

// setBeacons lets the MAC's beacons follow Trickle. Nobody should join through a node without a route.
func (r *rpl) setBeacons(v agent.Node) {
	period := time.Duration(0)
	if r.nodes[v].rank != infiniteRank {
		period = cmp.Or(r.trickle.Interval(v), r.DIOIntervalMin<<r.DIODoublings)
	}
	r.SetBeaconPeriod(v, period)
}

func (r *rpl) receiveDIO(v, from agent.Node, m dio) {
	n := &r.nodes[v]
	if !r.IgnoresRSSI {
		n.lastRSSIDBm = float32(r.SignalDBm())
	}
	r.noteChild(v, from, m.parent == v)
	defer r.watchMetrics(v)
	if r.consistent(v, from, m.rank) {
		r.trickle.Consistent(v)
	}
	if r.IsSink(v) {
		return
	}
	if r.wanted&objective.Children != 0 && from == n.preferred && m.metrics.children > 0 {
		m.metrics.children-- // or a node would flee from its own weight
	}
	nbr := r.admit(n, from, m)
	if nbr == nil {
		return
	}
	if !r.TimerRunning(v, probeTimer) {
		r.SetTimer(v, probeTimer, r.probeDelay())
	}
	before, lower := nbr.offer, min(m.rank, nbr.rank)
	nbr.rank, nbr.metrics, nbr.route = m.rank, m.metrics, m.route
	nbr.link.hear(n.lastRSSIDBm)
	r.assess(nbr)
	// A neighbour that is as it was, or that was and is below the node, changes nothing.
	if nbr.offer != before && lower < n.rank || m.route != nil || from == n.preferred {
		r.update(v)
	}
	r.reconsider(v, nbr)
	if m.dtsn > nbr.dtsn && from == n.preferred {
		r.down.triggered(v)
	}
	nbr.dtsn = m.dtsn
}

// consistent reports whether a DIO counts against Trickle's redundancy constant. Both stacks count more than the RFC does.
func (r *rpl) consistent(v, from agent.Node, rank int32) bool {
	switch {
	case r.IsSink(v):
		return r.Classic && rank != infiniteRank
	case r.Classic:
		nbr := r.nodes[v].find(from)
		return nbr != nil && nbr.rank == rank
	}
	return rank != infiniteRank
}

// solicit sends a DIS, and sets the time of the next.
func (r *rpl) solicit(v agent.Node) {
	r.dis.Send(v, agent.Broadcast, "dis", disBytes, struct{}{})
	if r.Classic {
		r.SetTimer(v, disTimer, classicDISPeriod)
	} else {
		r.SetTimer(v, disTimer, around(r, disPeriod))
	}
}

// solicitSoon is for a node that has lost its parent. RPL Classic looks once a second whether a DIS is due.
func (r *rpl) solicitSoon(v agent.Node) {
	if !r.Classic {
		r.SetTimer(v, disTimer, around(r, disPeriod))
	} else if !r.TimerRunning(v, disTimer) {
		r.SetTimer(v, disTimer, r.Rand().Between(0, time.Second))
	}
}
