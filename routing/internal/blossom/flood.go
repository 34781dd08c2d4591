package blossom

// The rates at which a region's radius changes.
const (
	shrinking = -1
	still     = 0
	growing   = 1
)

// node is what the flood knows of one node of the graph. Its depth is how far
// its region reaches beyond it: 0 if vacant, and never negative. For a link
// between two groups, the depths of the ends sum to at most the cost.
type node struct {
	// key is at most the least value of cost - depth + now over the growing
	// neighbours in other groups, which time does not change. One of them
	// touches this node when its own depth + now reaches that value. Regions
	// that stop growing leave keys too low, to be recomputed when they fall due.
	key    int64
	offset int64 // the depth, less the level of the group
	due    int64 // the time of the node's one valid event; or never, or parked
	group  int32
	via    int32 // the neighbour that gave the key
}

// origin says how a region came to cover a node. It is kept apart from [node],
// which is read far more often.
type origin struct {
	source int32 // the terminal whose flood it was
	trail  walk  // a shortest path from there
	below  int32 // the node that the same region covered before this one
}

// group holds all nodes of one outermost region, so that one number moves the
// depth of all. A blossom takes over the group of its largest child.
type group struct {
	base int64 // the level is base + rate·now
	rate int64
	top  int32 // the outermost region
	rim  int32
	due  int64 // the time of the group's one valid event

	tree       int32 // the alternating tree, or none
	next, prev int32 // the ring of that tree's groups
	mate       edge  // to the matched region; from an outer region, that is its parent
	up         edge  // from an inner region to its parent
	visit      int64
}

func (s *Solver) level(g int32) int64 { return s.groups[g].base + s.groups[g].rate*s.now }

func (s *Solver) depth(v int32) int64 { return s.nodes[v].offset + s.level(s.nodes[v].group) }

// groupOf returns the group that holds terminal t.
func (s *Solver) groupOf(t int32) int32 { return s.nodes[s.terminals[t]].group }

// setRate changes how g moves, and schedules what follows from that.
func (s *Solver) setRate(g int32, rate int64) {
	s.groups[g].steer(rate, s.now)
	switch rate {
	case growing:
		s.rim = s.appendRim(s.rim[:0], g)
		s.advance(s.rim)
	case still:
		s.unpark(g)
	case shrinking:
		s.scheduleRetreat(g)
	}
}

func (g *group) steer(rate, now int64) {
	g.base += (g.rate - rate) * now
	g.rate, g.due = rate, never
}

// advance announces rim nodes that have begun to grow.
func (s *Solver) advance(rim []int32) {
	for _, v := range rim {
		if s.nodes[v].due == parked {
			s.nodes[v].due = never
		}
		if !s.announce(v) {
			s.removeFromRim(v)
		}
	}
}

// announce lowers the keys of the neighbours of a growing node, and recomputes its
// own. It reports whether the node has a neighbour outside its group.
func (s *Solver) announce(v int32) (outside bool) {
	nodes, n := s.nodes, &s.nodes[v]
	own, lead := n.group, n.offset+s.groups[n.group].base
	first, end := s.graph.First[v], s.graph.First[v+1]
	costs := s.graph.Cost[first:end]
	n.key = never
	for i, w := range s.graph.Head[first:end] {
		m := &nodes[w]
		if m.group == own {
			continue
		}
		outside = true
		g := &s.groups[m.group]
		if g.rate == growing {
			if key := costs[i] - m.offset - g.base; key < n.key {
				n.key, n.via = key, w
			}
		}
		if key := costs[i] - lead; key < m.key {
			m.key, m.via = key, v
			s.schedule(w)
		}
	}
	s.schedule(v)
	if s.hubsClosed {
		s.scheduleHubTouch(v)
	}
	return outside
}

// recomputeKey makes the key of v exact.
func (s *Solver) recomputeKey(v int32) {
	n := &s.nodes[v]
	first, end := s.graph.First[v], s.graph.First[v+1]
	costs := s.graph.Cost[first:end]
	n.key = never
	for i, w := range s.graph.Head[first:end] {
		m := &s.nodes[w]
		if g := &s.groups[m.group]; g.rate == growing && m.group != n.group {
			if key := costs[i] - m.offset - g.base; key < n.key {
				n.key, n.via = key, w
			}
		}
	}
}

