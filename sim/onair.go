package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/topology"
)

// AgentOptions are the options of every protocol that runs on the air.
type AgentOptions struct {
	Merge       bool `json:"merge" doc:"let relays wait for their children and merge their readings"`
	HeaderBytes int  `json:"header_bytes" min:"0" max:"1000" doc:"bytes that the protocol adds to each data message"`
}

// Agent is a routing protocol that runs on the air, with control messages of
// type M. One value serves all nodes, so it keeps their state in slices; what it
// does for a node should rest only on what that node has heard. It is called for living nodes only.
type Agent[M any] interface {
	// Start says that v can send: at once, or when it has joined a TSCH network.
	Start(v topology.Node)
	// Timer says that a timer of v has run out.
	Timer(v topology.Node, id uint8)
	// Received hands v a control message.
	Received(v, from topology.Node, message M)
	// Sent says how many transmissions a unicast took, data or control, and whether it was acknowledged.
	Sent(v, to topology.Node, attempts int, acked bool)
}

// OnAir returns what the Start of a [Protocol] returns to have an [Agent] run. The
// agent chooses parents; sensing, merging and forwarding are done for it. As a
// planner, the result gives the tree that the agent forms in the warm-up.
func OnAir[M any](job Job, o AgentOptions, newAgent func(*Stack[M]) Agent[M]) (Planner, error) {
	if err := option.Check(o); err != nil {
		return nil, err
	}
	return o.planner(job, func(h agent.Host) agent.Agent {
		s := &Stack[M]{host: h, network: job.Field.network, rand: rand.New(h.Rand())}
		a := newAgent(s)
		s.control = agent.NewControl(h, a.Received)
		return userAgent[M]{a}
	}), nil
}

type userAgent[M any] struct{ Agent[M] }

func (a userAgent[M]) Sent(v, to topology.Node, _, attempts int, acked bool) {
	a.Agent.Sent(v, to, attempts, acked)
}

// NoParent is the parent of a node that has no route.
const NoParent topology.Node = -1

// Stack is what an [Agent] works with. Its messages cost energy, collide and get
// lost like any other. Sending and choosing parents begin with the agent's Start.
type Stack[M any] struct {
	host    agent.Host
	network *topology.Network
	control *agent.Control[M]
	rand    *rand.Rand
}

// Nodes returns the number of nodes.
func (s *Stack[M]) Nodes() int { return s.host.Len() }

// IsSink reports whether v is a sink.
func (s *Stack[M]) IsSink(v topology.Node) bool { return s.host.IsSink(v) }

// Now returns the time since the warm-up began.
func (s *Stack[M]) Now() time.Duration { return s.host.Now() }

// Rand returns the run's random numbers. An agent must use no others, or its results cannot be repeated.
func (s *Stack[M]) Rand() *rand.Rand { return s.rand }

// SetTimer has the agent's Timer called after a positive delay, in place of any earlier setting of that timer.
func (s *Stack[M]) SetTimer(v topology.Node, id uint8, delay time.Duration) {
	if delay <= 0 {
		s.host.Fail(v, fmt.Errorf("a timer needs a positive delay, not %v", delay))
		return
	}
	s.host.SetTimer(v, id, delay)
}

// StopTimer cancels a timer.
func (s *Stack[M]) StopTimer(v topology.Node, id uint8) { s.host.StopTimer(v, id) }

// Send queues a message of so many bytes for a neighbour, and reports whether there was room. kind is its name in the trace.
func (s *Stack[M]) Send(v, to topology.Node, kind string, bytes int, message M) bool {
	return s.linked(v, to) && s.send(v, to, kind, bytes, message)
}

// Broadcast is Send for all neighbours, without acknowledgements.
func (s *Stack[M]) Broadcast(v topology.Node, kind string, bytes int, message M) bool {
	return s.send(v, agent.Broadcast, kind, bytes, message)
}

func (s *Stack[M]) send(v, to topology.Node, kind string, bytes int, message M) bool {
	if s.control == nil || kind == "" || bytes < 1 || bytes > math.MaxUint16 {
		s.host.Fail(v, errors.New("a message needs a kind and 1 to 65,535 bytes, and cannot be sent before Start"))
		return false
	}
	return s.control.Send(v, to, kind, bytes, message)
}

// Parent returns the neighbour that v sends its readings to, or [NoParent].
func (s *Stack[M]) Parent(v topology.Node) topology.Node { return s.host.Parent(v) }

// SetParent says which neighbour v sends its readings to from now on. With [NoParent] they are lost.
func (s *Stack[M]) SetParent(v, parent topology.Node) {
	if !s.host.IsSink(v) && (parent == NoParent || s.linked(v, parent)) {
		s.host.SetParent(v, parent)
	}
}

func (s *Stack[M]) linked(v, to topology.Node) bool {
	linked := to >= 0 && int(to) < s.Nodes()
	if linked {
		_, linked = s.network.Cost(v, to)
	}
	if !linked {
		s.host.Fail(v, fmt.Errorf("node number %d is not its neighbour", to))
	}
	return linked
}

// onAirPlanner stands for a protocol that runs on the air, where a [Planner] is expected.
type onAirPlanner struct {
	job      Job
	options  agent.Options
	newAgent func(agent.Host) agent.Agent
}

func (o AgentOptions) planner(job Job, newAgent func(agent.Host) agent.Agent) *onAirPlanner {
	return &onAirPlanner{job, agent.Options{Merge: o.Merge, HeaderBytes: o.HeaderBytes}, newAgent}
}

// Plan runs the warm-up. No reading is made in it, so the function does not matter.
func (p *onAirPlanner) Plan(ctx context.Context, _ State) (Decision, error) {
	job := p.job
	job.Function, job.Trace, job.KeepFrames = aggregation.Constant(), nil, false
	s, err := newSimulation(job, p)
	if err != nil {
		return Decision{}, err
	}
	if err := s.loop.WarmUp(ctx); err != nil {
		return Decision{}, err
	}
	return Decision{Plan: s.host.Tree()}, nil
}
