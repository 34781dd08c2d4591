package tsch

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/mac/mactest"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

func TestIdleCellsCostTheirShareAndNoEvents(t *testing.T) {
	const orchestra = 1 - 396.0/397*16/17*30/31
	for schedule, share := range map[string]float64{
		"minimal": 1.0 / 7, "orchestra": orchestra, "alice": orchestra, "planned": 1 - 396.0/397*100/101, "msf": 2.0 / 101,
	} {
		c := quiet(schedule)
		c.GuardTime = time.Millisecond
		r := newRig(t, c, mactest.Line(2)).tree(0)
		r.Run(time.Hour)
		wantBetween(t, schedule, r.OnTime(1).Hours()/(0.1*share), 0.999, 1.002)
		if r.Kernel.Steps > 300 { // MSF has its timers
			t.Errorf("%s: an idle hour takes %d events", schedule, r.Kernel.Steps)
		}
	}
}

func TestASenderHearsNothing(t *testing.T) {
	c := quiet("minimal")
	c.Retries = 0
	r := newRig(t, c, mactest.Line(2)).tree(0)
	r.Send(0, 1, 20)
	r.Send(1, 0, 20)
	r.Run(time.Second)
	want(t, "arrivals", len(r.Arrivals), 0)
	want(t, "reports", len(r.Reports), 2)
}

func TestAFrameTakesThePlaceOfIdleListening(t *testing.T) {
	const frame, ack, guard = (6 + 23 + 20) * phy.ByteTime, 25 * phy.ByteTime, 2200 * time.Microsecond
	r := newRig(t, quiet("minimal"), mactest.Line(3)).tree(0, 1)
	r.Send(2, 1, 20)
	r.Run(7 * time.Second)
	want(t, "the sender", r.OnTime(2).Round(time.Microsecond), 99*guard+frame+200*time.Microsecond+ack)
	want(t, "the receiver", r.OnTime(1).Round(time.Microsecond), 99*guard+guard/2+frame+ack)
}

func TestOneCellSendsBeaconThenBroadcastThenOldestUnicast(t *testing.T) {
	r := newRig(t, quiet("minimal"), mactest.Clique(3)).tree(0, 0)
	r.Send(1, 2, 20)
	r.Send(1, 0, 20)
	r.SendControl(1, phy.Broadcast, 20)
	r.m.beaconDue(1, r.m.nodes[1].joins)
	r.Run(time.Second)
	data := r.frames("")
	want(t, "slots", [4]asn{r.frames("eb")[0].slot, r.frames("test")[0].slot, data[0].slot, data[1].slot}, [4]asn{7, 14, 21, 28})
	want(t, "first addressee", data[0].to, 2)
}

// In slot 527 = 17·31, node 16's own cell and the common cell fall together.
func TestTheEarlierSlotframeGoesFirst(t *testing.T) {
	r := newRig(t, quiet("orchestra"), mactest.Clique(17)).tree(make([]topology.Node, 16)...)
	r.After(5260*time.Millisecond, func() {
		r.SendControl(1, phy.Broadcast, 20)
		r.Send(1, 16, 20)
	})
	r.Run(6 * time.Second)
	want(t, "slots", [2]asn{r.frames("")[0].slot, r.frames("test")[0].slot}, [2]asn{527, 558})
	want(t, "the unicast", r.frames("")[0].Outcome, "received")
}

func TestAFullQueueRefuses(t *testing.T) {
	r := newRig(t, quiet("minimal"), mactest.Line(3)).tree(0)
	for range 16 {
		want(t, "with room", r.Send(1, 0, 20), metrics.Received)
	}
	want(t, "when full", r.Send(1, 0, 20), metrics.LostQueue)
	want(t, "before joining", r.Send(2, 1, 20), metrics.LostNoRoute)
}

func TestALostAcknowledgementRepeatsTheFrame(t *testing.T) {
	r := newRig(t, quiet("minimal"), mactest.Line(2)).tree(0)
	r.loses = func(_, _ topology.Node, ack bool, _ int) bool { return ack }
	r.Send(1, 0, 20)
	r.Run(time.Minute)
	want(t, "attempts", len(r.frames("")), 8)
	want(t, "arrivals", len(r.Arrivals), 1)
}

// longestGaps returns the most slots that come before each attempt at a packet, when all fail. A success comes between the packets.
func longestGaps(t *testing.T, c Config, reset bool) (longest [5]asn) {
	c.Retries, c.MaxBE = 4, 4
	r := newRig(t, c, mactest.Clique(3)).tree(0, 0)
	for range 120 {
		r.loses = func(topology.Node, topology.Node, bool, int) bool { return true }
		r.Send(1, 0, 20)
		r.Run(20 * time.Second)
		if r.loses = nil; reset {
			r.Send(1, 0, 20)
			r.Run(5 * time.Second)
		}
	}
	frames := r.frames("")
	for i, f := range frames {
		if f.Attempt > 1 {
			longest[f.Attempt-1] = max(longest[f.Attempt-1], f.slot-frames[i-1].slot)
		}
	}
	return longest
}

