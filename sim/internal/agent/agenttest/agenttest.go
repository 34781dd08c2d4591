// Package agenttest has a host without a stack below it, on which tests try an agent's rules one at a time.
package agenttest

import (
	"context"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/kernel"
)

// Host is an [agent.Host] that records what the agent does. Node 0 is its sink, and all others are sources.
// A test sets the exported fields as it likes, and calls the agent's methods itself or lets [Host.Run] call them.
type Host struct {
	// Agent is what Attach was given.
	Agent agent.Agent
	// Linked, if not nil, says who hears whom, and each packet then arrives or fails after HopDelay.
	// Otherwise packets are only recorded, and the test may Finish them.
	Linked   func(from, to agent.Node) bool
	HopDelay time.Duration
	// Refuse has the MAC take no packet, and Noisy has no signal be clean.
	Refuse, Noisy bool
	Settings      agent.Application
	// RSSIDBm is the strength of every packet.
	RSSIDBm float64
	// Nodes has the state of each node.
	Nodes []NodeState

	// Packets are those that the MAC has taken, and Ended the messages that were dropped, released or delivered.
	Packets []*Packet
	Ended   []End
	Notes   []string
	// Commands says of each command that has ended whether it arrived.
	Commands []bool

	t      testing.TB
	kernel kernel.Kernel
	random *agent.Random
	timers *agent.Timers
	ports  []agent.Port
	calls  []func()
	events agent.Events
}

// NodeState is what a [Host] knows of one node.
type NodeState struct {
	Sink, Source, Dead bool
	Parent             agent.Node
	Subtree            agent.Subtree
	Battery            float64
	Queued             int
	BeaconPeriod       time.Duration
	// Children and KnownBy are what the MAC was told: KnownBy is the parent at the time of ParentKnows.
	Children []agent.Node
	KnownBy  agent.Node
}

// Packet is something that the agent has sent.
type Packet struct {
	At       time.Duration
	From, To agent.Node
	// Kind is "data" for readings. Control is the message of any other kind.
	Kind    string
	Bytes   int
	Control any
	Data    *agent.Message

	port uint8
	ref  int32
}

// End is the end of a data message. Its cause is [agent.Received] unless it was dropped.
type End struct {
	Message *agent.Message
	At      agent.Node
	Cause   agent.Outcome
}

// New returns a host of so many nodes, with full batteries and a reading a minute.
func New(t testing.TB, nodes int, seed uint64) *Host {
	h := &Host{
		t: t, HopDelay: 10 * time.Millisecond, Settings: agent.Application{Period: time.Minute, MessageBytes: 16},
		Nodes: slices.Repeat([]NodeState{{Source: true, Parent: agent.None, KnownBy: agent.None, Battery: 1}}, nodes),
	}
	h.Nodes[0].Sink, h.Nodes[0].Source = true, false
	h.random = h.kernel.Random(seed, "routing")
	h.timers = h.NewTimers(func(v agent.Node, id uint8) { h.Agent.Timer(v, id) })
	h.events = h.NewEvents(func(_ agent.Node, _ uint8, call int32) { h.calls[call]() })
	return h
}

// Attach makes the agent, and starts the nodes given.
func (h *Host) Attach(newAgent func(agent.Host) agent.Agent, start ...agent.Node) agent.Agent {
	h.Agent = newAgent(h)
	for _, v := range start {
		h.Agent.Start(v)
	}
	return h.Agent
}

// After has Run make a call.
func (h *Host) After(delay time.Duration, call func()) {
	h.calls = append(h.calls, call)
	h.events.After(delay, 0, 0, int32(len(h.calls)-1))
}

// Run lets so much time pass, and returns the packets that were sent in it.
func (h *Host) Run(d time.Duration) []*Packet {
	before := len(h.Packets)
	h.After(d, h.kernel.Stop)
	if err := h.kernel.Run(context.Background()); err != nil {
		h.t.Fatal(err)
	}
	return slices.Clone(h.Packets[before:])
}

// Select returns the packets of one kind from one node.
func Select(packets []*Packet, from agent.Node, kind string) []*Packet {
	return slices.DeleteFunc(slices.Clone(packets), func(p *Packet) bool { return p.From != from || p.Kind != kind })
}

// Deliver hands v a packet that is not yet finished. Data that the agent does not keep goes on unmerged.
func (h *Host) Deliver(v agent.Node, p *Packet) {
	if p.Data == nil {
		h.ports[p.port].Receive(v, p.From, p.ref)
		return
	}
	m := h.Copy(p.Data)
	if inspector, ok := h.Agent.(agent.Inspector); !ok || !inspector.Inspect(v, p.From, m) {
		h.Route(v, m)
	}
}

// Route hands the agent a message that is ready to leave v.
func (h *Host) Route(v agent.Node, m *agent.Message) {
	if h.IsSink(v) {
		h.Release(m, v)
	} else if forwarder, ok := h.Agent.(agent.Forwarder); ok {
		forwarder.Forward(v, m)
	} else {
		h.SendData(v, h.Parent(v), m)
	}
}

// Finish tells the agent that the MAC is done with a packet of one frame.
func (h *Host) Finish(p *Packet, attempts int, acked bool) {
	if p.To != agent.Broadcast && attempts > 0 && h.Alive(p.From) {
		h.Agent.Sent(p.From, p.To, 1, attempts, acked)
	}
	if p.Data == nil {
		h.ports[p.port].Finish(p.From, p.To, p.ref, acked)
		return
	}
	outcome := agent.LostChannel
	if acked {
		outcome = agent.Received
	}
	if retrier, ok := h.Agent.(agent.Retrier); !ok || !retrier.DataSent(p.From, p.Data, attempts, outcome) {
		h.Drop(p.Data, p.From, outcome)
	}
}

func (h *Host) send(p *Packet) bool {
	if h.Refuse {
		return false
	}
	p.At, h.Packets = h.Now(), append(h.Packets, p)
	if h.Linked != nil {
		h.After(h.HopDelay, func() { h.transmit(p) })
	}
	return true
}

// failedAttempts is how often a unicast is tried over a link that is absent.
const failedAttempts = 4

func (h *Host) transmit(p *Packet) {
	heard := false
	for v := range agent.Node(h.Len()) {
		if v != p.From && (p.To == v || p.To == agent.Broadcast) && h.Alive(v) && h.Alive(p.From) && h.Linked(p.From, v) {
			heard = true
			h.Deliver(v, p)
		}
	}
	if heard || p.To == agent.Broadcast {
		h.Finish(p, 1, true)
	} else {
		h.Finish(p, failedAttempts, false)
	}
}

// SendControl implements [agent.Radio].
func (h *Host) SendControl(v, to agent.Node, kind string, bytes int, port uint8, ref int32) bool {
	// Each port is an agent.Control of another type.
	message := reflect.ValueOf(h.ports[port]).MethodByName("Message").Call([]reflect.Value{reflect.ValueOf(ref)})[0].Interface()
	return h.send(&Packet{From: v, To: to, Kind: kind, Bytes: bytes, Control: message, port: port, ref: ref})
}

// SendData implements [agent.DataPath].
func (h *Host) SendData(v, to agent.Node, m *agent.Message) bool {
	switch {
	case to == agent.None:
		h.Drop(m, v, agent.LostNoRoute)
	case !h.send(&Packet{From: v, To: to, Kind: "data", Bytes: m.Payload, Data: m}):
		h.Drop(m, v, agent.LostQueue)
	default:
		return true
	}
	return false
}
