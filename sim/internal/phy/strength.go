package phy

import (
	"math"
	"slices"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/topology"
)

// This file estimates the strength of links that come without one.

const (
	// A link's strength varies with this standard deviation from one frequency to another in the 6TiSCH simulator's trace of Grenoble.
	frequencySpreadDB = 3.6
	// timeSpreadDB is the one from frame to frame, in Cooja's LogisticLoss medium.
	timeSpreadDB = 3
	// spreadDB is that of both together, the root of the sum of their squares.
	spreadDB = 4.686

	// reliable is the delivery probability above which losses no longer tell how strong a link is.
	// Such a link lies reliableMarginDB above the sensitivity or more, which is 2.326 deviations.
	reliable         = 0.99
	reliableMarginDB = 2.326 * spreadDB

	// indoorExponent is the path-loss exponent of Cooja's LogisticLoss medium.
	indoorExponent = 3
	// nearest is the share of the longest link's length below which a link gets no stronger.
	nearest = 0.01
)

// nearnessDB returns by how much a link is stronger than the longest.
func nearnessDB(length, longest float64) float64 {
	if length >= longest {
		return 0
	}
	return -indoorExponent * toDB(max(length/longest, nearest))
}

// estimator gives a link a strength that agrees with its delivery probability: a frame is
// taken to arrive if its strength, which is normal round the link's, reaches the sensitivity.
//
// That says only of a reliable link that it is strong enough. It gains by being short: against the longest
// reliable link, or without positions by the share of receivers that its two ends have in common.
type estimator struct {
	network        *topology.Network
	sensitivityDBm float64
	longest        float64
	// bySender holds the links in the order of their receivers.
	bySender [][]topology.Measurement
}

// newEstimator takes links in the order of their receivers.
func newEstimator(network *topology.Network, links []topology.Measurement, sensitivityDBm float64) *estimator {
	e := &estimator{network: network, sensitivityDBm: sensitivityDBm, bySender: make([][]topology.Measurement, network.Len())}
	for _, l := range links {
		e.bySender[l.From] = append(e.bySender[l.From], l)
		if l.P >= reliable && network.HasPositions() {
			e.longest = max(e.longest, network.Distance(l.From, l.To))
		}
	}
	return e
}

// rssiDBm returns a measurement's own strength, or else the estimate.
func (e *estimator) rssiDBm(m topology.Measurement) float64 {
	switch {
	case !math.IsNaN(m.RSSI):
		return m.RSSI
	case m.P < reliable:
		return e.sensitivityDBm + spreadDB*kernel.Normal(max(m.P, MinDelivery))
	case e.network.HasPositions():
		return e.sensitivityDBm + reliableMarginDB + nearnessDB(e.network.Distance(m.From, m.To), e.longest)
	}
	return e.sensitivityDBm + reliableMarginDB + nearnessDB(e.shareOfRange(m.From, m.To), 1)
}

// shareOfRange estimates the length of a link as a share of the radio's range. Two disks whose centres lie a share x of
// their radius apart have very nearly 1 − 0.61·x of their area in common, and so of the nodes that they reach. A few nodes cannot
// tell a shorter link from one of a tenth. It takes time in the number of the two ends' receivers.
func (e *estimator) shareOfRange(u, v topology.Node) float64 {
	const lostAtRange, shortest = 0.61, 0.1
	common, reached := 0.0, 2.0 // each end reaches itself
	for _, l := range slices.Concat(e.bySender[u], e.bySender[v]) {
		reached += l.P
		if l.To == u || l.To == v {
			common += l.P
		}
	}
	for a, b := e.bySender[u], e.bySender[v]; len(a) > 0 && len(b) > 0; {
		switch {
		case a[0].To < b[0].To:
			a = a[1:]
		case a[0].To > b[0].To:
			b = b[1:]
		default:
			common += min(a[0].P, b[0].P)
			a, b = a[1:], b[1:]
		}
	}
	return max(shortest, (1-2*common/reached)/lostAtRange)
}
