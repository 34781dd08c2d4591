package ctp

import (
	"testing"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

func hearing(sequences ...uint8) estimate {
	var e estimate
	for _, s := range sequences {
		e.beacon(s)
	}
	return e
}

func TestBeaconsGiveTheInverseOfTheShareHeard(t *testing.T) {
	for _, c := range []struct {
		sequences []uint8
		etx       int32 // 0 while the link is unusable
	}{
		{[]uint8{7, 8}, 0},
		{[]uint8{7, 8, 9}, 10},
		{[]uint8{254, 255, 0}, 10},
		{[]uint8{1, 4}, 20},
		{[]uint8{1, 10}, 50},
		{[]uint8{1, 2, 3, 13}, 10},       // quality (9·250 + 25)/10 = 227, whose sample of 11 rounds away
		{[]uint8{1, 2, 3, 14}, 0},        // a gap over 10 restarts the estimate
		{[]uint8{1, 10, 11, 12, 13}, 48}, // quality (9·50 + 250)/10 = 70, and (9·50 + 35)/10
	} {
		if e := hearing(c.sequences...); e.etx != c.etx || e.mature != (c.etx > 0) {
			t.Errorf("after the beacons %v: %+v, want an ETX of %d", c.sequences, e, c.etx)
		}
	}
}

func TestDataGivesASampleInFiveTransmissions(t *testing.T) {
	for acks, want := range map[string]int32{
		"nnnn":    10,
		"yyyyy":   10,
		"nnnny":   14, // (90 + 50)/10
		"nynyn":   11, // (90 + 25)/10
		"nnnnn":   14,
		"nnnnnn":  18, // without an acknowledgement the count goes on: (126 + 60)/10
		"nnnnnny": 23, // (162 + 70)/10
	} {
		e := hearing(1, 2, 3)
		for _, ack := range acks {
			e.transmission(ack == 'y')
		}
		if e.etx != want {
			t.Errorf("after %s the ETX is %d, want %d", acks, e.etx, want)
		}
	}
}

func TestChoiceOfParent(t *testing.T) {
	const me, present, other = 1, 2, 3
	link := func(etx int32) estimate { return estimate{etx: etx, mature: true} }
	for name, c := range map[string]struct {
		parentCost int32
		other      neighbour
		want       agent.Node
	}{
		"a gain of 15":      {40, neighbour{cost: 25, link: link(10)}, present},
		"a gain of 16":      {40, neighbour{cost: 24, link: link(10)}, other},
		"a link of 49":      {90, neighbour{link: link(49)}, other},
		"a link of 50":      {90, neighbour{link: link(50)}, present},
		"an immature link":  {90, neighbour{}, present},
		"its own child":     {90, neighbour{parent: me, cost: 10, link: link(10)}, present},
		"a parent cut off":  {noRoute, neighbour{cost: 500, link: link(10)}, other},
		"costs beyond hope": {maxCost, neighbour{cost: maxCost, link: link(10)}, agent.None},
	} {
		c.other.node = other
		n := node{neighbours: []neighbour{{node: present, cost: c.parentCost, link: link(10)}, c.other}}
		got := agent.None
		if best, _ := n.bestParent(me, present); best != nil {
			got = best.node
		}
		if got != c.want {
			t.Errorf("%s: the parent is %d, want %d", name, got, c.want)
		}
	}
}