func TestBackoff(t *testing.T) {
	want(t, "rises before each draw", longestGaps(t, quiet("minimal"), true), [5]asn{0, 4 * 7, 8 * 7, 16 * 7, 16 * 7})
	want(t, "only a success resets it", longestGaps(t, quiet("minimal"), false)[1], 16*7)
	c := quiet("orchestra")
	want(t, "4.8 counts every slot", longestGaps(t, c, true)[3], 17)
	// Three skipped cells are two of the receiver's and a common one, or the other way round.
	c.Since49 = true
	want(t, "4.9 counts shared cells", longestGaps(t, c, true)[1], 3*17)
	c.BackoffInReceiverCells = true
	want(t, "receiver-cells", longestGaps(t, c, true)[1], 4*17)
}

func TestPlannedCells(t *testing.T) {
	c := quiet("planned")
	c.Retries = 3
	r := newRig(t, c, mactest.Line(3)).tree(0, 1)
	r.loses = func(_, to topology.Node, _ bool, _ int) bool { return to == 1 }
	r.After(995*time.Millisecond, func() {
		r.Send(2, 1, 20)
		r.SendControl(1, phy.Broadcast, 20)
		r.MAC.(mac.Reserver).Open(&mac.Transfer{From: 2, To: 1, Bytes: 20})
	})
	r.Run(3 * time.Second)
	var slots []asn
	for _, f := range r.frames("") {
		slots = append(slots, f.slot)
	}
	want(t, "attempts without backoff", fmt.Sprint(slots), "[100 101 102 103]")
	want(t, "the common cell at 101 is hidden", r.frames("test")[0].slot, 202)
	want(t, "backoffs", len(r.m.nodes[2].backoffs), 0)
}

func TestAReceiverListensInAllItsPlannedCells(t *testing.T) {
	const frame, ack, guard = (6 + 23 + 20) * phy.ByteTime, 25 * phy.ByteTime, 2200 * time.Microsecond
	busy, idle := newRig(t, quiet("planned"), mactest.Line(2)).tree(0), newRig(t, quiet("planned"), mactest.Line(2)).tree(0)
	busy.Send(0, 1, 20)
	busy.MAC.(mac.Reserver).Open(&mac.Transfer{From: 0, To: 1, Bytes: 20})
	busy.Run(time.Second)
	idle.Run(time.Second)
	want(t, "time on", (busy.OnTime(1) - idle.OnTime(1)).Round(time.Microsecond), 7*guard+guard/2+frame+ack)
}

func TestHopping(t *testing.T) {
	want(t, "the usual channels", fmt.Sprint(HoppingWithin(4, HoppingSequence(16))), "[15 25 26 20]")
	want(t, "others in their place", fmt.Sprint(HoppingWithin(4, []int{11, 12, 13, 14, 26})), "[26 11 12 13]")
	c := quiet("minimal")
	c.Hopping = HoppingWithin(4, []int{11, 12, 13})
	r := newRig(t, c, mactest.Line(2)).tree(0)
	r.traffic(1, 0, 70*time.Millisecond, 200*time.Millisecond)
	r.Run(time.Second)
	want(t, "frames", len(r.Arrivals), 3)
	for _, f := range r.frames("") {
		want(t, "channel", f.Channel, 11+int(f.slot%3))
	}
	for slotframe, note := range map[int]string{8: "never hops over 4", 6: "only 2 of 4", 7: ""} {
		c = quiet("minimal")
		c.Slotframe = slotframe
		if r := newRig(t, c, mactest.Line(2)); r.notes(note) != (note != "") {
			t.Errorf("a slotframe of %d has the notes %q", slotframe, r.Notes)
		}
	}
}

func TestAnOrchestraSlotframeOf31HidesTheCommonCell(t *testing.T) {
	c := quiet("orchestra")
	c.Slotframe = 31
	r := newRig(t, c, mactest.Clique(31)).tree(make([]topology.Node, 30)...)
	r.SendControl(0, phy.Broadcast, 20)
	r.Run(time.Second)
	want(t, "the note", r.notes("multiple of 31"), true)
	want(t, "arrivals", len(r.Arrivals), 30) // its offset, 2 + 31, is that of the common cell modulo 4
	c.Hopping = slices.Clone(HoppingSequence(16))[:5]
	r = newRig(t, c, mactest.Clique(31)).tree(make([]topology.Node, 30)...)
	r.SendControl(0, phy.Broadcast, 20)
	r.Run(time.Second)
	want(t, "arrivals on five channels", len(r.Arrivals), 29)
}
