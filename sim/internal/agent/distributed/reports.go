package distributed

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/collection"
)

const (
	// A report is held back for a random time between these, so that changes in a row make one.
	minReportDelay = 500 * time.Millisecond
	maxReportDelay = 2 * time.Second
	// reportTries is how often a report is handed to the MAC before it is given up. Each try waits twice as long.
	reportTries = 4
)

// reports tell parents of their children's subtrees, much as RPL's DAOs do of
// their addresses. Data carries the same figures, so once readings flow a
// report goes only to a new parent, to an old one, or when a node gains or loses its last source.
type reports struct {
	host    *Host
	control *agent.Control[collection.Subtree]
	timers  *agent.Timers
	nodes   []reporter
}

type reporter struct {
	// told is the parent that counts the node as its child, as far as the node knows.
	told  agent.Node
	tries uint8
}

func newReports(h *Host) *reports {
	r := &reports{host: h, control: agent.NewControl(h, h.collection.SetChild), nodes: make([]reporter, h.Len())}
	r.timers = agent.TimersOn(h, func(v agent.Node, _ uint8) { r.send(v) })
	r.control.Failed = r.failed
	for v := range r.nodes {
		r.nodes[v].told = agent.None
	}
	return r
}

// SubtreeChanged implements [collection.Router].
func (h *Host) SubtreeChanged(v agent.Node, was collection.Subtree) {
	readingsFlow := h.Kernel.Round > 0 && h.Collector.Events == nil && h.options.Merge
	if h.reports != nil && (!readingsFlow || was.Load == 0 || h.collection.Subtree(v).Load == 0) {
		h.reports.due(v)
	}
	if h.loadWatcher != nil && h.Nodes.Lives(v) {
		defer h.enter(h.enter(v))
		h.loadWatcher.LoadChanged(v)
	}
}

func (r *reports) due(v agent.Node) {
	r.nodes[v].tries = 0
	r.schedule(v)
}

func (r *reports) schedule(v agent.Node) {
	if !r.host.IsSink(v) && !r.timers.Running(v, 0) {
		r.timers.Set(v, 0, r.host.random.Between(minReportDelay, maxReportDelay)<<r.nodes[v].tries)
	}
}

func (r *reports) send(v agent.Node) {
	n, parent, s := &r.nodes[v], r.host.parent[v], r.host.collection.Subtree(v)
	if s.Load == 0 {
		parent = agent.None
	}
	if old := n.told; old != agent.None && old != parent {
		r.control.Send(v, old, "subtree", collection.SubtreeBytes, collection.Subtree{})
	}
	n.told = parent
	if parent != agent.None && !r.control.Send(v, parent, "subtree", collection.SubtreeBytes, s) {
		r.failed(v, parent, s)
	}
}

func (r *reports) failed(v, to agent.Node, _ collection.Subtree) {
	if n := &r.nodes[v]; to == n.told && n.tries+1 < reportTries {
		n.tries++
		r.schedule(v)
	}
}
