// Package tag is TAG (Madden and others, 2002): a tree that is flooded from the root, on which
// each level sends in its own interval of an epoch. Several sinks act as one root.
package tag

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

// Config holds the settings of TAG.
type Config struct {
	FloodPeriod time.Duration
	// Interval is the time that each level has to send in. If it is negative, the levels share the epoch.
	Interval time.Duration
	// SilentMessages is how many unicasts in a row a parent may leave unacknowledged before it is replaced.
	SilentMessages int
}

const (
	// announcementBytes holds the flood's number and start, and the sender's level, parent and depth.
	announcementBytes = 12
	// A flood gives each level a step of so many hop times, within these bounds, to pass it on.
	stepHops          = 4
	minStep           = 200 * time.Millisecond
	minStepsPerPeriod = 32
	// firstRepeat is how many steps after its first flood the root floods again.
	// That wait doubles up to the flood period, for nodes that join late.
	firstRepeat = 16
	// maxRise is how far repairs may raise a node's level between floods. It ends the counting in a loop.
	maxRise = 3
	// maxLevelErrors is how often a message may reach a node that is not above its sender before it is taken to be in a loop.
	maxLevelErrors = 3
	// noLevel is what a node without a parent announces.
	noLevel = -1
	// missedFloods is how many flood periods a node keeps a parent that it does not hear.
	missedFloods = 3
)

// The timers of a node.
const (
	floodTimer uint8 = iota
	announceTimer
	expiryTimer
)

// flood is what the root says in one flood. Clocks are synchronised, as TAG's epochs need.
type flood struct {
	number int32
	start  time.Duration
	// depth is the greatest level from which the root expects readings.
	depth int
}

// announcement passes a flood on, or tells of a repair.
type announcement struct {
	flood
	level  int
	parent agent.Node
}

type tag struct {
	agent.Host
	Config
	announcements *agent.Control[announcement]
	step          time.Duration
	nodes         []node
	// The root's latest flood, the wait for its next, and when that is due.
	latest         flood
	repeat, nextAt time.Duration
}

type node struct {
	// heard is the latest flood that the node has heard of, and joined the one that its level belongs to.
	heard, joined flood
	// candidates are the neighbours that announced a level in the flood heard, in the order of arrival.
	candidates []candidate
	// floodLevel is the level before any repair.
	level, floodLevel int
	// offset places the node's message in its interval, in 1024ths of that.
	offset int
	// silent counts the unicasts in a row that the parent has not acknowledged, and parentHeard is when it last answered.
	silent      int
	parentHeard time.Duration
}

type candidate struct {
	node, parent agent.Node
	level        int
}

// New returns the agent for a host.
func (c Config) New(h agent.Host) agent.Agent {
	t := &tag{Host: h, Config: c, nodes: make([]node, h.Len())}
	t.announcements = agent.NewControl(h, t.receive)
	t.step = min(max(minStep, stepHops*h.HopTime(announcementBytes)), c.FloodPeriod/minStepsPerPeriod)
	t.repeat = firstRepeat * t.step
	return t
}

// SendTime implements [agent.Timetable]. It gives the deepest level the first interval after sensing has ended,
// and level 1 the last. A node sends in the first half of its interval, which leaves the second for retries.
func (t *tag) SendTime(v agent.Node) time.Duration {
	n := &t.nodes[v]
	depth, interval := max(n.joined.depth, n.level, 1), t.Interval
	if interval < 0 {
		interval = t.Application().Period / time.Duration(depth)
	}
	return t.Application().Jitter + time.Duration(depth-max(n.level, 1))*interval + interval/1024*time.Duration(n.offset)
}

func (t *tag) Start(v agent.Node) {
	if v == t.Sinks()[0] {
		t.floodIn(0)
	} else if n := &t.nodes[v]; n.joined == n.heard {
		t.replaceParent(v)
	}
}

func (t *tag) Timer(v agent.Node, id uint8) {
	switch id {
	case floodTimer:
		t.flood()
	case announceTimer:
		t.announce(v)
	case expiryTimer:
		t.expire(v)
	}
}

func (t *tag) floodIn(delay time.Duration) {
	t.nextAt = t.Now() + delay
	t.SetTimer(t.Sinks()[0], floodTimer, delay)
}

