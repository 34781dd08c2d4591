package rpl

import (
	"math"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

func aggregating(c *Config) { c.Objective = Aggregation{} }

// offerRoute has me hear, over a fresh link, a neighbour that is one hop from the root with such a load.
func (x *rig) offerRoute(from agent.Node, load float64, further ...hop) {
	own := hop{from, load, 1}
	p := &route{hops: append([]hop{own}, further...), price: [2]float64{own.marginal(load, 1), own.marginal(load, 8)}}
	x.r.receiveDIO(me, from, dio{rank: 512, route: p})
	x.r.Sent(me, from, 4, 4, true)
}

func TestTheSearchMovesToTheBusierRoute(t *testing.T) {
	for load, wait := range map[int][2]time.Duration{0: {0, 0}, 1: {12 * time.Second, 36 * time.Second}} {
		x := alone(t, aggregating)
		x.Nodes[me].Subtree.Load = load
		x.offerRoute(a, float64(load))
		x.offerRoute(b, 9)
		for x.Parent(me) == a && x.Now() < time.Minute {
			x.Run(time.Second)
		}
		if x.Now() < wait[0] || x.Now() > wait[1] {
			t.Errorf("with a load of %d it moved after %v", load, x.Now())
		}
	}
}

func TestTheGainOfAMoveIsThatOfTheTreesCost(t *testing.T) {
	via := func(hops ...hop) *neighbour {
		return &neighbour{link: linkStats{etx: etxUnit}, route: &route{hops: hops}}
	}
	got := gain(via(hop{a, 5, 1}, hop{c, 20, 1}), via(hop{b, 12, 2}, hop{c, 20, 1}), 4)
	if want := (math.Sqrt(5) + 2*math.Sqrt(12) - math.Sqrt(1) - 2*math.Sqrt(16)) / 4; math.Abs(got-want) > 1e-12 {
		t.Errorf("the gain for each reading is %v, want %v", got, want)
	}
}

func TestANodeNeverTakesARouteThroughItself(t *testing.T) {
	x := alone(t, aggregating)
	x.offerRoute(a, 9, hop{me, 9, 1})
	x.wantParent(agent.None, "with a descendant as its only neighbour")
}

func TestARankFromDataIsNoRoute(t *testing.T) {
	x := alone(t, aggregating)
	x.offerRoute(a, 9)
	x.hear(a, infiniteRank)
	x.r.Inspect(me, a, &agent.Message{Header: agent.Header{Rank: 512, RankError: true}})
	x.wantParent(agent.None, "after a flagged packet from a neighbour that withdrew its route")
}
