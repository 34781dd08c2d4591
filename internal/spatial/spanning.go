package spatial

import (
	"math"

	"github.com/aggsim/aggsim/internal/graph"
)

// SpanningTree returns a Euclidean minimum spanning tree of the points.
//
// It is Borůvka's algorithm, with each component's nearest outsider found in a
// k-d tree whose cells know when they hold one component alone (March, Ram and
// Gray, 2010). There are at most log n rounds, of about n log n steps each.
func SpanningTree(points []Point) []Pair {
	n := len(points)
	if n < 2 {
		return nil
	}
	b := boruvka{kdTree: newKDTree(points), component: make([]int32, n), best: make([]Pair, n), atLeast: make([]float64, n)}
	b.sole = make([]int32, len(b.cells))
	sets, tree := graph.NewSets(n), make([]Pair, 0, n-1)
	for len(tree) < n-1 {
		b.label(sets)
		for c, cell := range b.cells {
			if cell.second == 0 {
				b.searchFrom(int32(c))
			}
		}
		for i, pair := range b.best {
			if b.component[i] == int32(i) && sets.Join(pair.U, pair.V) {
				tree = append(tree, Pair{b.sites[pair.U].index, b.sites[pair.V].index, pair.Squared})
			}
		}
	}
	return tree
}

const mixed = -1

// boruvka is the state of one round. Sites are numbered by their place in the tree.
type boruvka struct {
	*kdTree
	component []int32   // by site
	sole      []int32   // by cell: the one component in it, or mixed
	best      []Pair    // by component: the closest outsider so far
	atLeast   []float64 // by site: no outsider is closer; it only grows over the rounds
	// The search under way is from these sites of one leaf, and no outsider
	// beyond limit is of use to any of them.
	active []int32
	box    Box
	own    int32
	limit  float64
}

func (b *boruvka) label(sets graph.Sets) {
	for i := range b.component {
		b.component[i], b.best[i].Squared = sets.Find(int32(i)), math.Inf(1)
	}
	for c := len(b.cells) - 1; c >= 0; c-- {
		cell := &b.cells[c]
		sole := b.component[cell.from]
		if cell.second == 0 {
			for _, k := range b.component[cell.from:cell.to] {
				if k != sole {
					sole = mixed
				}
			}
		} else if b.sole[c+1] != sole || b.sole[cell.second] != sole {
			sole = mixed
		}
		b.sole[c] = sole
	}
}

// searchFrom lets the sites of a leaf share one walk through the tree.
func (b *boruvka) searchFrom(leaf int32) {
	cell := &b.cells[leaf]
	b.active = b.active[:0]
	for i := cell.from; i < cell.to; i++ {
		if b.atLeast[i] < b.best[b.component[i]].Squared {
			b.active = append(b.active, i)
		}
	}
	if len(b.active) == 0 {
		return
	}
	b.box, b.own = cell.box, b.sole[leaf]
	b.compare(cell)
	b.visit(0, leaf, 0)
	for _, i := range b.active {
		b.atLeast[i] = max(b.atLeast[i], b.best[b.component[i]].Squared)
	}
}

func (b *boruvka) visit(c, home int32, gap float64) {
	if gap >= b.limit || c == home || b.own != mixed && b.sole[c] == b.own {
		return
	}
	cell := &b.cells[c]
	if cell.second == 0 {
		b.compare(cell)
		return
	}
	near, far := c+1, cell.second
	nearGap, farGap := squaredGap(&b.box, &b.cells[near].box), squaredGap(&b.box, &b.cells[far].box)
	if farGap < nearGap {
		near, far, nearGap, farGap = far, near, farGap, nearGap
	}
	b.visit(near, home, nearGap)
	b.visit(far, home, farGap)
}

// compare tries the sites of a leaf as outsiders for the active ones.
func (b *boruvka) compare(leaf *kdCell) {
	b.limit = 0
	for _, i := range b.active {
		p, k := b.sites[i].Point, b.component[i]
		best := &b.best[k]
		if squaredGap(&Box{p, p}, &leaf.box) < best.Squared {
			for j := leaf.from; j < leaf.to; j++ {
				if d := Squared(p, b.sites[j].Point); d < best.Squared && b.component[j] != k {
					*best = Pair{i, j, d}
				}
			}
		}
		if best.Squared > b.limit {
			b.limit = best.Squared
		}
	}
}
