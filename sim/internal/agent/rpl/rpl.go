// Package rpl is RPL (RFC 6550). Where the RFC leaves a choice it follows Contiki-NG 4.8:
// RPL Lite, or on request RPL Classic. Several sinks act as one virtual root.
package rpl

import (
	"cmp"
	"math"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/objective"
)

// Config holds the settings of a DODAG.
type Config struct {
	Objective objective.Function
	// IgnoresRSSI says that the objective does not look at a neighbour's strength, which spares a logarithm for each DIO.
	IgnoresRSSI bool
	Mode        Mode
	// DAOAck has the root acknowledge DAOs.
	DAOAck bool
	// Classic has RPL Classic's rules where they differ from RPL Lite's.
	Classic bool
	// MaxRankIncrease is DAGMaxRankIncrease, in steps of MinHopRankIncrease. It is negative for no limit, and 0 for the default.
	MaxRankIncrease int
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
	// RPL Classic's: it solicits at a fixed period, and first within classicDISDelay.
	classicRankSteps                  = 7
	classicDISPeriod, classicDISDelay = time.Minute, 35 * time.Second
	classicProbePeriod                = time.Minute

	// leaveDelay is how long a node without a parent keeps its neighbours and its limit on rank.
	leaveDelay = 5 * time.Minute
)

// The timers of a node.
const (
	disTimer uint8 = iota
	probeTimer
	leaveTimer
	metricsTimer
)

type rpl struct {
	agent.Host
	Config
	trickle *agent.Trickle
	dio     *agent.Control[dio]
	dis     *agent.Control[struct{}]
	nodes   []node
	search  search
	// down is nil without downward routes.
	down *downward
	// step is MinHopRankIncrease. Like maxRankIncrease it is in the units of ranks.
	step, maxRankIncrease int32
	maxHopIncrease        int
	// wanted is what DIOs carry, and dioBytes their size with it.
	wanted   objective.Metrics
	dioBytes int
}

type node struct {
	neighbours []neighbour
	// addresses repeats their nodes, to be searched quickly.
	addresses []agent.Node
	// preferred is the parent that the node's rank comes from.
	preferred                        agent.Node
	rank, lowestRank, advertisedRank int32
	// fewestHops is to its hops what lowestRank is to its rank.
	fewestHops int
	// urgent is the neighbour to probe next, or None.
	urgent agent.Node
	// advertised and advertisedParent are from its last multicast DIO.
	advertised       metrics
	advertisedParent agent.Node
	// lastRSSIDBm is the strength of the last DIO that it heard.
	lastRSSIDBm float32
	// children are followed only for an objective that counts them.
	children []child
}

// New returns the agent for a host.
func (c Config) New(h agent.Host) agent.Agent {
	r := &rpl{Host: h, Config: c, search: noSearch{}, nodes: make([]node, h.Len())}
	r.trickle = agent.NewTrickle(h, c.DIOIntervalMin, c.DIOIntervalMin<<c.DIODoublings, c.DIORedundancy, r.advertise)
	r.trickle.Doubled = r.setBeacons
	r.dio = agent.NewControl(h, r.receiveDIO)
	r.dis = agent.NewControl(h, func(v, _ agent.Node, _ struct{}) { r.resetTrickle(v) })
	for v := range r.nodes {
		r.nodes[v].forget()
	}
	r.step, r.wanted = rankUnits(c.Objective.MinHopRankIncrease()), c.Objective.Metrics()
	r.dioBytes = dioBytes + metricsBytes(r.wanted)
	r.setLimits()
	if c.Mode != UpwardOnly {
		r.down = newDownward(r)
	}
	var a agent.Agent = r
	if s, ok := c.Objective.(searcher); ok {
		r.search, a = s.attach(r)
	}
	return a
}

// setLimits bounds how far a loop can count. Ranks that follow batteries or loads rise without any loop, so there
// the default limit is on hops. Their count takes the DIO's reserved byte, unless the objective asks for it anyway.
func (r *rpl) setLimits() {
	steps := maxRankSteps
	if r.Classic {
		steps = classicRankSteps
	}
	r.maxRankIncrease, r.maxHopIncrease = infiniteRank, math.MaxUint8+1
	switch {
	case r.MaxRankIncrease == 0 && r.wanted&^objective.Hops != 0:
		r.maxHopIncrease, r.wanted = steps, r.wanted|objective.Hops
	case r.MaxRankIncrease >= 0:
		r.maxRankIncrease = min(int32(cmp.Or(r.MaxRankIncrease, steps))*r.step, infiniteRank)
	}
}

