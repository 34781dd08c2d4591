package graph

import (
	"cmp"
	"math"
	"slices"
)

// BreadthFirst is a breadth-first search that keeps its buffers from one run to
// the next. The zero value has no limits, and is ready to use.
type BreadthFirst struct {
	// Usable, if not nil, marks the nodes that the search may enter. The roots need no mark.
	Usable []bool
	// MaxHops and MaxChildren limit the search tree; 0 is no limit.
	MaxHops, MaxChildren int
	// Enough, if not 0, ends the search once it has reached at least so many nodes, the roots included.
	Enough int

	// Order lists the nodes that the last run reached, by rising hops, and Reached marks them.
	// The next run overwrites both.
	Order   []int32
	Reached []bool
	// from[i] is the parent of Order[i].
	from []int32
}

// Run searches from the roots, and takes each node's arcs in their order. After
// the first run on a graph, its time is linear in the arcs of the nodes reached.
func (b *BreadthFirst) Run(g Graph, roots ...int32) {
	b.reset(g.Len())
	order, from, reached, usable := b.Order, b.from, b.Reached, b.Usable
	for _, root := range roots {
		if !reached[root] {
			reached[root] = true
			order, from = append(order, root), append(from, None)
		}
	}
	enough, maxHops, maxChildren := cmp.Or(b.Enough, g.Len()), cmp.Or(b.MaxHops, math.MaxInt), cmp.Or(b.MaxChildren, math.MaxInt)
	for i, hops := 0, 0; i < len(order) && hops < maxHops && len(order) < enough; hops++ {
		for end := len(order); i < end && len(order) < enough; i++ {
			u, room := order[i], maxChildren
			for _, v := range g.Head[g.First[u]:g.First[u+1]] {
				if reached[v] || room == 0 || usable != nil && !usable[v] {
					continue
				}
				reached[v] = true
				order, from = append(order, v), append(from, u)
				room--
			}
		}
	}
	b.Order, b.from = order, from
}

func (b *BreadthFirst) reset(n int) {
	if len(b.Reached) != n {
		b.Order, b.Reached, b.from = make([]int32, 0, n), make([]bool, n), make([]int32, 0, n)
	}
	for _, v := range b.Order {
		b.Reached[v] = false
	}
	b.Order, b.from = b.Order[:0], b.from[:0]
}

// Parent returns the parent of Order[i], or None for a root.
func (b *BreadthFirst) Parent(i int) int32 { return b.from[i] }

// Parents returns each node's parent in the last run. Roots and nodes that were not reached have None.
func (b *BreadthFirst) Parents() []int32 {
	parent := slices.Repeat([]int32{None}, len(b.Reached))
	for i, v := range b.Order {
		parent[v] = b.from[i]
	}
	return parent
}

// Hops returns each node's depth in the last run, or None if it was not reached.
func (b *BreadthFirst) Hops() []int32 {
	hops := slices.Repeat([]int32{None}, len(b.Reached))
	for i, v := range b.Order {
		hops[v] = 0
		if b.from[i] != None {
			hops[v] = hops[b.from[i]] + 1
		}
	}
	return hops
}

// Reach reports for each node whether a path joins it to one of the roots.
func (g Graph) Reach(roots ...int32) []bool {
	var search BreadthFirst
	search.Run(g, roots...)
	return search.Reached
}
