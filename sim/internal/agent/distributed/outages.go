package distributed

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/energy"
)

// outages measure recovery. An outage begins when a death breaks a source's
// chain of parents, and ends when that chain reaches a sink again. A source
// that dies first, or that no living nodes join to a sink, is left out.
type outages struct {
	open []outage
	// count is the number that have ended, and time their sum in seconds.
	count int
	time  float64

	// routed holds, for the nodes that the last search met, whether their chain reaches a sink.
	routed  []bool
	visited []uint32
	search  uint32
	path    []agent.Node
}

type outage struct {
	source agent.Node
	since  time.Duration
}

// startSearch forgets what [Host.reachesSink] has found.
func (h *Host) startSearch() {
	o := &h.outages
	if o.visited == nil {
		o.routed, o.visited = make([]bool, h.Len()), make([]uint32, h.Len())
	}
	o.search++
}

// reachesSink reports whether v's chain of parents leads to a sink, over living nodes and the node spared.
func (h *Host) reachesSink(v, spared agent.Node) bool {
	o := &h.outages
	routed := false
	for o.path = o.path[:0]; v != agent.None && (h.Nodes.Alive()[v] || v == spared); v = h.parent[v] {
		if h.IsSink(v) || o.visited[v] == o.search {
			routed = h.IsSink(v) || o.routed[v]
			break
		}
		o.visited[v], o.routed[v] = o.search, false
		o.path = append(o.path, v)
	}
	for _, u := range o.path {
		o.routed[u] = routed
	}
	return routed
}

// noteOutages takes time in the size of the network, if the death cuts anybody off.
func (h *Host) noteOutages(d energy.Death) {
	o := &h.outages
	neighbours, _ := h.Network.Neighbours(d.Node)
	if slices.ContainsFunc(neighbours, func(u agent.Node) bool { return h.parent[u] == d.Node }) {
		var before []agent.Node
		h.startSearch()
		for _, s := range h.Problem.Sources() {
			if s.Node != d.Node && h.reachesSink(s.Node, d.Node) {
				before = append(before, s.Node)
			}
		}
		h.startSearch()
		for _, v := range before {
			if !h.reachesSink(v, agent.None) {
				o.open = append(o.open, outage{v, time.Duration(h.Kernel.RoundStart) + d.At})
			}
		}
	}
	if len(o.open) > 0 {
		joined := h.Connected(h.Nodes.Alive())
		o.open = slices.DeleteFunc(o.open, func(x outage) bool { return !joined[x.source] })
	}
}

// endOutages ends those that v's new parent has repaired.
func (h *Host) endOutages(v agent.Node) {
	o := &h.outages
	if len(o.open) == 0 {
		return
	}
	h.startSearch()
	if !h.reachesSink(v, agent.None) {
		return
	}
	o.open = slices.DeleteFunc(o.open, func(x outage) bool {
		if !h.reachesSink(x.source, agent.None) {
			return false
		}
		o.count++
		o.time += (h.Now() - x.since).Seconds()
		return true
	})
}
