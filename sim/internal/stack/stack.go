// Package stack joins the layers of one run, and says what the round loop needs of a routing agent.
package stack

import (
	"context"
	"slices"
	"time"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
)

// LastRound is where every run ends.
const LastRound = 1_000_000_000_000

// Stack is the layers that a routing agent works between.
type Stack struct {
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
func (s *Stack) Note(text string) {
	if !slices.Contains(s.Notes, text) {
		s.Notes = append(s.Notes, text)
	}
}

// Agent is the routing layer of all nodes in one run: it says where packets go next.
type Agent interface {
	kernel.Repeater
	// Client returns who takes the MAC's packets and reports.
	Client() mac.Client
	// StartRound comes before anything else in a round. It returns the least time that the round must last.
	StartRound(ctx context.Context) (time.Duration, error)
	// Sense lets the sources make the round's readings.
	Sense() error
	// InFlight reports whether any reading is yet to be delivered or lost.
	InFlight() bool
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
	Plans  int
	SetupJ float64
}
