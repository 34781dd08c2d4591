package rounds

import (
	"math"

	"github.com/aggsim/aggsim/topology"
)

// progressSteps is about how many events pass between two reports of progress.
const progressSteps = 20_000

// reportProgress tells the job how much of the run is done, if enough has happened since it last did.
func (l *Loop) reportProgress(limit int, open bool) {
	if l.Progress == nil || l.Kernel.Steps < l.nextReport {
		return
	}
	l.nextReport = l.Kernel.Steps + progressSteps + uint(l.Nodes.Len())
	done := float64(l.Kernel.Round) / float64(limit)
	switch {
	case !open:
	case l.Until == UntilFirstDeath:
		done = max(done, l.Nodes.MostUsed())
	default:
		done = max(done, l.shareUsed())
	}
	l.Progress(min(done, 1))
}

// shareUsed returns the mean share of a battery that is gone. A dead node's is gone whole.
func (l *Loop) shareUsed() float64 {
	used := float64(len(l.Nodes.Deaths))
	for v, alive := range l.Nodes.Alive() {
		if full := l.BatteryJ[v]; alive && !math.IsInf(full, 1) {
			_, leftJ := l.Nodes.Statement(topology.Node(v))
			used += 1 - leftJ/full
		}
	}
	return used / float64(max(l.sensors, 1))
}
