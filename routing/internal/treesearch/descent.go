package treesearch

import "context"

const (
	// tolerance is the relative gain below which a move counts as rounding error.
	tolerance = 1e-10
	// enqueuedNeighbours is how many of a changed node's nearest neighbours are looked at again.
	enqueuedNeighbours = 4
	// sweepMoves bounds the moves of a sweep, for each key node.
	sweepMoves = 10
	// A descent ends after maxSweeps, or with the first that gains less than minGain.
	maxSweeps = 8
	minGain   = 1e-3
)

// divert sends v's subtree along the route just found. The nodes that it
// passes bring their own subtrees along.
func (s *Search) divert(v int32) {
	s.changed = s.changed[:0]
	x := v
	for _, a := range s.route {
		s.changed = append(s.changed, x)
		if parent := s.nodes[x].parent; parent != none {
			s.changed = append(s.changed, parent)
		}
		s.cut(x)
		x = a.head
	}
	s.changed = append(s.changed, x)
	for _, a := range s.route {
		s.link(v, a)
		v = a.head
	}
	s.prune()
}

// prune drops the links that lost their load.
func (s *Search) prune() {
	for _, v := range s.emptied {
		if n := &s.nodes[v]; n.load == 0 && n.parent != none {
			s.changed = append(s.changed, n.parent)
			s.cut(v)
		}
	}
	s.emptied = s.emptied[:0]
}

// reroute gives v's subtree a cheaper route, if it finds one.
func (s *Search) reroute(v int32, within reach) {
	present, ok := s.lift(v)
	if !ok || !s.search(v, present*(1-tolerance), within) {
		return
	}
	before := s.checkpoint()
	s.divert(v)
	if s.cost >= before.cost { // the search does not price the loads that a route takes along
		s.rollBack(before)
		return
	}
	s.enqueueChanged()
}

// enqueue queues the key path through v.
func (s *Search) enqueue(v int32) {
	if s.nodes[v].parent == none {
		return
	}
	v = s.keyBelow(v)
	if !s.queued[v] {
		s.queued[v] = true
		s.queue = append(s.queue, v)
	}
}

// enqueueChanged queues the key paths at and beside the last edit.
func (s *Search) enqueueChanged() {
	for _, v := range s.changed {
		if s.nodes[v].load == 0 {
			continue
		}
		s.enqueue(v)
		for c := s.nodes[v].child; c != none; c = s.nodes[c].next {
			s.enqueue(c)
		}
		for _, a := range s.nearest(v, enqueuedNeighbours) {
			s.enqueue(a.head)
		}
	}
	s.changed = s.changed[:0]
}

// drain empties the queue, and hands at most limit of its key nodes to visit.
func (s *Search) drain(limit int, visit func(v int32)) {
	for i := 0; i < len(s.queue); i++ {
		v := s.queue[i]
		s.queued[v] = false
		if i < limit && s.nodes[v].parent != none {
			visit(s.keyBelow(v))
		}
	}
	s.queue = s.queue[:0]
}

// sweep tries to reroute every subtree, and again those near each change.
func (s *Search) sweep(ctx context.Context, within reach) error {
	if s.outOfWork() {
		return ctx.Err()
	}
	for _, v := range s.preorder() {
		if s.isKey(v) {
			s.enqueue(v)
		}
	}
	s.drain(sweepMoves*len(s.queue), func(v int32) {
		if ctx.Err() == nil && !s.outOfWork() {
			s.focus(v)
			s.reroute(v, within)
			s.journal = s.journal[:0]
		}
	})
	return ctx.Err()
}

// descend leads the tree to a local optimum. One sweep is not enough, because
// a move changes loads, and so marginal costs, far from where it is made.
func (s *Search) descend(ctx context.Context) error {
	for range maxSweeps {
		before := s.cost
		if err := s.sweep(ctx, nearReach()); err != nil || s.cost >= before*(1-minGain) {
			return err
		}
	}
	return nil
}
