package rpl

import "github.com/aggsim/aggsim/sim/internal/agent"

// Forward implements [agent.Forwarder]: data carries its sender's rank.
func (r *rpl) Forward(v agent.Node, m *agent.Message) {
	m.Header.Rank, m.Header.Resends = r.nodes[v].rank, 0
	r.SendData(v, r.Parent(v), m)
}

// Inspect implements [agent.Inspector].
func (r *rpl) Inspect(v, from agent.Node, m *agent.Message) bool {
	r.noteChild(v, from, true)
	if r.checkRank(v, from, m.Header.Rank, &m.Header.RankError) {
		return false
	}
	r.Drop(m, v, agent.LostNoRoute)
	return true
}

// checkRank validates a packet on its way up. One that comes from a lower rank shows a loop, or an outdated rank: it is
// flagged, and its sender is told the present one. A packet that arrives flagged corrects what v knows of its sender's rank.
// Only RPL Classic drops a packet at its second error.
func (r *rpl) checkRank(v, from agent.Node, senderRank int32, rankError *bool) (goesOn bool) {
	n := &r.nodes[v]
	flagged, wrong := *rankError, senderRank < n.rank
	if r.IsSink(v) || !flagged && !wrong {
		return true
	}
	*rankError = true
	if nbr := n.find(from); flagged && nbr != nil && r.search.knows(nbr) {
		nbr.rank = senderRank
		r.assess(nbr)
		r.update(v)
	}
	if wrong {
		r.sendDIO(v, from)
	}
	if wrong && flagged && r.Classic {
		r.resetTrickle(v)
		return false
	}
	return true
}
