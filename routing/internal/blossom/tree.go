package blossom

// plant makes the region of terminal t the root of a tree, if it is unmatched.
func (s *Solver) plant(t int32) {
	g := s.groupOf(t)
	root := &s.groups[g]
	if root.mate.to != none || root.tree != none {
		return
	}
	root.tree, root.next, root.prev = t, g, g
	s.trees++
	// All growing nodes have depths of the clock's parity. As costs are even,
	// the gap between two of them is even too, and closes at a whole time.
	s.scheduleGroup(g, s.now+(s.depth(s.terminals[t])^s.now)&1)
}

// meet acts on an edge from an outer region that has become tight.
func (s *Solver) meet(e edge) {
	from, to := s.groupOf(e.from), s.groupOf(e.to)
	switch other := &s.groups[to]; {
	case other.tree == s.groups[from].tree:
		s.formBlossom(e)
	case other.tree == none && other.mate.to >= 0:
		s.extend(from, to, e)
	default:
		s.augment(e)
		s.augment(e.reversed())
		s.dissolve(from)
		s.dissolve(to)
	}
}

// extend hangs a matched region and its mate below an outer region.
func (s *Solver) extend(parent, inner int32, e edge) {
	outer := s.groupOf(s.groups[inner].mate.to)
	s.groups[inner].up = e.reversed()
	s.enterTree(inner, parent)
	s.enterTree(outer, parent)
	s.setRate(inner, shrinking)
	s.setRate(outer, growing)
}

// augment matches the region at the start of e along e, and flips the matching
// on the way from there to the root.
func (s *Solver) augment(e edge) {
	for {
		outer := &s.groups[s.groupOf(e.from)]
		old := outer.mate
		outer.mate = e
		if old.to == none || old.to == boundary {
			return
		}
		inner := &s.groups[s.groupOf(old.to)]
		inner.mate = inner.up
		e = inner.up.reversed()
	}
}

// dissolve stops all regions of the tree that g is in, if any.
func (s *Solver) dissolve(g int32) {
	if s.groups[g].tree == none {
		return
	}
	s.trees--
	for ; s.groups[g].tree != none; g = s.groups[g].next {
		s.groups[g].tree = none
		s.setRate(g, still)
	}
}

// enterTree adds g to the tree of another group.
func (s *Solver) enterTree(g, other int32) {
	next := s.groups[other].next
	s.groups[g].tree, s.groups[g].prev, s.groups[g].next = s.groups[other].tree, other, next
	s.groups[other].next, s.groups[next].prev = g, g
}

func (s *Solver) leaveTree(g int32) {
	gone := &s.groups[g]
	s.groups[gone.prev].next, s.groups[gone.next].prev = gone.next, gone.prev
	gone.tree = none
}

// toParent returns the edge from a group in a tree towards the root.
func (s *Solver) toParent(g int32) edge {
	if s.groups[g].rate == shrinking {
		return s.groups[g].up
	}
	return s.groups[g].mate
}

// commonAncestor climbs from two outer regions of one tree in turn, so that it
// takes time in proportion to the cycle that they close.
func (s *Solver) commonAncestor(a, b int32) int32 {
	s.visit++
	for ; ; a, b = b, a {
		if a == none {
			continue
		}
		outer := &s.groups[a]
		if outer.visit == s.visit {
			return a
		}
		outer.visit, a = s.visit, none
		if outer.mate.to != none {
			a = s.groupOf(s.groups[s.groupOf(outer.mate.to)].up.to)
		}
	}
}
