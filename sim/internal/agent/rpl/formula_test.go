package rpl

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/objective"
)

func costing(t testing.TB, cost string) func(*Config) {
	f, err := NewFormula(cost, MRHOF(false))
	if err != nil {
		t.Fatal(err)
	}
	return func(c *Config) { c.Objective = f }
}

func TestWhatAFormulaKnowsOfANeighbour(t *testing.T) {
	for cost, want := range map[string]float64{
		"etx": 1.5, "-rssi/10": 7, "rank": 2, "hops": 3, "10*battery": 4, "children": 5, "queue": 6,
	} {
		x := alone(t, costing(t, cost))
		x.RSSIDBm = -70
		x.r.receiveDIO(me, a, dio{rank: 256, metrics: metrics{batteryPercent: 40, hops: 3, children: 5, queue: 6}})
		nbr := x.r.nodes[me].find(a)
		if got := transmissions(x.r.offerOf(nbr, 192).via - 256); got != want {
			t.Errorf("%s is %v, want %v", cost, got, want)
		}
	}
}

func TestSignalStrengthIsAMovingMean(t *testing.T) {
	x := alone(t)
	for _, x.RSSIDBm = range []float64{-70, -90} {
		x.hear(a, 128)
	}
	if got := x.r.nodes[me].find(a).link.rssiDBm; got != -72 {
		t.Errorf("the mean is %v", got)
	}
}

func TestADIOCarriesOnlyWhatTheFormulaUses(t *testing.T) {
	for cost, want := range map[string]struct {
		bytes int
		metrics
	}{
		"etx - rssi/100 + rank/100": {79, metrics{}},
		"etx + battery":             {87, metrics{batteryPercent: 31, hops: 1}},
		"etx + hops + queue":        {93, metrics{hops: 1, queue: 255}},
		"etx + children":            {89, metrics{children: 2, hops: 1}},
	} {
		x := alone(t, costing(t, cost))
		x.Nodes[me].Battery, x.Nodes[me].Queued = 0.301, 1000
		x.meet(a, 128, 128)
		x.r.receiveDIO(me, b, dio{rank: 2000, parent: me})
		x.r.Inspect(me, c, &agent.Message{Header: agent.Header{Rank: 2000}})
		if p := x.sent("dio", imin)[0]; p.Bytes != want.bytes || p.Control.(dio).metrics != want.metrics {
			t.Errorf("%s: a DIO of %d bytes with %+v, want %+v", cost, p.Bytes, p.Control.(dio).metrics, want)
		}
	}
}

func TestChildrenLeaveOrExpire(t *testing.T) {
	x := alone(t, costing(t, "etx + children"))
	for _, v := range []agent.Node{b, c} {
		x.r.receiveDIO(me, v, dio{rank: 2000, parent: me})
	}
	x.r.receiveDIO(me, b, dio{rank: 2000, parent: a})
	x.Run(2 * imin << 8)
	left := x.r.measure(me).children
	if x.Run(1); left != 1 || x.r.measure(me).children != 0 {
		t.Errorf("%d children after one has left, and %d after two of Trickle's longest intervals", left, x.r.measure(me).children)
	}
}

func TestANodeDoesNotCountItselfAmongItsParentsChildren(t *testing.T) {
	x := alone(t, costing(t, "etx + 4*children"))
	x.meet(a, 128, 128)
	x.meet(b, 128, 128)
	x.r.receiveDIO(me, a, dio{rank: 128, metrics: metrics{children: 1}})
	x.wantParent(a, "as its only child")
	x.r.receiveDIO(me, a, dio{rank: 128, metrics: metrics{children: 2}})
	x.wantParent(b, "with a sibling")
}

