package rpl

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/agent/agenttest"
)

func TestTheRootAdvertisesOneStep(t *testing.T) {
	for want, f := range map[int32]func(*Config){128: func(*Config) {}, 256: func(c *Config) { c.Objective = OF0{} }} {
		x := newRig(t, 2, 1, f)
		x.r.Start(root)
		dios := x.Run(imin)
		if len(dios) != 1 || dios[0].Bytes != 79 || dios[0].To != agent.Broadcast || dios[0].Control.(dio).rank != want {
			t.Errorf("the root sent %+v, want one DIO of 79 bytes and rank %d", dios, want)
		}
	}
}

func TestWhatResetsTrickle(t *testing.T) {
	switchParent := func(x *rig) { x.meet(b, 128, 128) }
	for name, c := range map[string]struct {
		event         func(x *rig)
		lite, classic bool
	}{
		"a DIO like the last": {func(x *rig) { x.hear(a, 512) }, false, false},
		"a DIS":               {func(x *rig) { x.Deliver(me, x.disFrom(b)) }, true, true},
		"losing the route":    {func(x *rig) { x.hear(a, infiniteRank) }, true, true},
		"four steps higher":   {func(x *rig) { x.hear(a, 512+4*128) }, false, false},
		"over four steps":     {func(x *rig) { x.hear(a, 512+4*128+1) }, true, false},
		"another parent":      {switchParent, false, true},
	} {
		for want, x := range map[*bool]*rig{&c.lite: alone(t), &c.classic: alone(t, classic)} {
			x.meet(a, 512, 128)
			x.wantReset(true, "a first parent")
			x.Run(quiet)
			c.event(x)
			x.wantReset(*want, fmt.Sprint(name, ", classic ", x.r.Classic))
		}
	}
}

func (x *rig) disFrom(v agent.Node) *agenttest.Packet {
	x.r.dis.Send(v, agent.Broadcast, "dis", disBytes, struct{}{})
	return x.Packets[len(x.Packets)-1]
}

func TestWhichDIOsCountAsRedundant(t *testing.T) {
	for name, c := range map[string]struct {
		at, from      agent.Node
		rank          int32
		lite, classic bool
	}{
		"the parent's":          {me, a, 512, true, true},
		"the parent's new rank": {me, a, 520, true, false},
		"a stranger's, below":   {me, b, 2000, true, false},
		"an infinite rank":      {me, b, infiniteRank, false, false},
		"any at the root":       {root, a, 512, false, true},
	} {
		one := func(c *Config) { c.DIORedundancy = 1 }
		for want, x := range map[*bool]*rig{&c.lite: alone(t, one), &c.classic: alone(t, one, classic)} {
			x.r.Start(root)
			x.meet(a, 512, 128)
			x.r.receiveDIO(c.at, c.from, dio{rank: c.rank})
			if silent := len(agenttest.Select(x.Run(imin), c.at, "dio")) == 0; silent != *want {
				t.Errorf("%s, classic %v: suppressed %v", name, x.r.Classic, silent)
			}
		}
	}
}

func TestANodeSolicitsWhileItHasNoParent(t *testing.T) {
	x := alone(t)
	sent := x.sent("dis", time.Hour)
	wantGaps(t, sent, 15*time.Second, 45*time.Second)
	x.meet(a, 128, 128)
	if more := x.sent("dis", quiet); len(more) > 0 || sent[0].Bytes != 9 {
		t.Errorf("%d DISs with a parent; the first had %d bytes", len(more), sent[0].Bytes)
	}
	x.hear(a, infiniteRank)
	if len(x.sent("dis", 45*time.Second)) == 0 {
		t.Error("no DIS after losing the parent")
	}
	wantGaps(t, alone(t, classic).sent("dis", time.Hour), time.Minute, time.Minute)
}

