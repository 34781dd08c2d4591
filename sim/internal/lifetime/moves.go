package lifetime

import (
	"math"
	"math/rand/v2"
	"slices"
)

// The shares of the nodes at which a pass tries the two larger moves.
const reverseShare, dissolveShare = 0.3, 0.1

// improve gives each node its best parent, tries the larger moves at some, and keeps what lowers the penalty.
func (e *editor) improve(rng *rand.Rand) {
	var loose []int32
	for _, i := range rng.Perm(len(e.nodes)) {
		u := int32(i)
		if e.nodes[u].parent == none {
			continue
		}
		e.detach(u)
		e.finish(e.reattach(u))
		if e.cells != nil && e.cells.MaxSlots > 0 { // the best parent may be one that is too late
			e.finish(e.move(u, e.First[u]+rng.Int32N(e.First[u+1]-e.First[u])))
		}
		if rng.Float64() < reverseShare {
			e.finish(e.reverse(u, rng))
		}
		if e.nodes[u].children > 0 && rng.Float64() < dissolveShare {
			loose = e.dissolve(u, loose[:0])
			rng.Shuffle(len(loose), func(i, j int) { loose[i], loose[j] = loose[j], loose[i] })
			e.finish(e.reattachAll(loose))
		}
	}
}

// move gives u the parent at the end of an arc, and reports whether that is in the tree and within the limits.
func (e *editor) move(u, arc int32) bool {
	v := e.Head[arc]
	e.detach(u)
	if !e.Sink[v] && e.nodes[v].load == 0 || e.full(v) {
		return false
	}
	e.stamp++
	seen := e.above(v, e.nodes[u].load)
	if math.IsInf(seen.cost, 1) || e.MaxHops > 0 && int(seen.hops+1+e.height(u)) > e.MaxHops {
		return false
	}
	e.attach(u, v, arc)
	return true
}

// arcTo returns the arc from u to its neighbour v.
func (e *editor) arcTo(u, v int32) int32 {
	return e.First[u] + int32(slices.Index(e.Head[e.First[u]:e.First[u+1]], v))
}

// reverse cuts an ancestor of u loose, makes u the root of that part, and joins
// it to the tree again. That hands a costly link, such as one to a distant sink, to another node.
func (e *editor) reverse(u int32, rng *rand.Rand) bool {
	path := []int32{u}
	for v := e.nodes[u].parent; !e.Sink[v]; v = e.nodes[v].parent {
		path = append(path, v)
	}
	if len(path) == 1 || e.full(u) {
		return false
	}
	if rng.IntN(2) == 0 {
		path = path[:2+rng.IntN(len(path)-1)]
	}
	e.detach(path[len(path)-1])
	for i := len(path) - 1; i > 0; i-- {
		top, below := path[i], path[i-1]
		arc := e.nodes[below].arc // a byte costs the same both ways
		if e.cells != nil {
			arc = e.arcTo(top, below)
		}
		e.detach(below)
		if e.nodes[top].load > 0 {
			e.attach(top, below, arc)
		}
	}
	return e.reattach(u)
}

// dissolve cuts u and each of its children loose, and appends those that carry readings to loose.
func (e *editor) dissolve(u int32, loose []int32) []int32 {
	e.detach(u)
	for a := e.First[u]; e.nodes[u].children > 0; a++ {
		if v := e.Head[a]; e.nodes[v].parent == u {
			e.detach(v)
			loose = append(loose, v)
		}
	}
	if e.nodes[u].load > 0 {
		loose = append(loose, u)
	}
	return loose
}

// reattachAll joins loose nodes to the tree. One that finds no place waits until another has found one.
func (e *editor) reattachAll(loose []int32) bool {
	for len(loose) > 0 {
		waiting := loose[:0]
		for _, u := range loose {
			if !e.reattach(u) {
				waiting = append(waiting, u)
			}
		}
		if len(waiting) == len(loose) {
			return false
		}
		loose = waiting
	}
	return true
}
