package agent

import (
	"context"
	"time"

	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/pool"
	"github.com/aggsim/aggsim/sim/internal/stack"
)

// Host is the [stack.Agent] that runs a [Protocol].
type Host struct {
	*stack.Stack
	// Data holds the readings under way.
	Data *collection.HopByHop
	// Rand is the protocol's own random stream.
	Rand *kernel.Random

	options  Options
	protocol Protocol
	// The protocol's and the MAC's optional interfaces; nil where they lack them.
	forwarder    Forwarder
	inspector    Inspector
	retrier      Retrier
	loadWatcher  LoadWatcher
	synchronised mac.Synchronised

	started []bool
	timers  *Timers
	ports   []port
	data    pool.Pool[*collection.Message]
	packet  mac.Packet
	reports *reports
	routes
}

// NewHost returns the agent that runs the protocol which newProtocol makes for it.
func NewHost(s *stack.Stack, o Options, random *kernel.Random, keepHistory bool, newProtocol func(*Host) Protocol) *Host {
	h := &Host{Stack: s, Rand: random, options: o, started: make([]bool, s.Nodes.Len()), routes: newRoutes(s.Nodes.Len(), keepHistory)}
	h.synchronised, _ = s.MAC.(mac.Synchronised)
	h.Data = collection.NewHopByHop(s.Collector, h, s.Problem.Sources(), o.Merge)
	h.timers = h.NewTimers(func(v Node, id uint8) { h.protocol.Timer(v, id) })
	if o.Merge || o.Reports {
		h.reports = newReports(h)
	}
	h.protocol = newProtocol(h)
	h.forwarder, _ = h.protocol.(Forwarder)
	h.inspector, _ = h.protocol.(Inspector)
	h.retrier, _ = h.protocol.(Retrier)
	h.loadWatcher, _ = h.protocol.(LoadWatcher)
	return h
}

// Len returns the number of nodes.
func (h *Host) Len() int { return h.Nodes.Len() }

// IsSink reports whether v is a sink.
func (h *Host) IsSink(v Node) bool { return h.Nodes.IsSink(v) }

// Now returns the time since the warm-up began.
func (h *Host) Now() time.Duration { return time.Duration(h.Kernel.Now()) }

// SetTimer has the protocol's Timer called after a delay, in place of any earlier setting of that timer.
func (h *Host) SetTimer(v Node, id uint8, delay time.Duration) { h.timers.Set(v, id, delay) }

// StopTimer cancels a timer.
func (h *Host) StopTimer(v Node, id uint8) { h.timers.Stop(v, id) }

// TimerRunning reports whether a timer is set and has not run out.
func (h *Host) TimerRunning(v Node, id uint8) bool { return h.timers.Running(v, id) }

// SetBeaconPeriod is that of [mac.Synchronised]. It does nothing under other MACs.
func (h *Host) SetBeaconPeriod(v Node, period time.Duration) {
	if h.synchronised != nil {
		h.synchronised.SetBeaconPeriod(v, period)
	}
}

// Boot implements [stack.Agent].
func (h *Host) Boot() {
	for v := range Node(h.Len()) {
		if h.synchronised == nil || h.IsSink(v) {
			h.Joined(v)
		}
	}
}

// Joined implements [mac.Observer].
func (h *Host) Joined(v Node) {
	if !h.started[v] {
		h.started[v] = true
		h.protocol.Start(v)
	} else if parent := h.parent[v]; parent != None {
		h.synchronised.SetTimeSource(v, parent)
	}
}

// Left implements [mac.Observer].
func (h *Host) Left(v Node) {
	if p, ok := h.protocol.(Restarter); ok {
		h.started[v] = false
		p.Stop(v)
	}
}

// KeepAliveSent implements [mac.Observer].
func (h *Host) KeepAliveSent(v, to Node, attempts int, acked bool) {
	h.protocol.Sent(v, to, 1, attempts, acked)
}

// Client implements [stack.Agent].
func (h *Host) Client() mac.Client { return h }

// Received implements [mac.Client].
func (h *Host) Received(v Node, p *mac.Packet) {
	if p.Control != "" {
		h.ports[p.Port].receive(v, p.From, p.Ref)
		return
	}
	from, m := p.From, h.Data.Hop(*h.data.At(p.Ref))
	if h.inspector == nil || !h.inspector.Inspect(v, from, m) {
		h.Data.Arrive(v, from, m)
	}
}

// Sent implements [mac.Client].
func (h *Host) Sent(sent *mac.Packet, outcome metrics.Outcome) {
	p := *sent
	// A sender cannot tell one cause of silence from another, but it knows when it gave up before its last retry.
	if p.To != Broadcast && p.Attempts > 0 && outcome != metrics.LostBusy && outcome != metrics.LostNoRoute && h.Nodes.Lives(p.From) {
		h.protocol.Sent(p.From, p.To, p.FramesTried(outcome), int(p.Attempts), outcome == metrics.Received)
	}
	if p.Control != "" {
		h.ports[p.Port].sent(p.From, p.To, p.Ref, outcome == metrics.Received)
	} else {
		h.dataSent(&p, outcome)
	}
}

// StartRound implements [stack.Agent].
func (h *Host) StartRound(ctx context.Context) (time.Duration, error) {
	if h.Kernel.Round == 1 {
		return 0, h.takeTree(ctx)
	}
	return 0, nil
}

// Sense implements [stack.Agent].
func (h *Host) Sense() error {
	h.Data.Sense()
	return nil
}

// Died implements [stack.Agent].
func (h *Host) Died(d energy.Death) { h.noteOutages(d) }

// StartBlock implements [kernel.Repeater].
func (h *Host) StartBlock() {}

// Repeats implements [kernel.Repeater]: a protocol's state goes on from round to round.
func (h *Host) Repeats() bool { return false }

// Horizon implements [stack.Agent].
func (h *Host) Horizon() (cycle, lastRound int) { return 1, 0 }

// CanSpend implements [stack.Agent]. A node that lives may always be heard from again, unless its radio is free.
func (h *Host) CanSpend() bool {
	for v := range Node(h.Len()) {
		if h.PaysForFrames(v) && h.mayStillSend(v) {
			return true
		}
	}
	return false
}

// mayStillSend reports whether v has a timer running, a parent to send to, or a living neighbour that has.
func (h *Host) mayStillSend(v Node) bool {
	active := func(u Node) bool {
		return h.Nodes.Alive()[u] && (h.timers.AnyRunning(u) || h.parent[u] != None && h.Data.Subtree(u).Load > 0)
	}
	neighbours, _ := h.Network.Neighbours(v)
	for _, u := range neighbours {
		if active(u) {
			return true
		}
	}
	return active(v)
}