func TestETX(t *testing.T) {
	x := alone(t)
	x.hear(a, 128)
	link := &x.r.nodes[me].find(a).link
	for _, c := range []struct {
		frames, attempts int
		acked            bool
		want             int32
	}{
		{1, 1, true, (256*75 + 128*25) / 100},
		{1, 2, true, (224*75 + 256*25) / 100},
		{1, 1, true, (232*90 + 128*10) / 100}, // the fourth attempt makes it fresh
		{3, 3, true, (221*90 + 128*10) / 100},
		{1, 4, false, (211*90 + 16*128*10) / 100},
	} {
		if x.r.Sent(me, a, c.frames, c.attempts, c.acked); link.etx != c.want {
			t.Fatalf("after %+v the ETX is %d", c, link.etx)
		}
	}
}

func TestFreshness(t *testing.T) {
	var s linkStats
	s.sample(0, 1, 4, true)
	if !s.fresh(10*time.Minute-1) || s.fresh(10*time.Minute) {
		t.Error("four attempts should be fresh for ten minutes")
	}
	if s.sample(16*time.Minute, 1, 1, true); s.fresh(16 * time.Minute) {
		t.Error("the count should have been halved after fifteen minutes")
	}
	s.sample(16*time.Minute, 1, 100, true)
	if s.sample(61*time.Minute, 1, 1, true); s.fresh(61 * time.Minute) {
		t.Error("the count should stop at 16, which three halvings bring to 2")
	}
}

func TestAFirstParentIsProbedUntilItIsFresh(t *testing.T) {
	x := alone(t)
	x.hear(a, 128)
	for i := range 4 {
		x.wantParent(agent.None, fmt.Sprint("after ", i, " probes"))
		probes := x.sent("probe", 4*time.Second)
		if len(probes) != 1 || probes[0].To != a {
			t.Fatalf("probes within 4 s: %+v", probes)
		}
		x.Finish(probes[0], 1, true)
	}
	x.wantParent(a, "after four")

	x = alone(t, classic)
	x.hear(a, 128)
	x.wantParent(a, "RPL Classic, at once")
}

func TestAStaleCandidateWaitsForItsProbes(t *testing.T) {
	x := alone(t)
	x.meet(a, 1024, 128)
	x.hear(b, 128)
	x.wantParent(a, "before the probes")
	if probes := x.sent("probe", 4*time.Second); len(probes) != 1 || probes[0].To != b {
		t.Fatalf("probes within 4 s: %+v", probes)
	}
	x.r.Sent(me, b, 1, 4, true)
	x.wantParent(b, "after four attempts")
}

func TestProbingPeriodAndTargets(t *testing.T) {
	for _, k := range []struct {
		x         *rig
		period    time.Duration
		best      float64
		whenFresh agent.Node
	}{{alone(t), 90 * time.Second, 2.0 / 3, agent.None}, {alone(t, classic), time.Minute, 0.5, a}} {
		x := k.x
		n := &x.r.nodes[me]
		for _, v := range []agent.Node{a, b, c} {
			x.meet(v, 128*v, 128)
			x.Run(time.Second)
		}
		if got := x.r.probingTarget(n); got != k.whenFresh {
			t.Errorf("with all links fresh the target is %d, want %d", got, k.whenFresh)
		}
		x.Run(10 * time.Minute)
		n.urgent = agent.None
		if got := x.r.probingTarget(n); got != a {
			t.Errorf("the target is %d, and not the stale parent", got)
		}
		n.find(a).link.lastSent, n.find(c).link.lastSent = x.Now(), 0
		count := map[agent.Node]float64{}
		for range 3000 {
			count[x.r.probingTarget(n)]++
		}
		if math.Abs(count[b]/3000-k.best) > 0.03 || count[b]+count[c] != 3000 {
			t.Errorf("targets %v, want the best with a share of %.2f, and else the stalest", count, k.best)
		}
		wantGaps(t, x.sent("probe", 4*time.Hour), k.period/2, k.period*3/2)
	}
}

