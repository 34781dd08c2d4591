// Package phy is the physical layer: who hears a transmission, and what of it
// survives noise and other transmissions. It does not know what a frame holds.
package phy

import (
	"math"
	"slices"

	"github.com/aggsim/aggsim/topology"
)

// Channel is a propagation model. It never changes, so runs share it.
type Channel interface {
	// Delivery returns the probability that v receives a frame from u while no other is on the air.
	Delivery(u, v topology.Node, bytes int) float64
	// Receivers returns the nodes that a frame from u reaches or disturbs.
	Receivers(u topology.Node) Receivers
}

// Receivers are the nodes that hear a sender. They are shared: do not change them.
type Receivers struct {
	Nodes []topology.Node
	// SNR holds the signal over the noise at each. It is nil where all signals are alike.
	SNR []float32
	// Probability holds each one's delivery probability, where that is measured.
	Probability []float64
}

// Length returns the metres between two nodes. Without positions it is the
// cost of their link, or +Inf if they have none.
func Length(network *topology.Network, u, v topology.Node) float64 {
	if network.HasPositions() {
		return network.Distance(u, v)
	}
	if cost, ok := network.Cost(u, v); ok {
		return cost
	}
	return math.Inf(1)
}

// Disk is the channel on which linked nodes hear each other, and lose a share of frames.
type Disk struct {
	Network *topology.Network
	Loss    float64
}

// Delivery implements [Channel].
func (c Disk) Delivery(_, _ topology.Node, _ int) float64 { return 1 - c.Loss }

// Receivers implements [Channel].
func (c Disk) Receivers(u topology.Node) Receivers {
	nodes, _ := c.Network.Neighbours(u)
	return Receivers{Nodes: nodes}
}

// Measured is a channel of given delivery probabilities. It holds each sender's receivers, in rising order.
type Measured []Receivers

// Add adds a receiver of u, which must be above those that it has.
func (c Measured) Add(u, v topology.Node, probability float64) {
	c[u].Nodes, c[u].Probability = append(c[u].Nodes, v), append(c[u].Probability, probability)
}

// Delivery implements [Channel].
func (c Measured) Delivery(u, v topology.Node, _ int) float64 { return c[u].probabilityOf(v) }

// Receivers implements [Channel].
func (c Measured) Receivers(u topology.Node) Receivers { return c[u] }

func (r *Receivers) probabilityOf(v topology.Node) float64 {
	if i, ok := slices.BinarySearch(r.Nodes, v); ok {
		return r.Probability[i]
	}
	return 0
}

// MinDelivery is the probability of an acknowledged frame below which a link counts as absent.
const MinDelivery = 1e-4
