// Package lpl is low-power listening in the manner of ContikiMAC (Dunkels, 2011). Radios
// sleep, and wake at intervals to sense the channel. A sender repeats its frame
// until it is acknowledged, or for a whole interval; that strobe counts as one
// frame. Idle wake-ups are charged by their share of time, so work grows with frames only.
package lpl

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/pool"
	"github.com/aggsim/aggsim/topology"
)

// The timing of ContikiMAC in Contiki 3.
const (
	// A wake-up is two CCAs, and a sender makes senderCCAs. One lasts lplCCA, and the next starts ccaPeriod later.
	lplCCA     = 122 * time.Microsecond
	ccaGap     = 500 * time.Microsecond
	ccaPeriod  = lplCCA + ccaGap
	senderCCAs = 6
	// strobeGap lies between the copies of a frame, and strobeMargin is how much longer than a wake-up interval they go on.
	strobeGap    = 400 * time.Microsecond
	strobeMargin = 2500 * time.Microsecond
	// ackRead is how long a sender that senses something in a gap waits to see whether it is the acknowledgement.
	ackRead = 667 * time.Microsecond
	// minFrameBytes keeps a frame from falling between the two CCAs of a wake-up.
	minFrameBytes = phy.HeaderBytes + 43
)

// Config holds the settings of the MAC.
type Config struct {
	WakeInterval time.Duration
	// LearnPhases lets a sender start just before its receiver wakes, once it has reached it.
	LearnPhases bool
	// Backoffs are counted in wake-up intervals.
	Retries, QueuePackets, MinBE, MaxBE, MaxBackoffs int
	CCAThresholdDBm                                  float64
}

// Properties implements [mac.Config].
func (c Config) Properties() mac.Properties {
	return mac.Properties{
		Framing: phy.StandardFraming(mac.ShortAddressHeader), AckBytes: mac.AckBytes, Interference: true, SensedDBm: c.CCAThresholdDBm,
		WakesByCCA: true, Continuous: true, AccessDelay: c.meanBackoffs(c.MaxBackoffs),
	}
}

// backoffWindow returns the limit of the backoff after so many failures.
func (c Config) backoffWindow(failures int) time.Duration {
	return c.WakeInterval << min(c.MinBE+failures-1, c.MaxBE)
}

func (c Config) meanBackoffs(failures int) (sum time.Duration) {
	for i := range failures {
		sum += c.backoffWindow(i+1) / 2
	}
	return sum
}

// New implements [mac.Config].
func (c Config) New(env *mac.Env) mac.MAC {
	n := env.Nodes.Len()
	m := &lpl{
		config: c, Queues: mac.NewQueues(mac.NewLink(env, c.Properties().Framing, c.Retries), c.QueuePackets),
		medium: phy.NewMedium(env.Air, n, c.CCAThresholdDBm), nodes: make([]lplNode, n),
	}
	m.MinFrameBytes = minFrameBytes
	m.events = env.Kernel.Register(m)
	for v := range topology.Node(n) {
		m.nodes[v].phase = env.Random.Between(0, c.WakeInterval)
		env.Nodes.SetWakeups(v, float64(m.checkTime())/float64(c.WakeInterval), 1/float64(c.WakeInterval))
	}
	return m
}

type lpl struct {
	mac.Queues
	config  Config
	events  kernel.Events
	medium  *phy.Medium
	nodes   []lplNode
	wakeups pool.Pool[wakeup]
	// origin is the start of a recent wake interval. Phases count from it, since the clock wraps round.
	origin kernel.Time
}

type lplNode struct {
	// phase is when in each interval the node wakes.
	phase time.Duration
	// active says that it is working through its queue; deferred that it will go on once it has received.
	active, deferred   bool
	sending, receiving bool
	// backoffs counts the times that the channel was busy in this attempt.
	backoffs int
	strobe   strobe
	phases   []learnedPhase
}

// The events of LPL. Those from wakesUp on have a wakeup as their Tag.
const (
	ccaDue uint8 = iota
	strobeStarts
	strobeEnds
	gapEnds
	wakesUp
	copyStarts
	copyEnds
	lplAckStarts
	lplAckEnds
)

