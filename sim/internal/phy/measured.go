package phy

import (
	"cmp"
	"math"
	"slices"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/topology"
)

// measuredNoiseDBm is only the unit of a [Measured] channel's strengths: its probabilities already allow for noise.
const measuredNoiseDBm = -100

// Measurements are what a [Measured] channel is made of.
type Measurements struct {
	// Links hold each link once, with its means. An RSSI that is NaN is estimated. A link whose P is 0 only disturbs.
	Links []topology.Measurement
	// Trace is sorted by time. It is nil unless the links change with time or frequency.
	Trace []topology.Measurement
	// SensitivityDBm is the radio's.
	SensitivityDBm float64
	// Capture lets the stronger of overlapping frames survive. Hops says that the MAC uses several frequencies.
	Capture, Hops bool
	Random        kernel.RandomTable
}

// Measured is a channel of given delivery probabilities, which hold for frames of any length.
type Measured struct {
	properties Properties
	// means and replays are by sender. replays is nil without a trace.
	means   []Receivers
	replays []replay
	// spread is nil without capture.
	spread *spread
}

// NewMeasured returns the channel of a network.
func NewMeasured(network *topology.Network, m Measurements) *Measured {
	c := &Measured{means: make([]Receivers, network.Len()), properties: Properties{NoiseDBm: measuredNoiseDBm}}
	links := slices.SortedFunc(slices.Values(m.Links), func(a, b topology.Measurement) int { return cmp.Compare(a.To, b.To) })
	e := newEstimator(network, links, m.SensitivityDBm)
	for _, l := range links {
		c.means[l.From].add(l, e)
	}
	if len(m.Trace) > 0 {
		c.replays = newReplays(network.Len(), m.Trace, e)
		c.properties.Varies, c.properties.Frequencies = true, frequenciesOf(m.Trace)
	}
	if m.Capture {
		unknown := func(l topology.Measurement) bool { return l.P > 0 && math.IsNaN(l.RSSI) }
		given := !slices.ContainsFunc(m.Links, unknown) && !slices.ContainsFunc(m.Trace, unknown)
		c.properties.Overlap, c.properties.Calibrated = Capture, given
		// A given strength stands as it is where it was measured on the frequency in use.
		c.spread = newSpread(m.Random, !given || m.Hops && c.properties.Frequencies == nil)
	}
	return c
}

// add adds a receiver, which must be above those that r has.
func (r *Receivers) add(m topology.Measurement, e *estimator) {
	snr := min(max(fromDB(e.rssiDBm(m)-measuredNoiseDBm), minSNR), maxSNR)
	r.Nodes, r.Probability, r.SNR = append(r.Nodes, m.To), append(r.Probability, m.P), append(r.SNR, float32(snr))
}

// row returns what was measured of a sender's links for a moment.
func (c *Measured) row(u topology.Node, at Moment) *Receivers {
	if c.replays != nil && at != Mean() {
		return c.replays[u].at(at)
	}
	return &c.means[u]
}

// Properties implements [Channel].
func (c *Measured) Properties() Properties { return c.properties }

// Delivery implements [Channel].
func (c *Measured) Delivery(u, v topology.Node, _ int, at Moment) float64 {
	return c.row(u, at).probabilityOf(v)
}

// RSSIDBm implements [Channel].
func (c *Measured) RSSIDBm(u, v topology.Node, at Moment) float64 {
	r, snr := c.row(u, at), minSNR
	if i, ok := slices.BinarySearch(r.Nodes, v); ok {
		snr = float64(r.SNR[i])
	}
	if c.spread != nil && at != Mean() {
		snr *= float64(c.spread.gain(u, v, at))
	}
	return measuredNoiseDBm + toDB(snr)
}

// Receivers implements [Channel].
func (c *Measured) Receivers(u topology.Node, at Moment, scratch *Receivers) Receivers {
	r := *c.row(u, at)
	switch {
	case c.spread == nil:
		r.SNR = nil
	case at != Mean():
		if scratch == nil {
			scratch = &Receivers{}
		}
		scratch.SNR = scratch.SNR[:0]
		for i, v := range r.Nodes {
			scratch.SNR = append(scratch.SNR, r.SNR[i]*c.spread.gain(u, v, at))
		}
		r.SNR = scratch.SNR
	}
	return r
}
