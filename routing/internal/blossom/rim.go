package blossom

// A group's rim is a ring that holds every node with a neighbour outside the
// group, and perhaps some that no longer have one.
//
// Nothing can reach a shrinking region. Its nodes that would need an event are
// parked at the front of the rim, and only they are scheduled when it stops.

// parked stands in node.due.
const parked = never - 1

// rimLink holds a node's neighbours in the ring; next is none off the rim.
type rimLink struct{ next, prev int32 }

func (s *Solver) onRim(v int32) bool { return s.rims[v].next != none }

// addToRim puts v at the back of its group's rim.
func (s *Solver) addToRim(v int32) {
	g := &s.groups[s.nodes[v].group]
	if g.rim == none {
		g.rim, s.rims[v] = v, rimLink{v, v}
		return
	}
	last := s.rims[g.rim].prev
	s.rims[v] = rimLink{g.rim, last}
	s.rims[last].next, s.rims[g.rim].prev = v, v
}

// removeFromRim takes v off its group's rim, if it is there.
func (s *Solver) removeFromRim(v int32) {
	if !s.onRim(v) {
		return
	}
	n, link := &s.nodes[v], s.rims[v]
	if g := &s.groups[n.group]; link.next == v {
		g.rim = none
	} else if g.rim == v {
		g.rim = link.next
	}
	s.rims[link.prev].next, s.rims[link.next].prev = link.next, link.prev
	s.rims[v].next = none
	if n.due == parked {
		n.due = never
	}
}

func (s *Solver) appendRim(list []int32, g int32) []int32 {
	first := s.groups[g].rim
	if first == none {
		return list
	}
	list = append(list, first)
	for v := s.rims[first].next; v != first; v = s.rims[v].next {
		list = append(list, v)
	}
	return list
}

// exposeNeighbours puts back on the rim of g the neighbours of v, which has left it.
func (s *Solver) exposeNeighbours(v, g int32) {
	for _, w := range s.graph.Head[s.graph.First[v]:s.graph.First[v+1]] {
		if !s.onRim(w) && s.nodes[w].group == g {
			s.addToRim(w)
		}
	}
}

func (s *Solver) park(v int32) {
	n := &s.nodes[v]
	switch {
	case !s.onRim(v): // it has no neighbour outside
		n.key = never
	case n.due != parked:
		s.removeFromRim(v)
		s.addToRim(v)
		s.groups[n.group].rim, n.due = v, parked
	}
}

func (s *Solver) unpark(g int32) {
	for v := s.groups[g].rim; v != none && s.nodes[v].due == parked; v = s.rims[v].next {
		s.nodes[v].due = never
		s.schedule(v)
	}
}
