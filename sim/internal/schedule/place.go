package schedule

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// air is who is busy in one slot, and who hears them. Two exchanges clash if they share a node, or are on one channel
// offset while a node of one is heard at a node of the other. Both ends count, since the receiver acknowledges.
type air struct {
	channel phy.Channel
	offsets int
	// on holds one more than the offset that a node is on, or 0. hears counts, by node and offset, the busy nodes that it hears.
	on    []uint8
	hears []int32
}

func newAir(in *Input, offsets int) *air {
	n := in.Network.Len()
	return &air{channel: in.Channel, offsets: offsets, on: make([]uint8, n), hears: make([]int32, n*offsets)}
}

func heardAt(c phy.Channel, v topology.Node) []topology.Node {
	return c.Receivers(v, phy.Mean(), nil).Nodes
}

// freeOffset returns the first offset on which an exchange clashes with none, or -1. The first so many of its nodes send.
func (a *air) freeOffset(nodes []topology.Node, senders int) int {
	free := uint32(1)<<a.offsets - 1
	for _, v := range nodes {
		if a.on[v] != 0 {
			return -1
		}
		for offset, count := range a.hears[int(v)*a.offsets:][:a.offsets] {
			if count > 0 {
				free &^= 1 << offset
			}
		}
	}
	if free == 0 {
		return -1
	}
	// A link may be heard in one direction only.
	for _, v := range nodes[:senders] {
		for _, u := range heardAt(a.channel, v) {
			free &^= 1 << a.on[u] >> 1
		}
	}
	for offset := range a.offsets {
		if free&(1<<offset) != 0 {
			return offset
		}
	}
	return -1
}

// mark enters an exchange with a change of 1, and takes it out with -1.
func (a *air) mark(nodes []topology.Node, senders, offset int, change int32) {
	for _, v := range nodes {
		a.on[v] = uint8(max(0, int32(offset+1)*change))
	}
	for _, v := range nodes[:senders] {
		for _, u := range heardAt(a.channel, v) {
			a.hears[int(u)*a.offsets+offset] += change
		}
	}
}

// The search makes so many list schedules, or fewer where they would place more transfers than this in all.
const searchRounds, searchTransfers = 60, 8000

// place gives each transfer its start and offset, and returns the length. The first list schedule goes by heads, which is
// optimal where nothing disturbs. Each further one favours the branches that came out longest, and the shortest is kept:
// squeaky wheel optimisation (Joslin and Clements, 1999).
func (t *tree) place(ctx context.Context, offsets, atLeast int) (int, error) {
	shortest, priority, a := math.MaxInt, make([]float64, len(t.transfers)), newAir(t.in, offsets)
	for _, i := range t.onAir {
		priority[i] = float64(t.transfers[i].head)
	}
	// reach is where the last of a transfer and all below it ends.
	reach := make([]int, len(t.transfers))
	for round := 0; shortest > atLeast && round < searchRounds && (round < 2 || round*len(t.onAir) < searchTransfers); round++ {
		places, length, err := t.listSchedule(ctx, a, priority)
		if err != nil {
			return 0, err
		}
		if length < shortest {
			shortest = length
			for _, i := range t.onAir {
				t.transfers[i].start, t.transfers[i].offset = length-places[i].end, places[i].offset
			}
		}
		clear(reach)
		goal := float64(shortest) - max(1, 0.1*float64(shortest))
		for _, i := range slices.Backward(t.onAir) {
			reach[i] = max(reach[i], places[i].end)
			if parent := t.transfers[i].parent; parent >= 0 {
				reach[parent] = max(reach[parent], reach[i])
			}
			priority[i] += float64(0.5 * max(0, float64(reach[i])-goal))
		}
	}
	return shortest, nil
}

// placed is where a transfer ends, in time that runs backwards.
type placed struct{ end, offset int }

// listSchedule works backwards from the sinks: whenever a transfer ends, it starts all that may and can,
// in order of priority. That takes O(slots × transfers), besides the marking of who hears whom.
func (t *tree) listSchedule(ctx context.Context, a *air, priority []float64) (places []placed, now int, err error) {
	places = make([]placed, len(t.transfers))
	var ready, active []int
	release := func(i int) {
		at, _ := slices.BinarySearchFunc(ready, i, func(j, i int) int { return cmp.Or(cmp.Compare(priority[i], priority[j]), j-i) })
		ready = slices.Insert(ready, at, i)
	}
	for _, i := range t.onAir {
		if t.transfers[i].parent < 0 {
			release(i)
		}
	}
	for len(ready)+len(active) > 0 {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		waiting := ready[:0]
		for _, i := range ready {
			x := &t.transfers[i]
			ends := []topology.Node{x.From, x.To}
			if offset := a.freeOffset(ends, 2); offset >= 0 {
				a.mark(ends, 2, offset, 1)
				places[i], active = placed{now + x.cells, offset}, append(active, i)
			} else {
				waiting = append(waiting, i)
			}
		}
		ready = waiting
		now = places[slices.MinFunc(active, func(i, j int) int { return places[i].end - places[j].end })].end
		going := active[:0]
		for _, i := range active {
			if places[i].end > now {
				going = append(going, i)
				continue
			}
			x := &t.transfers[i]
			a.mark([]topology.Node{x.From, x.To}, 2, places[i].offset, -1)
			for _, child := range x.children {
				release(child)
			}
		}
		active = going
	}
	return places, now, nil
}
