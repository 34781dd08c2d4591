package phy

import (
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/topology"
)

// Air is a channel as one run meets it, at the present moment.
type Air struct {
	Channel Channel
	Properties
	kernel *kernel.Kernel
	// scratch is by sender, since a node sends one frame at a time. It is nil where no MAC asks for signals.
	scratch []Receivers
}

// NewAir returns the air of a run.
func NewAir(k *kernel.Kernel, c Channel) *Air {
	return &Air{Channel: c, Properties: c.Properties(), kernel: k}
}

// Now returns the moment of a frame that starts now.
func (a *Air) Now(frequency int) Moment {
	return Moment{a.kernel.PastNS + float64(a.kernel.Elapsed()), frequency}
}

// Receivers returns the nodes that a frame reaches or disturbs if u sends it now. They are valid until u's next frame.
func (a *Air) Receivers(u topology.Node, frequency int) Receivers {
	var scratch *Receivers
	if a.scratch != nil {
		scratch = &a.scratch[u]
	}
	return a.Channel.Receivers(u, a.Now(frequency), scratch)
}

// Delivery returns the probability that v receives a frame from u now, with no other on the air.
func (a *Air) Delivery(u, v topology.Node, bytes, frequency int) float64 {
	return a.Channel.Delivery(u, v, bytes, a.Now(frequency))
}

// Fixed reports whether every frame of a sender has the same receivers and strengths.
func (a *Air) Fixed() bool { return a.FollowsLinks && !a.Varies }

// Alone returns how a frame from u fares at v now, with no other on the air.
func (a *Air) Alone(u, v topology.Node, bytes, frequency int) Reception {
	return Reception{Node: v, Locked: true, Probability: a.Delivery(u, v, bytes, frequency)}
}

// StartBlock implements [kernel.Repeater].
func (a *Air) StartBlock() {}

// Repeats implements [kernel.Repeater]: the links never change.
func (a *Air) Repeats() bool { return !a.Varies }
