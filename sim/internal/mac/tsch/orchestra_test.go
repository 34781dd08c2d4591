package tsch

import (
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/mac/mactest"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

func withRule(rule Rule, since49 bool) Config {
	c := quiet("orchestra")
	c.Rule, c.Since49, c.Hopping = rule, since49, HoppingSequence(16)
	return c
}

func wantCell(t *testing.T, what string, f sent, length, slot, offset asn) {
	t.Helper()
	if f.slot%length != slot || f.Channel != HoppingSequence(16)[(f.slot+offset)%16] || f.Outcome == "lost" {
		t.Errorf("%s: %+v is not received in slot %d of %d at offset %d", what, f, slot, length, offset)
	}
}

// The addresses of the parent and the child are 15 and 20.
func TestOrchestraCells(t *testing.T) {
	for rule, slots := range map[Rule][2]asn{
		ReceiverBased: {15, 3}, SenderBased: {3, 15}, LinkBased: {(20 + 264*15) % 17, (15 + 264*20) % 17},
	} {
		for since49, offsets := range map[bool][4]asn{false: {0, 1, 2 + 15, 2 + 20}, true: {1, 0, 2 + 1, 2 + 6}} {
			parents := make([]topology.Node, 19)
			parents[18] = 14
			r := newRig(t, withRule(rule, since49), mactest.Clique(20)).tree(parents...)
			r.Send(19, 14, 20)
			r.SendControl(19, phy.Broadcast, 20)
			r.After(time.Second, func() { r.Send(14, 19, 20) })
			r.After(2*time.Second, func() { r.m.beaconDue(14, r.m.nodes[14].joins) })
			r.Run(8 * time.Second)
			wantCell(t, "beacon", r.frames("eb")[0], 397, 15, offsets[0])
			want(t, "hearers of the beacon", r.frames("eb")[0].Heard, 1)
			wantCell(t, "broadcast", r.frames("test")[0], 31, 0, offsets[1])
			wantCell(t, "upward", r.frames("")[0], 17, slots[0], offsets[2])
			wantCell(t, "downward", r.frames("")[1], 17, slots[1], offsets[3])
		}
	}
}

func TestCellsFollowTheDAOs(t *testing.T) {
	r := newRig(t, withRule(SenderBased, false), mactest.Clique(3))
	r.TellsChildren = true
	r.tree(0, 0)
	next := func(from, to topology.Node) sent {
		r.Send(from, to, 20)
		r.Run(10 * time.Second)
		return r.frames("")[len(r.frames(""))-1]
	}
	wantCell(t, "before the DAO", next(1, 0), 31, 0, 1)
	r.m.SetChild(0, 1, true)
	r.m.ParentKnows(1)
	wantCell(t, "after it", next(1, 0), 17, 2, 3)
	wantCell(t, "to a stranger", next(1, 2), 31, 0, 1)
	r.m.SetChild(0, 1, false)
	want(t, "to a parent that has forgotten", next(1, 0).Outcome, "lost")
	r.m.SetTimeSource(1, 2)
	wantCell(t, "to a new parent", next(1, 2), 31, 0, 1)
	want(t, "note", r.notes("costs nothing"), false)
}

func TestWithoutDAOsParentsKnowAtOnce(t *testing.T) {
	r := newRig(t, withRule(LinkBased, false), mactest.Clique(3)).tree(0, 0)
	r.m.SetTimeSource(2, 1)
	want(t, "the old parent", r.m.relation(0, 2), Relation{})
	want(t, "the new parent", r.m.relation(1, 2), Relation{Child: true})
	want(t, "note", r.notes("costs nothing"), true)
	r.m.leave(1)
	r.m.heardBeacon(1, 0)
	want(t, "a cell for the child after joining again", r.m.hasCellFor(1, 2), true)
}

func TestPacketsForAFormerParent(t *testing.T) {
	for i, c := range []struct {
		Config
		outcome metrics.Outcome
	}{
		{withRule(ReceiverBased, false), metrics.Received}, {withRule(ReceiverBased, true), metrics.LostNoRoute},
		{withRule(SenderBased, true), metrics.Received}, {withRule(LinkBased, false), metrics.LostNoRoute},
		{quiet("alice"), metrics.LostNoRoute},
	} {
		r := newRig(t, c.Config, mactest.Clique(3)).tree(0, 0)
		r.Send(2, 0, 20)
		r.m.SetTimeSource(2, 1)
		r.Run(time.Second)
		if len(r.Reports) != 1 || r.Reports[0].Outcome != c.outcome {
			t.Errorf("case %d: %+v", i, r.Reports)
		}
	}
}

func TestAPacketOnTheAirIsNotDropped(t *testing.T) {
	r := newRig(t, withRule(ReceiverBased, true), mactest.Clique(3)).tree(0, 0)
	r.Send(2, 0, 20)
	r.After(13*time.Millisecond, func() { r.m.SetTimeSource(2, 1) })
	r.Run(time.Second)
	if len(r.Reports) != 1 || r.Reports[0].Outcome != metrics.Received {
		t.Errorf("%+v", r.Reports)
	}
}

func TestSince49ANodeHasCellsForTheNeighboursThatRoutingHeard(t *testing.T) {
	r := newRig(t, withRule(ReceiverBased, true), mactest.Clique(4)).tree(0, 0, 0)
	r.SendControl(2, phy.Broadcast, 20)
	r.Run(time.Second)
	want(t, "cells", [2]bool{r.m.hasCellFor(1, 2), r.m.hasCellFor(1, 3)}, [2]bool{true, false})
}

// Children 1 and 18 have addresses that are 17 apart, so Orchestra's link rule gives them one cell for good.
func TestALICEMovesItsCells(t *testing.T) {
	collisions := func(c Config) (share float64, frames []sent) {
		c.Retries, c.MinBE, c.MaxBE = 0, 0, 0
		r := newRig(t, c, mactest.Clique(19)).tree(make([]topology.Node, 18)...)
		r.traffic(1, 0, 520*time.Millisecond, 150*time.Second)
		r.traffic(18, 0, 520*time.Millisecond, 150*time.Second)
		r.Run(151 * time.Second)
		return 1 - float64(len(r.Arrivals))/float64(len(r.Reports)), r.frames("")
	}
	share, _ := collisions(withRule(LinkBased, false))
	want(t, "Orchestra's losses", share, 1)
	c := quiet("alice")
	c.Hopping = HoppingSequence(16)
	share, frames := collisions(c)
	wantBetween(t, "ALICE's losses", share, 0.01, 0.5) // its hash is weak for just such a pair
	slots, offsets := map[asn]bool{}, map[asn]bool{}
	for _, f := range by(1, frames) {
		slots[f.slot%17] = true
		for offset := range asn(16) {
			offsets[offset] = offsets[offset] || f.Channel == c.Hopping[(f.slot+offset)%16]
		}
		if f.slot%31 == 0 && f.Channel != c.Hopping[(f.slot+1)%16] && f.Outcome != "lost" {
			t.Errorf("%+v was heard in the common cell", f)
		}
	}
	want(t, "slots used", len(slots), 17)
	want(t, "offsets 0, 1 and 15", [3]bool{offsets[0], offsets[1], offsets[15]}, [3]bool{false, true, true})
}