func (n *node) forget() {
	*n = node{
		neighbours: n.neighbours[:0], addresses: n.addresses[:0], preferred: agent.None, urgent: agent.None,
		rank: infiniteRank, lowestRank: infiniteRank, advertisedRank: infiniteRank, fewestHops: math.MaxUint8,
	}
}

func around(c agent.Clock, mean time.Duration) time.Duration {
	return c.Rand().Between(mean/2, mean*3/2)
}

func (r *rpl) Start(v agent.Node) {
	if r.IsSink(v) {
		r.nodes[v].rank = r.step
		r.startTrickle(v)
		return
	}
	r.SetBeaconPeriod(v, 0)
	first := around(r, disPeriod)
	if r.Classic {
		first = r.Rand().Between(0, classicDISDelay)
	} else if r.Now() > 0 {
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
	if r.down != nil {
		r.down.stop(v)
	}
}

func (r *rpl) Timer(v agent.Node, id uint8) {
	n := &r.nodes[v]
	switch id {
	case disTimer:
		if n.preferred == agent.None {
			r.solicit(v)
		}
	case probeTimer:
		r.probe(v)
	case leaveTimer:
		r.leave(v)
	case metricsTimer:
		if r.markedChange(v) {
			r.advertise(v)
		}
	}
}

func (r *rpl) Sent(v, to agent.Node, frames, attempts int, acked bool) {
	n := &r.nodes[v]
	if nbr := n.find(to); nbr != nil {
		before := nbr.link.etx
		nbr.link.sample(r.Now(), frames, attempts, acked)
		if nbr.link.etx != before {
			r.assess(nbr)
		}
		if n.urgent == to {
			n.urgent = agent.None
		}
		if r.down != nil && nbr.link.fresh(r.Now()) && nbr.link.etx > r.maxLinkETX() {
			r.down.table.linkFailed(v, to)
		}
		hadParent := n.preferred != agent.None
		r.update(v)
		if acked || hadParent {
			r.reconsider(v, nbr)
		}
	}
}

// update chooses v's parent and rank anew, and tells the neighbours if they need to know soon.
func (r *rpl) update(v agent.Node) {
	n, now := &r.nodes[v], r.Now()
	old := n.preferred
	best := r.selectParent(v, old, now)
	if best != nil {
		best = r.search.review(v, best)
		n.preferred, n.rank = best.node, best.via
		if old == agent.None || n.rank < n.lowestRank {
			n.lowestRank = n.rank
		}
		if old == agent.None || best.hopsVia() < n.fewestHops {
			n.fewestHops = best.hopsVia()
		}
	} else {
		n.preferred, n.rank = agent.None, infiniteRank
	}
	for i := range n.neighbours {
		if nbr := &n.neighbours[i]; nbr.via >= n.rank {
			nbr.betterSince = 0
		} else if nbr.betterSince == 0 {
			nbr.betterSince = now
		}
	}
	r.SetParent(v, n.preferred)
	if r.down != nil && n.preferred != old {
		r.down.parentChanged(v, old)
	}
	r.announce(v, old)
	r.watchMetrics(v)
}

// announce resets Trickle after an update that the neighbours should hear of. old was v's parent before it.
func (r *rpl) announce(v, old agent.Node) {
	n := &r.nodes[v]
	change := max(n.rank-n.advertisedRank, n.advertisedRank-n.rank)
	switch {
	case n.preferred == agent.None && old == agent.None:
	case old == agent.None:
		r.StopTimer(v, leaveTimer)
		r.startTrickle(v)
	case n.preferred == agent.None:
		// The infinite rank in its next DIOs makes the node's children drop it.
		r.startTrickle(v)
		r.solicitSoon(v)
		r.SetTimer(v, leaveTimer, leaveDelay)
	case n.preferred != old && (r.Classic || r.Mode == Storing):
		r.startTrickle(v)
	case !r.Classic && n.advertisedRank != infiniteRank && change > significantSteps*r.step:
		n.advertisedRank = n.rank
		r.startTrickle(v)
	case r.trickle.Interval(v) > r.DIOIntervalMin && r.search.outdated(v):
		r.startTrickle(v)
	}
}
