// Package dualascent finds dual prices for single-sink rent-or-buy, the problem of
// the best tree for min(x, M). Package dualcheck says what they prove; nothing
// here needs to be right for that proof to hold.
//
// The sources stand on distinct nodes other than the sink, and can reach it.
//
// Levels are integers, since Go compiles their min and max without branches.
package dualascent

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

// Options steer one ascent.
type Options struct {
	// Tree is a good tree for min(x, M), as each node's parent, and TreeCost is its cost.
	Tree     []int32
	TreeCost float64
	// ToSink is each node's distance to the sink.
	ToSink []float64
	// Groups gives each source's group, numbered from 0. A group shares one moat.
	Groups []int32
	Order  Order
	// StopWhenSaturated ends a moat once it spreads largely over saturated arcs.
	// That halves the time and memory on a large field, and loses about 1%.
	StopWhenSaturated bool
	// The ascent stops early after so many visits to arcs, or when the moats hold so many nodes in all.
	MaxSteps, MaxNodes int
}

// arc is an arc's head and cost, and the part of M times that cost that nobody pays yet.
type arc struct {
	to    cell
	slack int64
}

type solver struct {
	dualcheck.Instance
	// unit is the link cost that the integer 1 stands for.
	unit float64
	arcs []arc
	// growing is the weight of a source whose moat is unfinished, or joined.
	growing []float32
	steps   int

	stopWhenSaturated bool
	turn
}

// joined marks a node from which saturated arcs lead to the sink. As a weight it stops any moat.
const joined = math.MaxFloat32

// Grow finds prices by dual ascent, after Wong (1984). A moat grows around each
// group of sources and pays for the arcs that leave it. An arc opens when the
// group has paid its cost, or all groups together M times that. The moats take
// turns, and each turn is a stretch of Dijkstra's algorithm. With groups of
// weight g, about 3·M/g moats cover a node, so the time is O(M/g·m).
func Grow(ctx context.Context, in dualcheck.Instance, o Options) (*Moats, error) {
	s := newSolver(in, o)
	moats, schedule := s.newMoats(o)
	var queue graph.Heap
	for i := range moats {
		queue.Push(schedule.priority(&moats[i]), int32(i))
	}
	for nodes := 0; queue.Len() > 0 && s.steps < o.MaxSteps && nodes < o.MaxNodes; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		i := queue.Pop().Node
		m := &moats[i]
		nodes -= m.size + len(m.cut)
		if level, most := schedule.endOfTurn(m); s.raise(m, level, most) {
			s.finish(m)
		} else {
			queue.Push(schedule.priority(m), i)
		}
		nodes += m.size + len(m.cut)
	}
	return &Moats{Of: o.Groups, moats: moats, unit: s.unit}, nil
}

func newSolver(in dualcheck.Instance, o Options) *solver {
	g, farthest := in.Graph, 0.0
	for _, source := range in.Sources {
		farthest = max(farthest, o.ToSink[source.Node])
	}
	// No level passes twice the farthest source's distance, and M times a level must not overflow.
	top := int64(1)<<min(levelBits, 62-bits.Len(uint(in.M))) - 1
	_, exponent := math.Frexp(farthest)
	s := &solver{
		Instance: in, unit: max(math.Ldexp(1, exponent+1-bits.Len64(uint64(top))), math.SmallestNonzeroFloat64),
		arcs: make([]arc, len(g.Head)), growing: make([]float32, g.Len()), stopWhenSaturated: o.StopWhenSaturated,
	}
	for a, head := range g.Head {
		cost := int64(min(g.Cost[a]/s.unit, float64(top)))
		s.arcs[a] = arc{newCell(head, cost), int64(in.M) * cost}
	}
	s.turn = turn{labels: slices.Repeat([]int64{outside}, g.Len())}
	s.join(in.Sink)
	return s
}

// newMoats returns the moats and their schedule. Within a group the most remote
// source starts, and the others follow as the level makes up the difference.
func (s *solver) newMoats(o Options) ([]moat, schedule) {
	remoteness := remoteness(s.Instance, o, s.unit)
	moats := make([]moat, slices.Max(o.Groups)+1)
	for j, i := range o.Groups {
		moats[i].total += int64(s.Sources[j].Weight)
		moats[i].remoteness = max(moats[i].remoteness, remoteness[j])
	}
	for j, i := range o.Groups {
		m, source := &moats[i], s.Sources[j]
		m.weight = min(m.total, int64(s.M))
		m.sources = append(m.sources, source.Node)
		m.waiting = append(m.waiting, newCell(source.Node, m.remoteness-remoteness[j]))
		s.growing[source.Node] = max(s.growing[source.Node], float32(m.weight)*float32(source.Weight)/float32(m.total))
	}
	var weight int64
	for _, m := range moats {
		weight += m.weight
	}
	return moats, schedule{o.Order, int64(min(o.TreeCost/s.unit/float64(weight), maxLevel))}
}

func (s *solver) finish(m *moat) {
	for _, v := range m.sources {
		if s.growing[v] != joined {
			s.growing[v] = 0
		}
	}
	m.cut, m.held, m.waiting = nil, nil, nil
}

// join records that saturated arcs lead from v to the sink, and so from all that reach v by them.
func (s *solver) join(v int32) {
	if s.growing[v] == joined {
		return
	}
	s.growing[v] = joined
	for stack := []int32{v}; len(stack) > 0; {
		v, stack = stack[len(stack)-1], stack[:len(stack)-1]
		heads, _ := s.Graph.Arcs(v)
		for _, u := range heads {
			if s.growing[u] != joined && s.arcs[s.Graph.Arc(u, v)].slack == 0 {
				s.growing[u] = joined
				stack = append(stack, u)
			}
		}
	}
}
