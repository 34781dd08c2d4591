package mac

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// Every charge for a frame is made here, with the packet that causes it. A result says whether the node is still alive.

// exempt reports whether p is left out of the accounts: see [Env.Draining].
func (l *Link) exempt(p *Packet) bool { return l.Draining && p.Control != "" }

// chargeSender charges by the bit, or under the unit radio by size. That radio
// charges the receiver if the sender is a sink, so that a round's energy is the plan's cost.
func (l *Link) chargeSender(p *Packet, f Frame) bool {
	if l.exempt(p) {
		return l.Nodes.Lives(p.From)
	}
	if !l.Nodes.Model.ByLinkCost {
		return l.Nodes.Send(p.From, 8*float64(f.Bytes)*p.Price, f.Air)
	}
	size := p.Size
	if bytes, total := l.Framing.FrameBytes(p.Bytes, p.fragment), l.Framing.TotalBytes(p.Bytes); bytes < total {
		size *= float64(bytes) / float64(total)
	}
	if l.Nodes.IsSink(p.From) && p.Control == "" && p.To != phy.Broadcast {
		l.Nodes.Charge(p.To, energy.Receiving, size*p.Price, 0, 0)
		return true
	}
	return l.Nodes.Send(p.From, size*p.Price, f.Air)
}

// Repeat charges the sender for so many more copies of p's frame.
func (l *Link) Repeat(p *Packet, f Frame, copies int) bool {
	return l.send(p, p.From, copies*f.Bytes, time.Duration(copies)*f.Air)
}

// TransmitAck charges p's addressee for an acknowledgement.
func (l *Link) TransmitAck(p *Packet, ack Frame) bool { return l.send(p, p.To, ack.Bytes, ack.Air) }

// send charges v for bytes at p's price for a bit. The unit radio charges only for the packet itself.
func (l *Link) send(p *Packet, v topology.Node, bytes int, air time.Duration) bool {
	switch {
	case l.exempt(p):
		return l.Nodes.Lives(v)
	case l.Nodes.Model.ByLinkCost:
		return l.Nodes.Send(v, 0, air)
	}
	return l.Nodes.Send(v, 8*float64(bytes)*p.Price, air)
}

// Receive charges v for p's frame or acknowledgement, which ends now.
func (l *Link) Receive(p *Packet, v topology.Node, f Frame) bool {
	if l.exempt(p) {
		return l.Nodes.Lives(v)
	}
	return l.Nodes.Receive(v, f.Bytes, f.Air)
}

// Listen charges v for a time that p keeps its radio on: to assess the channel, to wait, or to overhear.
func (l *Link) Listen(p *Packet, v topology.Node, d time.Duration) bool {
	if l.exempt(p) {
		return l.Nodes.Lives(v)
	}
	return l.Nodes.Listen(v, d)
}

// Displace says that p takes the place of so much of v's periodic listening.
func (l *Link) Displace(p *Packet, v topology.Node, d time.Duration) {
	if !l.exempt(p) {
		l.Nodes.Displace(v, d)
	}
}

// Wake charges v for waking up for p, where it would otherwise have slept on.
func (l *Link) Wake(p *Packet, v topology.Node) {
	if !l.exempt(p) {
		l.Nodes.Wake(v, 1)
	}
}

// Bridge charges v for having its radio ready again after each of so many short gaps.
func (l *Link) Bridge(p *Packet, v topology.Node, gap time.Duration, gaps int) {
	if d := l.Nodes.Model.OnInGap(gap); d > 0 {
		l.Listen(p, v, time.Duration(gaps)*d)
	}
}