func TestWhenANodeChangesParent(t *testing.T) {
	of0 := func(c *Config) { c.Objective = OF0{} }
	lite := func(*Config) {}
	for name, c := range map[string]struct {
		config    func(*Config)
		rank, etx int32 // of the other neighbour; the parent has 1024 and 128
		want      agent.Node
		wantRank  int32
	}{
		"a gain below 1.5":          {lite, 1024 - 191, 128, a, 1152},
		"a gain of 1.5":             {lite, 1024 - 192, 128, b, 960},
		"an ETX of 4":               {lite, 128, 512, b, 640},
		"an ETX above 4":            {lite, 128, 513, a, 1152},
		"classic, a gain below .75": {classic, 1024 - 95, 128, a, 1152},
		"classic, a gain of .75":    {classic, 1024 - 96, 128, b, 1056},
		"classic, an ETX of 8":      {classic, 16, 1024, b, 1040},
		"classic, an ETX above 8":   {classic, 16, 1025, a, 1152},
		"of0, no gain":              {of0, 1024, 128, a, 1280},
		"of0, any gain":             {of0, 1023, 128, b, 1279},
		"of0, an ETX of 2":          {of0, 256, 256, b, 256 + 4*256},
		"of0, a step of 9":          {of0, 256, 511, b, 256 + 9*256},
		"of0, a step of 10":         {of0, 256, 512, a, 1280},
	} {
		x := alone(t, c.config)
		x.meet(a, 1024, 128)
		x.meet(b, c.rank, c.etx)
		if x.wantParent(c.want, name); x.rank() != c.wantRank {
			t.Errorf("%s: the rank is %d, want %d", name, x.rank(), c.wantRank)
		}
	}
}

func TestMRHOFRefusesAPathAbove256(t *testing.T) {
	for rank, want := range map[int32]agent.Node{32768 - 128: a, 32768 - 127: agent.None} {
		x := alone(t)
		x.meet(a, rank, 128)
		x.wantParent(want, fmt.Sprint("a rank of ", rank))
	}
}

func TestRPLLiteTakesAGainThatHasLastedTenMinutes(t *testing.T) {
	for name, c := range map[string]struct {
		x        *rig
		broken   bool
		switches bool
	}{"lite": {alone(t), false, true}, "with a break": {alone(t), true, false}, "classic": {alone(t, classic), false, false}} {
		x := c.x
		for minute := 1; minute <= 12; minute++ {
			x.Run(time.Minute)
			x.meet(a, 512, 128)
			x.meet(b, 511, 128)
			if c.broken && minute == 6 {
				x.meet(b, 512, 128)
			}
			if (x.Parent(me) == b) != (c.switches && minute == 12) {
				t.Errorf("%s: in minute %d the parent is %d", name, minute, x.Parent(me))
			}
		}
	}
}

func TestTheLimitOnRank(t *testing.T) {
	for steps, change := range map[int32]func(*Config){8: func(*Config) {}, 7: classic, 2: func(c *Config) { c.MaxRankIncrease = 2 }} {
		x := alone(t, change)
		x.meet(a, 512, 128)
		x.hear(a, 128) // the limit counts from the lowest rank
		x.hear(a, 128+steps*128)
		x.wantParent(a, "at the limit")
		x.hear(a, 128+steps*128+1)
		x.wantParent(agent.None, "beyond it")
		if dios := x.sent("dio", imin); len(dios) != 1 || dios[0].Control.(dio).rank != infiniteRank {
			t.Errorf("the children are told %+v", dios)
		}
		x.Run(5*time.Minute - imin - 1)
		x.meet(a, 4000, 128)
		x.wantParent(agent.None, "within five minutes")
		x.Run(2)
		x.meet(a, 4000, 128)
		x.wantParent(a, "after five minutes")
	}
	x := alone(t, func(c *Config) { c.MaxRankIncrease = -1 })
	x.meet(a, 128, 128)
	x.hear(a, 30000)
	x.wantParent(a, "without a limit")
}

func TestANodeThatRegainsAParentDoesNotLeave(t *testing.T) {
	x := alone(t)
	x.meet(a, 128, 128)
	x.hear(a, infiniteRank)
	x.hear(a, 128)
	x.Run(6 * time.Minute)
	x.wantParent(a, "six minutes later")
}

