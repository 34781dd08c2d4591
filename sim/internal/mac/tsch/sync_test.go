package tsch

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/mac/mactest"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

func TestANodeScansUntilABeaconAndThenSendsItsOwn(t *testing.T) {
	r := newRig(t, config("minimal"), mactest.Line(2))
	r.Run(20 * time.Minute)
	var joined float64
	for _, f := range by(0, r.frames("eb")) {
		if joined == 0 && f.Heard > 0 {
			joined = f.TimeS
		}
	}
	want(t, "time source", r.m.radios[1].timeSource, 0)
	wantBetween(t, "time on", r.OnTime(1).Seconds()-joined, 0.031*(1200-joined), 0.032*(1200-joined))
	beacons, shortest, longest := by(1, r.frames("eb")), math.Inf(1), 0.0
	wantBetween(t, "first beacon", beacons[0].TimeS-joined, 0, 16.07)
	for i, f := range beacons[1:] {
		shortest, longest = min(shortest, f.TimeS-beacons[i].TimeS), max(longest, f.TimeS-beacons[i].TimeS)
	}
	wantBetween(t, "shortest gap", shortest, 11.93, 12.5)
	wantBetween(t, "longest gap", longest, 15.5, 16.07)
}

func TestScanningMeetsEveryChannelAlike(t *testing.T) {
	r, seconds := newRig(t, quiet("minimal"), mactest.Line(2)), map[int]float64{}
	for second := range asn(1000) {
		r.m.slot.number = 100 * second
		channel := r.m.listensOn(1)
		r.m.slot.number += 99
		want(t, "channel within a second", r.m.listensOn(1), channel)
		seconds[channel]++
	}
	for _, channel := range HoppingSequence(4) {
		wantBetween(t, "seconds", seconds[channel], 200, 300)
	}
}

func TestKeepAlives(t *testing.T) {
	c := quiet("minimal")
	c.KeepAlive = time.Minute
	r := newRig(t, c, mactest.Line(2)).tree(0)
	r.Run(10 * time.Minute)
	frames := r.frames("keep-alive")
	wantBetween(t, "the first", frames[0].TimeS, 10.8, 12.1)
	for i, f := range frames[1:] {
		wantBetween(t, "gap", f.TimeS-frames[i].TimeS, 54, 60.1)
	}
	r.traffic(1, 0, 50*time.Second, 5*time.Minute)
	r.Run(5 * time.Minute)
	r.traffic(0, 1, 50*time.Second, 5*time.Minute)
	r.Run(5 * time.Minute)
	wantBetween(t, "keep-alives beside traffic", float64(len(r.frames("keep-alive"))-len(frames)), 0, 1)
}

func TestANodeLeavesAfterTwiceTheKeepAlive(t *testing.T) {
	c := quiet("minimal")
	c.KeepAlive = time.Minute
	r := newRig(t, c, mactest.Line(2)).tree(0)
	r.Send(1, 0, 20)
	r.Run(time.Second)
	r.loses = func(topology.Node, topology.Node, bool, int) bool { return true }
	r.Run(119 * time.Second)
	want(t, "joined after 120 s", r.m.radios[1].joined, true)
	r.Send(1, 0, 20)
	r.Run(time.Second)
	want(t, "joined after 121 s", r.m.radios[1].joined, false)
	want(t, "its packet", r.Reports[1].Outcome, metrics.LostNoRoute)
}

func TestANodeThatNeverHeardItsTimeSourceLeavesAtTheFirstFailure(t *testing.T) {
	c := quiet("minimal")
	c.KeepAlive = time.Minute
	r := newRig(t, c, mactest.Line(2)).tree(0)
	r.loses = func(topology.Node, topology.Node, bool, int) bool { return true }
	r.Run(30 * time.Second)
	want(t, "joined", r.m.radios[1].joined, false)
	want(t, "attempts", len(r.frames("keep-alive")), 8)
}

