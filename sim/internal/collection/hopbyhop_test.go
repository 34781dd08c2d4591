package collection

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/topology"
)

const (
	sink, relay, leaf = 0, 1, 2
	readingBytes      = 10
)

// rig is a collection whose messages the test carries from node to node. Merging costs a joule a bit.
type rig struct {
	*HopByHop
	// outbox holds the messages that are ready to leave each node.
	outbox [3][]*Message
}

func (r *rig) Route(v topology.Node, m *Message)     { r.outbox[v] = append(r.outbox[v], m) }
func (r *rig) SubtreeChanged(topology.Node, Subtree) {}
func (r *rig) Allowance(int) time.Duration           { return time.Second }

func newRig(t *testing.T, merge bool, sources ...topology.Node) *rig {
	k, r := &kernel.Kernel{Round: 1, Span: time.Minute}, &rig{}
	sizes, err := NewSizer(aggregation.Sqrt(), readingBytes, len(sources), nil)
	if err != nil {
		t.Fatal(err)
	}
	c := &Collector{
		Settings: Settings{Period: time.Minute, ReadingBytes: readingBytes}, Kernel: k, Counts: &metrics.Counts{}, Sizes: sizes,
		Nodes: energy.New(k, energy.Model{Fusion: 1}, []bool{true, false, false}, slices.Repeat([]float64{math.Inf(1)}, 3)),
	}
	var weighted []topology.Source
	for _, v := range sources {
		weighted = append(weighted, topology.Source{Node: v, Weight: 1})
	}
	r.HopByHop = NewHopByHop(c, r, weighted, merge)
	r.SetChild(relay, leaf, r.Subtree(leaf))
	r.Sense()
	return r
}

// pass carries a node's first message to another, and returns the sender's copy.
func (r *rig) pass(from, to topology.Node) *Message {
	m := r.outbox[from][0]
	r.outbox[from] = r.outbox[from][1:]
	r.Arrive(to, from, r.Hop(m))
	return m
}

func TestOnlyANodeWithSeveralInputsPaysForFusion(t *testing.T) {
	for _, c := range []struct {
		merge   bool
		sources []topology.Node
		joules  float64
		payload int
	}{
		{true, []topology.Node{leaf}, 0, 10},
		{true, []topology.Node{relay, leaf}, 2 * 8 * readingBytes, 15},
		{false, []topology.Node{relay, leaf}, 0, 10},
	} {
		r := newRig(t, c.merge, c.sources...)
		r.pass(leaf, relay)
		if got := r.Nodes.Spent(relay, energy.Fusing); got != c.joules || r.Nodes.Spent(leaf, energy.Fusing) != 0 || r.outbox[relay][0].Payload != c.payload {
			t.Errorf("%+v: the relay spends %v J and sends %+v", c, got, r.outbox[relay][0])
		}
	}
}

func TestARelayWaitsForASilentChildUntilTheTimeThatItAnnounced(t *testing.T) {
	r := newRig(t, true, relay, leaf)
	if len(r.outbox[relay]) > 0 {
		t.Fatal("the relay does not wait")
	}
	if err := r.Kernel.Run(t.Context()); err != nil || len(r.outbox[relay]) != 1 || r.Kernel.Elapsed() != time.Second {
		t.Errorf("the relay has sent %d messages after %v (%v)", len(r.outbox[relay]), r.Kernel.Elapsed(), err)
	}
}

func TestAReadingCountsOnceHoweverManyCopiesThereAre(t *testing.T) {
	r := newRig(t, false, leaf)
	m := r.pass(leaf, relay)
	r.Arrive(sink, leaf, r.Hop(m))
	r.Drop(m, leaf, metrics.LostChannel)
	r.Release(r.pass(relay, sink), relay)
	if want := (metrics.Counts{Readings: 1, Delivered: 1, Hops: 1}); *r.Counts != want || r.readings.InUse()+r.copies.InUse() > 0 {
		t.Errorf("got %+v, with %d copies left", *r.Counts, r.copies.InUse())
	}
}

func TestAReadingIsLostWithItsLastCopy(t *testing.T) {
	r := newRig(t, false, leaf)
	m := r.pass(leaf, relay)
	r.Drop(r.outbox[relay][0], relay, metrics.LostQueue)
	if r.Counts.UnderWay() != 1 {
		t.Fatalf("the leaf still has a copy, but the counts are %+v", *r.Counts)
	}
	if r.Release(m, leaf); r.Counts.Lost[metrics.LostQueue] != 1 || r.Counts.UnderWay() != 0 {
		t.Errorf("got %+v", *r.Counts)
	}
}

func TestALoopEndsAtTheHopLimit(t *testing.T) {
	r := newRig(t, false, leaf)
	hops := 0
	for from, to := topology.Node(leaf), topology.Node(relay); len(r.outbox[from]) > 0 && hops < 1000; from, to = to, from {
		r.Release(r.pass(from, to), from)
		hops++
	}
	if hops != 255 || r.Counts.Lost[metrics.LostNoRoute] != 1 {
		t.Errorf("after %d hops: %+v", hops, *r.Counts)
	}
}
