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
	// That counts all its frames; see [LinkEstimator].
	Sent(v, to topology.Node, attempts int, acked bool)
}

// LinkEstimator is an [Agent] that wants true samples of a link's ETX. A long message
// takes several frames, and so several attempts even where nothing is lost.
type LinkEstimator interface {
	// Sampled comes before each Sent. The attempts were for so many frames, of which all were acknowledged, or all but the last.
	Sampled(v, to topology.Node, frames, attempts int, acked bool)
}

// Listener is an [Agent] that wants the strength of the frames that it receives.
type Listener interface {
	// Heard comes for each message that v receives, data or control, and before Received.
	Heard(v, from topology.Node, rssiDBm float64)
}

// Restarter is an [Agent] that wants to know when a node has lost its TSCH network.
type Restarter interface {
	// Stop says that v can no longer send. Its timers go on, and Start is called again when it is back.
	Stop(v topology.Node)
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
		a := &userAgent[M]{Agent: newAgent(s), host: h}
		a.estimator, _ = a.Agent.(LinkEstimator)
		a.listener, _ = a.Agent.(Listener)
		s.control = agent.NewControl(h, a.receive)
		if restarter, ok := a.Agent.(Restarter); ok {
			return restartingAgent[M]{a, restarter}
		}
		return a
	}), nil
}

// userAgent is an [Agent] as its host knows it.
type userAgent[M any] struct {
	Agent[M]
	host      agent.Host
	estimator LinkEstimator
	listener  Listener
}

// restartingAgent is a type of its own, since only an agent that is stopped is started again.
type restartingAgent[M any] struct {
	*userAgent[M]
	Restarter
}

func (a *userAgent[M]) Sent(v, to topology.Node, frames, attempts int, acked bool) {
	if a.estimator != nil {
		a.estimator.Sampled(v, to, frames, attempts, acked)
	}
	a.Agent.Sent(v, to, attempts, acked)
}

func (a *userAgent[M]) hear(v, from topology.Node) {
	if a.listener != nil {
		a.listener.Heard(v, from, a.host.SignalDBm())
	}
}

func (a *userAgent[M]) receive(v, from topology.Node, message M) {
	a.hear(v, from)
	a.Received(v, from, message)
}

func (a *userAgent[M]) Inspect(v, from topology.Node, _ *agent.Message) bool {
	a.hear(v, from)
	return false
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

// NewTrickle returns a Trickle timer (RFC 6206) for each node, with intervals from least to greatest. Once reset, it calls
// transmit in each interval in which the node has heard fewer than redundancy consistent messages, or in all if that is 0.
// Call it where the agent is made.
func (s *Stack[M]) NewTrickle(least, greatest time.Duration, redundancy int, transmit func(v topology.Node)) *Trickle {
	rising := time.Microsecond <= least && least <= greatest && greatest <= 10*365*24*time.Hour
	if s.control != nil || !rising || redundancy < 0 || transmit == nil {
		s.host.Fail(agent.None, errors.New("a Trickle timer is made before Start, with rising intervals from 1µs to ten years, "+
			"a redundancy of 0 or more, and a function to call"))
	}
	return &Trickle{agent.NewTrickle(s.host, least, greatest, redundancy, transmit)}
}

// Trickle paces an agent's broadcasts: often after a change, and ever more seldom while nothing changes.
type Trickle struct{ timer *agent.Trickle }

// Reset starts v's timer, or answers an inconsistency: it begins an interval of the least length, unless v is in one.
func (t *Trickle) Reset(v topology.Node) { t.timer.Reset(v) }

// Consistent counts a message that told v nothing new.
func (t *Trickle) Consistent(v topology.Node) { t.timer.Consistent(v) }

// Stop silences v until its next Reset.
func (t *Trickle) Stop(v topology.Node) { t.timer.Stop(v) }

// Battery returns the share of its energy that v has left, or 1 if that cannot run out.
// v must be the node for which the agent is being called: others must tell it theirs.
func (s *Stack[M]) Battery(v topology.Node) float64 { return s.host.Battery(v) }

// Queued returns how many packets v's MAC holds. As with Battery, a node can ask only about itself.
func (s *Stack[M]) Queued(v topology.Node) int { return s.host.Queued(v) }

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
