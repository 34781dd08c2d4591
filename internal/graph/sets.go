package graph

// Sets is a union-find structure. An entry is the element's parent, or minus
// the size of its set at a root.
type Sets []int32

// NewSets returns n sets of one element each.
func NewSets(n int) Sets {
	s := make(Sets, n)
	for i := range s {
		s[i] = -1
	}
	return s
}

// Find returns the element that stands for the set of v.
func (s Sets) Find(v int32) int32 {
	for s[v] >= 0 {
		if up := s[s[v]]; up >= 0 {
			s[v] = up
		}
		v = s[v]
	}
	return v
}

// Join merges the sets of u and v, and reports whether they were two.
func (s Sets) Join(u, v int32) bool {
	u, v = s.Find(u), s.Find(v)
	if u == v {
		return false
	}
	if s[u] > s[v] {
		u, v = v, u
	}
	s.Absorb(u, v)
	return true
}

// Absorb merges the sets that two different elements stand for. The first then stands for both.
func (s Sets) Absorb(u, v int32) { s[u], s[v] = s[u]+s[v], u }

// Add appends a set of one element.
func (s *Sets) Add() { *s = append(*s, -1) }