func TestANodeTurnsToTheLastBeaconAndBackToItsParent(t *testing.T) {
	r := newRig(t, config("minimal"), mactest.Clique(3)).tree(0, 1)
	r.Run(time.Minute)
	r.loses = func(from, to topology.Node, _ bool, _ int) bool { return from+to == 3 }
	r.Run(5 * time.Minute)
	want(t, "time source", r.m.radios[2].timeSource, 0)
	want(t, "times joined", r.m.nodes[2].joins, 1)
	frames := by(2, r.frames("keep-alive"))
	i := slices.IndexFunc(frames, func(f sent) bool { return f.to == 0 })
	wantBetween(t, "seconds to the first keep-alive for it", frames[i].TimeS-frames[i-1].TimeS, 0, 0.08)
	r.loses = nil
	r.Send(2, 1, 20)
	r.Run(5 * time.Second)
	want(t, "time source after an acknowledgement", r.m.radios[2].timeSource, 1)
}

func TestAFailedKeepAliveToAnEarlierTimeSourceChangesNothing(t *testing.T) {
	r := newRig(t, quiet("minimal"), mactest.Clique(3)).tree(0, 0)
	r.Nodes.Fail(1)
	r.m.SetTimeSource(2, 1)
	r.m.sendKeepAlive(2)
	r.m.SetTimeSource(2, 0)
	r.Run(time.Minute)
	want(t, "time source", r.m.radios[2].timeSource, 0)
}

func TestTooHighAJoinPriorityIsNoWayIn(t *testing.T) {
	r := newRig(t, quiet("minimal"), mactest.Line(3)).tree(0)
	for _, priority := range []int32{31, 30} {
		r.m.nodes[1].joinPriority = priority
		r.m.heardBeacon(2, 1)
		want(t, "joined", r.m.radios[2].joined, priority == 30)
	}
}

func TestANodeThatJoinsAgainHasFreshCellsAndThePlansParent(t *testing.T) {
	r := newRig(t, quiet("planned"), mactest.Clique(4)).tree(0, 0, 1)
	r.m.leave(3)
	r.m.heardBeacon(3, 0)
	want(t, "parent", r.m.nodes[3].parent, 1)
	r.m.heardFrom(3, 1, false)
	want(t, "beacon cells", fmt.Sprint(r.m.cells(3)), fmt.Sprint([]Cell{
		{Slotframe: 1, Slot: 4, Neighbour: Anyone, Options: Beacons}, {Slotframe: 1, Slot: 2, Neighbour: 1, Options: Listen},
	}))
}

func TestANodeKeepsTimeWhileItLooksForItsFirstParent(t *testing.T) {
	r := newRig(t, quiet("minimal"), mactest.Line(2))
	r.m.heardBeacon(1, 0)
	r.m.SetBeaconPeriod(1, 0)
	want(t, "time source", r.m.radios[1].timeSource, 0)
}

func TestOnlyAnIntactBeaconOffersATimeSource(t *testing.T) {
	r := newRig(t, config("minimal"), mactest.Clique(3)).tree(0, 1)
	r.loses = func(from, to topology.Node, _ bool, _ int) bool { return from == 0 && to == 2 }
	r.Run(time.Minute)
	want(t, "node 2's", r.m.radios[2].lastBeacon, phy.Nobody)
	want(t, "node 1's", r.m.radios[1].lastBeacon, 2)
}

func TestANodeWithoutAParentLeavesOnlyIfItsTimeSourceHasNoRouteEither(t *testing.T) {
	for _, beacons := range []time.Duration{0, 16 * time.Second} {
		r := newRig(t, config("minimal"), mactest.Line(3)).tree(0, 1)
		r.m.SetBeaconPeriod(1, beacons)
		r.m.SetBeaconPeriod(2, 0)
		r.m.SetTimeSource(2, phy.Nobody)
		r.Run(10 * time.Minute)
		want(t, "is joined after ten minutes", r.m.radios[2].joined && r.m.nodes[2].joins == 1, true)
		r.Run(121 * time.Second)
		want(t, "has left two minutes later", r.m.nodes[2].joins > 1, beacons == 0)
		want(t, "has sent beacons", len(by(2, r.frames("eb"))) > 0, false)
	}
}

