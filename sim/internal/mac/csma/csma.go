// Package csma is the unslotted CSMA/CA of IEEE 802.15.4, with acknowledgements. Radios
// never sleep. Where the standard leaves a choice it follows ns-3's lr-wpan.
package csma

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// The MAC of IEEE 802.15.4 at 2.4 GHz.
const (
	unitBackoffPeriod = 320 * time.Microsecond
	ackWaitDuration   = 864 * time.Microsecond
	// The interframe space after a frame is short if that has up to maxSIFSFrameBytes on the air.
	sifs              = 192 * time.Microsecond
	maxSIFSFrameBytes = phy.HeaderBytes + 18

	// propagation stands for the time that a signal travels: a CCA that ends just as a frame starts does not sense it.
	propagation = time.Nanosecond
)

// Config holds the settings of the MAC.
type Config struct {
	Retries, QueuePackets         int
	MinBE, MaxBE, MaxCSMABackoffs int
	CCAThresholdDBm               float64
}

// Properties implements [mac.Config].
func (c Config) Properties() mac.Properties {
	var longestBackoff time.Duration
	for i := range c.MaxCSMABackoffs + 1 {
		longestBackoff += unitBackoffPeriod*(1<<min(c.MinBE+i, c.MaxBE)-1) + phy.CCA
	}
	return mac.Properties{
		Framing: phy.StandardFraming(mac.ShortAddressHeader), AckBytes: mac.AckBytes, Interference: true, SensedDBm: c.CCAThresholdDBm,
		Continuous: true, AccessDelay: longestBackoff,
	}
}

// New implements [mac.Config].
func (c Config) New(env *mac.Env) mac.MAC {
	n := env.Nodes.Len()
	m := &csma{
		config: c, Queues: mac.NewQueues(mac.NewLink(env, c.Properties().Framing, c.Retries), c.QueuePackets),
		medium: phy.NewMedium(env.Air, n, c.CCAThresholdDBm), nodes: make([]csmaNode, n),
	}
	m.events = env.Kernel.Register(m)
	for v := range topology.Node(n) {
		env.Nodes.SetListening(v, 1)
	}
	return m
}

type csma struct {
	mac.Stateless
	mac.Queues
	config Config
	events kernel.Events
	medium *phy.Medium
	nodes  []csmaNode
	heard  []topology.Node
}

type csmaNode struct {
	state csmaState
	// backoffs counts the CCAs that found the channel busy in this attempt: the standard's NB.
	backoffs uint8
	// failure is why the node's last frame went unacknowledged.
	failure metrics.Outcome
	// epoch tags the node's events; raising it cancels them.
	epoch int32
	// peer is who the node acknowledges.
	peer topology.Node
}

type csmaState uint8

const (
	csmaIdle        csmaState = iota
	csmaBusy                  // an event of its own is pending
	csmaAwaitingAck           // the same, and that event is the timeout for an acknowledgement
)

// The events of CSMA.
const (
	ccaEnds uint8 = iota
	frameStarts
	frameEnds
	ackStarts
	ackEnds
	ackTimesOut
	ifsEnds
)

func (m *csma) HopTime(bytes int) time.Duration {
	return m.TimeWithRetries(bytes, unitBackoffPeriod<<m.config.MinBE/2+phy.CCA+phy.Turnaround+phy.Turnaround+mac.AckTime+mac.LIFS)
}

func (m *csma) EndRound() { m.medium.Renew() }

func (m *csma) Send(p *mac.Packet) metrics.Outcome {
	if !m.Push(p) {
		return metrics.LostQueue
	}
	if m.nodes[p.From].state == csmaIdle {
		m.attempt(p.From)
	}
	return metrics.Received
}

func (m *csma) after(delay time.Duration, kind uint8, v topology.Node) {
	m.events.After(delay, kind, v, m.nodes[v].epoch)
}

func (m *csma) Handle(e kernel.Event) {
	v := e.Node
	if e.Tag != m.nodes[v].epoch {
		return
	}
	switch e.Kind {
	case ccaEnds:
		m.endCCA(v)
	case frameStarts:
		m.startFrame(v)
	case frameEnds:
		m.endFrame(v)
	case ackStarts:
		m.startAck(v)
	case ackEnds:
		m.endAck(v)
	case ackTimesOut:
		m.Failed(v, m.nodes[v].failure)
		m.attempt(v)
	case ifsEnds:
		m.attempt(v)
	}
}

// attempt starts to contend for v's next frame, if it has one.
func (m *csma) attempt(v topology.Node) {
	n := &m.nodes[v]
	n.backoffs = 0
	if m.Queued(v) == 0 {
		n.state = csmaIdle
		return
	}
	n.state = csmaBusy
	m.backOff(v)
}

