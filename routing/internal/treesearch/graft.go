package treesearch

import "slices"

// donor is another tree for the same sources, from which parts can be taken.
type donor struct {
	parent []int32
	// order lists its nodes depth first; the subtree of order[i] is order[i:end[i]].
	order []int32
	end   []int
}

// donor returns the current tree as one.
func (s *Search) donor() donor {
	d := donor{parent: s.Parents(), order: s.preorder()}
	d.end = make([]int, len(d.order))
	for i, v := range slices.Backward(d.order) {
		j := i + 1
		for j < len(d.order) && d.parent[d.order[j]] == v {
			j = d.end[j]
		}
		d.end[i] = j
	}
	return d
}

// graft copies the donor's i-th subtree into the tree, with the donor's path
// from there: as little of it as avoids a cycle, or all. It reports whether
// that changed anything.
func (s *Search) graft(d donor, i int, wholePath bool) bool {
	s.focus(s.sink)
	s.begin()
	part := append([]int32(nil), d.order[i:d.end[i]]...)
	slices.Reverse(part) // children first, so that each link is made with its load
	for _, v := range part {
		s.mark(v, own, 0)
	}
	for v := d.parent[d.order[i]]; v != s.sink; v = d.parent[v] {
		if !wholePath && s.nodes[v].load > 0 && s.climb(v) == s.sink {
			break
		}
		s.mark(v, own, 0)
		part = append(part, v)
	}
	part = slices.DeleteFunc(part, func(v int32) bool { return s.nodes[v].parent == d.parent[v] })
	s.changed = append(s.changed[:0], part...)
	for _, v := range part {
		if parent := s.nodes[v].parent; parent != none {
			s.changed = append(s.changed, parent)
		}
		s.cut(v)
	}
	for _, v := range part {
		s.link(v, arc{s.graph.Cost[s.graph.Arc(v, d.parent[v])], d.parent[v]})
	}
	s.prune()
	return len(part) > 0
}
