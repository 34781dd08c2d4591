package tsch

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/mac/mactest"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// agreed returns the cells in which from sends to a neighbour, and those in which that listens to it.
func (r *rig) agreed(from, to topology.Node) (sends, listens []place) {
	collect := func(v, u topology.Node, o Options) (cells []place) {
		for _, c := range r.m.cells(v) {
			if c.Slotframe == negotiatedFrame && c.Neighbour == u && c.Options&o != 0 {
				cells = append(cells, place{uint16(c.Slot), c.ChannelOffset})
			}
		}
		return cells
	}
	return collect(from, to, Unicasts), collect(to, from, Listen)
}

func (r *rig) wantAgreed(t *testing.T, what string, from, to topology.Node, count int) {
	t.Helper()
	if sends, listens := r.agreed(from, to); len(sends) != count || !slices.Equal(sends, listens) {
		t.Errorf("%s: node %d sends in %v and node %d listens in %v, want %d cells", what, from, sends, to, listens, count)
	}
}

func TestMSFAsksForItsFirstCellInAutonomousCells(t *testing.T) {
	c := quiet("msf")
	c.Hopping = HoppingSequence(16)
	r := newRig(t, c, mactest.Line(2)).tree(0)
	r.After(5*time.Second, func() { r.Send(1, 0, 20) })
	r.SendControl(1, phy.Broadcast, 20)
	r.Run(10 * time.Second)
	r.wantAgreed(t, "first cell", 1, 0, 1)
	frames := r.frames("6p")
	wantCell(t, "request", frames[0], 101, 2, 1)
	wantCell(t, "response", frames[1], 101, 3, 2)
	want(t, "sizes", [3]int{len(frames), frames[0].Bytes, frames[1].Bytes}, [3]int{2, 29 + 5 + 8 + 5*4, 29 + 5 + 4 + 4})
	cells, _ := r.agreed(1, 0)
	wantCell(t, "data", r.frames("")[0], 101, asn(cells[0].slot), asn(cells[0].offset))
	wantCell(t, "broadcast", r.frames("test")[0], 101, 0, 0)
}

// One cell carries 0.99 packets a second.
func TestMSFFollowsTheTraffic(t *testing.T) {
	for _, from := range []topology.Node{1, 0} {
		r := newRig(t, quiet("msf"), mactest.Line(2)).tree(0)
		for _, step := range []struct {
			everyMS, cells int
		}{{1400, 1}, {1300, 2}, {600, 3}, {1300, 3}, {1500, 2}, {1900, 2}, {2100, 1}} {
			if from == 0 && step.everyMS == 1400 {
				step.cells = 0 // the autonomous cell is enough
			}
			r.traffic(from, 1-from, time.Duration(step.everyMS)*time.Millisecond, 6*time.Minute)
			r.Run(6 * time.Minute)
			r.wantAgreed(t, fmt.Sprint("a packet in ", step.everyMS, " ms"), from, 1-from, step.cells)
		}
		r.Run(6 * time.Minute)
		r.wantAgreed(t, "no traffic", from, 1-from, int(from))
	}
}

func TestMSFTakesItsCellsToANewParent(t *testing.T) {
	r := newRig(t, quiet("msf"), mactest.Clique(3)).tree(0, 0)
	r.traffic(2, 0, 600*time.Millisecond, 5*time.Minute)
	r.Run(5 * time.Minute)
	r.loses = func(_, to topology.Node, _ bool, _ int) bool { return to == 1 }
	r.m.SetTimeSource(2, 1)
	r.Run(5 * time.Second)
	r.wantAgreed(t, "until the new parent answers", 2, 0, 3)
	r.loses = nil
	r.Run(30 * time.Second)
	r.wantAgreed(t, "old parent", 2, 0, 0)
	r.wantAgreed(t, "new parent", 2, 1, 3)
}

func TestMSFRelocatesACellThatCollides(t *testing.T) {
	r := newRig(t, quiet("msf"), mactest.Line(2)).tree(0)
	r.traffic(1, 0, 600*time.Millisecond, 5*time.Minute)
	r.Run(5 * time.Minute)
	before, _ := r.agreed(1, 0)
	r.loses = func(topology.Node, topology.Node, bool, int) bool { return r.m.now()%101 == asn(before[0].slot) }
	r.traffic(1, 0, 600*time.Millisecond, 20*time.Minute)
	s := r.m.scheduler.(*msf)
	s.nodes[1].cells[0].numTx, s.nodes[1].cells[0].numTxAck, s.nodes[1].cells[0].halved = 0, 0, false
	r.Run(4 * time.Minute)
	early, _ := r.agreed(1, 0)
	want(t, "kept until it has carried 256 frames", slices.Contains(early, before[0]), true)
	r.Run(16 * time.Minute)
	after, listens := r.agreed(1, 0)
	if slices.Contains(after, before[0]) || !slices.Contains(after, before[1]) || !slices.Equal(after, listens) {
		t.Errorf("the cells %v became %v", before, after)
	}
}

func TestMSFWaitsAfterARequestThatFails(t *testing.T) {
	c := quiet("msf")
	c.Retries = 0
	c.MinBE, c.MaxBE = 0, 0
	r := newRig(t, c, mactest.Line(2))
	r.loses = func(topology.Node, topology.Node, bool, int) bool { return true }
	r.tree(0).Run(20 * time.Minute)
	frames := r.frames("6p")
	wantBetween(t, "requests", float64(len(frames)), 20, 40)
	for i, f := range frames[1:] {
		wantBetween(t, "wait", f.TimeS-frames[i].TimeS, 30, 61.1)
	}
}

