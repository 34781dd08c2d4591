package mac

import (
	"cmp"
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/trace"
	"github.com/aggsim/aggsim/topology"
)

// Link does what all MACs do with a frame: it charges and counts it, puts
// fragments together, filters duplicates and writes the trace.
type Link struct {
	*Env
	Framing phy.Framing
	Retries int
	// BroadcastSaving is by how many bytes a broadcast's header is shorter. Frames are padded to MinFrameBytes.
	BroadcastSaving, MinFrameBytes int
	// assembling holds, by sender, the nodes that have all fragments so far of a broadcast.
	assembling map[topology.Node][]topology.Node
}

// NewLink returns the link code of a MAC that tries a frame again so many times.
func NewLink(env *Env, framing phy.Framing, retries int) *Link {
	return &Link{Env: env, Framing: framing, Retries: retries, assembling: map[topology.Node][]topology.Node{}}
}

// Frame is one transmission's size and length on the air.
type Frame struct {
	Bytes int
	Air   time.Duration
	// Channel is 0 under a MAC that does not hop.
	Channel int
}

// FrameOf returns the frame that a packet is at.
func (l *Link) FrameOf(p *Packet) Frame {
	bytes := l.Framing.FrameBytes(p.Bytes, p.fragment)
	if p.To == phy.Broadcast {
		bytes -= l.BroadcastSaving
	}
	bytes = max(bytes, l.MinFrameBytes)
	return Frame{Bytes: bytes, Air: l.Framing.AirTime(bytes)}
}

// TimeWithRetries returns the time for a packet with all retries, if each frame takes perFrame besides its time on the air.
func (l *Link) TimeWithRetries(bytes int, perFrame time.Duration) time.Duration {
	once := l.Framing.AirTime(l.Framing.TotalBytes(bytes)) + kernel.Times(perFrame, l.Framing.Frames(bytes))
	return kernel.Times(once, l.Retries+1)
}

// Transmit charges the sender for a frame that starts now, unless the sender cannot pay.
func (l *Link) Transmit(p *Packet, f Frame) bool {
	if !l.chargeSender(p, f) {
		return false
	}
	p.Attempts++
	p.sent = l.Air.Now(cmp.Or(f.Channel, phy.DefaultChannel))
	if p.Control == "" {
		l.DataOnAir++
	}
	return true
}

// Decide charges the receiver of p's frame or acknowledgement, which ends now, and draws whether it is intact.
func (l *Link) Decide(p *Packet, from topology.Node, r phy.Reception, f Frame) metrics.Outcome {
	switch {
	case r.Locked && !l.Receive(p, r.Node, f), !l.Nodes.Lives(r.Node), !l.Nodes.Lives(from):
		return metrics.LostDead
	case l.Random.Bernoulli(r.Probability):
		return metrics.Received
	case r.Disturbed:
		return metrics.LostCollision
	}
	return metrics.LostChannel
}

// Accept gives the addressee an intact frame. It knows a repeated frame by its
// sequence number, and takes the packet when it has all frames.
func (l *Link) Accept(p *Packet) {
	if p.fragment < p.received {
		return
	}
	p.received++
	if p.received == l.Framing.Frames(p.Bytes) {
		p.Arrived = true
		l.Client.Received(p.To, p)
	}
}

// AcceptBroadcast gives an intact frame to the nodes in heard, which it may change.
func (l *Link) AcceptBroadcast(p *Packet, heard []topology.Node) {
	if frames := l.Framing.Frames(p.Bytes); frames > 1 {
		if earlier := l.assembling[p.From]; p.fragment > 0 {
			heard = slices.DeleteFunc(heard, func(v topology.Node) bool { return !slices.Contains(earlier, v) })
		}
		if p.fragment < frames-1 {
			l.assembling[p.From] = slices.Clone(heard)
			return
		}
	}
	p.Arrived = len(heard) > 0
	for _, v := range heard {
		l.Client.Received(v, p)
	}
}

// Linked reports whether v takes u's broadcasts. A radio may carry farther than
// the topology's links, but like plans, protocols keep to those.
func (l *Link) Linked(u, v topology.Node) bool {
	if l.Air.FollowsLinks {
		return true
	}
	_, ok := l.Network.Cost(u, v)
	return ok
}

// Advance moves a packet on to its next frame, and reports whether that was its last.
func (l *Link) Advance(p *Packet) (done bool) {
	p.fragment++
	p.retries = 0
	return p.fragment == l.Framing.Frames(p.Bytes)
}

// Retry reports whether a frame that failed may be tried again.
func (l *Link) Retry(p *Packet) bool {
	if int(p.retries) >= l.Retries {
		return false
	}
	p.retries++
	return true
}

// ended notes the end of a frame. Frames are counted then, like their
// lines in the trace, since one may be on the air when the warm-up or the run ends.
func (l *Link) ended(p *Packet) {
	if p.Control == "" {
		l.DataOnAir--
		l.Counts.Frames++
		l.Nodes.CountFrame(p.From)
	} else if !l.Draining {
		l.Counts.ControlFrames++
	}
}

// LogUnicast records a frame that ends now, before its addressee accepts it.
func (l *Link) LogUnicast(p *Packet, f Frame, outcome metrics.Outcome) {
	l.ended(p)
	if l.OnDataFrame != nil && p.Control == "" {
		l.OnDataFrame(p, f.Air, outcome != metrics.Received)
	}
	if l.Trace == nil || l.exempt(p) {
		return
	}
	r := l.record(p, f)
	r.SetOutcome(outcome)
	if outcome == metrics.Received && p.fragment < p.received {
		r.Outcome = "duplicate"
	}
	l.Trace.Add(p.From, p.To, &r)
}

// LogBroadcast records a broadcast frame that ends now, and that so many nodes received.
func (l *Link) LogBroadcast(p *Packet, f Frame, heard int) {
	l.ended(p)
	if l.Trace != nil && !l.exempt(p) {
		r := l.record(p, f)
		r.Outcome, r.Heard = "broadcast", heard
		l.Trace.Add(p.From, phy.Nobody, &r)
	}
}

func (l *Link) record(p *Packet, f Frame) trace.Record {
	r := trace.Record{
		Round: p.Round, Event: "frame", Readings: p.Readings, Bytes: f.Bytes, AirS: f.Air.Seconds(),
		Fragment: p.fragment + 1, Attempt: int(p.retries) + 1, Channel: f.Channel,
	}
	if p.Control != "" {
		r.Round, r.Event, r.Kind = l.Kernel.Round, "control", p.Control
	}
	return r
}

// LogAck records the acknowledgement of p's frame, which ends now.
func (l *Link) LogAck(p *Packet, f Frame, outcome metrics.Outcome) {
	if l.Trace == nil || l.exempt(p) {
		return
	}
	r := trace.Record{Round: p.Round, Event: "ack", Bytes: f.Bytes, AirS: f.Air.Seconds(), Channel: f.Channel}
	if p.Control != "" {
		r.Round = l.Kernel.Round
	}
	r.SetOutcome(outcome)
	l.Trace.Add(p.To, p.From, &r)
}
