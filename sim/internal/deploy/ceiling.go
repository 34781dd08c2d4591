package deploy

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/sim/internal/deploycheck"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/schedule"
)

// Ceiling returns the seconds that no fixed tree outlasts, with any schedule
// that delivers so large a share of each source's readings. It ignores the limits.
func (s *Site) Ceiling(ctx context.Context, share float64) (float64, error) {
	periods, err := tightestBound(ctx, s.instance(share))
	return periods * s.Input.Period.Seconds(), err
}

func (s *Site) instance(share float64) *deploycheck.Instance {
	in, framing := &s.Input, phy.StandardFraming(schedule.HeaderBytes)
	first, head, _ := in.Network.Arcs()
	c := &deploycheck.Instance{
		First: first, Head: head, Delivery: make([]float64, len(head)), Sink: in.IsSink, BatteryJ: s.BatteryJ, Weight: s.Weight,
		Bytes: s.size, MaxPayload: phy.MaxFrameBytes - schedule.HeaderBytes, Share: share,
	}
	for u := range int32(len(in.IsSink)) {
		c.SteadyJ = append(c.SteadyJ, s.steadyW(u)*in.Period.Seconds())
		for a := first[u]; a < first[u+1]; a++ {
			c.Delivery[a] = in.Channel.Delivery(u, head[a], framing.FrameBytes(1, 0), phy.Mean()) // the shortest frame fares best
		}
	}
	costs := func(arrives bool) (send, receive deploycheck.Cost) {
		send.FrameJ, receive.FrameJ = in.Attempt(0, arrives)
		sendJ, receiveJ := in.Attempt(1, arrives)
		send.ByteJ, receive.ByteJ = sendJ-send.FrameJ, receiveJ-receive.FrameJ
		return send, receive
	}
	c.Send.Arrived, c.Receive.Arrived = costs(true)
	c.Send.Lost, c.Receive.Lost = costs(false)
	return c
}

// tightestBound looks for the set that proves most. It asks for a set that refutes a little less than the
// present bound, takes the bound of that, and so on. Only what the checker makes of the sets counts.
func tightestBound(ctx context.Context, in *deploycheck.Instance) (float64, error) {
	c, err := deploycheck.New(in)
	if err != nil {
		return 0, err
	}
	const step, maxSteps = 1 - 1e-4, 100
	bound := c.Periods(slices.Repeat([]bool{true}, len(in.Sink)))
	for range maxSteps {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		next := c.Periods(minimumCut(c, min(bound, math.MaxFloat64)*step))
		if next >= bound {
			break
		}
		bound = next
	}
	return bound, nil
}

// minimumCut returns the set whose readings most exceed what can leave it. A node's arcs hang on a chain in
// falling order of capacity, so a cut pays only for the largest that leaves, and the set is that of a minimum cut.
func minimumCut(c *deploycheck.Checker, periods float64) []bool {
	n := int32(len(c.Sink))
	source, target := n, n+1
	f := newFlow(int(n) + 2 + len(c.Head))
	type arc struct {
		number   int32
		capacity int
	}
	var arcs []arc
	for u := range n {
		if c.Sink[u] {
			f.add(u, target, unlimited)
			continue
		}
		f.add(source, u, c.Weight[u])
		arcs = arcs[:0]
		for a := c.First[u]; a < c.First[u+1]; a++ {
			arcs = append(arcs, arc{a, c.Capacity(u, a, periods)})
		}
		slices.SortStableFunc(arcs, func(a, b arc) int { return cmp.Compare(b.capacity, a.capacity) })
		at, capacity := u, 0
		for _, a := range arcs {
			if a.capacity == 0 {
				break
			}
			if a.capacity != capacity {
				next := n + 2 + a.number
				f.add(at, next, a.capacity)
				at, capacity = next, a.capacity
			}
			f.add(at, c.Head[a.number], unlimited)
		}
	}
	return f.sourceSide(source, target)[:n]
}