// The timeout is 31 · 7 slotframes, or 219 s. By then the two sequence numbers differ.
func TestALostResponseTimesOut(t *testing.T) {
	r := newRig(t, quiet("msf"), mactest.Line(2))
	r.loses = func(from, _ topology.Node, ack bool, _ int) bool { return from == 0 && !ack }
	r.tree(0).Run(200 * time.Second)
	r.wantAgreed(t, "without a response", 1, 0, 0)
	r.loses = nil
	r.Run(200 * time.Second)
	requests := by(1, r.frames("6p"))
	wantBetween(t, "second request", requests[1].TimeS, 219+30, 219+62)
	want(t, "ADD, ADD, CLEAR and ADD", [2]int{len(requests), requests[2].Bytes}, [2]int{4, 29 + 5 + 6})
	r.wantAgreed(t, "in the end", 1, 0, 1)
}

func TestAnUnacknowledgedResponseLeavesOneEndWithACell(t *testing.T) {
	r := newRig(t, quiet("msf"), mactest.Line(2))
	r.loses = func(from, _ topology.Node, ack bool, _ int) bool { return from == 1 && ack }
	r.tree(0).Run(200 * time.Second)
	sends, listens := r.agreed(1, 0)
	want(t, "cells at each end", [2]int{len(sends), len(listens)}, [2]int{1, 0})
	r.loses = nil
	r.traffic(1, 0, 10*time.Second, time.Minute)
	r.Run(3 * time.Minute)
	r.wantAgreed(t, "after clearing", 1, 0, 1)
	want(t, "arrivals", len(r.Arrivals), 4) // 16 frames fail
	frames := r.frames("")
	want(t, "slots between attempts, without backoff", frames[7].slot-frames[0].slot, 7*101)
}

func TestANodeThatJoinsAgainClearsItsOldCells(t *testing.T) {
	r := newRig(t, quiet("msf"), mactest.Line(2)).tree(0)
	r.Run(10 * time.Second)
	r.m.leave(1)
	r.tree(0).Run(10 * time.Second)
	r.wantAgreed(t, "cells", 1, 0, 1)
	want(t, "frames of two ADDs, a refused one and a CLEAR", len(r.frames("6p")), 8)
}

func TestAParentFreesTheCellsOfADeadChild(t *testing.T) {
	r := newRig(t, quiet("msf"), mactest.Clique(3)).tree(0, 0)
	r.Run(time.Minute)
	r.Nodes.Fail(2)
	r.Run(35 * time.Minute)
	_, listens := r.agreed(2, 0)
	want(t, "cells for the dead child", len(listens), 0)
	r.wantAgreed(t, "the silent child", 1, 0, 1)
}

func TestMSFGivesNoSlotTwice(t *testing.T) {
	c := quiet("msf")
	c.Slotframe = 7
	r := newRig(t, c, mactest.Clique(9)).tree(make([]topology.Node, 8)...)
	r.Run(10 * time.Minute)
	slots := []asn{0}
	for _, c := range r.m.listens[0] {
		slots = append(slots, c.Slot)
	}
	slices.Sort(slots)
	want(t, "the sink's slots", fmt.Sprint(slots), "[0 1 2 3 4 5 6]")
}

func Test6PPassesAFullQueue(t *testing.T) {
	r := newRig(t, quiet("msf"), mactest.Line(2))
	r.m.heardBeacon(1, 0)
	for range 16 {
		r.Send(1, 0, 20)
	}
	r.m.SetTimeSource(1, 0)
	r.Run(time.Second)
	r.wantAgreed(t, "cells", 1, 0, 1)
}

func TestMSFKeepsBeaconsToAThirdOfTheMinimalCell(t *testing.T) {
	r := newRig(t, config("msf"), mactest.Clique(15)).tree(make([]topology.Node, 14)...)
	r.Run(10 * time.Minute)
	before := len(r.frames("eb"))
	r.Run(1010 * time.Second)
	// A gap is 75 to 100% of the period.
	wantBetween(t, "beacons in 1,000 cells", float64(len(r.frames("eb"))-before), 333, 400)
}

func TestTheResponderOf6P(t *testing.T) {
	r := newRig(t, quiet("msf"), mactest.Clique(3))
	s := r.m.scheduler.(*msf)
	ask := func(from topology.Node, request message) *message {
		s.respond(0, s.peer(0, from), &request)
		return *s.messages.At(r.m.packets.At(r.m.nodes[0].queue[len(r.m.nodes[0].queue)-1].packet).Ref)
	}
	add := message{command: addCells, sends: true, count: 1, cells: []place{{50, 3}}}
	want(t, "cells given", len(ask(1, add).cells), 1)
	want(t, "a second request", ask(1, add).code, errBusy)
	want(t, "cells given while they are locked", len(ask(2, add).cells), 0)
	s.peer(0, 2).response = nil
	want(t, "deleting an unknown cell", ask(2, message{command: deleteCells, count: 1, cells: add.cells}).code, errCellList)
	last := peer{seqNum: 255}
	last.advance()
	want(t, "the sequence number after 255", last.seqNum, 1)
}

func TestARepeatedRequestIsAnsweredOnce(t *testing.T) {
	r := newRig(t, quiet("msf"), mactest.Line(2))
	r.loses = func(from, _ topology.Node, ack bool, _ int) bool { return from == 0 && ack }
	r.tree(0).Run(200 * time.Second)
	want(t, "responses", len(by(0, r.frames("6p"))), 1)
	r.wantAgreed(t, "cells", 1, 0, 1)
}
