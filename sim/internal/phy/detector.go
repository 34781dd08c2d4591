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
	// captureRatio is 3 dB, the co-channel rejection that Cooja's LogisticLoss medium takes for IEEE 802.15.4 radios.
	captureRatio = 1.9952623149688795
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

// detector holds what decides whether a radio locks on to a signal: that must
// reach sensitivity, and lockRatio times all else.
type detector struct {
	// errors is nil unless overlap follows the error curve.
	errors      *errorCurve
	sensitivity int64
	lockRatio   float64
	// noise is what counts against a signal beside the others. Under capture the links' probabilities allow for it.
	noise   int64
	capture bool
}

// newDetector also prepares the air for a MAC that asks for the signals of each frame.
func newDetector(air *Air, nodes int) detector {
	if air.Overlap != Destructive {
		air.scratch = make([]Receivers, nodes)
	}
	switch air.Overlap {
	case ErrorCurve:
		sensitivity := int64(min(air.Sensitivity, 2*maxSNR) * noiseFloor)
		return detector{errors: standardCurve(), sensitivity: sensitivity, lockRatio: lockSINR, noise: noiseFloor}
	case Capture:
		return detector{lockRatio: captureRatio, capture: true}
	}
	return detector{lockRatio: 1, noise: noiseFloor}
}

func (d *detector) locks(signal, interference int64) bool {
	return signal >= d.sensitivity && float64(signal) > d.lockRatio*float64(d.noise+interference)
}

// reception judges a frame by the hazard summed over its bits. Interference is to blame where it did more harm than the noise.
func (d *detector) reception(v topology.Node, signal int64, bytes int, hazard float64, disturbed bool) Reception {
	alone := 8 * float64(bytes) * d.errors.hazard(float64(signal)/noiseFloor)
	return Reception{v, true, disturbed && hazard > 2*alone, math.Exp(-hazard)}
}

func (r *Receivers) signal(i int) int64 {
	if r.SNR == nil {
		return plainSignal
	}
	return int64(r.SNR[i] * noiseFloor)
}
