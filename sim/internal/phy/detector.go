package phy

import (
	"math"

	"github.com/aggsim/aggsim/topology"
)

const (
	// Powers are integers, with the noise floor at this value, so that adding a
	// signal and taking it away again leaves no rounding error behind.
	noiseFloor = 1 << 20
	// Signals lie between −40 and 90 dB over the noise, so that none is 0 and their sums fit those integers.
	minSNR, maxSNR = 1e-4, 1e9
	// plainSignal is every signal where overlap is destructive: enough to lock on to in silence only.
	plainSignal = 2 * noiseFloor
	// lockSINR is −5 dB: on the error curve a receiver does not lock on to a frame below it, as in ns-3.
	lockSINR = 0.31622776601683794
	// coChannelRejectionDB is by how much a frame must exceed another for a radio to lose only 1% of 20-byte frames.
	// The error curve gets there at SensitivitySNRDB, so under capture other frames weigh more by the difference.
	coChannelRejectionDB = 3
	// SensitivitySNRDB is the signal over the noise at which the error curve loses 1% of 20-byte frames.
	SensitivitySNRDB = 0.4034989
	// Under capture, a frame is faint if fewer than this share of its kind arrive. A radio mostly misses its start, so it holds no receiver.
	faintDelivery = 0.5
)

// Reception is how a frame fared at one receiver.
type Reception struct {
	Node topology.Node
	// Locked says that the radio followed the frame, and so spent energy on it.
	Locked bool
	// Disturbed says that if the frame is lost, other frames are to blame and not the link.
	Disturbed bool
	// Probability is that of its being intact.
	Probability float64
}

// detector holds what decides whether a radio locks on to a signal, which must reach sensitivity and lockRatio, and what survives.
type detector struct {
	// errors is nil where overlap is destructive.
	errors      *errorCurve
	capture     bool
	sensitivity int64
	lockRatio   float64
	// What counts against a signal is noise, plus weight times the other signals.
	noise, weight float64
}

// newDetector also prepares the air for a MAC that asks for the signals of each frame.
func newDetector(air *Air, nodes int) detector {
	if air.Overlap != Destructive {
		air.scratch = make([]Receivers, nodes)
	}
	switch air.Overlap {
	case ErrorCurve:
		sensitivity := int64(min(air.Sensitivity, 2*maxSNR) * noiseFloor)
		return detector{errors: standardCurve(), sensitivity: sensitivity, lockRatio: lockSINR, noise: noiseFloor, weight: 1}
	case Capture:
		return detector{errors: standardCurve(), capture: true, lockRatio: lockSINR, weight: fromDB(coChannelRejectionDB - SensitivitySNRDB)}
	}
	return detector{lockRatio: 1, noise: noiseFloor, weight: 1}
}

func (d *detector) against(interference int64) float64 {
	return d.noise + float64(d.weight*float64(interference))
}

func (d *detector) locks(signal, interference int64) bool {
	return signal >= d.sensitivity && float64(signal) > d.lockRatio*d.against(interference)
}

// bitHazard returns −ln of the probability that a bit is right.
func (d *detector) bitHazard(signal, interference int64) float64 {
	return d.errors.hazard(float64(signal) / d.against(interference))
}

// reception judges a frame by the hazard summed over its bits, and under capture by its link's
// probability too. Interference is to blame where it did more harm than the noise.
func (d *detector) reception(v topology.Node, signal int64, bytes int, hazard, ofLink float64, disturbed bool) Reception {
	if d.capture {
		survives := math.Exp(-hazard)
		return Reception{v, true, survives < ofLink, survives * ofLink}
	}
	alone := 8 * float64(bytes) * d.errors.hazard(float64(signal)/noiseFloor)
	return Reception{v, true, disturbed && hazard > 2*alone, math.Exp(-hazard)}
}

func (r *Receivers) signal(i int) int64 { return signalOf(r.SNR, i) }

// signalOf returns the power at receiver i, from [Receivers.SNR].
func signalOf(snr []float32, i int) int64 {
	if snr == nil {
		return plainSignal
	}
	return int64(snr[i] * noiseFloor)
}
