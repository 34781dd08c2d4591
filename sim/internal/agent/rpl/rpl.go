// Package rpl is RPL (RFC 6550) with upward routes only. Where the RFC leaves a
// choice it follows Contiki-NG's RPL Lite. Several sinks act as one virtual root.
package rpl

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

// Config holds the settings of a DODAG.
type Config struct {
	Objective Objective
	// Trickle's least interval, how often it doubles, and its redundancy constant.
	DIOIntervalMin              time.Duration
	DIODoublings, DIORedundancy int
	// Neighbours is the size of a node's neighbour table.
	Neighbours int
}

const (
	infiniteRank = 65535
	// maxRankSteps is DAGMaxRankIncrease, and significantSteps the change of rank that resets Trickle, in MinHopRankIncrease.
	maxRankSteps     = 8
	significantSteps = 4

	// Sizes with compressed IPv6 and ICMPv6 headers. A DIO has the configuration and prefix options.
	dioBytes = 79
	disBytes = 9

	// The means of periods that are drawn between half and one and a half times as long.
	disPeriod   = 30 * time.Second
	probePeriod = 90 * time.Second
	// urgentProbeDelay bounds the wait before a candidate that is best but stale is probed.
	urgentProbeDelay = 4 * time.Second
	// leaveDelay is how long a node without a parent keeps its neighbours and its limit on rank.
	leaveDelay = 5 * time.Minute
)

// The timers of a node.
const (
	disTimer uint8 = iota
	probeTimer
	leaveTimer
	searchTimer
)

// dio is a DODAG Information Object.
type dio struct {
	rank      int32
	multicast bool
	// route is nil except under [Aggregation].
	route *route
}

type rpl struct {
	agent.Host
	Config
	trickle *agent.Trickle
	dio     *agent.Control[dio]
	dis     *agent.Control[struct{}]
	nodes   []node
	// searches and resender are nil except under [Aggregation].
	searches []search
	resender *resender
}

type node struct {
	neighbours []neighbour
	// addresses repeats their nodes, to be searched quickly.
	addresses []agent.Node
	// preferred is the parent that the node's rank comes from.
	preferred                        agent.Node
	rank, lowestRank, advertisedRank int32
	// urgent is the neighbour to probe next, or None.
	urgent agent.Node
}

// New returns the agent for a host.
func (c Config) New(h agent.Host) agent.Agent {
	r := &rpl{Host: h, Config: c, nodes: make([]node, h.Len())}
	r.trickle = agent.NewTrickle(h, c.DIOIntervalMin, c.DIOIntervalMin<<c.DIODoublings, c.DIORedundancy, r.advertise)
	r.trickle.Doubled = r.setBeacons
	r.dio = agent.NewControl(h, r.receiveDIO)
	r.dis = agent.NewControl(h, func(v, _ agent.Node, _ struct{}) { r.resetTrickle(v) })
	if c.Objective == (Aggregation{}) {
		r.searches, r.resender = make([]search, h.Len()), newResender(h)
	}
	for v := range r.nodes {
		r.nodes[v].forget()
	}
	return r
}

func (n *node) forget() {
	*n = node{
		neighbours: n.neighbours[:0], addresses: n.addresses[:0], preferred: agent.None, urgent: agent.None,
		rank: infiniteRank, lowestRank: infiniteRank, advertisedRank: infiniteRank,
	}
}

func (r *rpl) around(mean time.Duration) time.Duration { return r.Rand().Between(mean/2, mean*3/2) }

func (r *rpl) Start(v agent.Node) {
	if r.IsSink(v) {
		r.nodes[v].rank = r.Objective.minHopRankIncrease()
		r.startTrickle(v)
		return
	}
	r.SetBeaconPeriod(v, 0)
	first := r.around(disPeriod)
	if r.Now() > 0 {
		first = r.Rand().Between(0, disPeriod) // the timer has been running while the MAC joined
	}
	r.SetTimer(v, disTimer, first)
}

// Stop implements [agent.Restarter].
func (r *rpl) Stop(v agent.Node) {
	r.leave(v)
	r.StopTimer(v, disTimer)
}

// leave takes v out of the DODAG, so that it can join again at any rank.
func (r *rpl) leave(v agent.Node) {
	r.nodes[v].forget()
	r.SetParent(v, agent.None)
	r.trickle.Stop(v)
	r.StopTimer(v, probeTimer)
	r.StopTimer(v, leaveTimer)
}

func (r *rpl) Timer(v agent.Node, id uint8) {
	n := &r.nodes[v]
	switch id {
	case disTimer:
		if n.preferred == agent.None {
			r.dis.Send(v, agent.Broadcast, "dis", disBytes, struct{}{})
			r.SetTimer(v, disTimer, r.around(disPeriod))
		}
	case probeTimer:
		r.probe(v)
	case leaveTimer:
		r.leave(v)
	case searchTimer:
		r.choose(v, true)
	}
}

