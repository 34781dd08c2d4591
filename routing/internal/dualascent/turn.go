package dualascent

import (
	"math"
	"math/bits"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
)

const (
	// crowd stops a moat once it holds this many times M of other growing moats.
	// That keeps the work near-linear, and costs the bound nothing measurable.
	crowd = 2
	// A moat counts as saturated when it has reached minFree nodes, and one in
	// freeShare of all that it holds, over saturated arcs.
	minFree, freeShare = 30, 3
)

// outside is the label of a node that the turn has not reached.
const outside = math.MaxInt64 / 2

// turn is the state of one moat's turn.
type turn struct {
	labels []int64
	queue  graph.Radix
	// Only labels below bound join the moat.
	bound int64
	// inverse is 2⁶⁴ over the moat's weight, rounded down.
	inverse uint64
	// reached lists the nodes with labels, some more than once, and ring those that were scanned.
	reached, ring []int32
	cut           []cutArc
}

// share returns how far the moat can rise before it has paid the slack. It always leaves a little.
func (t *turn) share(slack int64) int64 {
	rise, _ := bits.Mul64(uint64(slack), t.inverse)
	return int64(rise)
}

// raise gives a moat a turn, up to a level or until it has gained about so many
// nodes, and reports whether it is finished.
func (s *solver) raise(m *moat, level int64, most int) (finished bool) {
	level = min(level, maxLevel)
	s.bound, s.inverse = level+1, math.MaxUint64/uint64(m.weight)
	room := crowd*float32(s.M) + float32(m.weight) - s.resume(m)
	for !s.queue.Empty() {
		key, v := s.queue.Pop()
		label := int64(key)
		if label >= s.bound {
			break
		}
		if label != s.labels[v] {
			continue
		}
		room -= s.growing[v]
		if room <= 0 || s.stopWhenSaturated && m.free > minFree+(m.size+len(s.ring))/freeShare {
			level, s.bound, finished = label, label, true
			break
		}
		if s.growing[v] > 0 {
			m.held = append(m.held, v)
		}
		s.ring = append(s.ring, v)
		if len(s.ring) == most {
			level, s.bound = label, label+1
		}
		m.free += s.scan(v, label)
	}
	s.pay(m, level)
	return finished || level == maxLevel
}

// resume restores the search of a moat, and returns the weight of the growing sources in it.
func (s *solver) resume(m *moat) (held float32) {
	s.queue.Clear(nil)
	s.reached, s.ring = s.reached[:0], s.ring[:0]
	for _, c := range m.cut {
		s.labels[c.tail] = m.level
	}
	for _, c := range m.cut {
		a := s.arcs[c.arc]
		s.offer(a.to.node(), min(c.opens, m.level+s.share(a.slack)))
	}
	for _, source := range m.waiting {
		s.offer(source.node(), source.level())
	}
	m.held = slices.DeleteFunc(m.held, func(v int32) bool { return s.growing[v] == 0 })
	for _, v := range m.held {
		held += s.growing[v]
	}
	s.steps += len(m.cut) + len(m.waiting) + len(m.held)
	return held
}

func (t *turn) offer(v int32, label int64) {
	if label < min(t.labels[v], t.bound) {
		t.labels[v], t.reached = label, append(t.reached, v)
		t.queue.Push(uint64(label), v)
	}
}

// scan is offer for all of v's neighbours, without a branch for each. An arc
// opens when the moat has paid its rent, or all moats together its price. It
// returns how many it reached over saturated arcs.
func (s *solver) scan(v int32, label int64) (free int) {
	row, labels, bound := s.arcs[s.Graph.First[v]:s.Graph.First[v+1]], s.labels, s.bound
	s.reached = slices.Grow(s.reached, len(row))
	lowered, n := s.reached[len(s.reached):][:len(row)], 0
	for _, a := range row {
		head, next := a.to.node(), label+min(a.to.level(), s.share(a.slack))
		old := labels[head]
		lower := (next - min(old, bound)) >> 63
		labels[head], lowered[n] = old^(old^next)&lower, head
		n -= int(lower)
		free -= int(lower & ((a.slack - a.to.level()) >> 63))
	}
	for _, head := range lowered[:n] {
		s.queue.Push(uint64(labels[head]), head)
	}
	s.reached = s.reached[:len(s.reached)+n]
	s.steps += len(row)
	return free
}

// pay ends a turn at a level. It charges the arcs that left the moat at some
// time in the turn, and keeps those that still do.
func (s *solver) pay(m *moat, level int64) {
	labels, bound, weight := s.labels, s.bound, m.weight
	charge := func(a *arc, tail int32, rise int64) {
		a.slack -= weight * rise
		if uint64(a.slack-1) < uint64(2*weight) { // what is left is rounding
			s.saturate(a, tail)
		}
	}
	cut, n := slices.Grow(s.cut[:0], len(m.cut))[:len(m.cut)], 0
	for _, c := range m.cut {
		a := &s.arcs[c.arc]
		head := labels[a.to.node()]
		charge(a, c.tail, min(head, level)-m.level)
		cut[n] = c
		n -= int((bound - 1 - head) >> 63) // if head ≥ bound
	}
	ring := make([]cell, 0, len(s.ring))
	for _, v := range s.ring {
		label, first, end := labels[v], s.Graph.First[v], s.Graph.First[v+1]
		if label >= bound {
			continue
		}
		ring = append(ring, newCell(v, label))
		cut = slices.Grow(cut[:n], int(end-first))[:n+int(end-first)]
		for i := first; i < end; i++ {
			a := &s.arcs[i]
			head := labels[a.to.node()]
			charge(a, v, max(min(head, level)-label, 0))
			cut[n] = cutArc{label + a.to.level(), i, v}
			n -= int((bound - 1 - head) >> 63)
		}
	}
	m.waiting = slices.DeleteFunc(m.waiting, func(source cell) bool { return labels[source.node()] < bound })
	for _, c := range m.cut {
		labels[c.tail] = outside
	}
	for _, v := range s.reached {
		labels[v] = outside
	}
	if len(ring) > 0 {
		m.rings, m.size = append(m.rings, ring), m.size+len(ring)
	}
	m.level, m.cut, s.cut = level, append(m.cut[:0], cut[:n]...), cut
}

func (s *solver) saturate(a *arc, tail int32) {
	a.slack = 0
	if s.growing[a.to.node()] == joined {
		s.join(tail)
	}
}
