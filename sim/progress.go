package sim

import (
	"math"

	"github.com/aggsim/aggsim/topology"
)

// progressSteps is about how many events pass between two reports of progress.
const progressSteps = 20_000

// reportProgress tells the job how much of the run is done, if enough has happened since it last did.
func (s *simulation) reportProgress(limit int, open bool) {
	if s.progress == nil || s.Kernel.Steps < s.nextReport {
		return
	}
	s.nextReport = s.Kernel.Steps + progressSteps + uint(s.Nodes.Len())
	done := float64(s.Kernel.Round) / float64(limit)
	switch {
	case !open:
	case s.field.config.Rounds == UntilFirstDeath:
		done = max(done, s.Nodes.MostUsed())
	default:
		done = max(done, s.shareUsed())
	}
	s.progress(min(done, 1))
}

// shareUsed returns the mean share of a battery that is gone. A dead node's is gone whole.
func (s *simulation) shareUsed() float64 {
	used := float64(len(s.Nodes.Deaths))
	for v, alive := range s.Nodes.Alive() {
		if full := s.field.batteryJ[v]; alive && !math.IsInf(full, 1) {
			_, leftJ := s.Nodes.Statement(topology.Node(v))
			used += 1 - leftJ/full
		}
	}
	return used / float64(max(s.field.sensors(), 1))
}