func (r *rpl) advertise(v agent.Node) {
	r.nodes[v].advertisedRank = r.nodes[v].rank
	r.sendDIO(v, agent.Broadcast)
}

func (r *rpl) sendDIO(v, to agent.Node) bool {
	kind := "probe"
	if to == agent.Broadcast {
		kind = "dio"
	}
	m, bytes := dio{rank: r.nodes[v].rank, multicast: to == agent.Broadcast}, dioBytes
	if r.searches != nil {
		m.route = r.routeOf(v)
		bytes += m.route.bytes()
		if m.multicast {
			r.searches[v].advertised = m.route
		}
	}
	return r.dio.Send(v, to, kind, bytes, m)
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
	if r.IsSink(v) {
		return
	}
	nbr := r.admit(n, from, m.rank)
	if nbr == nil {
		return
	}
	if !r.TimerRunning(v, probeTimer) {
		r.SetTimer(v, probeTimer, r.around(probePeriod))
	}
	parent, rank := n.preferred, n.rank
	// A neighbour that is as it was, or that was and is below the node, changes nothing.
	news := m.route != nil || m.rank != nbr.rank && min(m.rank, nbr.rank) < rank
	nbr.rank, nbr.route = m.rank, m.route
	r.assess(nbr)
	if news || from == parent {
		r.update(v)
	}
	r.reconsider(v, nbr)
	step := r.Objective.minHopRankIncrease()
	if m.multicast && m.rank/step < rank/step && parent == n.preferred && rank == n.rank {
		r.trickle.Consistent(v)
	}
}

func (r *rpl) Sent(v, to agent.Node, frames, attempts int, acked bool) {
	n := &r.nodes[v]
	if nbr := n.find(to); nbr != nil {
		nbr.link.sample(r.Now(), frames, attempts, acked)
		r.assess(nbr)
		if n.urgent == to {
			n.urgent = agent.None
		}
		hadParent := n.preferred != agent.None
		r.update(v)
		if acked || hadParent {
			r.reconsider(v, nbr)
		}
	}
}

// update chooses v's parent and rank anew, and tells the neighbours if they need to know soon.
func (r *rpl) update(v agent.Node) { r.choose(v, false) }

// choose is update. With searchDue, a node with a load may move under [Aggregation].
func (r *rpl) choose(v agent.Node, searchDue bool) {
	n, now := &r.nodes[v], r.Now()
	hadParent := n.preferred != agent.None
	best := r.selectParent(v, n.preferred, now)
	if r.searches != nil && best != nil {
		best = r.search(v, best, searchDue)
	}
	n.preferred, n.rank = agent.None, infiniteRank
	if best != nil {
		n.preferred, n.rank = best.node, best.via
	}
	for i := range n.neighbours {
		if nbr := &n.neighbours[i]; nbr.via >= n.rank {
			nbr.betterSince = 0
		} else if nbr.betterSince == 0 {
			nbr.betterSince = now
		}
	}
	if best != nil && (!hadParent || n.rank < n.lowestRank) {
		n.lowestRank = n.rank
	}
	r.SetParent(v, n.preferred)

	change := max(n.rank-n.advertisedRank, n.advertisedRank-n.rank)
	switch {
	case best != nil && !hadParent:
		r.StopTimer(v, leaveTimer)
		r.startTrickle(v)
	case best == nil && hadParent:
		// The infinite rank in its next DIOs makes the node's children drop it.
		r.startTrickle(v)
		r.SetTimer(v, disTimer, r.around(disPeriod))
		r.SetTimer(v, leaveTimer, leaveDelay)
	case best != nil && n.advertisedRank != infiniteRank && change > significantSteps*r.Objective.minHopRankIncrease():
		n.advertisedRank = n.rank
		r.startTrickle(v)
	case best != nil && r.searches != nil && r.trickle.Interval(v) > r.DIOIntervalMin && r.routeChanged(v):
		r.startTrickle(v)
	}
}

// Forward implements [agent.Forwarder]: data carries its sender's rank.
func (r *rpl) Forward(v agent.Node, m *agent.Message) {
	m.Header.Rank, m.Header.Resends = r.nodes[v].rank, 0
	r.SendData(v, r.Parent(v), m)
}

// Inspect implements [agent.Inspector]. Data that comes up from a lower rank
// shows a loop, or an outdated rank: the sender is told the present one, and a
// second such hop resets Trickle. As in Contiki-NG the packet goes on, until its hop limit.
func (r *rpl) Inspect(v, from agent.Node, m *agent.Message) bool {
	n := &r.nodes[v]
	if r.IsSink(v) || m.Header.Rank >= n.rank {
		return false
	}
	if m.Header.RankError {
		r.resetTrickle(v)
	}
	m.Header.RankError = true
	r.sendDIO(v, from)
	return false
}
