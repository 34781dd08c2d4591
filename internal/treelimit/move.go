package treelimit

// maxRoute is the most relays that one move adds.
const maxRoute = 64

// move cuts a subtree off the tree, re-roots it at one of its nodes, and joins
// that node to the rest by a route over unused nodes.
type move struct {
	// reversed runs from the new root up to the old one.
	reversed []int32
	// route runs from the new root to a node of the remaining tree.
	route     []int32
	routeCost float64
	// The links above these nodes lose and gain the subtree's load.
	losers, gainers []int32
	// side is reversed followed by losers.
	side, scratch []int32
}

// propose draws a move, and reports whether it is valid.
func (s *Search) propose() bool {
	v := s.members[s.rng.IntN(len(s.members))]
	if s.nodes[v].parent == none || !s.walk(v) || !s.findCycle() {
		return false
	}
	// Any link on v's side of the cycle may go. Most often it is v's own.
	cut := 0
	switch s.rng.IntN(8) {
	case 0:
		cut = s.rng.IntN(len(s.side))
	case 1:
		cut = len(s.side) - 1
	}
	for cut > 0 && s.nodes[s.side[cut]].load == s.nodes[s.side[cut-1]].load {
		cut-- // the old root must keep a load, or it would be left as an idle leaf
	}
	s.reversed, s.losers = s.side[:cut+1], s.side[cut+1:]
	return true
}

// walk draws a route from v to the tree. Each step takes the best of a few random links.
func (s *Search) walk(v int32) bool {
	g, draws, byHops := s.Graph, 1+s.rng.IntN(4), s.Hops > 0 && s.rng.IntN(2) == 0
	s.route, s.routeCost = append(s.route[:0], v), 0
	for len(s.route) <= maxRoute {
		best, least := none, 0.0
		for range draws {
			a := g.First[v] + s.rng.Int32N(g.First[v+1]-g.First[v])
			u := g.Head[a]
			score := 2*g.Cost[a] + s.toSink[u]
			if byHops {
				score = float64(s.fewestHops[u])
			}
			if !s.nodes[u].onRoute && u != s.route[0] && (best == none || score < least) {
				best, least = a, score
			}
		}
		if best == none {
			break
		}
		v = g.Head[best]
		s.route, s.routeCost, s.nodes[v].onRoute = append(s.route, v), s.routeCost+g.Cost[best], true
		if s.inTree(v) {
			break
		}
	}
	for _, u := range s.route {
		s.nodes[u].onRoute = false
	}
	return len(s.route) > 1 && s.inTree(v)
}

// findCycle climbs from both ends of the route until they meet. It fails if the
// route ends below its start.
func (s *Search) findCycle() bool {
	from, to := s.route[0], s.route[len(s.route)-1]
	s.side, s.gainers = s.side[:0], s.gainers[:0]
	for from != to && s.nodes[from].depth+s.nodes[to].depth > 0 {
		if s.nodes[from].depth > s.nodes[to].depth {
			s.side, from = append(s.side, from), s.nodes[from].parent
		} else {
			s.gainers, to = append(s.gainers, to), s.nodes[to].parent
		}
	}
	return len(s.side) > 0
}

// accepts reports whether the move raises cost and penalties by less than the allowance.
func (s *Search) accepts(allowance float64) bool {
	allowance -= s.costChange()/s.unit + s.childPenaltyChange()
	if s.Hops == 0 || allowance < 0 && s.excess == 0 {
		return allowance > 0
	}
	return allowance > s.hopPenaltyChange()
}

func (s *Search) costChange() float64 {
	if s.size == nil {
		return 0
	}
	root := &s.nodes[s.reversed[len(s.reversed)-1]]
	change := (s.routeCost - root.cost) * s.size(root.load)
	add := func(n *node, load int) { change += n.cost * (s.size(load) - s.size(n.load)) }
	for _, v := range s.reversed[:len(s.reversed)-1] {
		add(&s.nodes[v], root.load-s.nodes[v].load)
	}
	for _, v := range s.losers {
		add(&s.nodes[v], s.nodes[v].load-root.load)
	}
	for _, v := range s.gainers {
		add(&s.nodes[v], s.nodes[v].load+root.load)
	}
	return change
}

func (s *Search) childPenaltyChange() (change float64) {
	exchange := func(loser, gainer int32) {
		if n := &s.nodes[loser]; loser != gainer && n.children > s.maxChildren {
			change -= max(n.childPenalty, s.minPenalty)
		}
		if n := &s.nodes[gainer]; loser != gainer && n.children >= s.maxChildren {
			change += max(n.childPenalty, s.minPenalty)
		}
	}
	root := s.reversed[len(s.reversed)-1]
	fork := s.nodes[root].parent
	for _, v := range s.losers {
		if s.nodes[v].load == s.nodes[root].load {
			fork = s.nodes[v].parent
		}
	}
	exchange(fork, s.route[len(s.route)-1])
	exchange(root, s.reversed[0])
	return change
}

func (s *Search) hopPenaltyChange() (change float64) {
	depth := s.nodes[s.route[len(s.route)-1]].depth + int32(len(s.route)) - 1
	below := none
	for _, top := range s.reversed {
		// All of top's subtree, but for the branch towards the new root, moves by the same number of hops.
		shift := depth - s.nodes[top].depth
		for s.scratch = append(s.scratch[:0], top); shift != 0 && len(s.scratch) > 0; {
			v := s.scratch[len(s.scratch)-1]
			n := &s.nodes[v]
			s.scratch = s.scratch[:len(s.scratch)-1]
			change += max(n.hopPenalty, s.minPenalty) * float64(s.extraHops(v, n.depth+shift)-s.extraHops(v, n.depth))
			for c := n.child; c != none; c = s.nodes[c].sibling {
				if c != below {
					s.scratch = append(s.scratch, c)
				}
			}
		}
		depth, below = depth+1, top
	}
	return change
}

func (s *Search) apply() {
	root := s.reversed[len(s.reversed)-1]
	load := s.nodes[root].load
	for _, v := range s.reversed {
		s.unlink(v)
	}
	for i := len(s.reversed) - 1; i > 0; i-- {
		s.nodes[s.reversed[i]].load = load - s.nodes[s.reversed[i-1]].load
		s.link(s.reversed[i], s.reversed[i-1])
	}
	for _, v := range s.losers {
		s.nodes[v].load -= load
		if s.nodes[v].load == 0 {
			s.unlink(v)
		}
	}
	for _, v := range s.gainers {
		s.nodes[v].load += load
	}
	last := len(s.route) - 1
	for i, v := range s.route[:last] {
		s.nodes[v].load = load
		s.link(v, s.route[i+1])
	}
	s.setDepths(s.subtree(s.route[last-1]))
}
