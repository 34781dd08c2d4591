package rpl

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

func (r *rpl) probeDelay() time.Duration {
	if r.Classic {
		return around(r, classicProbePeriod)
	}
	return around(r, probePeriod)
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
	if o := r.offerOf(nbr, etxUnit); r.limitsOf(n).allow(nbr, &o) {
		r.probeSoon(v, nbr)
	}
}

// probe sends a unicast DIO to a neighbour whose link estimate is stale.
func (r *rpl) probe(v agent.Node) {
	r.SetTimer(v, probeTimer, r.probeDelay())
	n := &r.nodes[v]
	target := r.probingTarget(n)
	if target == agent.None {
		r.update(v) // a gain may have lasted long enough by now
	} else if !r.sendDIO(v, target) {
		n.urgent = agent.None
	}
}

// probingTarget prefers the urgent target and a stale parent. Otherwise RPL Lite takes the best stale neighbour two times in three,
// and else the stalest. RPL Classic takes the best stale one every other time, and else the one used longest ago, stale or not.
func (r *rpl) probingTarget(n *node) agent.Node {
	now := r.Now()
	if n.urgent != agent.None {
		return n.urgent
	}
	if parent := n.find(n.preferred); parent != nil && !parent.link.fresh(now) {
		return parent.node
	}
	var best, oldest *neighbour
	for i := range n.neighbours {
		nbr := &n.neighbours[i]
		stale := !nbr.link.fresh(now)
		if stale && (best == nil || nbr.via < best.via) {
			best = nbr
		}
		if (stale || r.Classic) && (oldest == nil || nbr.link.lastSent < oldest.link.lastSent) {
			oldest = nbr
		}
	}
	odds := 3
	if r.Classic {
		odds = 2
	}
	switch {
	case r.Rand().IntN(odds) != 0 && best != nil:
		return best.node
	case oldest != nil:
		return oldest.node
	}
	return agent.None
}
