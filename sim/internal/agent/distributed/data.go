package distributed

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
)

// Route implements [collection.Router].
func (h *Host) Route(v agent.Node, m *collection.Message) {
	if h.forwarder != nil {
		defer h.enter(h.enter(v))
		h.forwarder.Forward(v, m)
	} else {
		h.SendData(v, h.parent[v], m)
	}
}

// Allowance implements [collection.Router].
func (h *Host) Allowance(payload int) time.Duration {
	if given := h.Collector.HopDeadline; given > 0 {
		return given
	}
	return h.MAC.HopTime(h.dataBytes(payload)) + h.Link.AccessDelay + 1
}

func (h *Host) dataBytes(payload int) int {
	bytes := payload + h.Collector.HeaderBytes + h.options.HeaderBytes
	if h.options.Merge {
		bytes += collection.SubtreeBytes
	}
	return bytes
}

// Subtree implements [agent.DataPath].
func (h *Host) Subtree(v agent.Node) agent.Subtree { return h.collection.Subtree(v) }

// Copy implements [agent.DataPath].
func (h *Host) Copy(m *agent.Message) *agent.Message { return h.collection.Copy(m) }

// Drop implements [agent.DataPath].
func (h *Host) Drop(m *agent.Message, v agent.Node, cause agent.Outcome) {
	h.collection.Drop(m, v, cause)
}

// Release implements [agent.DataPath].
func (h *Host) Release(m *agent.Message, v agent.Node) { h.collection.Release(m, v) }

// SendData implements [agent.DataPath].
func (h *Host) SendData(v, to agent.Node, m *collection.Message) bool {
	outcome := metrics.LostNoRoute
	if to != agent.None {
		ref := h.data.Add(m)
		h.packet = mac.Packet{
			From: v, To: to, Bytes: h.dataBytes(m.Payload), Price: h.Price(v, to), Size: m.Size,
			Round: m.Round(), Readings: m.Readings, Ref: ref,
		}
		if outcome = h.MAC.Send(&h.packet); outcome == metrics.Received {
			return true
		}
		h.data.Free(ref)
	}
	h.collection.Drop(m, v, outcome)
	return false
}

func (h *Host) dataSent(p *mac.Packet, outcome metrics.Outcome) {
	m := *h.data.At(p.Ref)
	h.data.Free(p.Ref)
	switch {
	case h.retrier != nil && h.retrier.DataSent(p.From, m, int(p.Attempts), outcome):
	case p.Arrived:
		h.collection.Release(m, p.From)
	case outcome == metrics.Received:
		h.collection.Drop(m, p.From, metrics.LostChannel) // a broadcast that nobody received
	default:
		h.collection.Drop(m, p.From, outcome)
	}
}