func TestRankErrors(t *testing.T) {
	for name, c := range map[string]struct {
		x                       *rig
		rank                    int32
		flagged                 bool
		answered, learnt, drops bool
	}{
		"from an equal rank":    {x: alone(t), rank: 640},
		"from a lower rank":     {x: alone(t), rank: 639, answered: true},
		"flagged, from above":   {x: alone(t), rank: 700, flagged: true, learnt: true},
		"a second error":        {x: alone(t), rank: 639, flagged: true, answered: true, learnt: true},
		"classic, a first":      {x: alone(t, classic), rank: 639, answered: true},
		"classic, a second one": {x: alone(t, classic), rank: 639, flagged: true, answered: true, learnt: true, drops: true},
	} {
		x := c.x
		x.meet(a, 512, 128)
		x.meet(b, 900, 128)
		x.Run(quiet)
		x.Packets = nil
		m := &agent.Message{Header: agent.Header{Rank: c.rank, RankError: c.flagged}}
		kept := x.r.Inspect(me, b, m)
		answered, learnt := len(x.Packets) == 1 && x.Packets[0].To == b, x.r.nodes[me].find(b).rank == c.rank
		if answered != c.answered || learnt != c.learnt || kept != c.drops || m.Header.RankError != (c.flagged || c.answered) {
			t.Errorf("%s: answered %v, learnt the rank %v, dropped %v, header %+v", name, answered, learnt, kept, m.Header)
		}
		x.wantReset(c.drops, name)
		if x.Route(me, m); m.Header.Rank != 640 {
			t.Errorf("%s: data goes on with the rank %d", name, m.Header.Rank)
		}
	}
}

func TestAFullTableTakesOnlyABetterNeighbour(t *testing.T) {
	x := alone(t, func(c *Config) { c.Neighbours = 2 })
	n := &x.r.nodes[me]
	x.meet(a, 1000, 256)
	x.meet(b, 900, 256) // better, but within the hysteresis
	if x.hear(c, 900); n.find(c) != nil {
		t.Error("a newcomer as good as the worst was admitted")
	}
	if x.hear(c, 899); n.find(c) == nil || n.find(b) != nil || n.find(a) == nil {
		t.Errorf("the table has %v, want the parent and the newcomer", n.addresses)
	}
}

func TestANodeWithoutAParentProbesAFreshLinkAgain(t *testing.T) {
	x := alone(t)
	x.meet(a, 128, 500)
	x.r.Sent(me, a, 1, 8, false)
	x.wantParent(agent.None, "after a lost packet")
	if probes := x.sent("probe", 4*time.Second); len(probes) != 1 {
		t.Errorf("%d probes", len(probes))
	}
}

func TestBeaconsFollowTrickleWhileThereIsARoute(t *testing.T) {
	x := alone(t)
	x.meet(a, 128, 128)
	x.Run(imin + 1)
	with := x.Nodes[me].BeaconPeriod
	if x.hear(a, infiniteRank); with != 2*imin || x.Nodes[me].BeaconPeriod != 0 {
		t.Errorf("beacons every %v with a route, and %v without", with, x.Nodes[me].BeaconPeriod)
	}
}

func TestANodeThatLosesItsMACFallsSilent(t *testing.T) {
	x := alone(t, func(c *Config) { c.Mode = Storing })
	x.meet(a, 128, 128)
	x.r.Stop(me)
	if packets := x.Run(time.Hour); len(packets) > 0 || x.Parent(me) != agent.None {
		t.Errorf("it sent %+v", packets)
	}
}

func TestAStaleParentGivesWayToAFreshLinkOnlyUnderRPLClassic(t *testing.T) {
	for want, x := range map[agent.Node]*rig{a: alone(t), b: alone(t, classic)} {
		x.meet(a, 128, 128)
		x.Run(11 * time.Minute)
		x.meet(b, 200, 128)
		x.wantParent(want, fmt.Sprint("classic ", x.r.Classic))
	}
}

func TestALastingGainIsTakenWithoutAnyTraffic(t *testing.T) {
	x := alone(t)
	x.meet(a, 512, 128)
	x.meet(b, 511, 128)
	x.Run(time.Second)
	x.meet(b, 511, 128)
	x.Run(9 * time.Minute)
	x.meet(a, 512, 128)
	x.meet(b, 511, 128)
	x.Run(4 * time.Minute)
	x.wantParent(b, "after thirteen minutes")
}
