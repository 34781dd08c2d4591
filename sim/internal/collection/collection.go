// Package collection is the top layer: sources sense, nodes wait for readings
// and merge them, and every reading is counted as delivered or lost. It does
// not know how a parent was chosen.
//
// A [Collector] makes, merges and counts messages. Where a message goes and how
// long it waits is decided by [AlongStops] for a plan, and by [HopByHop] for an agent.
package collection

import (
	"time"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/trace"
	"github.com/aggsim/aggsim/topology"
)

// Settings are the rules of the application.
type Settings struct {
	Period, Jitter            time.Duration
	ReadingBytes, HeaderBytes int
	// HopDeadline is how long a node waits for each hop below it; 0 leaves that to the MAC.
	HopDeadline time.Duration
	// DropLate drops readings that miss a deadline, where they would otherwise go on alone.
	DropLate bool
	// SenseTimes gives the moment of sensing by round and node.
	SenseTimes kernel.RandomTable
	// Events is nil where sources report in every round.
	Events *Events
}

// Events are what sources report, if they do not report periodically.
type Events struct {
	// Probability is that of a round's having an event, which sources within RadiusM report.
	Probability, RadiusM float64
	// Events fall between these corners.
	Low, High topology.Point
	Places    kernel.RandomTable
}

// Collector senses and counts for one run.
type Collector struct {
	Settings
	Kernel  *kernel.Kernel
	Nodes   *energy.Nodes
	Network *topology.Network
	Counts  *metrics.Counts
	Trace   *trace.Writer
	Sizes   *Sizer
	// CutOff marks the sources that no path joins to a sink. It is nil until a node dies.
	CutOff []bool

	messages
	duplicateChecks uint32
	// The event of eventRound, if one occurs in it.
	eventRound  int
	eventAt     spatial.Point
	eventOccurs bool
}

// reports says whether a source makes readings in this round.
func (c *Collector) reports(v topology.Node) bool {
	if span := c.Kernel.Span; span < c.Jitter && c.senseDelay(v) >= span {
		return false // the run ends first
	}
	if alive := c.Nodes.Alive()[v]; !alive || c.Events == nil {
		return alive
	}
	e, round := c.Events, c.Kernel.Round
	if c.eventRound != round {
		between := func(low, high float64, axis int) float64 {
			return low + (high-low)*c.Kernel.Lookup(e.Places, round, axis)
		}
		c.eventAt = spatial.Point{X: between(e.Low.X, e.High.X, 1), Y: between(e.Low.Y, e.High.Y, 2), Z: between(e.Low.Z, e.High.Z, 3)}
		c.eventRound, c.eventOccurs = round, c.Kernel.Lookup(e.Places, round, 0) < e.Probability
	}
	return c.eventOccurs && spatial.Squared(c.eventAt, spatial.Point(c.Network.Position(v))) <= e.RadiusM*e.RadiusM
}

// senseDelay returns how long into this round a source senses, where there is jitter.
func (c *Collector) senseDelay(v topology.Node) time.Duration {
	return kernel.FractionOf(c.Jitter, c.Kernel.Lookup(c.SenseTimes, c.Kernel.Round, int(v)))
}

// roundClock is when a round began, for the readings that were made in it.
type roundClock struct {
	number  int
	start   kernel.Time
	overran bool
}

// moved notes that readings of a round have arrived somewhere or were lost.
func (c *Collector) moved(r *roundClock) {
	if !r.overran && c.Kernel.Now().Sub(r.start) > c.Period {
		r.overran = true
		c.Counts.Overruns++
	}
}
