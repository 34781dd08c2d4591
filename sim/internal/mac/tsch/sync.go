package tsch

import (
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
	synced       time.Duration
	beaconPeriod time.Duration
	// joins and timeSources count those so far, and tag the events that belong to the latest.
	joins, timeSources              int32
	driftKnown                      bool
	beaconPending, keepAlivePending bool
}

// boot starts the sinks as coordinators, and all others scanning.
func (m *tsch) boot() {
	m.slot.number = -1
	for v := range topology.Node(len(m.nodes)) {
		m.nodes[v].wakes, m.nodes[v].beaconPeriod = never, m.config.BeaconPeriod
		m.radios[v] = radio{sendsIn: -1, timeSource: phy.Nobody}
		if m.Nodes.IsSink(v) {
			m.startBeacons(v)
		}
		m.updateListening(v)
	}
}

func (m *tsch) clock() time.Duration { return time.Duration(m.Kernel.Now()) }

func (m *tsch) startBeacons(v topology.Node) {
	n := &m.nodes[v]
	m.radios[v].joined = true
	m.scheduler.joined(v)
	n.joins++
	m.events.After(m.Random.Between(0, m.config.BeaconPeriod), beaconDue, v, n.joins)
}

// heardFrom notes a frame or an acknowledgement. For a node that is scanning it is a beacon, by which the node joins.
func (m *tsch) heardFrom(v, from topology.Node) {
	r, n := &m.radios[v], &m.nodes[v]
	switch {
	case !r.joined:
		n.synced = m.clock()
		m.startBeacons(v)
		m.SetTimeSource(v, from)
		m.updateListening(v)
		if o, ok := m.Client.(mac.Observer); ok {
			o.Joined(v)
		}
	case r.timeSource == from:
		n.synced, n.driftKnown = m.clock(), true
	}
}

// leave has v scan again.
func (m *tsch) leave(v topology.Node) {
	r, n := &m.radios[v], &m.nodes[v]
	r.joined, r.timeSource, r.mask = false, phy.Nobody, 0
	m.sends[v], m.listens[v] = m.sends[v][:0], m.listens[v][:0]
	n.joins++
	n.backoffs = n.backoffs[:0]
	m.updateListening(v)
	m.flush(v, metrics.LostNoRoute)
	if o, ok := m.Client.(mac.Observer); ok && m.Nodes.Lives(v) {
		o.Left(v)
	}
}

// SetTimeSource implements [mac.Synchronised].
func (m *tsch) SetTimeSource(v, neighbour topology.Node) {
	r, n := &m.radios[v], &m.nodes[v]
	if !r.joined || r.timeSource == neighbour || m.Nodes.IsSink(v) {
		return
	}
	m.scheduler.timeSourceChanged(v, r.timeSource, neighbour)
	r.timeSource = neighbour
	n.driftKnown = false
	n.timeSources++
	m.events.After(m.jittered(m.config.KeepAlive/earlyKeepAlive), syncDue, v, n.timeSources)
}

// SetBeaconPeriod implements [mac.Synchronised].
func (m *tsch) SetBeaconPeriod(v topology.Node, period time.Duration) {
	m.nodes[v].beaconPeriod = min(period, m.config.BeaconPeriod)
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
		m.wakeBy(v, m.nextBeacon(v, m.now()+1).slot)
		period := max(n.beaconPeriod, slotLength)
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
	silence, timeout := m.clock()-n.synced, m.jittered(m.config.KeepAlive)
	delay := timeout - silence
	switch {
	case silence >= 2*m.config.KeepAlive && r.sendsIn == m.now():
		delay = m.until(m.now() + 1) // it cannot leave in the middle of a frame
	case silence >= 2*m.config.KeepAlive:
		m.leave(v)
		return
	case silence >= timeout || !n.driftKnown:
		if !n.keepAlivePending {
			keepAlive := m.ControlPacket(v, r.timeSource, "keep-alive", 0)
			keepAlive.Own = true
			n.keepAlivePending = m.Send(&keepAlive) == metrics.Received
		}
		delay = min(m.jittered(m.config.KeepAlive/earlyKeepAlive), 2*m.config.KeepAlive-silence)
	}
	m.events.After(delay, syncDue, v, timeSource)
}

func (m *tsch) keepAliveSent(p *mac.Packet, outcome metrics.Outcome) {
	m.nodes[p.From].keepAlivePending = false
	if o, ok := m.Client.(mac.Observer); ok && m.radios[p.From].joined && m.Nodes.Lives(p.From) {
		o.KeepAliveSent(p.From, p.To, int(p.Attempts), outcome == metrics.Received)
	}
}
