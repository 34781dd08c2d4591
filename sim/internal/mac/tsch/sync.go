package tsch

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// earlyKeepAlive is the share of the keep-alive timeout that holds until a node has learned its drift
// against a new time source, and between keep-alives that fail: Contiki-NG's 12 s of 60.
const earlyKeepAlive = 5

// timekeeping is how a node keeps time, and lets others do so.
type timekeeping struct {
	// synced is when it last heard its time source.
	synced time.Duration
	// beaconPeriod is what routing asks for, and beaconGap the least that the scheduler allows.
	beaconPeriod, beaconGap time.Duration
	// joins and timeSources count those so far, and tag the events that belong to the latest.
	joins, timeSources int32
	// joinPriority is one more than that in its time source's last beacon. It grows without end in a loop of time sources.
	joinPriority int32
	// sourceHeard says that it has heard its present time source, and everSynced any since it joined.
	sourceHeard, everSynced         bool
	beaconPending, keepAlivePending bool
}

// maxJoinPriority is Contiki-NG's 32, or more where the network may be deeper, as far as a byte counts.
func (m *tsch) maxJoinPriority() int32 { return int32(min(max(32, len(m.nodes)), 255)) }

// boot starts the sinks as coordinators, and all others scanning.
func (m *tsch) boot() {
	m.slot.number = -1
	for v := range topology.Node(len(m.nodes)) {
		n := &m.nodes[v]
		n.wakes, n.beaconPeriod, n.parent, n.plannedParent = never, m.config.BeaconPeriod, phy.Nobody, phy.Nobody
		m.radios[v] = radio{sendsIn: -1, mask: math.MaxUint64, timeSource: phy.Nobody, lastBeacon: phy.Nobody}
	}
	for v := range topology.Node(len(m.nodes)) {
		if m.Nodes.IsSink(v) {
			m.start(v)
		}
		m.updateListening(v)
	}
}

func (m *tsch) clock() time.Duration { return time.Duration(m.Kernel.Now()) }

// start has a node that knows the time take up its cells and its beacons.
func (m *tsch) start(v topology.Node) {
	n := &m.nodes[v]
	m.radios[v].joined, m.radios[v].mask = true, m.listenMask(v)
	n.joins++
	m.scheduler.joined(v)
	for _, child := range n.children {
		m.scheduler.neighbourChanged(v, child, Relation{}, Relation{Child: true})
	}
	m.events.After(m.Random.Between(0, m.config.BeaconPeriod), beaconDue, v, n.joins)
}

// heardBeacon is for a node that is scanning, or whose time source sent the beacon.
func (m *tsch) heardBeacon(v, from topology.Node) {
	n, theirs := &m.nodes[v], m.nodes[from].joinPriority
	n.joinPriority = theirs + 1
	switch joined := m.radios[v].joined; {
	case !joined && n.joinPriority < m.maxJoinPriority():
		m.join(v, from)
	case joined && theirs >= m.maxJoinPriority():
		m.leave(v)
	case joined:
		m.synchronise(v, from, false)
		m.tellHeard(v, from, heardFrame{})
	}
}

func (m *tsch) join(v, from topology.Node) {
	n := &m.nodes[v]
	n.synced, n.everSynced, n.hadParent = m.clock(), false, false
	if m.crystals != nil {
		m.setClock(v, from)
	}
	m.start(v)
	if m.leaveAfter > 0 && n.plannedParent != phy.Nobody {
		from = n.plannedParent // it has no cell in which to hear any other
	}
	m.setTimeSource(v, from)
	m.setParent(v, n.plannedParent)
	m.updateListening(v)
	if o, ok := m.Client.(mac.Observer); ok {
		o.Joined(v)
	}
}

// heardFrom notes a frame or an acknowledgement at a node that has joined.
func (m *tsch) heardFrom(v, from topology.Node, byAck bool) {
	r, n := &m.radios[v], &m.nodes[v]
	if r.timeSource != from && n.parent == from {
		m.setTimeSource(v, from) // the parent is there after all
	}
	if r.timeSource == from && !m.detached(n) {
		m.synchronise(v, from, byAck)
	}
}

// synchronise has v take the time from its time source.
func (m *tsch) synchronise(v, from topology.Node, byAck bool) {
	n := &m.nodes[v]
	n.synced, n.sourceHeard, n.everSynced = m.clock(), true, true
	if m.crystals != nil {
		m.correctClock(v, from, byAck)
	}
}

