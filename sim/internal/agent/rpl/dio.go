package rpl

import (
	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/objective"
)

// dio is a DODAG Information Object.
type dio struct {
	rank int32
	// The rest is there only if the objective asks for it.
	metrics metrics
	parent  agent.Node
	route   *route
}

func (r *rpl) advertise(v agent.Node) { r.sendDIO(v, agent.Broadcast) }

func (r *rpl) sendDIO(v, to agent.Node) bool {
	n, kind := &r.nodes[v], "probe"
	m := dio{rank: n.rank, metrics: r.measure(v), parent: n.preferred}
	m.route = r.search.route(v, to == agent.Broadcast)
	if to == agent.Broadcast {
		kind, n.advertisedRank, n.advertised, n.advertisedParent = "dio", m.rank, m.metrics, m.parent
	}
	return r.dio.Send(v, to, kind, dioBytes+metricsBytes(r.wanted)+m.route.bytes(), m)
}

func (r *rpl) startTrickle(v agent.Node) {
	r.trickle.Reset(v)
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
	if r.nodes[v].rank == infiniteRank {
		r.SetBeaconPeriod(v, 0)
	} else {
		r.SetBeaconPeriod(v, r.trickle.Interval(v))
	}
}

func (r *rpl) receiveDIO(v, from agent.Node, m dio) {
	n := &r.nodes[v]
	n.lastRSSIDBm = float32(r.SignalDBm())
	r.noteChild(v, from, m.parent == v)
	defer r.watchMetrics(v)
	if r.IsSink(v) {
		return
	}
	if m.rank != infiniteRank {
		r.trickle.Consistent(v) // RPL Lite counts more DIOs than the RFC, and never at the root
	}
	if r.wanted&objective.Children != 0 && from == n.preferred && m.metrics.children > 0 {
		m.metrics.children-- // or a node would flee from its own weight
	}
	nbr := r.admit(n, from, m)
	if nbr == nil {
		return
	}
	if !r.TimerRunning(v, probeTimer) {
		r.SetTimer(v, probeTimer, around(r, probePeriod))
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
}
