package tag

import (
	"slices"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

// Stop implements [agent.Restarter]. A node loses its synchronisation when its parent is silent, so it takes another once it is back.
func (t *tag) Stop(v agent.Node) { t.dropParent(v) }

// dropParent leaves v without a parent, and keeps a repair from taking the same again.
func (t *tag) dropParent(v agent.Node) {
	if n := &t.nodes[v]; n.joined == n.heard {
		n.forget(t.Parent(v))
	}
	t.SetParent(v, agent.None)
}

func (n *node) forget(u agent.Node) {
	n.candidates = slices.DeleteFunc(n.candidates, func(c candidate) bool { return c.node == u })
}

// follow keeps v one level below a parent that has repaired its route, and tells v's children.
func (t *tag) follow(v agent.Node, parent candidate) {
	n := &t.nodes[v]
	switch level := parent.level + 1; {
	case level > n.floodLevel+maxRise || parent.parent == v:
		t.SetParent(v, agent.None)
		t.replaceParent(v)
	case level != n.level:
		n.level = level
		t.announceSoon(v)
	}
}

// replaceParent takes the lowest other neighbour that is no deeper than v, and so is not below it in the
// tree. If there is none, v stays as it is until the next flood.
func (t *tag) replaceParent(v agent.Node) {
	n := &t.nodes[v]
	present, best := t.Parent(v), candidate{node: agent.None, level: min(n.level+1, n.floodLevel+maxRise)}
	for _, c := range n.candidates {
		if c.level < best.level && c.node != present && c.parent != v && (c.parent != present || present == agent.None) {
			best = c
		}
	}
	if best.node == agent.None {
		return
	}
	n.forget(present)
	t.adopt(v, best.node)
	t.follow(v, best)
	if present == agent.None {
		t.announceSoon(v) // children that have left it may come back
	}
}

func (t *tag) Sent(v, to agent.Node, _, _ int, acked bool) {
	n := &t.nodes[v]
	switch {
	case to != t.Parent(v):
	case acked:
		n.silent, n.parentHeard = 0, t.Now()
	default:
		n.silent++
		if n.silent >= t.SilentMessages && n.joined == n.heard {
			t.replaceParent(v)
		}
	}
}

// expire gives up a parent that has neither flooded nor answered for long.
func (t *tag) expire(v agent.Node) {
	if left := missedFloods*t.FloodPeriod - (t.Now() - t.nodes[v].parentHeard); left > 0 {
		t.SetTimer(v, expiryTimer, left)
	} else {
		t.dropParent(v)
	}
}

// leave gives up a neighbour that has no route. A node that is about to join a new flood chooses afresh anyway.
func (t *tag) leave(v, neighbour agent.Node) {
	n := &t.nodes[v]
	if n.joined != n.heard {
		return
	}
	n.forget(neighbour)
	if neighbour == t.Parent(v) {
		t.SetParent(v, agent.None)
		t.replaceParent(v)
	}
}

// Forward implements [agent.Forwarder].
func (t *tag) Forward(v agent.Node, m *agent.Message) {
	m.Header.Level = int32(t.nodes[v].level)
	t.SendData(v, t.Parent(v), m)
}

// Inspect implements [agent.Inspector]. Repairs rest on what neighbours announced some time ago, so they can close a loop or
// end at a node without a route, and acknowledgements would keep either alive for ever. Data shows both: levels cannot fall
// all the way round a loop. The receiver then announces its level, and the sender follows it down or leaves it.
func (t *tag) Inspect(v, _ agent.Node, m *agent.Message) bool {
	if t.IsSink(v) || t.Parent(v) != agent.None && int(m.Header.Level) > t.nodes[v].level {
		return false
	}
	t.announceSoon(v)
	m.Header.LevelErrors++
	if m.Header.LevelErrors <= maxLevelErrors {
		return false
	}
	t.Drop(m, v, agent.LostNoRoute)
	return true
}
