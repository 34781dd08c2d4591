package phy

import (
	"math"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/topology"
)

// spreadSteps is the number of quantiles that stand for a normal distribution.
const spreadSteps = 256

// spread varies the strength of a link round its mean, normally in dB: by a part that is fixed for
// each frequency and the same both ways, as reflections are, and by a part that is new for each frame.
// Without it, two senders of like strength would destroy each other's frames at every attempt.
type spread struct {
	random kernel.RandomTable
	// byFrequency and byFrame hold the quantiles, as factors.
	byFrequency, byFrame [spreadSteps]float32
}

func newSpread(random kernel.RandomTable, overFrequencies bool) *spread {
	s := &spread{random: random}
	for i := range spreadSteps {
		z := kernel.Normal((float64(i) + 0.5) / spreadSteps)
		s.byFrequency[i], s.byFrame[i] = 1, float32(fromDB(z*timeSpreadDB))
		if overFrequencies {
			s.byFrequency[i] = float32(fromDB(z * frequencySpreadDB))
		}
	}
	return s
}

// gain returns the factor by which a frame is stronger than its link's mean.
func (s *spread) gain(u, v topology.Node, at Moment) float32 {
	ofFrequency, ofFrame := s.random+kernel.RandomTable(at.Frequency), s.random^kernel.RandomTable(math.Float64bits(at.TimeNS+1))
	return s.byFrequency[int(ofFrequency.Uniform(int(min(u, v)), int(max(u, v)))*spreadSteps)] *
		s.byFrame[int(ofFrame.Uniform(int(u), int(v))*spreadSteps)]
}
