package distributed

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
)

// Bind implements [agent.Radio].
func (h *Host) Bind(p agent.Port) uint8 {
	h.ports = append(h.ports, p)
	return uint8(len(h.ports) - 1)
}

// SendControl implements [agent.Radio].
func (h *Host) SendControl(v, to agent.Node, kind string, bytes int, port uint8, ref int32) bool {
	h.packet = h.ControlPacket(v, to, kind, bytes)
	h.packet.Port, h.packet.Ref = port, ref
	return h.MAC.Send(&h.packet) == metrics.Received
}

// HopTime implements [agent.Radio].
func (h *Host) HopTime(bytes int) time.Duration { return h.MAC.HopTime(bytes) + h.Link.AccessDelay }

// SignalDBm implements [agent.Radio].
func (h *Host) SignalDBm() float64 {
	return h.Air.Channel.RSSIDBm(h.heard.from, h.heard.by, h.heard.at)
}

// CleanSignal implements [agent.Radio]. A signal is taken to be clean where 95% of such frames arrive when nothing disturbs them.
func (h *Host) CleanSignal(v, from agent.Node, bytes int) bool {
	return h.Air.Channel.Delivery(from, v, h.Link.Framing.FrameBytes(bytes, 0), h.heard.at) >= 0.95
}

// SetBeaconPeriod implements [agent.Radio].
func (h *Host) SetBeaconPeriod(v agent.Node, period time.Duration) {
	if h.synchronised != nil {
		h.synchronised.SetBeaconPeriod(v, period)
	}
}

// SetChild implements [agent.Radio].
func (h *Host) SetChild(v, child agent.Node, isChild bool) {
	if listener, ok := h.MAC.(mac.RouteListener); ok {
		listener.SetChild(v, child, isChild)
	}
}

// ParentKnows implements [agent.Radio].
func (h *Host) ParentKnows(v agent.Node) {
	if listener, ok := h.MAC.(mac.RouteListener); ok {
		listener.ParentKnows(v)
	}
}

// Joined implements [mac.Observer].
func (h *Host) Joined(v agent.Node) {
	defer h.enter(h.enter(v))
	if !h.started[v] {
		h.started[v] = true
		h.agent.Start(v)
	} else if parent := h.parent[v]; parent != agent.None {
		h.synchronised.SetTimeSource(v, parent)
	}
}

// Left implements [mac.Observer].
func (h *Host) Left(v agent.Node) {
	defer h.enter(h.enter(v))
	if a, ok := h.agent.(agent.Restarter); ok {
		h.started[v] = false
		a.Stop(v)
	}
}

// KeepAliveSent implements [mac.Observer].
func (h *Host) KeepAliveSent(v, to agent.Node, attempts int, acked bool) {
	defer h.enter(h.enter(v))
	h.agent.Sent(v, to, 1, attempts, acked)
}

// Received implements [mac.Client].
func (h *Host) Received(v agent.Node, p *mac.Packet) {
	defer h.enter(h.enter(v))
	h.heard = heard{p.From, v, p.Moment()}
	if p.Control != "" {
		h.ports[p.Port].Receive(v, p.From, p.Ref)
		return
	}
	from, m := p.From, h.collection.Hop(*h.data.At(p.Ref))
	if h.inspector == nil || !h.inspector.Inspect(v, from, m) {
		h.collection.Arrive(v, from, m)
	}
}

// Sent implements [mac.Client].
func (h *Host) Sent(sent *mac.Packet, outcome metrics.Outcome) {
	p := *sent
	defer h.enter(h.enter(p.From))
	// A sender cannot tell one cause of silence from another, but it knows when it gave up before its last retry.
	triesLink := p.To != agent.Broadcast && p.Attempts > 0 && outcome != metrics.LostBusy && outcome != metrics.LostNoRoute
	if triesLink && h.Nodes.Lives(p.From) {
		h.agent.Sent(p.From, p.To, p.FramesTried(outcome), int(p.Attempts), outcome == metrics.Received)
	}
	if p.Control != "" {
		h.ports[p.Port].Finish(p.From, p.To, p.Ref, outcome == metrics.Received)
	} else {
		h.dataSent(&p, outcome)
	}
}
