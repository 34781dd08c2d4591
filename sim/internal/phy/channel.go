// Package phy is the physical layer: who hears a transmission, and what of it
// survives noise and other transmissions. It does not know what a frame holds.
package phy

import (
	"math"
	"slices"

	"github.com/aggsim/aggsim/topology"
)

// Channel is a propagation model. Its answers depend on its arguments alone, so runs share it.
type Channel interface {
	Properties() Properties
	// Delivery returns the probability that v receives a frame from u while no other is on the air.
	Delivery(u, v topology.Node, bytes int, at Moment) float64
	// RSSIDBm returns the strength of a frame from u at a node that can receive it. It is finite.
	RSSIDBm(u, v topology.Node, at Moment) float64
	// Receivers returns the nodes that a frame from u reaches or disturbs. A channel that
	// works them out for each frame may reuse the slices of scratch, unless that is nil.
	Receivers(u topology.Node, at Moment, scratch *Receivers) Receivers
}

// Moment is when a frame starts, and on which frequency.
type Moment struct {
	// TimeNS counts from the start of the warm-up.
	TimeNS float64
	// Frequency is a channel number of IEEE 802.15.4.
	Frequency int
}

// Mean asks for a channel's mean over time and frequency, which is what plans and schedules go by.
// Its receivers include those of every other moment.
func Mean() Moment { return Moment{} }

// Overlap says what frames that overlap at a receiver do to each other.
type Overlap uint8

const (
	// Destructive overlap destroys all the frames.
	Destructive Overlap = iota
	// Capture loses bits by the error curve of IEEE 802.15.4, but only to other frames: the link's probability allows for noise.
	Capture
	// ErrorCurve loses bits by that curve to noise and other frames alike.
	ErrorCurve
)

// Properties are what other layers need to know of a channel.
type Properties struct {
	Overlap Overlap
	// NoiseDBm is what [Receivers.SNR] is relative to, and Sensitivity the least SNR that a radio locks on to.
	NoiseDBm, Sensitivity float64
	// Calibrated says that strengths are absolute, so that a CCA can hold them against its threshold. Otherwise it senses any frame.
	Calibrated bool
	// FollowsLinks says that a node's receivers are its neighbours in the network.
	FollowsLinks bool
	// Varies says that Delivery depends on the moment.
	Varies bool
	// Frequencies lists, in rising order, those on which the channel was measured. It is nil if the channel holds for all.
	Frequencies []int
}

// Receivers are the nodes that hear a sender. They are shared: do not change them.
type Receivers struct {
	// Nodes are in rising order.
	Nodes []topology.Node
	// SNR holds the signal over the noise at each. It is nil where overlap is [Destructive].
	SNR []float32
	// Probability holds each one's delivery probability; if it is nil, all have CommonProbability. An [ErrorCurve] uses neither.
	Probability       []float64
	CommonProbability float64
}

func (r *Receivers) probability(i int) float64 {
	if r.Probability == nil {
		return r.CommonProbability
	}
	return r.Probability[i]
}

// probabilityOf returns the delivery probability of a node, which is 0 for one that is no receiver.
func (r *Receivers) probabilityOf(v topology.Node) float64 {
	if i, ok := slices.BinarySearch(r.Nodes, v); ok {
		return r.probability(i)
	}
	return 0
}

// MinDelivery is the probability of an acknowledged frame below which a link counts as absent.
const MinDelivery = 1e-4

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

func fromDB(dB float64) float64 { return math.Exp(dB * (math.Ln10 / 10)) }

func toDB(ratio float64) float64 { return math.Log(ratio) * (10 / math.Ln10) }
