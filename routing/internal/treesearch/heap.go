package treesearch

import (
	"math"
	"math/bits"

	"github.com/aggsim/aggsim/internal/graph"
)

// frontier is a binary min-heap for searches of some dozens of nodes, whose
// time goes to mispredicted branches. An entry is one integer, the key's leading
// bits and then the node, so that the lesser child is found without a branch.
// Keys that agree in eight digits may leave in either order.
type frontier []uint64

func (h *frontier) push(key float64, v int32) {
	order := math.Float64bits(key)
	order ^= uint64(int64(order)>>63) | 1<<63 // orders negative keys too
	entry := order>>graph.NodeBits<<graph.NodeBits | uint64(v)
	*h = append(*h, entry)
	h.raise(len(*h)-1, entry)
}

func (h frontier) raise(i int, entry uint64) {
	for ; i > 0 && entry < h[(i-1)/2]; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = entry
}

func (h *frontier) pop() int32 {
	e := *h
	n := len(e) - 1
	first, i := e[0], 0
	for c := 1; c < n; c = 2*i + 1 {
		_, right := bits.Sub64(e[c+1], e[c], 0)
		c += int(right)
		e[i], i = e[c], c
	}
	e.raise(i, e[n])
	*h = e[:n]
	return int32(first & (1<<graph.NodeBits - 1))
}
