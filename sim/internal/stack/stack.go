// Package stack joins the layers of one run, and says what the round loop needs of a routing agent.
package stack

import (
	"context"
	"slices"
	"time"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/topology"
)

// LastRound is where every run ends.
const LastRound = 1_000_000_000_000

// Layers are what a routing agent works between.
type Layers struct {
	// Env has the kernel, the physical layer and the energy layer.
	*mac.Env
	MAC       mac.MAC
	Link      mac.Properties
	Collector *collection.Collector
	// Problem has the sources, and the link costs that plans minimise.
	Problem *routing.Problem
	// Notes say what a reader of the results must know.
	Notes []string
}

// Note adds a sentence to the notes, once.
func (s *Layers) Note(text string) {
	if !slices.Contains(s.Notes, text) {
		s.Notes = append(s.Notes, text)
	}
}

// Connected marks the nodes that the problem's links join to a sink, over usable nodes.
func (s *Layers) Connected(usable []bool) []bool {
	search := graph.BreadthFirst{Usable: usable}
	search.Run(graph.Of(s.Costs.Arcs()), s.Problem.Sinks()...)
	return search.Reached
}

// Routing is the routing layer of all nodes in one run: it says where packets go next.
type Routing interface {
	kernel.Repeater
	// Client returns who takes the MAC's packets and reports.
	Client() mac.Client
	// Boot comes before the warm-up.
	Boot()
	// StartRound comes before anything else in a round. It returns when the time that the MAC has reserved for the round ends.
	StartRound(ctx context.Context) (time.Duration, error)
	// Sense lets the sources make the round's readings.
	Sense() error
	Died(energy.Death)
	// Horizon says that, unless a node dies, routes recur after every cycle rounds up to lastRound.
	Horizon() (cycle, lastRound int)
	// CanSpend reports whether traffic could still charge a battery that can run out.
	CanSpend() bool
	Summary() Summary
}

// Summary is what an agent adds to the result of a run.
type Summary struct {
	// Plan is the routes of the first round, and Cost their Σ c(e)·size when every reading arrives.
	Plan *routing.Plan
	Cost float64
	// Plans counts the plans that were set up, at a cost of SetupJ.
	Plans   int
	SetupJ  float64
	Repairs []Repair

	// JoinedAt holds when each node first had a parent, or a negative time. It is nil where routes are planned.
	JoinedAt []time.Duration
	// Unjoined counts the nodes that links join to a sink, and that never had a parent.
	Unjoined int
	// Outages counts the times that a death cost a source its route, and OutageTime is their sum in seconds.
	Outages    int
	OutageTime float64
	History    []ParentChange
	// Commands counts those from the sink that arrived or were lost. CommandLatencyS is the sum of the delays of the former.
	Commands, CommandsDelivered int
	CommandLatencyS             float64
}

// Repair is sim.Repair.
type Repair struct {
	Round int
	Dead  []topology.Node
	Plan  *routing.Plan
}

// ParentChange is sim.ParentChange.
type ParentChange struct {
	Node, Parent topology.Node
	Time         time.Duration
}
