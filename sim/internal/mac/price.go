package mac

import (
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// Price returns the [Packet] price of a link. A broadcast pays for the sender's costliest link.
func (e *Env) Price(from, to topology.Node) float64 {
	model := &e.Nodes.Model
	switch {
	case !model.ByLinkCost && model.Amplifier == 0 && model.Multipath == 0:
		return model.Send
	case to == phy.Broadcast:
		return e.broadcastPrice(from)
	case !model.ByLinkCost:
		return model.SendOver(phy.Length(e.Network, from, to))
	}
	if cost, ok := e.Costs.Cost(from, to); ok {
		return cost
	}
	cost, _ := e.Network.Cost(from, to)
	return cost
}

func (e *Env) broadcastPrice(v topology.Node) float64 {
	if e.broadcastPrices == nil {
		e.broadcastPrices = make([]float64, e.Nodes.Len())
	}
	if e.broadcastPrices[v] == 0 {
		neighbours, _ := e.Network.Neighbours(v)
		for _, u := range neighbours {
			e.broadcastPrices[v] = max(e.broadcastPrices[v], e.Price(v, u))
		}
	}
	return e.broadcastPrices[v]
}

// PaysForFrames reports whether sending or receiving would charge v a battery that can run out.
func (e *Env) PaysForFrames(v topology.Node) bool {
	return e.Nodes.Mortal(v) && (e.Nodes.Model.Receive > 0 || e.Price(v, phy.Broadcast) > 0)
}

// ControlPacket returns a control packet of the named kind.
func (e *Env) ControlPacket(from, to topology.Node, kind string, bytes int) Packet {
	return Packet{From: from, To: to, Bytes: bytes, Price: e.Price(from, to), Size: float64(bytes) / float64(e.ReadingBytes), Control: kind}
}
