package mac

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/trace"
	"github.com/aggsim/aggsim/topology"
)

// link does what all MACs do with a frame: it charges and counts it, puts
// fragments together, filters duplicates and writes the trace.
type link struct {
	*Env
	framing phy.Framing
	retries int
	// broadcastSaving is by how many bytes a broadcast's header is shorter. Frames are padded to minFrameBytes.
	broadcastSaving, minFrameBytes int
	// assembling holds, by sender, the nodes that have all fragments so far of a broadcast.
	assembling map[topology.Node][]topology.Node
}

func newLink(env *Env, framing phy.Framing, retries int) *link {
	return &link{Env: env, framing: framing, retries: retries, assembling: map[topology.Node][]topology.Node{}}
}

// frame is one transmission's size and length on the air.
type frame struct {
	bytes int
	air   time.Duration
	// channel is 0 under a MAC that does not hop.
	channel int
}

// frameOf returns the frame that a packet is at.
func (l *link) frameOf(p *Packet) frame {
	bytes := l.framing.FrameBytes(p.Bytes, p.fragment)
	if p.To == phy.Broadcast {
		bytes -= l.broadcastSaving
	}
	bytes = max(bytes, l.minFrameBytes)
	return frame{bytes: bytes, air: l.framing.AirTime(bytes)}
}

// hopTime returns the time for a packet with all retries, if each frame takes perFrame besides its time on the air.
func (l *link) hopTime(bytes int, perFrame time.Duration) time.Duration {
	once := l.framing.AirTime(l.framing.TotalBytes(bytes)) + kernel.Times(perFrame, l.framing.Frames(bytes))
	return kernel.Times(once, l.retries+1)
}

// transmit charges the sender for a frame that starts now, and counts it if it holds data, unless the sender cannot pay.
func (l *link) transmit(p *Packet, f frame) bool {
	if !l.chargeSender(p, f) {
		return false
	}
	p.Attempts++
	if p.Control == "" {
		l.Counts.Frames++
		l.DataOnAir++
		l.Nodes.CountFrame(p.From)
	}
	return true
}

// chargeSender charges by the bit, or under the unit radio by size. That radio
// charges the receiver if the sender is a sink, so that a round's energy is the plan's cost.
func (l *link) chargeSender(p *Packet, f frame) bool {
	if !l.Nodes.Model.ByLinkCost {
		return l.Nodes.Send(p.From, 8*float64(f.bytes)*p.Price, f.air)
	}
	size := p.Size
	if bytes, total := l.framing.FrameBytes(p.Bytes, p.fragment), l.framing.TotalBytes(p.Bytes); bytes < total {
		size *= float64(bytes) / float64(total)
	}
	if l.Nodes.IsSink(p.From) && p.Control == "" && p.To != phy.Broadcast {
		l.Nodes.Charge(p.To, energy.Receiving, size*p.Price, 0, 0)
		return true
	}
	return l.Nodes.Send(p.From, size*p.Price, f.air)
}

// transmitAck charges v for an acknowledgement, at the price for a bit of the frame that it answers.
func (l *link) transmitAck(v topology.Node, price float64, f frame) bool {
	if l.Nodes.Model.ByLinkCost {
		price = 0
	}
	return l.Nodes.Send(v, 8*float64(f.bytes)*price, f.air)
}

// decide charges the receiver of a frame that ends now, and draws whether it is intact.
func (l *link) decide(from topology.Node, r phy.Reception, f frame) metrics.Outcome {
	switch {
	case r.Locked && !l.Nodes.Receive(r.Node, f.bytes, f.air), !l.Nodes.Lives(r.Node), !l.Nodes.Lives(from):
		return metrics.LostDead
	case l.Random.Bernoulli(r.Probability):
		return metrics.Received
	case r.Disturbed:
		return metrics.LostCollision
	}
	return metrics.LostChannel
}

// accept gives the addressee an intact frame. It knows a repeated frame by its
// sequence number, and takes the packet when it has all frames.
func (l *link) accept(p *Packet) {
	if p.fragment < p.received {
		return
	}
	p.received++
	if p.received == l.framing.Frames(p.Bytes) {
		p.Arrived = true
		l.Client.Received(p.To, p)
	}
}

// acceptBroadcast gives an intact frame to the nodes in heard, which it may change.
func (l *link) acceptBroadcast(p *Packet, heard []topology.Node) {
	if frames := l.framing.Frames(p.Bytes); frames > 1 {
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

// linked reports whether v takes u's broadcasts. A radio may carry farther than
// the topology's links, but like plans, protocols keep to those.
func (l *link) linked(u, v topology.Node) bool {
	if _, disk := l.Air.Channel.(phy.Disk); disk {
		return true
	}
	_, ok := l.Network.Cost(u, v)
	return ok
}

// advance moves a packet on to its next frame, and reports whether that was its last.
func (l *link) advance(p *Packet) (done bool) {
	p.fragment++
	p.retries = 0
	return p.fragment == l.framing.Frames(p.Bytes)
}

// retry reports whether a frame that failed may be tried again.
func (l *link) retry(p *Packet) bool {
	if int(p.retries) >= l.retries {
		return false
	}
	p.retries++
	return true
}

// ended notes the end of a frame. Control frames are counted then, like their
// lines in the trace, since one may be on the air when the warm-up or the run ends.
func (l *link) ended(p *Packet) {
	if p.Control != "" {
		l.Counts.ControlFrames++
	} else {
		l.DataOnAir--
	}
}

// logUnicast records a frame that ends now, before its addressee accepts it.
func (l *link) logUnicast(p *Packet, f frame, outcome metrics.Outcome) {
	l.ended(p)
	if l.OnDataFrame != nil && p.Control == "" {
		l.OnDataFrame(p, f.air, outcome != metrics.Received)
	}
	if l.Trace == nil {
		return
	}
	r := l.record(p, f)
	r.SetOutcome(outcome)
	if outcome == metrics.Received && p.fragment < p.received {
		r.Outcome = "duplicate"
	}
	l.Trace.Add(p.From, p.To, &r)
}

// logBroadcast records a broadcast frame that ends now, and that so many nodes received.
func (l *link) logBroadcast(p *Packet, f frame, heard int) {
	l.ended(p)
	if l.Trace != nil {
		r := l.record(p, f)
		r.Outcome, r.Heard = "broadcast", heard
		l.Trace.Add(p.From, phy.Nobody, &r)
	}
}

func (l *link) record(p *Packet, f frame) trace.Record {
	r := trace.Record{
		Round: p.Round, Event: "frame", Readings: p.Readings, Bytes: f.bytes, AirS: f.air.Seconds(),
		Fragment: p.fragment + 1, Attempt: int(p.retries) + 1, Channel: f.channel,
	}
	if p.Control != "" {
		r.Round, r.Event, r.Kind = l.Kernel.Round, "control", p.Control
	}
	return r
}

// logAck records the acknowledgement of p's frame, which ends now.
func (l *link) logAck(p *Packet, f frame, outcome metrics.Outcome) {
	l.LastAck = l.Kernel.Now()
	if l.Trace == nil {
		return
	}
	r := trace.Record{Round: p.Round, Event: "ack", Bytes: f.bytes, AirS: f.air.Seconds(), Channel: f.channel}
	if p.Control != "" {
		r.Round = l.Kernel.Round
	}
	r.SetOutcome(outcome)
	l.Trace.Add(p.To, p.From, &r)
}
