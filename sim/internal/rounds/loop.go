// Package rounds drives the layers of one run: the warm-up, the rounds, failures,
// and the end. It skips the rounds that would repeat exactly.
package rounds

import (
	"context"
	"time"

	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/stack"
	"github.com/aggsim/aggsim/topology"
)

// Settings say how long a run lasts, and what it keeps.
type Settings struct {
	Warmup, Period time.Duration
	// A run has so many Rounds, or else goes on Until something happens, for at most MaxRounds if that is not 0.
	Rounds, MaxRounds int
	Until             Until
	// Shortening is by how much the last of the Rounds is shorter than a period.
	Shortening time.Duration
	// Continuous says that a round ends with its period, whatever is still under way.
	Continuous bool
	// Perpetual says that nodes send control frames for as long as they live.
	Perpetual bool
	// Links are those that can join a node to a sink.
	Links *topology.Network
	// BatteryJ is what each node held before the warm-up.
	BatteryJ []float64
	// Failures are in order of time.
	Failures  []Failure
	KeepCurve bool
	// Progress, if not nil, is told now and then what share of the run is done.
	Progress func(done float64)
}

// Failure stops a node, Offset into a round.
type Failure struct {
	Node   topology.Node
	Round  int
	Offset time.Duration
}

// Loop is the state of a run between its rounds.
type Loop struct {
	*stack.Layers
	Settings
	// Totals holds the stack's counters.
	Totals *metrics.Totals

	// WarmupCounts and WarmupJ are what happened before round 1, and what each node spent then.
	WarmupCounts metrics.Counts
	WarmupJ      []float64
	// LivedNS holds, for each death, how long after the start of round 1 it came.
	LivedNS      []float64
	Connectivity Connectivity
	// Projection is nil unless a battery can run out.
	Projection *Projection
	// Exhausted says that the run ended because no further node could die.
	Exhausted bool

	agent  stack.Routing
	events kernel.Events
	// layers must all say that a block of rounds repeats before its copies are skipped.
	layers []kernel.Repeater
	// sensors counts the nodes that are not sinks, and failuresDone the failures whose round has come.
	sensors, failuresDone int
	// overlaps says that the round ends with its period, and overflowed that a queue overflowed in it.
	overlaps, overflowed bool
	// earlier and latest are the two last snapshots of the batteries.
	earlier, latest snapshot
	// curve is nil unless it is kept.
	curve *curve
	// nextReport is the number of events after which progress is next reported.
	nextReport uint
}

// New returns the loop that drives a stack and its routing agent.
func New(s *stack.Layers, agent stack.Routing, totals *metrics.Totals, settings Settings) *Loop {
	l := &Loop{Layers: s, Settings: settings, Totals: totals, agent: agent, sensors: s.Nodes.Len() - len(s.Problem.Sinks())}
	l.events = s.Kernel.Register(l)
	l.layers = []kernel.Repeater{s.Kernel, s.Air, s.Nodes, s.MAC, agent}
	l.overlaps = l.Continuous
	s.Nodes.OnDeath, s.Kernel.Period = l.died, l.Period
	return l
}

// Run runs the warm-up, and then block after block of rounds.
func (l *Loop) Run(ctx context.Context) error {
	if err := l.checkLength(); err != nil {
		return err
	}
	if err := l.WarmUp(ctx); err != nil {
		return err
	}
	l.startCurve()
	limit, open := l.limit()
	for simulated := 0; l.Kernel.Round < limit; {
		b, err := l.runBlock(ctx, limit)
		if err != nil {
			return err
		}
		l.reportProgress(limit, open)
		if open && l.ends(b) {
			break
		}
		simulated += b.rounds
		if l.snapshotDue() {
			if open && l.outOfReach(simulated) {
				l.giveUp()
				break
			}
			l.earlier, l.latest = l.latest, l.snapshot()
		}
		if b.repeats {
			limit = min(limit, l.countable(b.rounds))
			if err := l.repeat(ctx, b, limit, open); err != nil {
				return err
			}
		}
		if open && (l.Kernel.Round >= limit || l.MaxRounds == 0 && simulated >= MaxSimulated) {
			l.giveUp()
			break
		}
	}
	recent := l.recentFirstDeathNS(l.halfway())
	if err := l.drain(ctx); err != nil {
		return err
	}
	l.project(recent)
	return nil
}

func (l *Loop) died(d energy.Death) {
	lived := 0.0
	if d.Round > 0 {
		lived = l.Totals.SoFar().SpanNS + float64(min(d.At, l.Kernel.Span))
	}
	l.LivedNS = append(l.LivedNS, lived)
	l.Trace.Death(d.Node, d.At, d.Failed)
	l.agent.Died(d)
}