func TestNodesThatAreCutOffFallQuiet(t *testing.T) {
	r := newRig(t, config("minimal"), mactest.Line(6)).tree(0, 1, 2, 3, 4)
	r.Run(time.Minute)
	r.Nodes.Fail(1)
	r.Run(30 * time.Minute)
	for v := 2; v < 6; v++ {
		want(t, "joined", r.m.radios[v].joined, false)
	}
}

func TestADeepNetworkKeepsTime(t *testing.T) {
	var parents []topology.Node
	for v := range topology.Node(39) {
		parents = append(parents, v)
	}
	r := newRig(t, config("orchestra"), mactest.Line(40)).tree(parents...)
	r.Run(3 * time.Minute)
	want(t, "the last node", [2]int32{r.m.nodes[39].joinPriority, r.m.nodes[39].joins}, [2]int32{39, 1})
}

// drifting returns two nodes whose clocks differ by so many millionths.
func drifting(t *testing.T, c Config, ppm float64) *rig {
	c.DriftPPM = 1
	r := newRig(t, c, mactest.Line(2))
	r.m.crystals[1].rate = ppm * 1e-6
	return r.tree(0)
}

// At 40 ppm a clock is out by half the guard time after 1,100 µs / 40 = 27.5 s.
func TestAFrameOutsideTheGuardTimeIsMissed(t *testing.T) {
	for _, ppm := range []float64{40, -40} {
		for after, arrivals := range map[time.Duration]int{27400 * time.Millisecond: 1, 27600 * time.Millisecond: 0} {
			r := drifting(t, quiet("minimal"), ppm)
			r.After(after, func() { r.Send(1, 0, 20) })
			r.Run(time.Minute)
			want(t, "arrivals", len(r.Arrivals), arrivals)
		}
	}
}

func TestAnAcknowledgementCorrectsAQuarterOfTheGuardTime(t *testing.T) {
	for from, leftUS := range []float64{0, 1000 - 550} {
		r := drifting(t, quiet("minimal"), 40)
		r.Run(25 * time.Second)
		r.Send(topology.Node(from), topology.Node(1-from), 20)
		r.Run(100 * time.Millisecond)
		wantBetween(t, "offset", r.m.crystals[1].offset(r.Now())/1000, leftUS-20, leftUS+20)
	}
}

func TestLearnedDriftAllowsRareKeepAlives(t *testing.T) {
	for learn, keepAlives := range map[bool]float64{true: 10 + 3480/56.0, false: 3600 / 11.2} {
		c := quiet("minimal")
		c.KeepAlive, c.LearnDrift = time.Minute, learn
		r := drifting(t, c, 40)
		r.Run(time.Hour)
		want(t, "times joined", r.m.nodes[1].joins, 1)
		wantBetween(t, "keep-alives", float64(len(r.frames("keep-alive")))/keepAlives, 0.93, 1.03)
		if learn {
			wantBetween(t, "learned ppm", -1e6*r.m.crystals[1].compensation, 39.5, 40.5)
		}
	}
}

func TestDriftIsMeasuredInTicksOverFourSecondsAgainstOneSource(t *testing.T) {
	r := drifting(t, quiet("minimal"), 40)
	c := &r.m.crystals[1]
	for second := range 5 {
		want(t, "measurements", c.count, 0)
		r.m.correctClock(1, 0, false)
		want(t, "measured", c.count == 1, second == 4)
		r.Run(time.Second)
	}
	wantBetween(t, "160 µs are 5 ticks", -c.compensation*4e9/tickNS, 4.999, 5.001)
	c.source = 2
	r.m.correctClock(1, 0, false)
	want(t, "against a new source", [2]float64{float64(c.count), c.compensation}, [2]float64{})
}

func TestDriftIsUniformWithinTheTolerance(t *testing.T) {
	c := quiet("minimal")
	c.DriftPPM = 30
	r, low, high := newRig(t, c, mactest.Line(300)), 0.0, 0.0
	for _, c := range r.m.crystals {
		low, high = min(low, 1e6*c.rate), max(high, 1e6*c.rate)
	}
	want(t, "the sink's", r.m.crystals[0].rate, 0)
	wantBetween(t, "slowest", low, -30, -29)
	wantBetween(t, "fastest", high, 29, 30)
}
