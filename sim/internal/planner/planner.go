// Package planner has what the planned protocols share: their view of a run, its
// links, the making of plans, and the rule for making them again. The protocols
// are in the packages below it, and their options in package sim.
package planner

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// MaxRounds is beyond the end of every run.
const MaxRounds = 1_000_000_000_000

// Planner is sim.Planner.
type Planner interface {
	Plan(ctx context.Context, s State) (Decision, error)
}

// State is sim.State.
type State struct {
	Round int
	Alive []bool
	LeftJ []float64
}

// AllAlive reports whether no node has died yet. Some may have before round 1, in the warm-up.
func (s State) AllAlive() bool { return !slices.Contains(s.Alive, false) }

// Decision is sim.Decision.
type Decision struct {
	Plan   *routing.Plan
	Rounds int
	Cycle  int
	Agreed bool
}

// Job is what a planner knows of a run before it starts.
type Job struct {
	Problem  *routing.Problem
	Function aggregation.Function
	Seed     uint64
	Rebuild  Rebuild

	// Network has all links, at their lengths. RangeM is the range that made them, or 0.
	Network *topology.Network
	RangeM  float64
	IsSink  []bool
	// BatteryJ is +Inf for a sink, a node with mains power and an unlimited battery. LargestBatteryJ leaves those out.
	BatteryJ        []float64
	LargestBatteryJ float64

	Energy *energy.Model
	// LinkEnergy returns what both ends pay for a bit on a link of Network, whose own cost is given.
	LinkEnergy func(u, v topology.Node, cost float64) float64
	Framing    phy.Framing
	Period     time.Duration

	ReadingBytes, HeaderBytes, SetupBytes int
}

// HasBatteries reports whether any node can run out of energy.
func (job *Job) HasBatteries() bool { return job.LargestBatteryJ > 0 }

// Charge returns joules as a share of the largest battery. Mains power counts as that battery, always full.
func (job *Job) Charge(joules float64) float64 {
	if math.IsInf(joules, 1) {
		return 1
	}
	return joules / job.LargestBatteryJ
}

// Depletion is the inverse of [Job.Charge], but finite for an empty battery.
func (job *Job) Depletion(leftJ float64) float64 {
	if math.IsInf(leftJ, 1) {
		return 1
	}
	return min(job.LargestBatteryJ/leftJ, 1e6)
}
