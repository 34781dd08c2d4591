package facility

import "slices"

// Each move starts at an open site v, and is made unless it raises the cost by more than the allowance.

const (
	// A site moves to one of its shiftRange nearest neighbours, and a new one opens among the insertRange nearest.
	shiftRange, insertRange = 12, 30
	// A site with more than maxChildren is left alone, which bounds the time of a move.
	maxChildren = 8
)

// pick draws one of v's nearest neighbours, the nearer the likelier. It may draw an open one.
func (s *search) pick(v int32, among int) neighbour {
	list, x := s.nearest[v], s.rng.Float32()
	return list[min(1+int(x*x*float32(min(among, len(list)-1))), len(list)-1)]
}

// childLengths sets lengths to the distance from u to each child of v, and returns by how much they exceed the present links.
func (s *search) childLengths(v, u int32) (added float32) {
	s.lengths = s.lengths[:0]
	for _, c := range s.children[v] {
		d := s.distance(u, c)
		s.lengths, added = append(s.lengths, d), added+d-s.up[c]
	}
	return added
}

// replace closes v and gives its links to the heir, which it opens if need be.
func (s *search) replace(v, heir int32, allowance float32) {
	if v == 0 || len(s.children[v]) > maxChildren {
		return
	}
	parent, opened := s.parent[v], heir
	if s.isOpen[heir] {
		opened = none
	}
	up := s.distance(heir, parent)
	if added := up - s.up[v] + s.childLengths(v, heir); added > far/2 || !s.trySwap(opened, v, allowance-s.m*added) {
		return
	}
	for i, c := range slices.Backward(s.children[v]) {
		if c != heir {
			s.link(c, heir, s.lengths[i])
		}
	}
	if heir != parent {
		s.link(heir, parent, up)
	}
	s.link(v, none, 0)
}

// shift moves v to a site nearby.
func (s *search) shift(v int32, allowance float32) {
	if u := s.pick(v, shiftRange).site; !s.isOpen[u] {
		s.replace(v, u, allowance)
	}
}

// remove merges v with its parent or one of its children.
func (s *search) remove(v int32, allowance float32) {
	if i := s.rng.IntN(len(s.children[v]) + 1); i < len(s.children[v]) {
		s.replace(v, s.children[v][i], allowance)
	} else if s.up[v] <= s.radius(v) { // else the rent of v's clients would be far above its estimate
		s.replace(v, s.parent[v], allowance)
	}
}

// insert opens a site near v and links the two. Those of v's links that get shorter by it go to the new site.
func (s *search) insert(v int32, allowance float32) {
	u := s.pick(v, insertRange)
	if s.isOpen[u.site] || len(s.children[v]) > maxChildren {
		return
	}
	up := s.distance(u.site, s.parent[v])
	added := u.distance + min(0, up-s.up[v])
	s.childLengths(v, u.site)
	for i, c := range s.children[v] {
		added += min(0, s.lengths[i]-s.up[c])
	}
	if !s.trySwap(u.site, none, allowance-s.m*added) {
		return
	}
	for i, c := range slices.Backward(s.children[v]) {
		if s.lengths[i] < s.up[c] {
			s.link(c, u.site, s.lengths[i])
		}
	}
	if up < s.up[v] {
		s.link(u.site, s.parent[v], up)
		s.link(v, u.site, u.distance)
	} else {
		s.link(u.site, v, u.distance)
	}
}

// relink links v to one of the three nearest open sites that it has no link to,
// and drops the longest other link of the cycle.
func (s *search) relink(v int32, allowance float32) {
	skip := s.rng.IntN(3)
	for _, u := range s.nearest[v][1:] {
		if !s.isOpen[u.site] || u.site == s.parent[v] || s.parent[u.site] == v {
			continue
		}
		skip--
		if skip >= 0 {
			continue
		}
		from, onto, ancestor := v, u.site, s.commonAncestor(v, u.site)
		top, longest := s.longestLink(from, ancestor)
		if other, length := s.longestLink(onto, ancestor); length > longest {
			from, onto, top, longest = onto, from, other, length
		}
		if s.m*(u.distance-longest) <= allowance {
			s.exchange(from, onto, u.distance, top)
		}
		return
	}
}
