package blossom

// Matching is a perfect matching, with the duals that prove it cheapest.
type Matching struct {
	Pairs []Pair
	// Sets are the dual variables. Each comes after its parent.
	Sets []Set
	// Leaf is the set that holds each terminal alone.
	Leaf []int32
	// Places says for each node of the graph where it lies among the sets. It
	// is valid until the solver's next call.
	Places []Place
}

// Pair is two matched terminals, by their index, and a shortest path from A to B.
type Pair struct {
	A, B int32
	Path []int32
}

// Set is an odd set of terminals, with a moat of some width around it.
type Set struct {
	Parent int32 // the least set that contains it, or -1
	Width  int64
}

// Place is a point on the way in to a terminal: Depth is the width of the moats
// crossed so far. Outside all moats it is 0.
type Place struct {
	Terminal int32
	Depth    int64
}

func (s *Solver) result() *Matching {
	m := &Matching{Leaf: make([]int32, len(s.terminals)), Places: s.places}
	for v := range m.Places {
		m.Places[v] = Place{s.origins[v].source, s.depth(int32(v))}
	}
	var outermost []member
	for g, group := range s.groups[:s.vacant] {
		if group.top != none {
			s.regions[group.top].radius = s.level(int32(g)) - s.regions[group.top].floor
			outermost = append(outermost, member{group.top, group.mate})
		}
	}
	s.listSets(m, outermost)
	s.listPairs(m, outermost)
	return m
}

func (s *Solver) listSets(m *Matching, outermost []member) {
	order := make([]int32, 0, len(s.regions))
	index := make([]int32, len(s.regions))
	m.Sets = make([]Set, 0, len(s.regions))
	for _, top := range outermost {
		for order = append(order, top.region); len(m.Sets) < len(order); {
			r := order[len(m.Sets)]
			index[r] = int32(len(m.Sets))
			set := Set{Parent: none, Width: s.regions[r].radius}
			if parent := s.regions[r].parent; parent != none {
				set.Parent = index[parent]
			}
			m.Sets = append(m.Sets, set)
			if s.regions[r].largest != none {
				order = s.appendChildren(order, r)
			}
		}
	}
	copy(m.Leaf, index)
}

// listPairs takes regions with the edges that match them. In each blossom on the
// way out from the matched terminal, the other children pair off along the cycle.
func (s *Solver) listPairs(m *Matching, matched []member) {
	m.Pairs = make([]Pair, 0, len(s.terminals)/2)
	var nodes []int32
	for len(matched) > 0 {
		outer, e := matched[len(matched)-1].region, matched[len(matched)-1].onward
		matched = matched[:len(matched)-1]
		if e.from < e.to {
			start := len(nodes)
			nodes = s.walks.appendNodes(nodes, e.path)
			m.Pairs = append(m.Pairs, Pair{e.from, e.to, nodes[start:len(nodes):len(nodes)]})
		}
		for r := e.from; r != outer; r = s.regions[r].parent {
			for a := s.regions[r].sibling; a != r; {
				b, between := s.regions[a].sibling, s.regions[a].onward
				matched = append(matched, member{a, between}, member{b, between.reversed()})
				a = s.regions[b].sibling
			}
		}
	}
}
