package phy

import (
	"math"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/topology"
)

// This file estimates the strength of links that come without one.

const (
	// A link's strength varies with these standard deviations from one frequency to another, and with
	// time on one frequency. They are those of the 6TiSCH simulator's trace of FIT IoT-LAB in Grenoble.
	frequencySpreadDB = 3.6
	timeSpreadDB      = 0.9
	// spreadDB is that of both together, the root of the sum of their squares.
	spreadDB = 3.71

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
// That says only of a reliable link that it is strong enough. It gains by being shorter than the longest
// reliable link. Without positions its length is drawn, as for nodes that are spread evenly over a plane.
type estimator struct {
	network        *topology.Network
	sensitivityDBm float64
	lengths        kernel.RandomTable
	longest        float64
}

func newEstimator(network *topology.Network, links []topology.Measurement, sensitivityDBm float64, lengths kernel.RandomTable) *estimator {
	e := &estimator{network: network, sensitivityDBm: sensitivityDBm, lengths: lengths}
	for _, l := range links {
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
	area := e.lengths.Uniform(int(min(m.From, m.To)), int(max(m.From, m.To)))
	return e.sensitivityDBm + reliableMarginDB + nearnessDB(math.Sqrt(area), 1)
}
