package collection

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/topology"
)

// Router is the routing layer under a [HopByHop] collection.
type Router interface {
	// Route takes a message that is ready to leave v, and must in the end release or drop it.
	Route(v topology.Node, m *Message)
	// SubtreeChanged says that v's [Subtree] is no longer as it was.
	SubtreeChanged(v topology.Node, was Subtree)
	// Allowance returns how long a parent should wait for a message with such a payload.
	Allowance(payload int) time.Duration
}

// HopByHop collects readings where no node knows more than its own children.
// A node that merges holds a round's readings until its own source and all its
// children have reported, or until the time by which they said that they would.
type HopByHop struct {
	*Collector
	// SendTime, if not nil, gives the time in each round at which a node sends, whoever has reported.
	SendTime func(v topology.Node) time.Duration

	router  Router
	merge   bool
	sources []topology.Source
	weight  int
	events  kernel.Events
	nodes   []node
	round   *roundClock
}

// node is what one node knows and holds.
type node struct {
	// weight is that of its own source.
	weight   int
	subtree  Subtree
	children []child
	held     []held
	// The last rounds that its source has dealt with, and in which it has sent its expected message.
	sensed, sent int
}

// held is a buffer, and whether an event will end its wait.
type held struct {
	buffer
	timed bool
}

// The events of a node. The Tag of sourceSenses is the source's index, and that of waitEnds the round's low bits.
const (
	sourceSenses uint8 = iota
	waitEnds
)

// NewHopByHop returns the collection of readings from the sources. Without merge, relays pass messages on as they are.
func NewHopByHop(c *Collector, router Router, sources []topology.Source, merge bool) *HopByHop {
	h := &HopByHop{Collector: c, router: router, merge: merge, sources: sources, nodes: make([]node, c.Nodes.Len())}
	h.events = c.Kernel.Register(h)
	for _, s := range sources {
		h.weight += s.Weight
	}
	for _, s := range sources {
		h.nodes[s.Node].weight = s.Weight
		h.nodes[s.Node].subtree = h.describe(s.Node)
	}
	return h
}

// Sense starts a round's sensing.
func (h *HopByHop) Sense() {
	h.round = &roundClock{number: h.Kernel.Round, start: h.Kernel.RoundStart}
	if h.Events == nil {
		h.forgetSilentChildren()
	}
	for i, s := range h.sources {
		switch {
		case !h.reports(s.Node):
			h.nodes[s.Node].sensed = h.round.number
		case h.Jitter > 0:
			h.events.After(h.senseDelay(s.Node), sourceSenses, s.Node, int32(i))
		default:
			h.senseAt(s)
		}
	}
}

// Handle implements [kernel.Handler].
func (h *HopByHop) Handle(e kernel.Event) {
	if e.Kind == sourceSenses {
		h.senseAt(h.sources[e.Tag])
		return
	}
	held := h.nodes[e.Node].held
	for i := range held {
		if int32(held[i].message.Round()) == e.Tag {
			held[i].timed = false
			h.consider(e.Node, i)
			return
		}
	}
}

func (h *HopByHop) senseAt(s topology.Source) {
	if h.Nodes.Lives(s.Node) {
		h.nodes[s.Node].sensed = h.round.number
		h.take(s.Node, h.sense(h.round, s.Node, s.Weight, 0), s.Weight)
	}
}

// Arrive hands v a message from a neighbour.
func (h *HopByHop) Arrive(v, from topology.Node, m *Message) {
	if !h.merge {
		h.keepChild(v, from)
		h.take(v, m, 1)
		return
	}
	round := 0
	if m.final {
		round = m.Round()
	}
	changed := h.noteChild(v, from, m.sender, round)
	h.take(v, m, 1)
	if changed {
		h.considerAll(v)
	}
}

func (h *HopByHop) take(v topology.Node, m *Message, inputs int) {
	n := &h.nodes[v]
	switch {
	case h.Nodes.IsSink(v):
		h.deliver(m, v)
		return
	case !h.merge:
		h.send(v, buffer{m, inputs, m.Payload})
		return
	case h.DropLate && h.timeLeft(v, m) < 0:
		h.Drop(m, v, metrics.LostLate)
		return
	}
	i := slices.IndexFunc(n.held, func(x held) bool { return x.message.round == m.round })
	if i < 0 {
		i, n.held = len(n.held), append(n.held, held{})
	}
	h.add(&n.held[i].buffer, m, inputs)
	h.consider(v, i)
}

// timeLeft returns how much longer v waits for the readings of a message's round.
func (h *HopByHop) timeLeft(v topology.Node, m *Message) time.Duration {
	deadline := h.Jitter + h.nodes[v].subtree.wait
	if h.SendTime != nil {
		deadline = h.SendTime(v)
	}
	return deadline - h.Kernel.Now().Sub(m.round.start)
}

// consider sends what v holds of one round, unless there is reason to wait.
func (h *HopByHop) consider(v topology.Node, i int) {
	n := &h.nodes[v]
	x := &n.held[i]
	round := x.message.Round()
	if left := h.timeLeft(v, x.message); left > 0 && round > n.sent && (h.SendTime != nil || n.expects(round)) {
		if !x.timed {
			x.timed = true
			h.events.After(left, waitEnds, v, int32(round))
		}
		return
	}
	ready := x.buffer
	n.held = slices.Delete(n.held, i, i+1)
	ready.message.sender, ready.message.final = n.subtree, round > n.sent
	n.sent = max(n.sent, round)
	h.send(v, ready)
}

// considerAll looks again at all that v holds, oldest first, once it expects less than it did.
func (h *HopByHop) considerAll(v topology.Node) {
	n := &h.nodes[v]
	for i := 0; i < len(n.held); {
		before := len(n.held)
		h.consider(v, i)
		if len(n.held) == before {
			i++
		}
	}
}

// expects reports whether the node's source or a child has yet to report in a round.
func (n *node) expects(round int) bool {
	return n.weight > 0 && n.sensed < round || slices.ContainsFunc(n.children, func(c child) bool { return c.reported < round })
}

func (h *HopByHop) send(v topology.Node, b buffer) {
	if !h.fuse(b, v) {
		return
	}
	m := b.message
	h.dropDuplicates(m, v)
	if m.Readings == 0 {
		h.Release(m, v)
		return
	}
	h.setSize(m, h.sizeOf(m))
	h.router.Route(v, m)
}
