package treesearch

import (
	"math"
	"slices"
)

const (
	// maxRepairs bounds the moves after one part of a kick.
	maxRepairs = 200
	// A temporary source is put on one of the insertionNodes nearest nodes. Up to maxReinserted sources are taken out at once.
	insertionNodes = 100
	maxReinserted  = 25
)

// kick disturbs the tree at a random place and repairs it there. If it fails,
// the tree is broken and must be rolled back.
func (s *Search) kick() bool {
	v, shape := s.randomNode(), s.shape
	s.focus(v)
	var ok bool
	switch s.rng.IntN(4) {
	case 0:
		ok = s.eliminateKeyNode(s.keyBelow(v))
	case 1:
		ok = s.reinsertSources(v)
	default:
		ok = s.insertKeyNode(v)
	}
	s.enqueueChanged()
	s.drain(maxRepairs, func(v int32) {
		if ok && s.shape != shape { // most kicks end where they began
			s.reroute(v, repairReach())
		}
	})
	return ok
}

func (s *Search) repair() {
	s.enqueueChanged()
	s.drain(maxRepairs, func(v int32) { s.reroute(v, repairReach()) })
}

// randomNode returns a source, or a node a little above one; never the sink.
func (s *Search) randomNode() int32 {
	v := s.sources[s.rng.IntN(len(s.sources))].Node
	for range s.logUniform(8) - 1 {
		if parent := s.nodes[v].parent; parent != s.sink {
			v = parent
		}
	}
	return v
}

// logUniform draws from 1 … most, each scale as likely as the next.
func (s *Search) logUniform(most int) int {
	return min(most, int(math.Pow(float64(most+1), s.rng.Float64())))
}

// around calls visit for the nodes near v, nearest first, until it returns false.
func (s *Search) around(v int32, visit func(u int32) bool) {
	s.begin()
	s.mark(v, free, 0)
	s.marks[v].label = 0
	s.frontier.push(0, v)
	for left := repairNodes; left > 0 && len(s.frontier) > 0; left-- {
		u := s.frontier.pop()
		here := &s.marks[u]
		if here.settled {
			continue
		}
		here.settled = true
		if !visit(u) {
			return
		}
		for _, a := range s.nearest(u, closeArcs) {
			s.work++
			m := &s.marks[a.head]
			if m.stamp != s.stamp {
				s.mark(a.head, free, 0)
			}
			if d := here.label + a.cost; d < m.label {
				m.label = d
				s.frontier.push(d, a.head)
			}
		}
	}
}

// eliminateKeyNode forces v's subtree off its key path, and off the fork where that ends.
// A fork left with one branch dissolves in the repair: key-node elimination.
func (s *Search) eliminateKeyNode(v int32) bool {
	if _, ok := s.lift(v); !ok {
		return false
	}
	for u := s.nodes[v].parent; ; u = s.nodes[u].parent {
		s.marks[u].settled = true // so no route enters it
		if s.marks[u].role != free {
			break
		}
	}
	if !s.search(v, math.Inf(1), repairReach()) {
		return false
	}
	s.divert(v)
	s.queued[v] = true // the others answer first, or v would go straight back
	s.repair()
	s.queued[v] = false
	s.enqueue(v)
	return true
}

// insertKeyNode adds a temporary source near v, repairs the tree, and removes the
// source again. That can leave a new fork, or with a heavy source a new trunk.
func (s *Search) insertKeyNode(v int32) bool {
	left, at := s.logUniform(insertionNodes), v
	s.around(v, func(u int32) bool {
		at, left = u, left-1
		return left >= 0
	})
	w := int32(s.logUniform(int(s.weight)))
	if s.nodes[at].load > 0 && !s.inScope(at) || !s.add(at, w) {
		return false
	}
	s.repair()
	s.remove(at, w)
	return true
}

// reinsertSources takes out the sources nearest to v, lets the routes that pass
// through straighten, and puts the sources back in random order.
func (s *Search) reinsertSources(v int32) bool {
	size := min(1+s.logUniform(maxReinserted), len(s.sources))
	var out []Demand
	s.around(v, func(u int32) bool {
		if w := s.nodes[u].demand; w > 0 {
			out = append(out, Demand{u, int(w)})
		}
		return len(out) < size
	})
	out = slices.DeleteFunc(out, func(d Demand) bool { return !s.inScope(d.Node) })
	for _, d := range out {
		s.remove(d.Node, int32(d.Weight))
	}
	s.repair()
	s.rng.Shuffle(len(out), func(i, j int) { out[i], out[j] = out[j], out[i] })
	for _, d := range out {
		if !s.add(d.Node, int32(d.Weight)) {
			return false
		}
		s.enqueueChanged()
	}
	return true
}

// inScope reports whether a node of the tree lies below top.
func (s *Search) inScope(v int32) bool {
	s.begin()
	return v != s.top && s.climb(v) != none
}

// add gives v more demand, and a route if it has none.
func (s *Search) add(v, w int32) bool {
	s.edit(v).demand += w
	s.carry(v, w)
	s.changed = append(s.changed, v)
	if s.nodes[v].parent != none {
		return true
	}
	if _, ok := s.lift(v); !ok || !s.search(v, math.Inf(1), repairReach()) {
		return false
	}
	s.divert(v)
	return true
}

func (s *Search) remove(v, w int32) {
	s.edit(v).demand -= w
	s.carry(v, -w)
	s.changed = append(s.changed, v)
	s.prune()
}
