package rpl

import (
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/agent/agenttest"
)

// In most tests one node runs, and the test speaks for its neighbours.
const (
	root agent.Node = iota
	me
	a
	b
	c
)

const (
	imin = 4096 * time.Millisecond
	// quiet is a time after which Trickle is far from its least interval, and links are still fresh.
	quiet = 3 * time.Minute
)

type rig struct {
	*agenttest.Host
	t *testing.T
	r *rpl
}

func classic(c *Config) { c.Classic, c.Objective = true, MRHOF(true) }

func newRig(t *testing.T, nodes int, seed uint64, changes ...func(*Config)) *rig {
	config := Config{Objective: MRHOF(false), DIOIntervalMin: imin, DIODoublings: 8, Neighbours: 24}
	for _, change := range changes {
		change(&config)
	}
	x := &rig{Host: agenttest.New(t, nodes, seed), t: t}
	switch made := x.Attach(config.New).(type) {
	case *rpl:
		x.r = made
	case *localSearch:
		x.r = made.rpl
	}
	return x
}

// alone returns a rig in which only me runs.
func alone(t *testing.T, changes ...func(*Config)) *rig {
	x := newRig(t, 5, 1, changes...)
	x.r.Start(me)
	return x
}

// line returns a rig of running nodes, each of which hears those at most reach away.
func line(t *testing.T, nodes int, reach agent.Node, changes ...func(*Config)) *rig {
	x := newRig(t, nodes, 1, changes...)
	x.Linked = func(u, v agent.Node) bool { return max(u-v, v-u) <= reach }
	for v := range agent.Node(nodes) {
		x.r.Start(v)
	}
	return x
}

func (x *rig) hear(from agent.Node, rank int32) {
	x.r.receiveDIO(me, from, dio{rank: rank, parent: agent.None})
}

// meet has me hear a neighbour over a fresh link of the given ETX.
func (x *rig) meet(from agent.Node, rank, etx int32) {
	n := &x.r.nodes[me]
	if n.find(from) == nil {
		n.neighbours, n.addresses = append(n.neighbours, neighbour{node: from}), append(n.addresses, from)
	}
	nbr := n.find(from)
	nbr.link = linkStats{etx: etx, count: maxCount, lastSent: x.Now()}
	x.hear(from, rank)
	x.r.update(me)
}

func (x *rig) rank() int32 { return x.r.nodes[me].rank }

func (x *rig) wantParent(want agent.Node, when string) {
	x.t.Helper()
	if got := x.Parent(me); got != want {
		x.t.Errorf("%s: the parent is %d, want %d", when, got, want)
	}
}

func (x *rig) wantReset(want bool, when string) {
	x.t.Helper()
	if interval := x.r.trickle.Interval(me); (interval == imin) != want {
		x.t.Errorf("%s: Trickle's interval is %v; want a reset: %v", when, interval, want)
	}
}

// sent lets time pass, and returns what me has sent of one kind.
func (x *rig) sent(kind string, d time.Duration) []*agenttest.Packet {
	return agenttest.Select(x.Run(d), me, kind)
}

// wantGaps checks that the times between packets fill a range, to within a tenth of it.
func wantGaps(t *testing.T, packets []*agenttest.Packet, low, high time.Duration) {
	t.Helper()
	var gaps []time.Duration
	for i := 1; i < len(packets); i++ {
		gaps = append(gaps, packets[i].At-packets[i-1].At)
	}
	if len(gaps) < 20 {
		t.Fatalf("only %d packets", len(packets))
	}
	least, most, slack := slices.Min(gaps), slices.Max(gaps), (high-low)/10
	if least < low || least > low+slack || most > high || most < high-slack {
		t.Errorf("%s came every %v to %v, want %v to %v", packets[0].Kind, least, most, low, high)
	}
}
