package rpl

import "github.com/aggsim/aggsim/sim/internal/agent"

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
	if o := r.offerOf(nbr, etxUnit); o.acceptable && o.via <= r.rankLimit(n) {
		r.probeSoon(v, nbr)
	}
}

// probe sends a unicast DIO to a neighbour whose link estimate is stale.
func (r *rpl) probe(v agent.Node) {
	r.SetTimer(v, probeTimer, around(r, probePeriod))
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