func TestAMarkedChangeGetsOneMoreDIOIfItLasts(t *testing.T) {
	for name, c := range map[string]struct {
		battery, then float64
		dios          int
	}{"a cost of 0.48": {0.88, 0.88, 0}, "a cost of 0.52": {0.87, 0.87, 1}, "one that passes": {0.5, 1, 0}} {
		x := alone(t, costing(t, "etx + 4*(1 - battery)"))
		x.meet(a, 128, 128)
		x.Run(31 * imin) // the next interval has just begun
		x.Nodes[me].Battery = c.battery
		x.r.Sent(me, a, 1, 1, true)
		x.Nodes[me].Battery = c.then
		dios := len(x.sent("dio", imin))
		x.r.Sent(me, a, 1, 1, true)
		if dios += len(x.sent("dio", 30*time.Second)); dios != c.dios {
			t.Errorf("%s: %d DIOs, want %d", name, dios, c.dios)
		}
	}
}

func TestACheaperOfferAtTheSameRankIsNoticed(t *testing.T) {
	x := alone(t, costing(t, "etx + 4*battery"))
	x.meet(a, 512, 128)
	x.meet(b, 128, 128)
	x.r.receiveDIO(me, b, dio{rank: 128, metrics: metrics{batteryPercent: 100}})
	x.r.receiveDIO(me, a, dio{rank: 512, metrics: metrics{batteryPercent: 100}})
	x.r.receiveDIO(me, a, dio{rank: 256, metrics: metrics{batteryPercent: 100}})
	x.wantParent(b, "while both are full")
	x.r.receiveDIO(me, a, dio{rank: 256})
	x.wantParent(a, "when only its metric has changed")
}

func TestCostsThatAreNoCosts(t *testing.T) {
	for cost, want := range map[string]struct {
		rank  int32
		notes []string
	}{
		"0.25":    {256, nil},
		"-5":      {256, []string{negativeNote}},
		"-1/0":    {256, []string{negativeNote}},
		"0/0":     {infiniteRank, []string{nanNote}},
		"1/0":     {infiniteRank, nil},
		"1e300":   {infiniteRank, []string{hugeNote}},
		"255*etx": {32768, nil},
	} {
		x := alone(t, costing(t, cost))
		x.meet(a, 128, 128)
		if notes := slices.Compact(x.Notes); x.rank() != want.rank || !slices.Equal(notes, want.notes) {
			t.Errorf("%s: the rank is %d, with the notes %q", cost, x.rank(), notes)
		}
	}
}

func TestAFormulaWithoutETXStillGivesUpADeadParent(t *testing.T) {
	x := alone(t, costing(t, "1"))
	x.meet(a, 128, 128)
	for range 2 {
		x.r.Sent(me, a, 1, 8, false)
	}
	x.wantParent(agent.None, "after two lost packets")
}

func TestRanksThatFollowBatteriesAreLimitedByHops(t *testing.T) {
	for cost, want := range map[string]agent.Node{"etx + battery": a, "etx + hops": agent.None} {
		x := alone(t, costing(t, cost))
		x.meet(a, 128, 128)
		x.hear(a, 5000)
		x.wantParent(want, cost)
	}
	for hops, want := range map[uint8]agent.Node{8: a, 9: agent.None} {
		x := alone(t, costing(t, "etx + battery"))
		x.meet(a, 128, 128)
		x.r.receiveDIO(me, a, dio{rank: 2000, metrics: metrics{hops: hops}})
		x.wantParent(want, fmt.Sprint(hops, " more hops"))
	}
}

func TestAFormulaAllocatesNothing(t *testing.T) {
	var c Config
	costing(t, "etx^2 + 4*(1 - battery) + max(queue, children)")(&c)
	if n := testing.AllocsPerRun(10, func() { c.Objective.Assess(objective.Neighbour{ETX: 1}) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestANewParentIsAdvertisedWhereChildrenCount(t *testing.T) {
	x := alone(t, costing(t, "etx + children"))
	x.meet(a, 512, 128)
	x.Run(31 * imin)
	x.meet(b, 256, 128)
	if dios := x.sent("dio", imin); len(dios) != 1 || dios[0].Control.(dio).parent != b {
		t.Errorf("it sent %+v", dios)
	}
}