func (t *tag) flood() {
	t.latest = flood{number: t.latest.number + 1, start: t.Now()}
	for _, root := range t.Sinks() {
		t.latest.depth = max(t.latest.depth, t.Subtree(root).Height)
	}
	for _, root := range t.Sinks() {
		t.nodes[root].heard, t.nodes[root].joined = t.latest, t.latest
		t.announceInStep(root, 0)
	}
	// The jitter keeps floods from meeting the same level's readings every time.
	t.floodIn(t.Rand().Between(t.repeat-t.repeat/8, t.repeat+t.repeat/8))
	t.repeat = min(2*t.repeat, t.FloodPeriod)
}

// LoadChanged implements [agent.LoadWatcher]. A root that learns of a deeper level than it has announced soon floods again.
func (t *tag) LoadChanged(v agent.Node) {
	if delay := firstRepeat * t.step; t.IsSink(v) && t.Subtree(v).Height > t.latest.depth && t.Now()+delay < t.nextAt {
		t.floodIn(delay)
	}
}

// announceInStep has v speak in its level's step of the flood, so that the first sender which a node hears is of the lowest level.
func (t *tag) announceInStep(v agent.Node, level int) {
	begins := max(0, t.nodes[v].heard.start+time.Duration(level)*t.step-t.Now())
	t.SetTimer(v, announceTimer, begins+t.Rand().Between(0, t.step*3/4))
}

func (t *tag) receive(v, from agent.Node, a announcement) {
	n := &t.nodes[v]
	if t.IsSink(v) || a.number < n.heard.number {
		return
	}
	if a.level == noLevel {
		t.leave(v, from)
		return
	}
	if a.number > n.heard.number {
		n.heard, n.candidates = a.flood, n.candidates[:0]
		t.announceInStep(v, a.level+1)
	}
	sender := candidate{from, a.parent, a.level}
	if i := slices.IndexFunc(n.candidates, func(c candidate) bool { return c.node == from }); i >= 0 {
		n.candidates[i] = sender
	} else {
		n.candidates = append(n.candidates, sender)
	}
	switch {
	case n.joined != n.heard:
	case from == t.Parent(v):
		n.parentHeard = t.Now()
		t.follow(v, sender)
	case t.Parent(v) == agent.None || n.silent >= t.SilentMessages:
		t.replaceParent(v)
	}
}

// announce broadcasts v's level. In a new flood v first chooses its parent: the first sender
// of the lowest level, unless its present parent is of that level too and answers.
func (t *tag) announce(v agent.Node) {
	n := &t.nodes[v]
	if n.joined != n.heard {
		best := n.candidates[0]
		for _, c := range n.candidates {
			if c.level < best.level || c.level == best.level && t.prefers(v, c.node, best.node) {
				best = c
			}
		}
		n.joined, n.level, n.floodLevel, n.offset = n.heard, best.level+1, best.level+1, t.Rand().IntN(512)
		t.adopt(v, best.node)
	}
	a := announcement{n.joined, n.level, t.Parent(v)}
	if a.parent == agent.None && !t.IsSink(v) {
		a.level = noLevel
	}
	t.announcements.Send(v, agent.Broadcast, "level", announcementBytes, a)
}

// announceSoon has v speak within a step, unless it is about to.
func (t *tag) announceSoon(v agent.Node) {
	if !t.TimerRunning(v, announceTimer) {
		t.SetTimer(v, announceTimer, t.Rand().Between(0, t.step))
	}
}

// prefers reports whether v would rather have a as its parent than b, which it heard first.
func (t *tag) prefers(v, a, b agent.Node) bool {
	if t.nodes[v].silent >= t.SilentMessages {
		return b == t.Parent(v)
	}
	return a == t.Parent(v)
}

func (t *tag) adopt(v, parent agent.Node) {
	n := &t.nodes[v]
	if parent != t.Parent(v) {
		n.silent = 0
	}
	n.parentHeard = t.Now()
	t.SetParent(v, parent)
	if !t.TimerRunning(v, expiryTimer) {
		t.SetTimer(v, expiryTimer, missedFloods*t.FloodPeriod)
	}
}
