package phy

import (
	"math"

	"github.com/aggsim/aggsim/topology"
)

const (
	// Powers are integers, with the noise floor at this value, so that adding a
	// signal and taking it away again leaves no rounding error behind.
	noiseFloor = 1 << 20
	// Signals lie between −50 and 90 dB over the noise, so that none is 0 and their sums fit those integers.
	minSNR, maxSNR = 1e-5, 1e9
	// plainSignal is every signal where overlap is destructive: enough to lock on to in silence only.
	plainSignal = 2 * noiseFloor
	// lockSINR is −5 dB: on the error curve a receiver does not lock on to a frame below it, as in ns-3.
	lockSINR = 0.31622776601683794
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
}

// newDetector also prepares the air for a MAC that asks for the signals of each frame.
func newDetector(air *Air, nodes int) detector {
	if air.Overlap != Destructive {
		air.scratch = make([]Receivers, nodes)
	}
	if air.Overlap == ErrorCurve {
		return detector{standardCurve(), int64(min(air.Sensitivity, 2*maxSNR) * noiseFloor), lockSINR}
	}
	return detector{lockRatio: 1}
}

func (d *detector) locks(signal, interference int64) bool {
	return signal >= d.sensitivity && float64(signal) > d.lockRatio*float64(noiseFloor+interference)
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
