package treesearch

import "math"

// The moves of [pointSearch]. Each is made unless it raises the cost by more than a random multiple of the temperature.

// shift moves a random Steiner point along one link.
func (s *pointSearch) shift(temperature float32) {
	t, f, bits := s.topology, s.sizes, s.rng.Uint64()
	x := &t[t.sources()+draw(uint32(bits), t.sources()-1)]
	heads, _ := s.Graph.Arcs(x.node)
	to := heads[draw(uint32(bits>>32), int32(len(heads)))]
	a, b, length := &t[x.children[0]], &t[x.children[1]], s.length[to]
	aUp, bUp, up := length[a.node], length[b.node], length[t[x.parent].node]
	const hopeless = 10 // temperatures, which spares most moves a second draw
	rise := (aUp-a.up)*f[a.load] + (bUp-b.up)*f[b.load] + (up-x.up)*f[x.load]
	if rise < hopeless*temperature && rise <= temperature*float32(s.rng.ExpFloat64()) {
		x.node, a.up, b.up, x.up = to, aUp, bUp, up
	}
}

// draw maps 32 random bits to 0 … n−1.
func draw(bits uint32, n int32) int32 { return int32(uint64(bits) * uint64(n) >> 32) }

// nearby draws a vertex near v: a little above a near source, or a short walk from v's parent.
func (s *pointSearch) nearby(v int32) int32 {
	t, bits := s.topology, s.rng.Uint64()
	if near := s.near[t[v].node]; bits&1 == 0 {
		u := near[(bits>>1&15)*(bits>>5&15)*uint64(len(near))>>8]
		for bits >>= 9; bits&3 != 0 && t[u].parent != t.sink(); bits >>= 2 {
			u = t[u].parent
		}
		return u
	}
	u := t[v].parent
	for bits >>= 1; ; bits >>= 3 {
		switch from := v; {
		case from == t[u].parent && u < t.sources():
			return u
		case from == t[u].parent:
			v, u = u, t[u].children[bits&1]
		case bits&1 == 0 && t[u].parent != t.sink():
			v, u = u, t[u].parent
		default:
			v, u = u, t.sibling(from)
		}
		if bits&6 == 0 {
			return u
		}
	}
}

// regraft prunes a random subtree with its Steiner point, and grafts it on an edge nearby.
func (s *pointSearch) regraft(temperature float32) {
	t, f := s.topology, s.sizes
	v := draw(s.rng.Uint32(), t.sink())
	point := t[v].parent
	if point == t.sink() {
		return
	}
	u, sibling := s.nearby(v), t.sibling(v)
	if u == v || u == point || u == sibling {
		return
	}
	w, from, onto, uLoad := t[v].load, t[point].parent, t[u].parent, t[u].load
	siblingUp := s.length[t[sibling].node][t[from].node]
	rise := (siblingUp-t[sibling].up)*f[t[sibling].load] - t[v].up*f[w] - t[point].up*f[t[point].load] - t[u].up*f[uLoad]
	// The loads change up to the common ancestor. The lighter side cannot be it, and climbs.
	top := from
	for b := onto; b != top; {
		switch lost, gained := &t[top], &t[b]; {
		case top == u && lost.load < gained.load:
			uLoad, top = uLoad-w, lost.parent
		case lost.load < gained.load:
			rise, top = rise+lost.up*(f[lost.load-w]-f[lost.load]), lost.parent
		case b == v:
			return // u lies in the subtree
		case b == sibling:
			rise, b = rise+siblingUp*(f[gained.load+w]-f[gained.load]), from
		default:
			rise, b = rise+gained.up*(f[gained.load+w]-f[gained.load]), gained.parent
		}
	}
	ends := [3]int32{t[v].node, t[u].node, t[onto].node}
	node, ok := s.place(ends, [3]float32{f[w], f[uLoad], f[uLoad+w]}, temperature*float32(s.rng.ExpFloat64())-rise)
	if !ok {
		return
	}
	t.replace(point, sibling)
	t.replace(u, point)
	for ; from != top; from = t[from].parent {
		t[from].load -= w
	}
	for ; onto != top; onto = t[onto].parent {
		t[onto].load += w
	}
	length := s.length[node]
	t[point] = vertex{t[point].parent, [2]int32{u, v}, node, uLoad + w, length[ends[2]]}
	t[u].parent, t[sibling].up, t[v].up, t[u].up = point, siblingUp, length[ends[0]], length[ends[1]]
}

// place descends to a node whose weighted distances to three ends have a least
// sum, and reports whether that is within the limit. No weight exceeds the other two.
func (s *pointSearch) place(ends [3]int32, weights [3]float32, limit float32) (node int32, ok bool) {
	a, b, c, x, y, z := s.length[ends[0]], s.length[ends[1]], s.length[ends[2]], weights[0], weights[1], weights[2]
	if (x+y-z)*a[ends[1]]+(x+z-y)*a[ends[2]]+(y+z-x)*b[ends[2]] > 2*limit { // by the triangle inequality
		return none, false
	}
	least := float32(math.MaxFloat32)
	lower := func(candidates []int32) {
		for _, v := range candidates {
			if cost := x*a[v] + y*b[v] + z*c[v]; cost < least {
				node, least = v, cost
			}
		}
	}
	lower(ends[:])
	for from := none; from != node; {
		from = node
		heads, _ := s.Graph.Arcs(node)
		lower(heads)
	}
	return node, least <= limit
}
