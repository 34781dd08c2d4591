package ctp

import (
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/agent/agenttest"
)

const (
	root, me = 0, 1
	// far is the parent of neighbours whose parent plays no part.
	far = 19
)

// rig is CTP on a fake host. Tests speak for the neighbours of the node me.
type rig struct {
	*agenttest.Host
	ctp       *ctp
	sequences [far]uint8
	finished  int
}

func newRig(t *testing.T, seed uint64) *rig {
	h := agenttest.New(t, far+1, seed)
	c := Config{BeaconIntervalMin: leastInterval, BeaconIntervalMax: 512 * time.Second, Neighbours: 10, Queue: 3, Attempts: 5}
	return &rig{Host: h, ctp: h.Attach(c.New, me).(*ctp)}
}

// routed returns a node of cost 30 whose parent is node 2, at the start of one of Trickle's longest intervals.
func routed(t *testing.T, seed uint64) *rig {
	r := newRig(t, seed)
	r.meet(2, 20)
	r.settle()
	return r
}

func (r *rig) hear(from, parent agent.Node, cost int32) {
	r.sequences[from]++
	r.ctp.receiveBeacon(me, from, beacon{parent, cost, r.sequences[from]})
}

// meet gives me enough beacons of a neighbour for an estimate of 1.
func (r *rig) meet(from agent.Node, cost int32) {
	for range beaconWindow {
		r.hear(from, far, cost)
	}
}

// beacons lets time pass, with a MAC that finishes beacons within 10 ms, and returns them.
func (r *rig) beacons(d time.Duration) (sent []*agenttest.Packet) {
	for end := r.Now() + d; r.Now() < end; {
		r.Run(min(end-r.Now(), max(10*time.Millisecond, r.ctp.trickle.Interval(me)/4)))
		for _, p := range agenttest.Select(r.Packets[r.finished:], me, "beacon") {
			r.Finish(p, 1, true)
			sent = append(sent, p)
		}
		r.finished = len(r.Packets)
	}
	return sent
}

func (r *rig) settle() {
	for r.beacons(time.Second); r.ctp.trickle.Interval(me) < r.ctp.BeaconIntervalMax; {
		r.beacons(10 * time.Second)
	}
}

// wasReset reports whether Trickle is back at its least interval.
func (r *rig) wasReset() bool { return r.ctp.trickle.Interval(me) == leastInterval }

func (r *rig) link(u agent.Node) *estimate { return &r.ctp.nodes[me].find(u).link }

func TestBeaconsComeOnceInEachIntervalWhateverIsHeard(t *testing.T) {
	r := newRig(t, 1)
	start := time.Duration(0)
	for i := range 16 {
		interval := min(leastInterval<<i, 512*time.Second)
		for u := range agent.Node(8) {
			r.hear(2+u, agent.None, noRoute)
		}
		sent := r.beacons(interval)
		if len(sent) != 1 || sent[0].At < start+interval/2 || sent[0].To != agent.Broadcast {
			t.Fatalf("the interval of %v from %v has the beacons %+v", interval, start, sent)
		}
		if b := sent[0].Control; b != (beacon{agent.None, noRoute, uint8(i + 1)}) || sent[0].Bytes != 28 {
			t.Fatalf("beacon %d is %+v, of %d bytes", i+1, b, sent[0].Bytes)
		}
		start += interval
	}
}

func TestABeaconCarriesTheRouteThatIsChosenJustBefore(t *testing.T) {
	r := newRig(t, 1)
	r.meet(2, 25)
	if p := r.beacons(leastInterval)[0]; p.Control != (beacon{2, 35, 1}) || p.Bytes != 10 {
		t.Errorf("the node sent %+v", p)
	}
	r.ctp.Start(root)
	if p := agenttest.Select(r.Run(leastInterval), root, "beacon")[0]; p.Control.(beacon).cost != 0 {
		t.Errorf("the root sent %+v", p)
	}
}

func TestTheMACHoldsOneBeaconAtMost(t *testing.T) {
	r := newRig(t, 1)
	r.Refuse = true
	r.Run(time.Second)
	r.Refuse = false
	if sent := r.Run(time.Minute); len(sent) != 1 {
		t.Errorf("a MAC that finishes nothing got %d beacons", len(sent))
	}
}

func TestTheLeastIntervalIsTinyOSsOrFourSharedCells(t *testing.T) {
	const ms = time.Millisecond
	for period, want := range map[time.Duration]time.Duration{0: 125 * ms, 30 * ms: 125 * ms, 70 * ms: 280 * ms} {
		if got := LeastInterval(period); got != want {
			t.Errorf("with shared cells %v apart it is %v, want %v", period, got, want)
		}
	}
}

