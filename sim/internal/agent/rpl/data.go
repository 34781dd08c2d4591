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
	r.checkRank(v, from, m.Header.Rank, &m.Header.RankError)
	return false
}

// checkRank validates a packet on its way up. One that comes from a lower rank shows a loop, or an outdated rank: it is
// flagged, and its sender is told the present one. A packet that arrives flagged corrects what v knows of its sender's rank.
func (r *rpl) checkRank(v, from agent.Node, senderRank int32, rankError *bool) {
	n := &r.nodes[v]
	flagged, wrong := *rankError, senderRank < n.rank
	if r.IsSink(v) || !flagged && !wrong {
		return
	}
	*rankError = true
	if nbr := n.find(from); flagged && nbr != nil {
		nbr.rank = senderRank
		r.assess(nbr)
		r.update(v)
	}
	if wrong {
		r.sendDIO(v, from)
	}
}
