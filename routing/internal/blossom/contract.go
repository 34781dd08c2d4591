package blossom

import "slices"

// region is a terminal or a blossom: one dual variable.
type region struct {
	floor  int64 // the level of its group at which its radius is 0
	radius int64 // kept only while it is inside a blossom
	group  int32 // the group that it has when outermost
	shell  int32 // the last node that it covered itself, or none
	size   int32 // the nodes that it and its descendants cover

	largest int32 // a blossom's largest child; none for a terminal
	parent  int32 // the blossom around it, or none
	sibling int32 // the next child on that blossom's odd cycle
	onward  edge  // the edge to that sibling
}

// member is a region on an odd cycle, with the edge to the next.
type member struct {
	region int32
	onward edge
}

// formBlossom shrinks the odd cycle that e closes in a tree to one outer region.
func (s *Solver) formBlossom(e edge) {
	cycle := s.closeCycle(e)
	mate := s.groups[s.regions[cycle[0].region].group].mate
	largest := cycle[0].region
	for _, m := range cycle {
		if s.regions[m.region].size > s.regions[largest].size {
			largest = m.region
		}
	}
	g := s.regions[largest].group
	blossom := region{floor: s.level(g), group: g, shell: none, largest: largest, parent: none}
	b := s.newRegion()
	s.rim = s.rim[:0]
	for i, m := range cycle {
		child := &s.regions[m.region]
		child.parent, child.sibling, child.onward = b, cycle[(i+1)%len(cycle)].region, m.onward
		child.radius = s.level(child.group) - child.floor
		blossom.size += child.size
		if s.groups[child.group].rate == shrinking {
			s.rim = s.appendRim(s.rim, child.group)
		}
	}
	for _, m := range cycle {
		if m.region != largest {
			s.absorb(m.region, &blossom)
		}
	}
	s.regions[b] = blossom
	s.groups[g].top, s.groups[g].mate = b, mate
	s.groups[g].steer(growing, s.now)
	s.advance(s.rim)
}

// closeCycle returns the cycle that e closes, from the region nearest the root.
func (s *Solver) closeCycle(e edge) []member {
	from, to := s.groupOf(e.from), s.groupOf(e.to)
	ancestor := s.commonAncestor(from, to)
	s.cycle = append(s.cycle[:0], member{s.groups[from].top, e})
	for from != ancestor {
		up := s.toParent(from)
		from = s.groupOf(up.to)
		s.cycle = append(s.cycle, member{s.groups[from].top, up.reversed()})
	}
	slices.Reverse(s.cycle)
	for to != ancestor {
		up := s.toParent(to)
		s.cycle = append(s.cycle, member{s.groups[to].top, up})
		to = s.groupOf(up.to)
	}
	return s.cycle
}

func (s *Solver) newRegion() int32 {
	if last := len(s.unused) - 1; last >= 0 {
		r := s.unused[last]
		s.unused = s.unused[:last]
		return r
	}
	s.regions = append(s.regions, region{})
	return int32(len(s.regions) - 1)
}

// absorb moves the nodes of child r into the group of its new blossom.
func (s *Solver) absorb(r int32, blossom *region) {
	child := &s.regions[r]
	shift := child.floor + child.radius - blossom.floor
	for _, v := range s.nodesOf(r) {
		n := &s.nodes[v]
		n.group, n.offset = blossom.group, n.offset+shift
		if s.onRim(v) {
			s.addToRim(v)
		}
	}
	s.leaveTree(child.group)
	s.groups[child.group] = group{top: none, tree: none, due: never}
}

// release gives child r of a shrinking blossom its own group again, shrinking too.
func (s *Solver) release(r int32, blossom *region) {
	child := &s.regions[r]
	level := child.floor + child.radius
	s.groups[child.group] = group{base: level + s.now, rate: shrinking, top: r, rim: none, due: never}
	s.enterTree(child.group, blossom.group)
	area := s.nodesOf(r)
	for _, v := range area {
		n := &s.nodes[v]
		wasParked := n.due == parked
		s.removeFromRim(v)
		n.group, n.offset = child.group, n.offset+blossom.floor-level
		s.addToRim(v)
		if wasParked {
			s.park(v)
		}
	}
	for _, v := range area {
		s.exposeNeighbours(v, blossom.group)
	}
}

// nodesOf lists the nodes that r and its descendants cover, until the next call.
func (s *Solver) nodesOf(r int32) []int32 {
	s.area = s.area[:0]
	for s.stack = append(s.stack[:0], r); len(s.stack) > 0; {
		r, s.stack = s.stack[len(s.stack)-1], s.stack[:len(s.stack)-1]
		for v := s.regions[r].shell; v != none; v = s.origins[v].below {
			s.area = append(s.area, v)
		}
		if s.regions[r].largest == none {
			s.area = append(s.area, s.terminals[r])
		} else {
			s.stack = s.appendChildren(s.stack, r)
		}
	}
	return s.area
}

func (s *Solver) appendChildren(list []int32, blossom int32) []int32 {
	first := s.regions[blossom].largest
	list = append(list, first)
	for r := s.regions[first].sibling; r != first; r = s.regions[r].sibling {
		list = append(list, r)
	}
	return list
}

// expand replaces an inner blossom of radius 0 by its children. Those on the
// even side of the cycle, between its two tree edges, stay in the tree. The
// others pair off.
func (s *Solver) expand(g int32) {
	up, down := s.groups[g].up, s.groups[g].mate
	blossom := &s.regions[s.groups[g].top]
	s.unused = append(s.unused, s.groups[g].top)
	s.groups[g].top, s.regions[blossom.largest].parent = blossom.largest, none
	for r := s.regions[blossom.largest].sibling; r != blossom.largest; r = s.regions[r].sibling {
		s.regions[r].parent = none
		s.release(r, blossom)
	}
	cycle, exit := s.evenWay(s.groups[s.groupOf(up.from)].top, s.groups[s.groupOf(down.from)].top)
	for i, m := range cycle {
		child := s.regions[m.region].group
		switch c := &s.groups[child]; {
		case i > exit:
			c.mate = m.onward
			if i%2 == 0 {
				c.mate = cycle[i-1].onward.reversed()
			}
			s.leaveTree(child)
			s.setRate(child, still)
		case i%2 == 0:
			c.up, c.mate = up, m.onward
			if i == exit {
				c.mate = down
			}
			s.setRate(child, shrinking)
		default:
			c.mate, up = cycle[i-1].onward.reversed(), m.onward.reversed()
			s.setRate(child, growing)
		}
	}
}

// evenWay lists a cycle from one child, in the direction that comes to another
// child after an even number of steps, and returns that number too.
func (s *Solver) evenWay(from, to int32) (cycle []member, steps int) {
	cycle = s.cycle[:0]
	for r := from; r != from || len(cycle) == 0; r = s.regions[r].sibling {
		if r == to {
			steps = len(cycle)
		}
		cycle = append(cycle, member{r, s.regions[r].onward})
	}
	s.cycle = cycle
	if steps%2 == 0 {
		return cycle, steps
	}
	for i, m := range cycle {
		cycle[i] = member{s.regions[m.region].sibling, m.onward.reversed()}
	}
	slices.Reverse(cycle)
	return cycle, len(cycle) - steps
}
