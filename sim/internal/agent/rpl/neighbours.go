package rpl

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

// neighbour is an entry of a node's table.
type neighbour struct {
	node agent.Node
	// rank, dtsn, metrics and route are what it last advertised.
	rank, dtsn int32
	metrics    metrics
	offer
	link  linkStats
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

// admit returns the entry of a neighbour that has sent a DIO. In a full
// table it takes the place of the worst, if it is better; else the result is nil.
func (r *rpl) admit(n *node, u agent.Node, m dio) *neighbour {
	if known := n.find(u); known != nil || m.rank == infiniteRank {
		return known
	}
	newcomer := neighbour{node: u, rank: m.rank, dtsn: m.dtsn, metrics: m.metrics, link: linkStats{etx: initialETX, rssiDBm: n.lastRSSIDBm}}
	if len(n.neighbours) < r.Neighbours {
		n.neighbours, n.addresses = append(n.neighbours, newcomer), append(n.addresses, u)
		return &n.neighbours[len(n.neighbours)-1]
	}
	var worst *neighbour
	for i := range n.neighbours {
		if nbr := &n.neighbours[i]; nbr.node != n.preferred && (worst == nil || nbr.pathCost > worst.pathCost) {
			worst = nbr
		}
	}
	if worst == nil || r.offerOf(&newcomer, initialETX).pathCost >= worst.pathCost {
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
// stale is probed first, and taken before that only if nothing fresh will do: under RPL Lite, never as a first parent.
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
	if best.node != current || !r.search.restless(v) {
		r.probeSoon(v, best)
	}
	if best.node == current && !r.Classic {
		return best
	}
	if fresh := r.bestParent(v, current, now, true); fresh != nil || current == agent.None && !r.Classic {
		return fresh
	}
	return best
}

func (r *rpl) bestParent(v, current agent.Node, now time.Duration, freshOnly bool) *neighbour {
	n := &r.nodes[v]
	limits := r.limitsOf(n)
	var best, parent *neighbour
	for i := range n.neighbours {
		nbr := &n.neighbours[i]
		if !limits.allow(nbr, &nbr.offer) || nbr.route.passes(v) || freshOnly && !nbr.link.fresh(now) {
			continue
		}
		if nbr.node == current {
			parent = nbr
		} else if best == nil || nbr.pathCost < best.pathCost {
			best = nbr
		}
	}
	if parent != nil && (best == nil || !r.switches(parent, best, now)) {
		return parent
	}
	return best
}

// hopsVia returns a node's hops with nbr as its parent, where DIOs count them.
func (nbr *neighbour) hopsVia() int { return int(nbr.metrics.hops) + 1 }

// limits are the highest rank and the most hops that a node may take.
type limits struct {
	rank int32
	hops int
}

func (r *rpl) limitsOf(n *node) limits {
	return limits{r.rankLimit(n), n.fewestHops + r.maxHopIncrease}
}

func (l limits) allow(nbr *neighbour, o *offer) bool {
	return o.acceptable && o.via <= l.rank && nbr.hopsVia() <= l.hops
}

// rankLimit returns the highest rank that a node may take without leaving the DODAG first.
func (r *rpl) rankLimit(n *node) int32 {
	return min(n.lowestRank+r.maxRankIncrease, infiniteRank-1)
}
