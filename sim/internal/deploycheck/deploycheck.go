// Package deploycheck turns a set of nodes into a proven upper bound on how long any fixed tree, with any schedule,
// lasts until its first death. It trusts the [Instance], and nothing about where the set came from: a bad set gives
// a weak bound, never a wrong one.
//
// The claim is for every tree on the instance's arcs, and every schedule along it, in which each source's readings reach
// a sink within their own period with probability at least d. A schedule's cells, dedicated or shared, are fixed beforehand
// and listened to, and frames are lost independently. A node lasts its battery over its expected drain, so on lossy
// links the bound is one on an expectation: a lucky run may last a little longer.
//
//  1. Let t readings be made in a period below and at a node u, whose arc is a. Each crosses a with probability
//     at least d. The size B of a message is concave, so one of s ≤ t readings has at least s·B(t)/t bytes. In
//     expectation at least d·B(t) bytes therefore arrive over a, however the readings are split, merged or lost.
//  2. No frame on a has more than k = min(B(t)+1, MaxPayload) of those bytes, and none arrives with a probability above
//     p(a). By Wald's identity, each frame that arrives takes at least 1/p(a) − 1 that do not. A frame costs a fixed
//     part and a part for each byte, so the sender pays at least
//     send(a, B) = d·B·(Arrived.FrameJ/k + Arrived.ByteJ + (1/p(a) − 1)·(Lost.FrameJ/k + Lost.ByteJ)).
//  3. If u makes w readings itself, the messages of its children have at least B(t−w) bytes together, since B is
//     subadditive, and none is larger than that. So u pays at least receive(B(t−w)), which is the same
//     formula with the receiver's costs and the best of the arcs into u.
//  4. If u listens in c cells of a period, at most X = Binomial(c, p) frames arrive, which hold MaxPayload·X bytes. By
//     step 1 it needs E min(MaxPayload·X, B) ≥ d·B, for B = B(t−w). The left side is concave in c, so the mean c over the
//     periods is at least that at which the line through its values reaches d·B. A cell in which nothing arrives costs
//     at least Lost.FrameJ. So u also pays at least c·Lost.FrameJ + d·B·((Arrived.FrameJ − Lost.FrameJ)/k + Arrived.ByteJ),
//     and receive is the larger of this and step 3.
//  5. All these rise with t. If u lasts n periods, then SteadyJ(u) + send + receive ≤ battery(u)/n. Call the largest
//     t that allows this the capacity of a.
//  6. Let S be any set of nodes without a sink. Each reading made in S leaves it over the arc of some node of S, and
//     a node has one arc. So the readings made in S are at most the sum, over the nodes of S, of the largest capacity of an
//     arc from that node out of S. Capacities fall as n grows, and the n at which this fails is the bound.
//
// Step 6 is where a fixed tree differs from a rotation of trees: some neighbour of the sinks must carry its
// share of all readings for good. Nothing is charged for keeping time, for joining or for lost acknowledgements.
package deploycheck

import (
	"errors"
	"math"
	"slices"
	"sort"
)

// Instance is a network and what its nodes cannot avoid paying in a period.
type Instance struct {
	// The arcs that leave node u are First[u] to First[u+1]-1. Delivery is p, the most that any frame has on each.
	First, Head []int32
	Delivery    []float64

	// A reading is delivered when it reaches any sink, and sinks pay nothing.
	Sink []bool
	// BatteryJ may be +Inf. SteadyJ is paid in every tree.
	BatteryJ, SteadyJ []float64
	// Weight is the number of readings that a node makes; 0 at a sink.
	Weight []int

	// Bytes is B, for t ≥ 1 readings: positive, concave and non-decreasing. A message is rounded up to whole bytes.
	Bytes      func(t int) float64
	MaxPayload int
	// What the two ends pay for an attempt at a frame. The receiver pays at least Lost.FrameJ for any cell that it listens in.
	Send, Receive Attempt
	// Share is d.
	Share float64
}

// Attempt is what one end pays for a frame that arrives, and for one that does not.
type Attempt struct{ Arrived, Lost Cost }

// Cost is FrameJ for a frame, and ByteJ for each byte of its payload.
type Cost struct{ FrameJ, ByteJ float64 }

// margin covers rounding, and the tolerance with which concavity is tested.
const margin = 1e-7

// Checker proves bounds for one instance.
type Checker struct {
	*Instance
	// bestIn is the largest Delivery of the arcs into each node, and total the readings of all.
	bestIn []float64
	total  int
	// known holds the results of cells.
	known map[reception]float64
}

type reception struct{ delivery, bytes float64 }