// touchTime returns when the key of n falls due, if its group is not shrinking.
func (s *Solver) touchTime(n *node) int64 {
	g := &s.groups[n.group]
	return (n.key - n.offset - g.base) >> (g.rate & 1)
}

// schedule sees to it that v has an event no later than its key falls due.
func (s *Solver) schedule(v int32) {
	n := &s.nodes[v]
	if n.key == never {
		return
	}
	if s.groups[n.group].rate == shrinking {
		s.park(v)
	} else if time := max(s.touchTime(n), s.now); time < n.due {
		n.due = time
		s.events.Push(uint64(time), v)
	}
}

// nodeEvent looks whether a growing region has reached v, and acts if so.
func (s *Solver) nodeEvent(v int32) {
	n := &s.nodes[v]
	if n.due != s.now {
		return
	}
	n.due = never
	if n.key == never {
		return
	}
	if s.groups[n.group].rate != shrinking && s.touchTime(n) <= s.now && s.touched(v) {
		if n.group == s.vacant {
			s.cover(v)
			return
		}
		from, to := s.origins[n.via], s.origins[v]
		s.meet(edge{from.source, to.source, s.walks.join(from.trail, to.trail.reversed())})
	}
	s.schedule(v)
}

// touched reports whether a growing region touches v now, over the link from via.
func (s *Solver) touched(v int32) bool {
	n := &s.nodes[v]
	if g := s.nodes[n.via].group; g != n.group && s.groups[g].rate == growing {
		if cost, _ := s.graph.LinkCost(v, n.via); s.depth(v)+s.depth(n.via) == cost {
			return true
		}
	}
	s.recomputeKey(v)
	return n.key != never && s.touchTime(n) == s.now
}

// cover adds a vacant node to the region that has reached it.
func (s *Solver) cover(v int32) {
	n := &s.nodes[v]
	n.group = s.nodes[n.via].group
	n.offset = -s.level(n.group)
	from, r := s.origins[n.via], &s.regions[s.groups[n.group].top]
	s.origins[v] = origin{from.source, s.walks.join(from.trail, stay(v)), r.shell}
	r.shell = v
	r.size++
	if s.announce(v) {
		s.addToRim(v)
	}
}

// uncover gives up the node that the shrinking region r covered last.
func (s *Solver) uncover(r *region) {
	v := r.shell
	n := &s.nodes[v]
	r.shell = s.origins[v].below
	r.size--
	s.removeFromRim(v)
	n.group, n.offset = s.vacant, 0
	s.exposeNeighbours(v, r.group)
	s.schedule(v)
}

// scheduleRetreat sets the event at which a shrinking group next loses a node,
// or else comes to radius 0.
func (s *Solver) scheduleRetreat(g int32) {
	r := &s.regions[s.groups[g].top]
	if r.shell != none {
		s.scheduleGroup(g, s.now+s.depth(r.shell))
	} else {
		s.scheduleGroup(g, s.now+s.level(g)-r.floor)
	}
}

func (s *Solver) scheduleGroup(g int32, time int64) {
	s.groups[g].due = time
	s.events.Push(uint64(time), ^g)
}

// groupEvent starts a root that was planted, or takes a shrinking region a step back.
func (s *Solver) groupEvent(g int32) {
	if s.groups[g].due != s.now {
		return
	}
	switch r := &s.regions[s.groups[g].top]; {
	case s.groups[g].rate == still:
		s.setRate(g, growing)
	case r.shell != none:
		s.uncover(r)
		s.scheduleRetreat(g)
	case r.largest != none:
		s.expand(g)
	default:
		// A lone terminal has no radius left, so its parent and child touch through it.
		up, down := s.groups[g].up, s.groups[g].mate
		s.formBlossom(edge{up.to, down.to, s.walks.join(up.path.reversed(), down.path)})
	}
}