func TestWhatResetsTrickle(t *testing.T) {
	better := func(cost int32) func(*rig) {
		return func(r *rig) {
			r.hear(2, far, 60)
			r.meet(3, cost)
			r.ctp.Timer(me, routeTimer)
		}
	}
	for name, c := range map[string]struct {
		event  func(*rig)
		parent agent.Node
		resets bool
	}{
		"a beacon":                      {func(r *rig) { r.hear(3, far, 10) }, 2, false},
		"the pull bit":                  {func(r *rig) { r.hear(3, agent.None, noRoute) }, 2, true},
		"a parent that saves 2":         {better(40), 3, false},
		"a parent that saves more":      {better(39), 3, true},
		"a parent without a route":      {func(r *rig) { r.hear(2, agent.None, noRoute) }, agent.None, true},
		"a parent that becomes a child": {func(r *rig) { r.hear(2, me, 40) }, agent.None, true},
		"a cost of 255":                 {func(r *rig) { r.hear(2, far, 2540) }, 2, false},
		"a cost above 255":              {func(r *rig) { r.hear(2, far, 2541) }, agent.None, true},
		"data of a higher cost":         {func(r *rig) { r.data(agent.Header{ID: 1, Cost: 31}) }, 2, false},
		"data of the same cost":         {func(r *rig) { r.data(agent.Header{ID: 1, Cost: 30}) }, 2, true},
		"data of a lower cost":          {func(r *rig) { r.data(agent.Header{ID: 1, Cost: 20}) }, 2, true},
		"such data at a full queue": {func(r *rig) {
			r.own(3)
			r.data(agent.Header{ID: 9, Cost: 20})
		}, 2, false},
	} {
		r := routed(t, 1)
		if c.event(r); r.wasReset() != c.resets || r.Parent(me) != c.parent {
			t.Errorf("%s: reset %v, and the parent is %d", name, r.wasReset(), r.Parent(me))
		}
	}
}

func TestOnlyAMergingNodeTellsAtOnceThatItsParentsCostHasRisen(t *testing.T) {
	for _, c := range []struct {
		merge  bool
		cost   int32
		resets bool
	}{{false, 100, false}, {true, 40, false}, {true, 41, true}} {
		r := routed(t, 1)
		r.ctp.Merge = c.merge
		if r.hear(2, far, c.cost); r.wasReset() != c.resets {
			t.Errorf("%+v: reset %v", c, r.wasReset())
		}
	}
}

func TestANodeWithoutARouteAnswersDataButNoPull(t *testing.T) {
	r := newRig(t, 1)
	r.settle()
	if r.hear(3, agent.None, noRoute); r.wasReset() {
		t.Error("it answered a pull")
	}
	if r.data(agent.Header{ID: 1, Cost: 500}); !r.wasReset() {
		t.Error("it did not answer data")
	}
	r.settle()
	r.meet(2, 20)
	if r.ctp.Timer(me, routeTimer); !r.wasReset() {
		t.Error("it did not tell of its first route")
	}
}

func TestTheParentIsChosenEveryEightSecondsAndAfterAMissingAcknowledgement(t *testing.T) {
	r := routed(t, 1)
	r.Run(9*time.Second - r.Now()%(8*time.Second))
	r.meet(3, 0)
	if r.Run(7*time.Second - 1); r.Parent(me) != 2 {
		t.Error("the parent changed before the periodic update")
	}
	if r.Run(2); r.Parent(me) != 3 {
		t.Error("the parent did not change in the periodic update")
	}
	for _, c := range []struct {
		frames, attempts int
		acked            bool
		want             agent.Node
	}{{1, 1, true, 2}, {3, 3, true, 2}, {1, 2, true, 3}, {1, 1, false, 3}} {
		r := routed(t, 1)
		r.meet(3, 0)
		if r.ctp.Sent(me, 2, c.frames, c.attempts, c.acked); r.Parent(me) != c.want {
			t.Errorf("%+v: the parent is %d", c, r.Parent(me))
		}
	}
}

func TestAnAcknowledgedMessageLeadsToAPeriodicUpdate(t *testing.T) {
	r := routed(t, 1)
	r.meet(3, 10)
	r.Run(routePeriod)
	r.link(2).etx = 30
	r.ctp.Sent(me, 2, 1, 1, true)
	if r.Run(routePeriod); r.Parent(me) != 3 {
		t.Errorf("the parent is still %d", r.Parent(me))
	}
}

