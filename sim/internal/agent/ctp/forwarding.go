package ctp

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

const (
	// A node pauses after each message, so that its parent can pass that on first, and longer when
	// it suspects a loop or has found the channel busy. A pause lasts from once to twice these times.
	shortPause, longPause = 7 * time.Millisecond, 28 * time.Millisecond
	// noRouteLimit is the age at which a message is dropped from the queue of a node without a route.
	noRouteLimit = 10 * time.Second
	cacheSize    = 4
)

// The timers of the forwarding engine. One of them runs whenever a node holds messages and the MAC has none of them.
const (
	pauseTimer uint8 = iota
	noRouteTimer
)

// signature tells a duplicate from a message that has come round a loop.
type signature struct {
	id   int64
	hops uint8
}

func signatureOf(m *agent.Message) signature { return signature{m.Header.ID, m.Header.Hops} }

type forwarding struct {
	timers *agent.Timers
	queues []queue
	lastID int64
}

// queue is the messages of one node, which it sends one at a time.
type queue struct {
	waiting []entry
	// sending says that the MAC has the first, and failures counts the transmissions of it that failed.
	sending  bool
	failures int
	cache    [cacheSize]signature
}

type entry struct {
	message *agent.Message
	since   time.Duration
}

func (c *ctp) initForwarding() {
	c.queues = make([]queue, c.Len())
	c.timers = c.NewTimers(func(v agent.Node, _ uint8) { c.sendNext(v) })
	c.timers.Dead = c.abandon
}

func (q *queue) remember(s signature) {
	copy(q.cache[1:], q.cache[:])
	q.cache[0] = s
}

func (q *queue) knows(s signature) bool {
	return slices.Contains(q.cache[:], s) || slices.ContainsFunc(q.waiting, func(e entry) bool { return signatureOf(e.message) == s })
}

func (q *queue) pop() *agent.Message {
	m := q.waiting[0].message
	q.waiting, q.failures = slices.Delete(q.waiting, 0, 1), 0
	return m
}

// Inspect implements [agent.Inspector]. It suppresses duplicates, and validates the
// datapath: data from a node whose cost is not above v's shows stale costs, or a loop.
func (c *ctp) Inspect(v, _ agent.Node, m *agent.Message) bool {
	if c.IsSink(v) {
		return false
	}
	q := &c.queues[v]
	m.Header.Hops++
	if q.knows(signatureOf(m)) {
		c.Release(m, v)
		return true
	}
	if c.Merge {
		q.remember(signatureOf(m)) // it will not pass through the queue under this name
	}
	if m.Header.Cost <= c.cost(v) && len(q.waiting) < c.Queue {
		c.trickle.Reset(v)
		c.pause(v, longPause)
	}
	return false
}

// Forward implements [agent.Forwarder].
func (c *ctp) Forward(v agent.Node, m *agent.Message) {
	q := &c.queues[v]
	if len(q.waiting) >= c.Queue {
		c.Drop(m, v, agent.LostQueue)
		return
	}
	if c.Merge || m.Header.ID == 0 {
		c.lastID++
		m.Header = agent.Header{ID: c.lastID}
	}
	q.waiting = append(q.waiting, entry{m, c.Now()})
	c.sendNext(v)
}

func (c *ctp) routeFound(v agent.Node) {
	if c.timers.Running(v, noRouteTimer) {
		c.timers.Set(v, noRouteTimer, 0)
	}
}

func (c *ctp) sendNext(v agent.Node) {
	q := &c.queues[v]
	if q.sending || c.timers.Running(v, pauseTimer) || len(q.waiting) == 0 {
		return
	}
	if c.Parent(v) == agent.None {
		c.awaitRoute(v)
		return
	}
	c.timers.Stop(v, noRouteTimer)
	m := q.waiting[0].message
	m.Header.Cost, q.sending = c.cost(v), true
	if !c.SendData(v, c.Parent(v), m) {
		q.pop()
		c.endSending(v, shortPause)
	}
}

func (c *ctp) awaitRoute(v agent.Node) {
	q := &c.queues[v]
	for len(q.waiting) > 0 {
		if left := q.waiting[0].since + noRouteLimit - c.Now(); left > 0 {
			c.timers.Set(v, noRouteTimer, left)
			return
		}
		c.Drop(q.pop(), v, agent.LostNoRoute)
	}
}

func (c *ctp) pause(v agent.Node, least time.Duration) {
	c.timers.Set(v, pauseTimer, c.Rand().Between(least, 2*least))
}

func (c *ctp) endSending(v agent.Node, pause time.Duration) {
	c.queues[v].sending = false
	if !c.timers.Running(v, pauseTimer) {
		c.pause(v, pause)
	}
}

// DataSent implements [agent.Retrier]. A message that is kept goes to whoever is the parent after the pause.
func (c *ctp) DataSent(v agent.Node, m *agent.Message, attempts int, outcome agent.Outcome) bool {
	q, pause := &c.queues[v], shortPause
	if outcome == agent.LostBusy {
		pause = longPause
	} else {
		attempts = max(attempts, 1)
	}
	c.endSending(v, pause)
	q.failures += attempts
	if outcome != agent.Received && q.failures < c.Attempts && c.Alive(v) {
		return true
	}
	if outcome == agent.Received && !c.Merge {
		q.remember(signatureOf(m))
	}
	q.pop()
	return false
}

// abandon drops what a dead node holds. If the MAC has a message of it, that comes back first.
func (c *ctp) abandon(v agent.Node) {
	for q := &c.queues[v]; !q.sending && len(q.waiting) > 0; {
		c.Drop(q.pop(), v, agent.LostDead)
	}
}
