// Package dualascent finds dual prices for single-sink rent-or-buy, the problem of
// the best tree for min(x, M). Package dualcheck says what they prove; nothing
// here needs to be right for that proof to hold.
//
// The sources stand on distinct nodes other than the sink, and can reach it.
package dualascent

import (
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

// crowd stops a moat once it holds this many times M of other growing moats.
// That keeps the work near-linear, and costs the bound nothing measurable.
const crowd = 2

// Options steer one ascent.
type Options struct {
	// Tree is a good tree for min(x, M), as each node's parent.
	Tree []int32
	// Groups gives each source's group, numbered from 0. A group shares one moat.
	Groups []int32
	Order  Order
	// The ascent stops early after so many visits to arcs, or when the moats hold so many nodes in all.
	MaxSteps, MaxNodes int
}

// moat is the set of nodes that has grown around a group of sources.
type moat struct {
	// Potential holds the level at which each node joined; Rest is the present level.
	dualcheck.Potential
	// sources holds the level at which each source joins, unless the moat reaches it earlier.
	sources []graph.Entry
	weight  float64 // at most M
	// remoteness is that of its most remote source.
	remoteness float64
	cut        []cutArc
}

// cutArc leaves a moat, which has been paying for it since the level was from.
type cutArc struct {
	arc  int32
	from float64
}

// mark is what the growing moat knows of a node.
type mark struct {
	turn   int32 // the other fields hold only in this turn
	inside bool
	arcs   int32   // cut arcs that end here
	level  float64 // at which the node joined, or will
}

type solver struct {
	dualcheck.Instance
	schedule
	slack   []float64 // the part of M·c(a) that nobody pays yet
	joined  []bool    // saturated arcs lead from here to the sink
	growing []float32 // the weight of a source whose moat is unfinished
	steps   int

	// The state of one turn.
	turn    int32
	marks   []mark
	heap    graph.Heap
	cutSize int32
}

// Grow finds prices by dual ascent, after Wong (1984). A moat grows around each
// group of sources and pays for the arcs that leave it. An arc opens when the
// group has paid its cost, or all groups together M times that. The moats take
// turns, and each turn is a stretch of Dijkstra's algorithm. With groups of
// weight g, about 5·M/g moats cover a node, so the time is O(M/g·m log n).
func Grow(ctx context.Context, in dualcheck.Instance, o Options) (dualcheck.Dual, error) {
	s := newSolver(in)
	moats, weights := s.newMoats(o)
	var queue graph.Heap
	for i := range moats {
		queue.Push(s.priority(&moats[i], 0), int32(i))
	}
	for nodes := 0; queue.Len() > 0 && s.steps < o.MaxSteps && nodes < o.MaxNodes; {
		if err := ctx.Err(); err != nil {
			return dualcheck.Dual{}, err
		}
		i, limit := queue.Pop().Node, math.Inf(1)
		if queue.Len() > 0 {
			limit = s.endOfTurn(queue.Min().Key)
		}
		m := &moats[i]
		nodes -= len(m.Nodes) + len(m.cut)
		if s.raise(m, limit) {
			s.finish(m)
		} else {
			queue.Push(s.priority(m, s.cutSize), i)
		}
		nodes += len(m.Nodes) + len(m.cut)
	}
	dual := dualcheck.Dual{Of: o.Groups}
	for i, m := range moats {
		// A group heavier than M pays what one of weight M does, so its potential for each unit is flatter.
		share := m.weight / float64(weights[i])
		m.Rest *= share
		for j := range m.Values {
			m.Values[j] *= share
		}
		dual.Potentials = append(dual.Potentials, m.Potential)
	}
	return dual, nil
}

func newSolver(in dualcheck.Instance) *solver {
	n := in.Graph.Len()
	s := &solver{
		Instance: in, slack: make([]float64, len(in.Graph.Cost)),
		joined: make([]bool, n), growing: make([]float32, n), marks: make([]mark, n),
	}
	for a, c := range in.Graph.Cost {
		s.slack[a] = float64(in.M) * c
	}
	s.join(in.Sink)
	return s
}

// newMoats returns the moats and their groups' weights. Within a group the most
// remote source starts, and the others follow as the level makes up the difference.
func (s *solver) newMoats(o Options) ([]moat, []int) {
	remoteness := remoteness(s.Instance, o.Tree, o.Order)
	s.schedule = newSchedule(o.Order, remoteness)
	moats := make([]moat, slices.Max(o.Groups)+1)
	weights := make([]int, len(moats))
	for j, i := range o.Groups {
		weights[i] += s.Sources[j].Weight
		moats[i].remoteness = max(moats[i].remoteness, remoteness[j])
	}
	for j, i := range o.Groups {
		m, source := &moats[i], s.Sources[j]
		m.weight = float64(min(weights[i], s.M))
		m.sources = append(m.sources, graph.Entry{Key: m.remoteness - remoteness[j], Node: source.Node})
		s.growing[source.Node] = float32(m.weight * float64(source.Weight) / float64(weights[i]))
	}
	return moats, weights
}

func (s *solver) finish(m *moat) {
	for _, source := range m.sources {
		s.growing[source.Node] = 0
	}
	m.cut, m.Nodes, m.Values = nil, slices.Clone(m.Nodes), slices.Clone(m.Values) // without spare capacity
}

// raise gives a moat a turn, until its priority passes the limit, and reports whether it is finished.
func (s *solver) raise(m *moat, limit float64) (finished bool) {
	defer s.pay(m, m.Rest)
	held := s.resume(m)
	for s.heap.Len() > 0 {
		e := s.heap.Pop()
		if s.marks[e.Node].inside {
			continue
		}
		m.Rest = e.Key
		if held += float64(s.growing[e.Node]); s.joined[e.Node] || held-m.weight >= crowd*float64(s.M) {
			break
		}
		if s.admit(m, e.Node); s.priority(m, s.cutSize) > limit {
			return false
		}
	}
	return true
}

// resume restores the search of a moat, and returns the weight of the growing sources in it.
func (s *solver) resume(m *moat) (held float64) {
	s.turn++
	s.heap.Clear()
	s.cutSize = 0
	for i, v := range m.Nodes {
		s.marks[v] = mark{turn: s.turn, inside: true, level: m.Values[i]}
		held += float64(s.growing[v])
	}
	for _, source := range m.sources {
		if s.marks[source.Node].turn != s.turn {
			s.marks[source.Node] = mark{turn: s.turn, level: source.Key}
			s.heap.Push(source.Key, source.Node)
		}
	}
	for _, c := range m.cut {
		s.offer(m, c)
	}
	s.steps += len(m.cut) + len(m.Nodes)/8
	return held
}

// offer notes the level at which a cut arc opens: when the moat has paid its
// rent, or all moats together its price.
func (s *solver) offer(m *moat, c cutArc) {
	opens := c.from + s.Graph.Cost[c.arc]
	if slack := s.slack[c.arc]; slack < (opens-m.Rest)*m.weight {
		opens = m.Rest + slack/m.weight
	} else if opens < m.Rest {
		opens = m.Rest
	}
	v := s.Graph.Head[c.arc]
	k := &s.marks[v]
	if k.turn != s.turn {
		*k = mark{turn: s.turn, level: math.Inf(1)}
	}
	k.arcs++
	s.cutSize++
	if opens < k.level {
		k.level = opens
		s.heap.Push(opens, v)
	}
}

// admit takes v into the moat at its present level.
func (s *solver) admit(m *moat, v int32) {
	k := &s.marks[v]
	k.inside = true
	s.cutSize -= k.arcs
	m.Nodes, m.Values = append(m.Nodes, v), append(m.Values, m.Rest)
	g := s.Graph
	for a := g.First[v]; a < g.First[v+1]; a++ {
		if k := &s.marks[g.Head[a]]; k.turn == s.turn && k.inside {
			continue
		}
		c := cutArc{arc: a, from: m.Rest}
		m.cut = append(m.cut, c)
		s.offer(m, c)
	}
	s.steps += int(g.First[v+1] - g.First[v])
}

// pay charges the cut arcs for the rise since start, and drops those that are now inside the moat.
func (s *solver) pay(m *moat, start float64) {
	kept := m.cut[:0]
	for _, c := range m.cut {
		head := s.Graph.Head[c.arc]
		until := m.Rest
		if k := &s.marks[head]; k.inside {
			until = k.level
		} else {
			kept = append(kept, c)
		}
		from := start
		if c.from > from {
			from = c.from
		}
		if until <= from {
			continue
		}
		s.slack[c.arc] -= m.weight * (until - from)
		if s.slack[c.arc] <= 1e-12*m.weight*until { // what is left is rounding
			s.slack[c.arc] = 0
			if s.joined[head] {
				s.join(tail(s.Graph, c.arc))
			}
		}
	}
	m.cut = kept
}

// join records that saturated arcs lead from v to the sink, and so from all that reach v by them.
func (s *solver) join(v int32) {
	if s.joined[v] {
		return
	}
	s.joined[v] = true
	for stack := []int32{v}; len(stack) > 0; {
		v, stack = stack[len(stack)-1], stack[:len(stack)-1]
		heads, _ := s.Graph.Arcs(v)
		for _, u := range heads {
			if !s.joined[u] && s.slack[s.Graph.Arc(u, v)] == 0 {
				s.joined[u] = true
				stack = append(stack, u)
			}
		}
	}
}

// tail returns the node that an arc leaves.
func tail(g graph.Graph, arc int32) int32 {
	after, _ := slices.BinarySearch(g.First, arc+1)
	return int32(after - 1)
}
