// Package planned is the routing agent whose routes are handed down by a planner,
// from exact knowledge and in no time.
package planned

import (
	"context"
	"math"
	"time"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/sim/internal/stack"
)

// Decide returns the decision for the round that is starting.
type Decide func(ctx context.Context) (planner.Decision, error)

// Routing follows a planner's decisions.
type Routing struct {
	*stack.Layers
	decide     Decide
	setupBytes int
	stops      *collection.AlongStops

	decision planner.Decision
	route    *collection.Route
	// expires is the first round that the decision does not cover.
	expires int
	// knownDeaths counts the deaths before the decision.
	knownDeaths int
	// irregular says that the copies of the current block of rounds would differ: it has set up a plan, or its schedules overlap.
	irregular bool
	// spending caches [Routing.CanSpend].
	spending spending
	// scratch holds a zero for each node between uses.
	scratch []int
	summary stack.Summary
	// keptDeaths counts the deaths in the summary's repairs, and room the stops that further ones may have.
	keptDeaths, room int
}

// maxRepairStops bounds the plans that are kept for the viewer.
const maxRepairStops = 20_000

// New returns the agent of a run. Each link of a new plan costs a message of setupBytes each way.
func New(s *stack.Layers, decide Decide, setupBytes int, keepRepairs bool) *Routing {
	a := &Routing{
		Layers: s, decide: decide, setupBytes: setupBytes,
		stops: collection.NewAlongStops(s.Collector, s.MAC), scratch: make([]int, s.Nodes.Len()),
	}
	if keepRepairs {
		a.room = maxRepairStops
	}
	return a
}

// Client implements [stack.Routing].
func (a *Routing) Client() mac.Client { return a.stops }

// StartRound implements [stack.Routing]. It asks the planner, if its decision has run out or a node has died.
func (a *Routing) StartRound(ctx context.Context) (time.Duration, error) {
	if a.Kernel.Round >= a.expires {
		if err := a.replan(ctx); err != nil {
			return 0, err
		}
		a.keepRepair()
	}
	return a.route.Schedule, nil
}

func (a *Routing) replan(ctx context.Context) (err error) {
	var d planner.Decision
	if !a.anySourceLives() {
		d = planner.Decision{Plan: &routing.Plan{Stops: []routing.Stop{{Node: a.Problem.Sink(), Parent: -1}}}, Agreed: true}
	} else if d, err = a.decide(ctx); err != nil {
		return err
	}
	a.expires = math.MaxInt
	if d.Rounds > 0 {
		a.expires = a.Kernel.Round + min(d.Rounds, stack.LastRound)
	}
	if a.Kernel.Round == 1 && len(a.Nodes.Deaths) > 0 {
		a.expires = 0 // a first plan may be given, without knowledge of deaths in the warm-up
	}
	kept := a.route != nil && d.Plan == a.decision.Plan
	a.decision = d
	died := len(a.Nodes.Deaths) > a.knownDeaths
	a.knownDeaths = len(a.Nodes.Deaths)
	if kept {
		// Nodes may have lost their time sources, even outside the plan.
		if _, periodic := a.MAC.(mac.Periodic); periodic && died {
			a.route, _, err = a.compile(ctx, d.Plan)
		}
		return err
	}
	var cost float64
	if a.route, cost, err = a.compile(ctx, d.Plan); err != nil {
		return err
	}
	if a.Kernel.Round == 1 {
		a.summary.Plan, a.summary.Cost = d.Plan, cost
	}
	a.Trace.Plan(len(a.route.Stops), d.Agreed)
	a.setTimeSources()
	if !d.Agreed {
		a.summary.Plans++
		a.chargeSetup()
		a.irregular = a.irregular || a.setupBytes > 0 || d.Cycle > 0
	}
	return nil
}

// keepRepair notes the first plan after a death, as long as there is room.
func (a *Routing) keepRepair() {
	deaths := a.Nodes.Deaths[a.keptDeaths:]
	if len(deaths) == 0 || a.room < 0 {
		return
	}
	a.room -= len(a.decision.Plan.Stops)
	if a.room < 0 {
		return
	}
	repair := stack.Repair{Round: a.Kernel.Round, Plan: a.decision.Plan}
	for _, d := range deaths {
		repair.Dead = append(repair.Dead, d.Node)
	}
	a.summary.Repairs, a.keptDeaths = append(a.summary.Repairs, repair), len(a.Nodes.Deaths)
}

// setTimeSources has each node of the plan keep time with the parent of its stop that is nearest to a root.
func (a *Routing) setTimeSources() {
	m, ok := a.MAC.(mac.Synchronised)
	if !ok {
		return
	}
	done := make([]bool, a.Nodes.Len())
	for _, s := range a.route.Stops {
		if s.OnAir() && !done[s.Node] {
			m.SetTimeSource(s.Node, s.To)
			done[s.Node] = true
		}
	}
	for v, hasParent := range done {
		if !hasParent {
			m.SetTimeSource(int32(v), phy.Nobody)
		}
	}
}

func (a *Routing) anySourceLives() bool {
	for _, s := range a.Problem.Sources() {
		if a.Nodes.Alive()[s.Node] {
			return true
		}
	}
	return false
}

// Sense implements [stack.Routing].
func (a *Routing) Sense() error {
	ok, err := a.stops.Sense(a.route)
	if !ok {
		a.Note("The schedule is longer than the period, so the readings of rounds that began during it count in lost_queue; " +
			"lengthen simulation.period, or lower mac.retries.")
	}
	a.irregular = a.irregular || !ok || a.stops.Overlaps()
	return err
}

// Boot implements [stack.Routing].
func (a *Routing) Boot() {}

// Died implements [stack.Routing].
func (a *Routing) Died(energy.Death) { a.expires = 0 }

// StartBlock implements [kernel.Repeater].
func (a *Routing) StartBlock() { a.irregular = false }

// Repeats implements [kernel.Repeater].
func (a *Routing) Repeats() bool { return !a.irregular }

// Horizon implements [stack.Routing].
func (a *Routing) Horizon() (cycle, lastRound int) {
	if a.decision.Cycle > 0 {
		return a.decision.Cycle, math.MaxInt
	}
	return 1, a.expires - 1
}

// Summary implements [stack.Routing].
func (a *Routing) Summary() stack.Summary { return a.summary }
