// Package lifetimecheck turns prices into a proven upper bound on the number
// of rounds in which a network can deliver every reading with all its nodes
// alive. It trusts the [Instance], and nothing about where the prices came
// from: bad prices give a weak bound, never a wrong one.
//
// A joule of node v has the price y(v) ≥ 0. If every round costs at least L at
// those prices, then no more than Σ y(v)·battery(v) / L rounds can be paid for.
//
// A message of t readings on the arc a = u→v costs at least c(a)·G(t), where
// c(a) = y(u)·send(a) + y(v)·receive(v) and G is the size of a message. G is
// concave, so sending two messages over an arc costs no less than sending one
// with the readings of both, and a flow of least cost is a tree (Zangwill,
// 1968). It is therefore enough to bound the cost of trees, however a plan
// splits readings or revisits nodes. Two facts hold for every tree:
//
//   - It leaves each set S of sources at least once. So if S has the price z(S),
//     and Z(a) is the price of the sets that a leaves, Σ Z(a) over the tree's
//     arcs is at least Σ z(S).
//   - If a reading has a potential φ on the nodes, which is 0 at the sinks, its
//     drops φ(u)−φ(v) along its route add up to the potential at its source.
//
// Hence a tree costs at least Σ z(S), plus the potentials at the sources, plus
// the sum over its arcs of c(a)·G(t) − Z(a) − the drops of the t readings on a.
// Each node has at most one arc, so each term is at least its minimum over that
// node's arcs and over all sets of readings that include the node's own.
package lifetimecheck

import (
	"cmp"
	"errors"
	"math"
	"slices"
)

// Instance is a network and what its nodes pay in a round.
type Instance struct {
	// The arcs that leave node u are First[u] to First[u+1]-1.
	First, Head []int32
	// SendJ is what the sender pays for a byte, by arc. ReceiveJ is what the
	// receiver pays, and FusionJ the cost of each byte of payload that is merged.
	SendJ             []float64
	ReceiveJ, FusionJ float64
	// IdleJ is what every node pays for a round besides.
	IdleJ float64

	// A reading is delivered when it reaches any sink, and sinks pay nothing.
	Sink []bool
	// BatteryJ may be +Inf. Weight is the number of readings that a node makes in a round; 0 at a sink.
	BatteryJ []float64
	Weight   []int

	// A message of t ≥ 1 readings has at least HeaderBytes + PayloadBytes(t)
	// bytes. PayloadBytes is positive, concave and non-decreasing.
	HeaderBytes  float64
	PayloadBytes func(t int) float64
}

// Prices are the dual values of the package comment.
type Prices struct {
	// Joule is y, by node. It is ignored at sinks and unlimited batteries.
	Joule []float64

	// The sets are nested. Innermost[v] is the smallest that holds node v, and
	// Sets[i].Parent the smallest that holds set i, which must come later; -1 is none.
	Innermost []int32
	Sets      []Set

	// The readings of source s have the potential Potential[v][Group[s]] at node v. Those at sinks are ignored.
	Group     []int32
	Potential [][]float64
}

// Set is a set of sources.
type Set struct {
	Parent int32
	Price  float64
}

// margin covers the tolerance with which concavity is tested, and that by which a battery may be overdrawn.
const margin = 1e-8

// Rounds returns the bound that the prices prove, rounded up; +Inf if they prove none.
// It takes O(g log g) for each arc with g groups, plus the sets that a node's arcs leave.
func Rounds(in *Instance, p *Prices) (float64, error) {
	if err := validate(in, p); err != nil {
		return 0, err
	}
	c := newChecker(in, p)
	// Each sum has terms of one sign, so its relative error is below slop.
	var worth, plus, minus float64
	for _, s := range p.Sets {
		plus += s.Price
	}
	for u, sink := range in.Sink {
		if sink {
			continue
		}
		if c.y[u] > 0 {
			worth += c.y[u] * in.BatteryJ[u]
			plus += c.y[u] * in.IdleJ
		}
		if in.Weight[u] > 0 {
			plus += float64(in.Weight[u]) * p.Potential[u][p.Group[u]]
		}
		least := c.leastTerm(int32(u))
		plus, minus = plus+max(least, 0), minus+max(-least, 0)
	}
	if math.IsNaN(plus+minus+worth) || math.IsInf(plus+minus+worth, 0) {
		return 0, errors.New("the prices overflow, or a source has no link")
	}
	// Costs as small as these may have lost their digits to underflow.
	if round := plus*(1-c.slop) - minus*(1+c.slop); round > 1e-200 {
		return worth / round * (1 + c.slop + margin), nil
	}
	return math.Inf(1), nil
}

