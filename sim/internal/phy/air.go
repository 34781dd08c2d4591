package phy

import (
	"math"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/topology"
)

// TimeVarying is a [Channel] whose links change with time and frequency. As a
// Channel it gives their means, which is what a planner goes by.
type TimeVarying interface {
	// ReceiversAt returns who hears u so long after the run began, on an IEEE 802.15.4 channel.
	ReceiversAt(u topology.Node, timeNS float64, frequency int) Receivers
}

// Air is a channel as one run meets it, at the present moment.
type Air struct {
	Channel Channel
	varying TimeVarying
	kernel  *kernel.Kernel
}

// NewAir returns the air of a run.
func NewAir(k *kernel.Kernel, c Channel) *Air {
	varying, _ := c.(TimeVarying)
	return &Air{c, varying, k}
}

// Receivers returns the nodes that a frame reaches or disturbs if u sends it now.
func (a *Air) Receivers(u topology.Node, frequency int) Receivers {
	if a.varying != nil {
		return a.varying.ReceiversAt(u, a.kernel.PastNS+float64(a.kernel.Elapsed()), frequency)
	}
	return a.Channel.Receivers(u)
}

// Delivery returns the probability that v receives a frame from u now, with no other on the air.
func (a *Air) Delivery(u, v topology.Node, bytes, frequency int) float64 {
	if a.varying != nil {
		r := a.Receivers(u, frequency)
		return r.probabilityOf(v)
	}
	return a.Channel.Delivery(u, v, bytes)
}

// Alone returns how a frame from u fares at v now, with no other on the air.
func (a *Air) Alone(u, v topology.Node, bytes, frequency int) Reception {
	return Reception{Node: v, Locked: true, Probability: a.Delivery(u, v, bytes, frequency)}
}

// plainDBm is the strength of every frame on a channel that knows none.
const plainDBm = -60

// StrengthDBm returns the strength of u's frames at v.
func (a *Air) StrengthDBm(u, v topology.Node) float64 {
	if c, ok := a.Channel.(*LogDistance); ok {
		return c.NoiseDBm + 10*math.Log10(c.SNR(u, v))
	}
	return plainDBm
}

// StartBlock implements [kernel.Repeater].
func (a *Air) StartBlock() {}

// Repeats implements [kernel.Repeater]: the links never change.
func (a *Air) Repeats() bool { return a.varying == nil }
