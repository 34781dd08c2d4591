package agent

import (
	"time"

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
	control *Control[collection.Subtree]
	timers  *Timers
	nodes   []reporter
}

type reporter struct {
	// told is the parent that counts the node as its child, as far as the node knows.
	told  Node
	tries uint8
}

func newReports(h *Host) *reports {
	r := &reports{host: h, control: NewControl(h, h.Data.SetChild), nodes: make([]reporter, h.Len())}
	r.timers = h.NewTimers(func(v Node, _ uint8) { r.send(v) })
	r.control.Failed = r.failed
	for v := range r.nodes {
		r.nodes[v].told = None
	}
	return r
}

// SubtreeChanged implements [collection.Router].
func (h *Host) SubtreeChanged(v Node, was collection.Subtree) {
	readingsFlow := h.Kernel.Round > 0 && h.Collector.Events == nil && h.options.Merge
	if h.reports != nil && (!readingsFlow || was.Load == 0 || h.Data.Subtree(v).Load == 0) {
		h.reports.due(v)
	}
	if h.loadWatcher != nil && h.Nodes.Lives(v) {
		h.loadWatcher.LoadChanged(v)
	}
}

func (r *reports) due(v Node) {
	r.nodes[v].tries = 0
	r.schedule(v)
}

func (r *reports) schedule(v Node) {
	if !r.host.IsSink(v) && !r.timers.Running(v, 0) {
		r.timers.Set(v, 0, r.host.Rand.Between(minReportDelay, maxReportDelay)<<r.nodes[v].tries)
	}
}

func (r *reports) send(v Node) {
	n, parent, s := &r.nodes[v], r.host.parent[v], r.host.Data.Subtree(v)
	if s.Load == 0 {
		parent = None
	}
	if old := n.told; old != None && old != parent {
		r.control.Send(v, old, "subtree", collection.SubtreeBytes, collection.Subtree{})
	}
	n.told = parent
	if parent != None && !r.control.Send(v, parent, "subtree", collection.SubtreeBytes, s) {
		r.failed(v, parent, s)
	}
}

func (r *reports) failed(v, to Node, _ collection.Subtree) {
	if n := &r.nodes[v]; to == n.told && n.tries+1 < reportTries {
		n.tries++
		r.schedule(v)
	}
}
