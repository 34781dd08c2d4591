package agent

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
)

// Route implements [collection.Router]. Under the name Forward it would make a [Forwarder] of every protocol that embeds its host.
func (h *Host) Route(v Node, m *collection.Message) {
	if h.forwarder != nil {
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

// SendData hands a message to the MAC, for a neighbour or for [Broadcast]. It
// reports whether the MAC took it; if not, or if to is [None], the message is dropped.
func (h *Host) SendData(v, to Node, m *collection.Message) bool {
	outcome := metrics.LostNoRoute
	if to != None {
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
	h.Data.Drop(m, v, outcome)
	return false
}

func (h *Host) dataSent(p *mac.Packet, outcome metrics.Outcome) {
	m := *h.data.At(p.Ref)
	h.data.Free(p.Ref)
	switch {
	case h.retrier != nil && h.retrier.DataSent(p.From, m, int(p.Attempts), outcome):
	case p.Arrived:
		h.Data.Release(m, p.From)
	case outcome == metrics.Received:
		h.Data.Drop(m, p.From, metrics.LostChannel) // a broadcast that nobody received
	default:
		h.Data.Drop(m, p.From, outcome)
	}
}
