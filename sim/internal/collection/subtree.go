package collection

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/topology"
)

const (
	// SubtreeBytes is what a [Subtree] adds to a message.
	SubtreeBytes = 4
	// silentRounds is how many rounds a child may miss before its parent stops waiting for it.
	silentRounds = 3
)

// Subtree is what a node tells its parent of all that lies below it.
type Subtree struct {
	// Load is the weight of its sources; 0 says that nothing will come.
	Load int
	// Height is the number of hops on its longest path.
	Height int
	// wait is how long after the end of sensing the node waits at most, and ready when its parent should have its message.
	wait, ready time.Duration
}

// child is a neighbour that sends to a node.
type child struct {
	node topology.Node
	Subtree
	// heard is the round in which it was last heard, and reported the last whose expected message has come.
	heard, reported int
}

// Subtree returns what v knows of all that lies below it.
func (h *HopByHop) Subtree(v topology.Node) Subtree { return h.nodes[v].subtree }

// SetChild tells v of a neighbour's subtree.
func (h *HopByHop) SetChild(v, from topology.Node, s Subtree) {
	if h.noteChild(v, from, s, 0) {
		h.considerAll(v)
	}
}

// noteChild enters what v has heard from a neighbour, and reports whether that changed its children.
func (h *HopByHop) noteChild(v, from topology.Node, s Subtree, reported int) (changed bool) {
	n := &h.nodes[v]
	i := slices.IndexFunc(n.children, func(c child) bool { return c.node == from })
	switch {
	case s.Load == 0 && i < 0:
		return false
	case s.Load == 0:
		n.children = slices.Delete(n.children, i, i+1)
		changed = true
	default:
		if i < 0 {
			// What a new child had of earlier rounds went elsewhere.
			i, n.children = len(n.children), append(n.children, child{node: from, reported: n.sent})
		}
		c := &n.children[i]
		changed = c.Subtree != s
		c.Subtree, c.heard, c.reported = s, h.Kernel.Round, max(c.reported, reported)
	}
	if changed {
		h.update(v)
	}
	return changed
}

// keepChild notes that a child is not silent, where its data says nothing of its subtree.
func (h *HopByHop) keepChild(v, from topology.Node) {
	children := h.nodes[v].children
	if i := slices.IndexFunc(children, func(c child) bool { return c.node == from }); i >= 0 {
		children[i].heard = h.Kernel.Round
	}
}

func (h *HopByHop) forgetSilentChildren() {
	for v := range topology.Node(len(h.nodes)) {
		n := &h.nodes[v]
		before := len(n.children)
		n.children = slices.DeleteFunc(n.children, func(c child) bool {
			return h.Kernel.Round-c.heard > silentRounds+int((h.Jitter+c.ready)/h.Period)
		})
		if len(n.children) < before {
			h.update(v)
			h.considerAll(v)
		}
	}
}

func (h *HopByHop) update(v topology.Node) {
	n := &h.nodes[v]
	was := n.subtree
	n.subtree = h.describe(v)
	if n.subtree.Load != was.Load || n.subtree.Height != was.Height {
		h.router.SubtreeChanged(v, was)
	}
}

// describe works out v's subtree from its children's. In a routing loop the
// figures would grow without end, so a child at the hop limit counts for nothing.
func (h *HopByHop) describe(v topology.Node) Subtree {
	n := &h.nodes[v]
	s := Subtree{Load: n.weight}
	for _, c := range n.children {
		if c.Height < maxHops {
			s.Load, s.Height, s.wait = min(s.Load+c.Load, h.weight), max(s.Height, c.Height+1), max(s.wait, c.ready)
		}
	}
	if s.Load > 0 {
		s.ready = min(s.wait+h.router.Allowance(h.Sizes.largestPayload(s.Load)), kernel.MaxDuration)
	}
	return s
}
