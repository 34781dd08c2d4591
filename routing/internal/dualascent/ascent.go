package dualascent

import (
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

const (
	// A turn lasts until the moat's rank is this many times the next one's.
	// Longer turns save resuming, and lose a little of the bound.
	turnLength = 1.25
	// Each guide arc in a cut after the first counts as this many more cuts.
	crossingPenalty = 2
	// A moat that holds this many times M of other rising moats gives way to
	// them, which keeps the work near-linear.
	crowd = 3
	// About overlap·M of weight has passed each node by the end.
	overlap = 6
)

// moat is the set of nodes that has grown round a group of sources.
type moat struct {
	// Potential holds the level at which each node joined; Rest is the present level.
	dualcheck.Potential
	root   int32
	weight float64 // at most M
	cut    []cutArc
}

func (m *moat) bytes() int { return 12*cap(m.Nodes) + 16*cap(m.cut) }

// cutArc leaves a moat, which has been paying for it since the level was from.
type cutArc struct {
	arc   int32
	guide int32 // 1 if the guide buys the arc, or routes the moat's root over it
	from  float64
}

// mark is what the moat whose turn it is knows of a node.
type mark struct {
	turn   int32 // the other fields hold only in this turn
	inside bool
	arcs   int32   // cut arcs that end here
	guides int32   // guide arcs among them
	level  float64 // at which the node joined, or will
}

type solver struct {
	dualcheck.Instance
	guide  guide
	slack  []float64 // the part of M·c(a) that nobody pays yet
	joined []bool    // paid-up arcs lead from here to the sink
	rising []float64 // the weight of the unfinished moat that is rooted here
	steps  int

	// The state of one turn.
	turn         int32
	marks        []mark
	onRoute      []int32 // the last turn whose root the guide routes through the node
	heap         graph.Heap
	arcs, guides int32 // the size of the cut, and the guide arcs in it
}

// Grow finds prices by dual ascent, after Wong (1984). A moat grows round each
// source and pays for the arcs that leave it; an arc opens when the source has
// paid its cost, or all sources together M times that. The moat with the
// smallest cut goes first, with a penalty for cutting the given tree twice,
// since an optimal dual cuts an optimal tree once.
//
// Each turn is a stretch of Dijkstra's algorithm, so the time is about
// O(min(k, M)·m log n). Where that is past the limits, neighbouring sources
// share a moat, which loses their distance to its root from the bound.
func Grow(ctx context.Context, in dualcheck.Instance, tree []int32, limits Limits) (dualcheck.Dual, error) {
	s := newSolver(in, tree)
	roots, of := s.guide.group(in, groupWeight(in, limits))
	weights := make([]int, len(roots))
	for j, i := range of {
		weights[i] += in.Sources[j].Weight
	}
	moats := make([]moat, len(roots))
	var queue graph.Heap
	for i, root := range roots {
		moats[i] = moat{root: root, weight: float64(min(weights[i], in.M))}
		s.rising[root] = moats[i].weight
		queue.Push(0, int32(i))
	}
	// The groups should keep the work within the limits; this is the safety net.
	for bytes := 0; queue.Len() > 0 && s.steps < 4*limits.Steps && bytes < limits.Bytes; {
		if err := ctx.Err(); err != nil {
			return dualcheck.Dual{}, err
		}
		i, limit := queue.Pop().Node, math.Inf(1)
		if queue.Len() > 0 {
			limit = turnLength * queue.Min().Key
		}
		m := &moats[i]
		bytes -= m.bytes()
		if s.raise(m, limit) {
			s.rising[m.root], m.cut = 0, nil
		} else {
			queue.Push(s.rank(), i)
		}
		bytes += m.bytes()
	}
	dual := dualcheck.Dual{Of: of}
	for i, m := range moats {
		scale(&m.Potential, share(weights[i], in.M))
		dual.Potentials = append(dual.Potentials, m.Potential)
	}
	return dual, nil
}

func newSolver(in dualcheck.Instance, tree []int32) *solver {
	n := in.Graph.Len()
	s := &solver{
		Instance: in, guide: newGuide(in, tree), slack: make([]float64, len(in.Graph.Cost)),
		joined: make([]bool, n), rising: make([]float64, n), marks: make([]mark, n), onRoute: make([]int32, n),
	}
	for a, c := range in.Graph.Cost {
		s.slack[a] = float64(in.M) * c
	}
	s.join(in.Sink)
	return s
}

// groupWeight returns the least weight that a moat must stand for.
func groupWeight(in dualcheck.Instance, limits Limits) int {
	g := in.Graph
	// The moats that may cover each node: each takes memory there, and in a dense graph on most arcs.
	layers := max(1, min(limits.Steps/len(g.Head), limits.Bytes/(20*g.Len()+len(g.Head)/2)))
	if len(in.Sources) <= layers {
		return 1
	}
	total := 0
	for _, s := range in.Sources {
		total += s.Weight
	}
	return 1 + (min(total, overlap*in.M)-1)/layers
}

// rank orders the moats; it is that of the one whose turn it is.
func (s *solver) rank() float64 {
	return float64(s.arcs) * float64(1+crossingPenalty*max(s.guides-1, 0))
}

// raise gives a moat a turn, until its rank passes the limit, and reports whether it is finished.
func (s *solver) raise(m *moat, limit float64) (finished bool) {
	defer s.pay(m, m.Rest)
	held := s.resume(m)
	for s.heap.Len() > 0 {
		e := s.heap.Pop()
		if s.marks[e.Node].inside {
			continue
		}
		m.Rest = e.Key
		if held += s.rising[e.Node]; s.joined[e.Node] || held-m.weight >= crowd*float64(s.M) {
			break
		}
		if s.admit(m, e.Node); s.rank() > limit {
			return false
		}
	}
	return true
}

// resume restores the search of a moat, and returns the weight of the rising moats rooted in it.
func (s *solver) resume(m *moat) (held float64) {
	s.turn++
	s.heap.Clear()
	s.arcs, s.guides = 0, 0
	for i, v := range m.Nodes {
		s.marks[v] = mark{turn: s.turn, inside: true, level: m.Values[i]}
		held += s.rising[v]
	}
	for v := m.root; v != s.Sink && s.guide.load[v] < s.M; v = s.guide.parent[v] {
		s.onRoute[v] = s.turn
	}
	if m.Nodes == nil {
		s.marks[m.root] = mark{turn: s.turn}
		s.heap.Push(0, m.root)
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
	k.guides += c.guide
	s.arcs++
	s.guides += c.guide
	if opens < k.level {
		k.level = opens
		s.heap.Push(opens, v)
	}
}

// admit takes v into the moat at its present level.
func (s *solver) admit(m *moat, v int32) {
	k := &s.marks[v]
	k.inside = true
	s.arcs -= k.arcs
	s.guides -= k.guides
	m.Nodes, m.Values = append(m.Nodes, v), append(m.Values, m.Rest)
	next := graph.None
	if s.guide.load[v] >= s.M || s.onRoute[v] == s.turn {
		next = s.guide.parent[v]
	}
	g := s.Graph
	for a := g.First[v]; a < g.First[v+1]; a++ {
		w := g.Head[a]
		if k := &s.marks[w]; k.turn == s.turn && k.inside {
			continue
		}
		c := cutArc{arc: a, from: m.Rest}
		if w == next {
			c.guide = 1
		}
		m.cut = append(m.cut, c)
		s.offer(m, c)
	}
	s.steps += int(g.First[v+1] - g.First[v])
}

// pay charges the cut arcs for the rise since start, and drops those that the moat has swallowed.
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

// join records that paid-up arcs lead from v to the sink, and so from all that reach v by them.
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