// New checks what the proof needs of the costs.
func New(in *Instance) (*Checker, error) {
	negative := func(x float64) bool { return !(x >= 0) }
	for _, c := range []Cost{in.Send.Arrived, in.Send.Lost, in.Receive.Arrived, in.Receive.Lost} {
		if negative(c.FrameJ) || negative(c.ByteJ) || slices.ContainsFunc(in.SteadyJ, negative) {
			return nil, errors.New("a cost is negative")
		}
	}
	if in.Receive.Lost.FrameJ > in.Receive.Arrived.FrameJ {
		return nil, errors.New("an empty cell costs more than a frame")
	}
	c := &Checker{Instance: in, bestIn: make([]float64, len(in.Sink)), known: map[reception]float64{}}
	for a, v := range in.Head {
		c.bestIn[v] = max(c.bestIn[v], in.Delivery[a])
	}
	for _, w := range in.Weight {
		c.total += w
	}
	return c, nil
}

// pays is the formula of step 2.
func (c *Checker) pays(end Attempt, delivery float64, readings int) float64 {
	if readings == 0 {
		return 0
	}
	if delivery <= 0 {
		return math.Inf(1)
	}
	bytes := c.Bytes(readings)
	k := min(bytes+1, float64(c.MaxPayload))
	return c.Share * bytes * (end.Arrived.FrameJ/k + end.Arrived.ByteJ + (1/min(delivery, 1)-1)*(end.Lost.FrameJ/k+end.Lost.ByteJ))
}

// receives returns what u pays for the readings of others, by steps 3 and 4.
func (c *Checker) receives(u int32, readings int) float64 {
	if readings == 0 {
		return 0
	}
	end, bytes := c.Receive, c.Bytes(readings)
	beyondListening := Attempt{Arrived: Cost{end.Arrived.FrameJ - end.Lost.FrameJ, end.Arrived.ByteJ}}
	// The cells of a part of a long message are fewer, and quicker to work out.
	cells := c.cells(reception{min(c.bestIn[u], 1), min(bytes, float64(maxFrames*c.MaxPayload))})
	return max(c.pays(end, c.bestIn[u], readings), cells*end.Lost.FrameJ+c.pays(beyondListening, 1, readings))
}

const maxFrames, maxCells = 32, 1024

// cells returns the least c of step 4, or maxCells if that is less.
func (c *Checker) cells(r reception) float64 {
	if cells, ok := c.known[r]; ok {
		return cells
	}
	// short[j] is the probability that j frames have arrived, which are not yet enough.
	full := float64(c.MaxPayload)
	short := make([]float64, int(math.Ceil(r.bytes/full)))
	short[0] = 1
	cells, missing := 0.0, c.Share*r.bytes*(1-margin)
	for ; cells < maxCells; cells++ {
		gain := 0.0
		for j, chance := range slices.Backward(short) {
			gain += chance * r.delivery * min(full, r.bytes-float64(j)*full)
			if short[j] *= 1 - r.delivery; j+1 < len(short) {
				short[j+1] += chance * r.delivery
			}
		}
		if gain >= missing && gain > 0 {
			cells += missing / gain
			break
		}
		missing -= gain
	}
	c.known[r] = cells
	return cells
}

// Capacity returns the most readings that u can send over its arc and last so many periods. It takes O(log readings).
func (c *Checker) Capacity(u, arc int32, periods float64) int {
	own, budget := c.Weight[u], c.BatteryJ[u]/periods*(1+margin)
	tooMany := sort.Search(c.total-own+1, func(others int) bool {
		joules := c.SteadyJ[u] + c.pays(c.Send, c.Delivery[arc], own+others) + c.receives(u, others)
		return joules > budget || math.IsInf(joules, 1)
	})
	if tooMany == 0 {
		return 0
	}
	return own + tooMany - 1
}

// Periods returns the bound that a set proves, or that SteadyJ does alone; +Inf if neither proves one. Sinks in the set are ignored.
func (c *Checker) Periods(set []bool) float64 {
	inside := func(v int32) bool { return set[v] && !c.Sink[v] }
	type exit struct{ node, arc int32 }
	var exits []exit
	made, high := 0, math.Inf(1)
	for u := range int32(len(c.Sink)) {
		if !c.Sink[u] && c.SteadyJ[u] > 0 {
			high = min(high, c.BatteryJ[u]/c.SteadyJ[u]*(1+margin))
		}
		if !inside(u) {
			continue
		}
		// The arc that delivers most has the largest capacity.
		best := int32(-1)
		for a := c.First[u]; a < c.First[u+1]; a++ {
			if !inside(c.Head[a]) && (best < 0 || c.Delivery[a] > c.Delivery[best]) {
				best = a
			}
		}
		if made += c.Weight[u]; best >= 0 {
			exits = append(exits, exit{u, best})
		}
	}
	refuted := func(periods float64) bool {
		room := 0
		for _, e := range exits {
			room += c.Capacity(e.node, e.arc, periods)
		}
		return room < made
	}
	// The bisection is on the bits, which have the order of the positive numbers. It ends on a refuted value, or on high.
	low, top := uint64(0), math.Float64bits(min(high, math.MaxFloat64))
	for top-low > 1<<20 {
		if middle := low + (top-low)/2; refuted(math.Float64frombits(middle)) {
			top, high = middle, math.Float64frombits(middle)
		} else {
			low = middle
		}
	}
	return high
}
