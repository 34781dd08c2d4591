package rpl

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

// neighbour is an entry of a node's table.
type neighbour struct {
	node agent.Node
	// rank is what it last advertised.
	rank int32
	// via is the rank that it offers, and acceptable whether the objective allows it as a parent.
	via        int32
	acceptable bool
	link       linkStats
	// route is what it last advertised under [Aggregation].
	route *route
	// betterSince is when it began to offer a lower rank than the parent, or 0.
	betterSince time.Duration
}

func (n *node) find(u agent.Node) *neighbour {
	if i := slices.Index(n.addresses, u); i >= 0 {
		return &n.neighbours[i]
	}
	return nil
}

// assess applies the objective to a neighbour whose rank or link has changed.
func (r *rpl) assess(nbr *neighbour) {
	nbr.via, nbr.acceptable = r.Objective.rankVia(nbr), r.Objective.acceptable(nbr)
}

// admit returns the entry of a neighbour that advertises a rank. In a full
// table it takes the place of the worst, if it is better; else the result is nil.
func (r *rpl) admit(n *node, u agent.Node, rank int32) *neighbour {
	if known := n.find(u); known != nil || rank == infiniteRank {
		return known
	}
	newcomer := neighbour{node: u, rank: infiniteRank, link: linkStats{etx: initialETX}}
	if len(n.neighbours) < r.Neighbours {
		n.neighbours, n.addresses = append(n.neighbours, newcomer), append(n.addresses, u)
		return &n.neighbours[len(n.neighbours)-1]
	}
	var worst *neighbour
	for i := range n.neighbours {
		if nbr := &n.neighbours[i]; nbr.node != n.preferred && (worst == nil || nbr.pathCost() > worst.pathCost()) {
			worst = nbr
		}
	}
	if worst == nil || rank+initialETX >= worst.pathCost() {
		return nil
	}
	if n.urgent == worst.node {
		n.urgent = agent.None
	}
	n.addresses[slices.Index(n.addresses, worst.node)] = u
	*worst = newcomer
	return worst
}

// selectParent returns the best neighbour, or nil. One whose link estimate is
// stale is probed first, and taken before that only if nothing fresh will do.
func (r *rpl) selectParent(v, current agent.Node, now time.Duration) *neighbour {
	n := &r.nodes[v]
	best := r.bestParent(v, current, now, false)
	if best == nil {
		return nil
	}
	if best.link.fresh(now) {
		n.urgent = agent.None
		return best
	}
	if best.node != current || r.searches == nil || r.load(v) > 0 {
		r.probeSoon(v, best) // the search moves idle nodes too often to probe each parent
	}
	if best.node == current {
		return best
	}
	if fresh := r.bestParent(v, current, now, true); fresh != nil || current == agent.None {
		return fresh
	}
	return best
}

func (r *rpl) bestParent(v, current agent.Node, now time.Duration, freshOnly bool) *neighbour {
	n := &r.nodes[v]
	limit := r.rankLimit(n)
	var best, parent *neighbour
	for i := range n.neighbours {
		nbr := &n.neighbours[i]
		if !nbr.acceptable || nbr.via > limit || nbr.route.passes(v) || freshOnly && !nbr.link.fresh(now) {
			continue
		}
		if nbr.node == current {
			parent = nbr
		} else if best == nil || nbr.pathCost() < best.pathCost() {
			best = nbr
		}
	}
	if parent != nil && (best == nil || !r.Objective.switches(parent, best, now)) {
		return parent
	}
	return best
}

// rankLimit returns the highest rank that a node may take without leaving the DODAG first.
func (r *rpl) rankLimit(n *node) int32 {
	return min(n.lowestRank+maxRankSteps*r.Objective.minHopRankIncrease(), infiniteRank-1)
}

func (r *rpl) probeSoon(v agent.Node, nbr *neighbour) {
	if n := &r.nodes[v]; n.urgent == agent.None {
		n.urgent = nbr.node
		r.SetTimer(v, probeTimer, r.Rand().Between(0, urgentProbeDelay))
	}
}

// reconsider has a node without a parent probe a neighbour that only its link estimate rules out.
// Contiki-NG probes no fresh link, so there two lost packets can cut a node off for five minutes.
func (r *rpl) reconsider(v agent.Node, nbr *neighbour) {
	n := &r.nodes[v]
	if n.preferred != agent.None || nbr.acceptable {
		return
	}
	etx := nbr.link.etx
	nbr.link.etx = etxUnit
	wouldDo := r.Objective.acceptable(nbr) && r.Objective.rankVia(nbr) <= r.rankLimit(n)
	nbr.link.etx = etx
	if wouldDo {
		r.probeSoon(v, nbr)
	}
}

// probe sends a unicast DIO to a neighbour whose link estimate is stale.
func (r *rpl) probe(v agent.Node) {
	r.SetTimer(v, probeTimer, r.around(probePeriod))
	n := &r.nodes[v]
	target := r.probingTarget(n)
	if target == agent.None {
		r.update(v) // a gain may have lasted long enough by now
	} else if !r.sendDIO(v, target) {
		n.urgent = agent.None
	}
}

// probingTarget prefers the urgent target and the parent. Otherwise it takes the
// best stale neighbour two times in three, and else the stalest.
func (r *rpl) probingTarget(n *node) agent.Node {
	now := r.Now()
	if n.urgent != agent.None {
		return n.urgent
	}
	if parent := n.find(n.preferred); parent != nil && !parent.link.fresh(now) {
		return parent.node
	}
	byRank := r.Rand().IntN(3) != 0
	var target *neighbour
	for i := range n.neighbours {
		nbr := &n.neighbours[i]
		switch {
		case nbr.link.fresh(now):
		case target == nil, byRank && nbr.via < target.via, !byRank && nbr.link.lastSent < target.link.lastSent:
			target = nbr
		}
	}
	if target == nil {
		return agent.None
	}
	return target.node
}
