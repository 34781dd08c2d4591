package rpl

import "github.com/aggsim/aggsim/sim/internal/agent"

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
	r.noteChild(v, from, true)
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