func (m *lpl) Handle(e kernel.Event) {
	v := e.Node
	switch e.Kind {
	case ccaDue:
		m.assess(v, e.Tag)
	case strobeStarts:
		m.startStrobe(v)
	case strobeEnds:
		if e.Tag == m.nodes[v].strobe.id {
			m.endStrobe(v)
		}
	case gapEnds:
		if e.Tag == m.nodes[v].strobe.id {
			m.endGap(v)
		}
	case wakesUp:
		m.wake(v, e.Tag)
	case copyStarts:
		m.startCopy(v, e.Tag)
	case copyEnds:
		m.endCopy(v, e.Tag)
	case lplAckStarts:
		m.startAck(v, e.Tag)
	case lplAckEnds:
		m.endAck(v, e.Tag)
	}
}

// checkTime returns how long the radio is on for the two CCAs of a wake-up, once it has started.
func (m *lpl) checkTime() time.Duration { return 2*lplCCA + m.Nodes.Model.OnInGap(ccaGap) }

func (m *lpl) StartBlock() {}

// Repeats implements [kernel.Repeater]: the wake-ups do not keep step with the rounds.
func (m *lpl) Repeats() bool { return false }

func (m *lpl) EndRound() {
	m.medium.Renew()
	m.origin = m.origin.Add(m.Kernel.Now().Sub(m.origin).Truncate(m.config.WakeInterval))
}

// HopTime takes the mean of each backoff, since the longest would last many times as long as a hop ever does.
func (m *lpl) HopTime(bytes int) time.Duration {
	frame := kernel.Times(m.config.WakeInterval+phaseGuard, m.Retries+1) + m.config.meanBackoffs(m.Retries)
	return kernel.Times(frame, m.Framing.Frames(bytes))
}

func (m *lpl) Send(p *mac.Packet) metrics.Outcome {
	if !m.Push(p) {
		return metrics.LostQueue
	}
	if n := &m.nodes[p.From]; !n.active {
		n.active = true
		m.attempt(p.From, 0)
	}
	return metrics.Received
}

// attempt has v try its next frame, if it has one, no sooner than after a delay.
func (m *lpl) attempt(v topology.Node, delay time.Duration) {
	n := &m.nodes[v]
	switch {
	case m.Queued(v) == 0:
		n.active = false
	case n.receiving && delay == 0:
		n.deferred = true
	default:
		wait, known := m.waitForPhase(v, m.Head(v).To, delay)
		n.strobe.short, n.strobe.burst = known, false
		m.events.After(wait, ccaDue, v, 1)
	}
}

// assess makes one of the sender's CCAs, counted from 1.
func (m *lpl) assess(v topology.Node, count int32) {
	n := &m.nodes[v]
	switch {
	case !n.receiving && !m.chargeCCA(v, count):
		m.stop(v)
	case n.receiving || m.medium.Busy(v):
		m.foundBusy(v, metrics.LostBusy)
	case count < senderCCAs:
		m.events.After(ccaPeriod, ccaDue, v, count+1)
	default:
		n.sending = true
		m.Bridge(m.Head(v), v, phy.Turnaround, 1)
		m.events.After(lplCCA+phy.Turnaround, strobeStarts, v, 0)
	}
}

func (m *lpl) chargeCCA(v topology.Node, count int32) (alive bool) {
	p := m.Head(v)
	if count == 1 {
		m.Wake(p, v)
	} else {
		m.Bridge(p, v, ccaGap, 1)
	}
	return m.Listen(p, v, lplCCA)
}

// foundBusy backs off from another sender. One time more than MaxBackoffs counts as a failed attempt.
func (m *lpl) foundBusy(v topology.Node, cause metrics.Outcome) {
	if n := &m.nodes[v]; n.backoffs < m.config.MaxBackoffs {
		n.backoffs++
		m.backOff(v)
		return
	}
	m.failAttempt(v, cause)
}

// failAttempt backs off for another attempt, or gives the packet up after the last.
func (m *lpl) failAttempt(v topology.Node, cause metrics.Outcome) {
	m.nodes[v].backoffs = 0
	if m.Retry(m.Head(v)) {
		m.backOff(v)
		return
	}
	m.Finish(v, cause)
	m.attempt(v, 0)
}

func (m *lpl) backOff(v topology.Node) {
	failures := m.nodes[v].backoffs + m.Head(v).Retries()
	m.attempt(v, m.Random.Between(1, m.config.backoffWindow(failures)))
}

// stop gives up all that a dead node holds.
func (m *lpl) stop(v topology.Node) {
	m.Abandon(v)
	m.nodes[v].active, m.nodes[v].sending = false, false
}