func TestOnlyALinkTooPoorForANewParentStartsAfreshWithTheRoute(t *testing.T) {
	for etx, kept := range map[int32]bool{49: true, 50: false} {
		r := routed(t, 1)
		r.link(2).etx = etx
		if r.hear(2, agent.None, noRoute); r.link(2).mature != kept {
			t.Errorf("a link of %d became %+v", etx, r.link(2))
		}
	}
}

func TestEachAttemptOfTheMACFeedsTheEstimator(t *testing.T) {
	for _, c := range []struct {
		frames, attempts int
		acked            bool
		etx              int32
	}{{5, 5, true, 10}, {1, 5, true, 14}, {2, 5, true, 11}, {3, 5, false, 11}, {1, 6, false, 18}} {
		r := routed(t, 1)
		if r.ctp.Sent(me, 2, c.frames, c.attempts, c.acked); r.link(2).etx != c.etx {
			t.Errorf("%+v: the ETX is %d", c, r.link(2).etx)
		}
	}
}

func TestANewParentStartsAFreshWindowOfData(t *testing.T) {
	r := routed(t, 1)
	r.meet(3, 0)
	r.link(3).sent = 4
	r.ctp.Timer(me, routeTimer)
	if r.ctp.Sent(me, 3, 1, 1, false); r.link(3).etx != 10 {
		t.Errorf("one failure raised the ETX to %d", r.link(3).etx)
	}
}

func TestALinkThatFailedUntilTheRouteWasLostIsUsableAfterThreeBeacons(t *testing.T) {
	r := routed(t, 1)
	if r.ctp.Sent(me, 2, 1, 300, false); r.Parent(me) != agent.None {
		t.Fatalf("after 300 failures the parent is %d", r.Parent(me))
	}
	r.meet(2, 20)
	if r.Run(routePeriod); r.Parent(me) != 2 {
		t.Errorf("the link is %+v", r.link(2))
	}
}

func TestANodeThatLosesSynchronisationStartsAfresh(t *testing.T) {
	r := routed(t, 1)
	r.ctp.Stop(me)
	if sent := r.beacons(time.Hour); len(sent) > 0 || r.Parent(me) != agent.None {
		t.Fatalf("it sent %v, and has the parent %d", sent, r.Parent(me))
	}
	r.ctp.Start(me)
	if sent := r.beacons(leastInterval); len(sent) != 1 || sent[0].Control.(beacon).cost != noRoute {
		t.Errorf("once back, it sent %+v", sent)
	}
}

// The table has the parent, whose link and cost are the worst, and the two neighbours of the case. The newcomer is node 5.
func TestWhoGivesWayInAFullTable(t *testing.T) {
	entry := func(cost, etx int32) neighbour {
		return neighbour{cost: cost, link: estimate{etx: etx, mature: etx > 0}}
	}
	for name, c := range map[string]struct {
		three, four neighbour
		cost        int32
		noisy       bool
		evicted     agent.Node
	}{
		"a link of 6.5":                 {entry(10, 64), entry(10, 65), 90, true, 4},
		"the worst of two such":         {entry(10, 70), entry(10, 65), 90, true, 3},
		"no link of 6.4":                {entry(50, 64), entry(50, 10), 10, false, agent.None},
		"no sink":                       {entry(0, 70), entry(0, 0), 0, false, agent.None},
		"the worst link, for a sink":    {entry(10, 11), entry(10, 10), 0, true, 3},
		"one without a route":           {entry(10, 0), entry(noRoute, 10), 90, true, 4},
		"but not for another":           {entry(10, 0), entry(noRoute, 10), noRoute, false, agent.None},
		"one without an estimate":       {entry(10, 0), entry(50, 10), 49, false, 3},
		"but not for an equal cost":     {entry(10, 0), entry(50, 10), 50, false, agent.None},
		"nor for a noisy signal":        {entry(10, 0), entry(50, 10), 49, true, agent.None},
		"unless that comes from a sink": {entry(10, 0), entry(0, 10), 0, true, 3},
	} {
		r := newRig(t, 1)
		parent := entry(100, 99)
		parent.node, c.three.node, c.four.node = 2, 3, 4
		r.ctp.Neighbours, r.ctp.nodes[me].neighbours, r.Noisy = 3, []neighbour{parent, c.three, c.four}, c.noisy
		r.SetParent(me, 2)
		r.hear(5, far, c.cost)
		table, evicted := r.ctp.nodes[me].neighbours, agent.None
		if i := slices.IndexFunc(table, func(n neighbour) bool { return n.node == 5 }); i >= 0 {
			evicted = agent.Node(2 + i)
		}
		if evicted != c.evicted || len(table) != 3 {
			t.Errorf("%s: the table is %+v", name, table)
		}
	}
}
