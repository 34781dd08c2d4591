// Package mactest runs a MAC alone, with no routing or collection above it, so that a test can send
// packets at chosen moments and look at what arrived, at the trace, and at how long each radio was on.
package mactest

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/trace"
	"github.com/aggsim/aggsim/topology"
)

// Setup is the world of a test. Only Network is needed.
type Setup struct {
	Network *topology.Network
	// Channel is a lossless disk if nil.
	Channel phy.Channel
	// Sinks are never charged. TSCH needs one as its coordinator.
	Sinks   []topology.Node
	Seed    uint64
	Planned bool
	// Radio, if not nil, may change the radio, which draws 1 W while it is on and nothing asleep.
	Radio func(*energy.Model)
}

// Rig is a MAC under test, and its client.
type Rig struct {
	*mac.Env
	MAC mac.MAC
	// Arrivals and Reports hold the calls of [mac.Client], and Notes those of Env.Note.
	Arrivals []Arrival
	Reports  []Report
	Notes    []string

	t       testing.TB
	events  kernel.Events
	actions []func()
	output  bytes.Buffer
	records []trace.Record
}

// Arrival is a packet that a node has received.
type Arrival struct {
	mac.Packet
	Node topology.Node
	At   time.Duration
}

// Report is a packet that its sender is done with.
type Report struct {
	mac.Packet
	Outcome metrics.Outcome
	At      time.Duration
}

// New returns a MAC at time 0.
func New(t testing.TB, config mac.Config, s Setup) *Rig {
	k, n, bitRate := &kernel.Kernel{Round: 1, Span: kernel.MaxDuration}, s.Network.Len(), config.Properties().Framing.BitRate
	if s.Channel == nil {
		s.Channel = phy.NewDisk(s.Network, 0, -95)
	}
	isSink := make([]bool, n)
	for _, v := range s.Sinks {
		isSink[v] = true
	}
	radio := energy.Model{Send: 1 / bitRate, Receive: 1 / bitRate, ListenW: 1, HasStates: true}
	if s.Radio != nil {
		s.Radio(&radio)
	}
	r := &Rig{t: t}
	r.events = k.Register(r)
	r.Env = &mac.Env{
		Kernel: k, Random: k.Random(s.Seed, "mac"), Air: phy.NewAir(k, s.Channel),
		Nodes:   energy.New(k, radio, isSink, slices.Repeat([]float64{math.Inf(1)}, n)),
		Network: s.Network, Costs: s.Network, ReadingBytes: 32, Planned: s.Planned, Counts: &metrics.Counts{},
		Trace: trace.NewWriter(&r.output, k, s.Network), Client: r, Note: func(text string) { r.Notes = append(r.Notes, text) },
	}
	r.MAC = config.New(r.Env)
	return r
}

// Line returns nodes 10 m apart, each linked to the next.
func Line(nodes int) *topology.Network { return Row(10, spaced(nodes)...) }

// Clique returns nodes that are all linked.
func Clique(nodes int) *topology.Network { return Row(math.Inf(1), spaced(nodes)...) }

func spaced(nodes int) []float64 {
	x := make([]float64, nodes)
	for i := range x {
		x[i] = 10 * float64(i)
	}
	return x
}

// Row returns nodes at the given metres along a line, linked within a range. The trace calls node v "v+1".
func Row(rangeM float64, x ...float64) *topology.Network {
	points := make([]topology.Point, len(x))
	for i := range x {
		points[i].X = x[i]
	}
	network, err := topology.New(topology.Parts{Positions: points})
	if err == nil {
		network, err = network.Connect(rangeM)
	}
	if err != nil {
		panic(err)
	}
	return network
}

// Now returns the time since the start.
func (r *Rig) Now() time.Duration { return time.Duration(r.Kernel.Now()) }

// Send hands the MAC a data packet now. It may be for [phy.Broadcast].
func (r *Rig) Send(from, to topology.Node, bytes int) metrics.Outcome {
	return r.MAC.Send(&mac.Packet{From: from, To: to, Bytes: bytes, Price: r.Price(from, to), Round: 1, Readings: 1})
}

// SendControl hands the MAC a control packet now.
func (r *Rig) SendControl(from, to topology.Node, bytes int) metrics.Outcome {
	p := r.ControlPacket(from, to, "test", bytes)
	return r.MAC.Send(&p)
}

// After has an action done after a delay, during [Rig.Run].
func (r *Rig) After(delay time.Duration, action func()) {
	r.actions = append(r.actions, action)
	r.events.After(delay, 0, 0, int32(len(r.actions)-1))
}

// Handle implements [kernel.Handler].
func (r *Rig) Handle(e kernel.Event) { r.actions[e.Tag]() }

// Run lets time pass, as one round, and charges its idle time.
func (r *Rig) Run(d time.Duration) {
	r.t.Helper()
	k := r.Kernel
	k.Span = d
	r.After(d, k.Stop)
	if err := k.Run(r.t.Context()); err != nil {
		r.t.Fatal(err)
	}
	r.Nodes.EndRound(true)
	if m, ok := r.MAC.(mac.RoundEnder); ok {
		m.EndRound()
	}
	k.PastNS += float64(d)
	k.RoundStart = k.Now()
}

// Received implements [mac.Client].
func (r *Rig) Received(v topology.Node, p *mac.Packet) {
	r.Arrivals = append(r.Arrivals, Arrival{*p, v, r.Now()})
}

// Sent implements [mac.Client].
func (r *Rig) Sent(p *mac.Packet, outcome metrics.Outcome) {
	r.Reports = append(r.Reports, Report{*p, outcome, r.Now()})
}

// Time returns how long v's radio has been sending, receiving or listening.
func (r *Rig) Time(v topology.Node, s energy.State) time.Duration {
	return time.Duration(math.Round(r.Nodes.Spent(v, s) * 1e9))
}

// OnTime returns how long v's radio has been on.
func (r *Rig) OnTime(v topology.Node) time.Duration { return time.Duration(r.Nodes.OnNS(v)) }

// Records returns the lines of the trace so far that have the given event: "frame", "control" or "ack".
func (r *Rig) Records(event string) []trace.Record {
	r.t.Helper()
	if err := r.Trace.Flush(); err != nil {
		r.t.Fatal(err)
	}
	for decoder := json.NewDecoder(&r.output); decoder.More(); {
		var record trace.Record
		if err := decoder.Decode(&record); err != nil {
			r.t.Fatal(err)
		}
		r.records = append(r.records, record)
	}
	return slices.DeleteFunc(slices.Clone(r.records), func(record trace.Record) bool { return record.Event != event })
}