func (m *csma) backOff(v topology.Node) {
	backoffs := int(m.nodes[v].backoffs)
	exponent := min(m.config.MinBE+backoffs, m.config.MaxBE)
	delay := time.Duration(m.Random.Uint64()&(1<<exponent-1))*unitBackoffPeriod + phy.CCA
	if backoffs == 0 {
		delay -= propagation // and so for the later CCAs too; the frame gets it back
	}
	m.after(delay, ccaEnds, v)
}

func (m *csma) endCCA(v topology.Node) {
	n := &m.nodes[v]
	switch {
	case !m.Nodes.Lives(v):
		m.Abandon(v)
	case !m.medium.Busy(v):
		air := m.FrameOf(m.Head(v)).Air
		m.medium.Deafen(v, m.Kernel.Now().Add(propagation+phy.Turnaround+air+phy.Turnaround))
		m.after(propagation+phy.Turnaround, frameStarts, v)
	case int(n.backoffs) < m.config.MaxCSMABackoffs:
		n.backoffs++
		m.backOff(v)
	default:
		m.Finish(v, metrics.LostBusy)
		m.attempt(v)
	}
}

func (m *csma) startFrame(v topology.Node) {
	p := m.Head(v)
	f := m.FrameOf(p)
	if !m.Transmit(p, f) {
		m.Abandon(v)
		return
	}
	m.medium.Start(v, p.To)
	m.after(f.Air, frameEnds, v)
}

func (m *csma) endFrame(v topology.Node) {
	p := m.Head(v)
	f, to := m.FrameOf(p), p.To
	if to == phy.Broadcast {
		m.endBroadcast(p, f)
		return
	}
	outcome := m.Decide(p, v, m.medium.End(v, to, f.Bytes), f)
	m.LogUnicast(p, f, outcome)
	if outcome != metrics.Received {
		m.awaitInVain(v, ackWaitDuration, outcome)
		return
	}
	// The acknowledgement comes before whatever the receiver was doing; it starts its backoff afresh afterwards.
	receiver := &m.nodes[to]
	if receiver.state == csmaAwaitingAck {
		m.Failed(to, receiver.failure)
	}
	receiver.epoch++
	receiver.state, receiver.peer = csmaBusy, v
	m.medium.Deafen(to, m.Kernel.Now().Add(phy.Turnaround+mac.AckTime+phy.Turnaround))
	m.after(phy.Turnaround, ackStarts, to)
	m.Accept(m.Head(v))
}

func (m *csma) endBroadcast(p *mac.Packet, f mac.Frame) {
	v := p.From
	m.heard = m.heard[:0]
	for _, r := range m.medium.EndBroadcast(v, f.Bytes) {
		if m.Decide(p, v, r, f) == metrics.Received && m.Linked(v, r.Node) {
			m.heard = append(m.heard, r.Node)
		}
	}
	m.LogBroadcast(p, f, len(m.heard))
	m.AcceptBroadcast(p, m.heard)
	m.Succeeded(v)
	m.after(interframeSpace(f), ifsEnds, v)
}

// awaitInVain lets v wait out an acknowledgement that will not come.
func (m *csma) awaitInVain(v topology.Node, d time.Duration, cause metrics.Outcome) {
	m.nodes[v].state, m.nodes[v].failure = csmaAwaitingAck, cause
	m.after(d, ackTimesOut, v)
}

func (m *csma) startAck(v topology.Node) {
	n := &m.nodes[v]
	if !m.TransmitAck(m.Head(n.peer), mac.AckFrame()) {
		m.Abandon(v)
		m.awaitInVain(n.peer, ackWaitDuration-phy.Turnaround, metrics.LostDead)
		return
	}
	m.medium.Start(v, n.peer)
	m.after(mac.AckTime, ackEnds, v)
}

func (m *csma) endAck(v topology.Node) {
	sender := m.nodes[v].peer
	p := m.Head(sender)
	outcome := m.Decide(p, v, m.medium.End(v, sender, mac.AckBytes), mac.AckFrame())
	m.LogAck(p, mac.AckFrame(), outcome)
	m.after(phy.Turnaround, ifsEnds, v)
	if outcome != metrics.Received {
		m.awaitInVain(sender, ackWaitDuration-phy.Turnaround-mac.AckTime, outcome)
		return
	}
	space := interframeSpace(m.FrameOf(p))
	m.Succeeded(sender)
	m.after(space, ifsEnds, sender)
}

func interframeSpace(after mac.Frame) time.Duration {
	if after.Bytes <= maxSIFSFrameBytes {
		return sifs
	}
	return mac.LIFS
}
