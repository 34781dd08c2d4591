// Package distributed is the routing layer of a run whose routes are found by an [agent.Agent]. It passes calls
// between the agent and the other layers, and measures the routes that the agent chooses.
package distributed

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/pool"
	"github.com/aggsim/aggsim/sim/internal/stack"
)

// Host is the [agent.Host] of a run, and its [stack.Routing].
type Host struct {
	*stack.Layers
	options    agent.Options
	collection *collection.HopByHop
	random     *kernel.Random

	agent agent.Agent
	// The agent's and the MAC's optional interfaces; nil where they lack them.
	forwarder    agent.Forwarder
	inspector    agent.Inspector
	retrier      agent.Retrier
	loadWatcher  agent.LoadWatcher
	synchronised mac.Synchronised

	// running is the node for which the agent is being called.
	running           agent.Node
	started, isSource []bool
	// fullJ is what each battery held before the warm-up.
	fullJ        []float64
	readsBattery bool
	// timers are all that the agent has. The first set calls its Timer.
	timers  []*agent.Timers
	ports   []agent.Port
	data    pool.Pool[*collection.Message]
	packet  mac.Packet
	reports *reports
	heard   heard
	routes
}

// heard is the last packet received. Its strength is worked out only if the agent asks.
type heard struct {
	from, by agent.Node
	at       phy.Moment
}

// NewHost returns the host of the agent that newAgent makes for it.
func NewHost(s *stack.Layers, o agent.Options, random *kernel.Random, keepHistory bool, newAgent func(agent.Host) agent.Agent) *Host {
	nodes := s.Nodes.Len()
	h := &Host{
		Layers: s, options: o, random: random, running: agent.None, started: make([]bool, nodes), isSource: make([]bool, nodes),
		fullJ: slices.Clone(s.Nodes.LeftJ()), routes: newRoutes(nodes, keepHistory),
	}
	for _, source := range s.Problem.Sources() {
		h.isSource[source.Node] = true
	}
	s.TellsChildren = o.TellsChildren
	h.synchronised, _ = s.MAC.(mac.Synchronised)
	h.collection = collection.NewHopByHop(s.Collector, h, s.Problem.Sources(), o.Merge)
	h.NewTimers(func(v agent.Node, id uint8) { h.agent.Timer(v, id) })
	if o.Merge || o.Reports {
		h.reports = newReports(h)
	}
	h.agent = newAgent(h)
	h.forwarder, _ = h.agent.(agent.Forwarder)
	h.inspector, _ = h.agent.(agent.Inspector)
	h.retrier, _ = h.agent.(agent.Retrier)
	h.loadWatcher, _ = h.agent.(agent.LoadWatcher)
	if timetable, ok := h.agent.(agent.Timetable); ok {
		h.collection.SendTime = timetable.SendTime
	}
	return h
}

// enter notes the node for which the agent is about to be called, and returns the one to go back to, since calls may nest.
func (h *Host) enter(v agent.Node) (outer agent.Node) {
	outer, h.running = h.running, v
	return outer
}

// owns reports whether the agent may read v's state now. If not, the run fails.
func (h *Host) owns(v agent.Node) bool {
	if v != h.running {
		h.Fail(h.running, errors.New("a node can read only its own battery and queue; send them in a message"))
	}
	return v == h.running
}

// Fail implements [agent.Host].
func (h *Host) Fail(v agent.Node, err error) {
	if v < 0 || int(v) >= h.Len() {
		h.Kernel.Fail(fmt.Errorf("the agent: %w", err))
	} else {
		h.Kernel.Fail(fmt.Errorf("the agent at node %q: %w", h.Network.ID(v), err))
	}
}

// Len implements [agent.Firmware].
func (h *Host) Len() int { return h.Nodes.Len() }

// IsSink implements [agent.Firmware].
func (h *Host) IsSink(v agent.Node) bool { return h.Nodes.IsSink(v) }

// IsSource implements [agent.Firmware].
func (h *Host) IsSource(v agent.Node) bool { return h.isSource[v] }

// Sinks implements [agent.Firmware].
func (h *Host) Sinks() []agent.Node { return h.Problem.Sinks() }

// Application implements [agent.Firmware].
func (h *Host) Application() agent.Application {
	c := h.Collector
	return agent.Application{Period: c.Period, Jitter: c.Jitter, MessageBytes: c.HeaderBytes + c.ReadingBytes}
}

// Alive implements [agent.Device].
func (h *Host) Alive(v agent.Node) bool { return h.owns(v) && h.Nodes.Lives(v) }

// Battery implements [agent.Device].
func (h *Host) Battery(v agent.Node) float64 {
	if !h.owns(v) {
		return 0
	}
	h.readsBattery = true
	return h.Nodes.Share(v, h.fullJ[v])
}

// noteBatteries warns of a run in which an agent that reads batteries cannot show what that gains.
func (h *Host) noteBatteries() {
	switch {
	case !h.readsBattery:
	case !h.Nodes.Finite():
		h.Note("A protocol routes by batteries, but they are unlimited and so always full; set simulation.battery_j.")
	case len(h.Nodes.Deaths) == 0:
		h.Note("A protocol routes by batteries, so its drain changes as they empty, which a projected life leaves out; " +
			"set simulation.rounds to until-first-death, with small batteries.")
	}
}

// Queued implements [agent.Device].
func (h *Host) Queued(v agent.Node) int {
	if !h.owns(v) {
		return 0
	}
	return h.MAC.Queued(v)
}

// Boot implements [stack.Routing].
func (h *Host) Boot() {
	for v := range agent.Node(h.Len()) {
		if h.synchronised == nil || h.IsSink(v) {
			h.Joined(v)
		}
	}
}

// Client implements [stack.Routing].
func (h *Host) Client() mac.Client { return h }

// StartRound implements [stack.Routing].
func (h *Host) StartRound(ctx context.Context) (time.Duration, error) {
	if h.Kernel.Round == 1 {
		h.startCommands()
		return 0, h.takeTree(ctx)
	}
	return 0, nil
}

// Sense implements [stack.Routing].
func (h *Host) Sense() error {
	h.collection.Sense()
	return nil
}

// Died implements [stack.Routing].
func (h *Host) Died(d energy.Death) { h.noteOutages(d) }

// StartBlock implements [kernel.Repeater].
func (h *Host) StartBlock() {}

// Repeats implements [kernel.Repeater]: a protocol's state goes on from round to round.
func (h *Host) Repeats() bool { return false }

// Horizon implements [stack.Routing].
func (h *Host) Horizon() (cycle, lastRound int) { return 1, 0 }

// CanSpend implements [stack.Routing]. A node that lives may always be heard from again, unless its radio is free.
func (h *Host) CanSpend() bool {
	for v := range agent.Node(h.Len()) {
		if h.PaysForFrames(v) && h.mayStillSend(v) {
			return true
		}
	}
	return false
}

// mayStillSend reports whether v has a timer running, a parent to send to, or a living neighbour that has.
func (h *Host) mayStillSend(v agent.Node) bool {
	active := func(u agent.Node) bool {
		return h.Nodes.Alive()[u] && (h.anyTimerRunning(u) || h.parent[u] != agent.None && h.collection.Subtree(u).Load > 0)
	}
	neighbours, _ := h.Network.Neighbours(v)
	for _, u := range neighbours {
		if active(u) {
			return true
		}
	}
	return active(v)
}