type checker struct {
	*Instance
	prices     *Prices
	y, receive []float64
	slop       float64
	// groupWeight is the number of readings in each group.
	groupWeight []int
	sets        nesting
	drops       []drop
}

type drop struct {
	each     float64
	readings int
}

func newChecker(in *Instance, p *Prices) *checker {
	c := &checker{
		Instance: in, prices: p, y: slices.Clone(p.Joule), receive: ReceiveCosts(in),
		groupWeight: make([]int, len(p.Potential[0])), sets: newNesting(p),
	}
	c.slop = float64(2*len(in.Sink)+len(p.Sets)+len(c.groupWeight)+16) * 0x1p-52
	for v, w := range in.Weight {
		if in.Sink[v] || math.IsInf(in.BatteryJ[v], 1) {
			c.y[v] = 0
		}
		if w > 0 {
			c.groupWeight[p.Group[v]] += w
		}
	}
	return c
}

// leastTerm returns the least that u's arc adds to the cost of a tree, rounded down.
func (c *checker) leastTerm(u int32) float64 {
	own, least := c.Weight[u], 0.0
	if own > 0 {
		least = math.Inf(1) // a source must send
	}
	c.sets.start(u)
	for a := c.First[u]; a < c.First[u+1]; a++ {
		v := c.Head[a]
		cost := c.y[u]*c.SendJ[a] + c.y[v]*c.receive[v]
		readings, gain, loss := own, c.sets.left(v), 0.0
		c.drops = c.drops[:0]
		for g, others := range c.groupWeight {
			each := c.prices.Potential[u][g]
			if !c.Sink[v] {
				each -= c.prices.Potential[v][g]
			}
			if own > 0 && int32(g) == c.prices.Group[u] {
				gain, loss, others = gain+float64(own)*max(each, 0), float64(own)*max(-each, 0), others-own
			}
			if each > 0 && others > 0 {
				c.drops = append(c.drops, drop{each, others})
			}
		}
		// The worst set takes the largest drops first. G is concave, so it takes all of a group or none.
		slices.SortFunc(c.drops, func(a, b drop) int { return cmp.Compare(b.each, a.each) })
		for i := 0; ; i++ {
			size := c.HeaderBytes + c.PayloadBytes(max(readings, 1))
			least = min(least, (cost*size+loss)*(1-c.slop)-gain*(1+c.slop))
			if i == len(c.drops) {
				break
			}
			readings += c.drops[i].readings
			gain += float64(c.drops[i].readings) * c.drops[i].each
		}
	}
	return least
}

func validate(in *Instance, p *Prices) error {
	n := len(in.Sink)
	if n == 0 || len(p.Joule) != n || len(p.Innermost) != n || len(p.Group) != n || len(p.Potential) != n {
		return errors.New("the prices are not one for each node")
	}
	bad := func(x float64) bool { return !(x >= 0) || math.IsInf(x, 1) }
	groups, used := len(p.Potential[0]), make([]bool, len(p.Sets))
	for v, set := range p.Innermost {
		switch source := in.Weight[v] > 0; {
		case bad(p.Joule[v]) || len(p.Potential[v]) != groups || slices.ContainsFunc(p.Potential[v], bad):
			return errors.New("a price or potential is missing, negative or not finite")
		case source && (p.Group[v] < 0 || int(p.Group[v]) >= groups):
			return errors.New("a source has no potential")
		case set < -1 || int(set) >= len(p.Sets) || set >= 0 && !source:
			return errors.New("a node is in an unknown set, or is in a set and is no source")
		case set >= 0:
			used[set] = true
		}
	}
	for i, s := range p.Sets {
		if bad(s.Price) || !used[i] || s.Parent != -1 && (int(s.Parent) <= i || int(s.Parent) >= len(p.Sets)) {
			return errors.New("a set is empty, out of order or badly priced")
		}
		if s.Parent >= 0 {
			used[s.Parent] = true
		}
	}
	return nil
}
