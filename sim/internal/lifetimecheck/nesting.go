package lifetimecheck

import (
	"slices"
	"sort"
)

// nesting finds the price of the sets that an arc leaves.
type nesting struct {
	*Prices
	// The sets inside set i, itself included, are those whose first is from first[i] to first[i]+size[i]-1.
	first, size []int32
	// chain holds the smallest sets round the arc's tail, and sums[i] the price of the first i of them.
	chain []int32
	sums  []float64
	next  int32
}

func newNesting(p *Prices) nesting {
	n := nesting{Prices: p, first: make([]int32, len(p.Sets)), size: make([]int32, len(p.Sets))}
	for i, s := range p.Sets {
		n.size[i]++
		if s.Parent >= 0 {
			n.size[s.Parent] += n.size[i]
		}
	}
	free := make([]int32, len(p.Sets)+1) // the next free place in each set, after that outside all sets
	for i, s := range slices.Backward(p.Sets) {
		n.first[i] = free[s.Parent+1]
		free[s.Parent+1] += n.size[i]
		free[i+1] = n.first[i] + 1
	}
	return n
}

// start makes u the tail of the arcs that follow.
func (n *nesting) start(u int32) {
	n.chain, n.sums, n.next = n.chain[:0], append(n.sums[:0], 0), n.Innermost[u]
}

// left returns the price of the sets that hold the tail and not v.
func (n *nesting) left(v int32) float64 {
	for ; n.next >= 0 && !n.holds(n.next, v); n.next = n.Sets[n.next].Parent {
		n.sums = append(n.sums, n.sums[len(n.chain)]+n.Sets[n.next].Price)
		n.chain = append(n.chain, n.next)
	}
	return n.sums[sort.Search(len(n.chain), func(i int) bool { return n.holds(n.chain[i], v) })]
}

func (n *nesting) holds(set, v int32) bool {
	inner := n.Innermost[v]
	return inner >= 0 && n.first[set] <= n.first[inner] && n.first[inner] < n.first[set]+n.size[set]
}