// leave has v scan again.
func (m *tsch) leave(v topology.Node) {
	r, n := &m.radios[v], &m.nodes[v]
	r.joined, r.timeSource, r.lastBeacon, r.mask = false, phy.Nobody, phy.Nobody, math.MaxUint64
	m.sends[v], m.listens[v] = m.sends[v][:0], m.listens[v][:0]
	n.forgetCells()
	m.setParent(v, phy.Nobody)
	n.joins++
	n.backoffs = n.backoffs[:0]
	m.updateListening(v)
	m.flush(v, metrics.LostNoRoute)
	if o, ok := m.Client.(mac.Observer); ok && m.Nodes.Lives(v) {
		o.Left(v)
	}
}

func (m *tsch) setTimeSource(v, neighbour topology.Node) {
	r, n := &m.radios[v], &m.nodes[v]
	if r.timeSource == neighbour {
		return
	}
	m.relate(v, r.timeSource, func() { r.timeSource = phy.Nobody })
	m.relate(v, neighbour, func() { r.timeSource = neighbour })
	n.sourceHeard = false
	n.timeSources++
	m.events.After(m.jittered(m.config.KeepAlive/earlyKeepAlive), syncDue, v, n.timeSources)
}

// CanSpend implements [mac.Synchronised].
func (m *tsch) CanSpend() bool {
	sends := func(v topology.Node) bool { return m.radios[v].joined && m.Nodes.Alive()[v] }
	for v := range topology.Node(len(m.nodes)) {
		neighbours, _ := m.Network.Neighbours(v)
		if m.PaysForFrames(v) && (sends(v) || slices.ContainsFunc(neighbours, sends)) {
			return true
		}
	}
	return false
}

func (m *tsch) jittered(timeout time.Duration) time.Duration {
	return m.Random.Between(timeout-timeout/10, timeout)
}

func (m *tsch) beaconDue(v topology.Node, join int32) {
	n := &m.nodes[v]
	if join != n.joins || !m.Nodes.Lives(v) {
		return
	}
	delay := m.config.BeaconPeriod
	if n.beaconPeriod > 0 {
		n.beaconPending = true
		m.offer(v, beacon())
		period := max(n.beaconPeriod, n.beaconGap, slotLength)
		delay = m.Random.Between(period-period/4, period)
	}
	m.events.After(delay, beaconDue, v, join)
}

// syncDue looks at how long v's time source has been silent.
func (m *tsch) syncDue(v topology.Node, timeSource int32) {
	r, n := &m.radios[v], &m.nodes[v]
	if timeSource != n.timeSources || !r.joined || !m.Nodes.Lives(v) {
		return
	}
	silence, timeout := m.clock()-n.synced, m.jittered(m.keepAliveTimeout(v))
	delay, limit := timeout-silence, cmp.Or(m.leaveAfter, 2*m.config.KeepAlive)
	switch {
	case silence >= limit && r.sendsIn == m.now():
		delay = m.until(m.now() + 1) // it cannot leave in the middle of a frame
	case silence >= limit:
		m.leave(v)
		return
	case m.leaveAfter > 0:
		delay = limit - silence
	case silence >= timeout || !n.sourceHeard:
		m.sendKeepAlive(v)
		delay = min(m.jittered(m.config.KeepAlive/earlyKeepAlive), limit-silence)
	}
	m.events.After(delay, syncDue, v, timeSource)
}

func (m *tsch) sendKeepAlive(v topology.Node) {
	if n, to := &m.nodes[v], m.radios[v].timeSource; !n.keepAlivePending && to != phy.Nobody && !m.detached(n) {
		keepAlive := m.ControlPacket(v, to, "keep-alive", 0)
		keepAlive.Own = true
		n.keepAlivePending = m.Send(&keepAlive) == metrics.Received
	}
}

// resynchronise has a node whose time source does not answer turn to the sender of the last other beacon that it heard.
func (m *tsch) resynchronise(v topology.Node) {
	r, n := &m.radios[v], &m.nodes[v]
	switch other := r.lastBeacon; {
	case other != phy.Nobody:
		r.lastBeacon, n.joinPriority = phy.Nobody, m.nodes[other].joinPriority+1
		m.setTimeSource(v, other)
		m.sendKeepAlive(v)
	case !n.everSynced:
		m.leave(v)
	}
}
