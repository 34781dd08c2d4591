package schedule

import (
	"cmp"
	"math"
	"slices"

	"github.com/aggsim/aggsim/topology"
)

// lowerBound returns a length that every schedule of the transfers' cells has, even one that splits their runs.
//
// A transfer has a head of slots that must come before it: its children all end at one radio, so at best each goes as soon
// as its own head and the radio allow, in order of heads. It has a tail that must come after: the cells on its way to the
// root. If a set of transfers can use at most k cells of one slot, then any part of the set takes its least head, its
// cells over k, and its least tail. k is 1 for the transfers of one node, and the number of offsets where all disturb each other.
func (t *tree) lowerBound(offsets int) (bound int) {
	for _, i := range slices.Backward(t.onAir) {
		x := &t.transfers[i]
		slices.SortFunc(x.children, func(a, b int) int { return cmp.Or(t.transfers[a].head-t.transfers[b].head, a-b) })
		for _, child := range x.children {
			x.head = max(x.head, t.transfers[child].head) + t.transfers[child].cells
		}
	}
	byNode := make([][]int, t.in.Network.Len())
	for _, i := range t.onAir {
		x := &t.transfers[i]
		if x.parent >= 0 {
			x.tail = t.transfers[x.parent].tail + t.transfers[x.parent].cells
		}
		byNode[x.From], byNode[x.To] = append(byNode[x.From], i), append(byNode[x.To], i)
	}
	for _, set := range byNode {
		bound = max(bound, t.jackson(set, 1))
	}
	for _, set := range t.cliques() {
		bound = max(bound, t.jackson(set, offsets))
	}
	return bound
}

// jackson returns the best bound of all parts of a set. By Carlier (1982) that is the length of Jackson's
// preemptive schedule, which always runs the job with the longest tail, here on one machine that is k times as fast.
func (t *tree) jackson(set []int, k int) (length int) {
	type job struct{ left, tail int }
	slices.SortFunc(set, func(a, b int) int { return t.transfers[a].head - t.transfers[b].head })
	var ready []job // in rising order of tails
	for now := 0; len(set)+len(ready) > 0; {
		if len(ready) == 0 {
			now = max(now, k*t.transfers[set[0]].head)
		}
		for ; len(set) > 0 && k*t.transfers[set[0]].head <= now; set = set[1:] {
			x := &t.transfers[set[0]]
			at, _ := slices.BinarySearchFunc(ready, k*x.tail, func(j job, tail int) int { return j.tail - tail })
			ready = slices.Insert(ready, at, job{x.cells, k * x.tail})
		}
		j, until := &ready[len(ready)-1], math.MaxInt
		if len(set) > 0 {
			until = k * t.transfers[set[0]].head
		}
		run := min(j.left, until-now)
		now, j.left = now+run, j.left-run
		if j.left == 0 {
			length, ready = max(length, now+j.tail), ready[:len(ready)-1]
		}
	}
	return (length + k - 1) / k
}

// cliques returns sets of transfers of which no two can share a cell. Each is grown greedily from
// another seed, and takes those nearest a sink first.
func (t *tree) cliques() (sets [][]int) {
	const seeds = 4
	order := slices.Clone(t.onAir)
	slices.SortStableFunc(order, func(a, b int) int { return t.transfers[a].tail - t.transfers[b].tail })
	near := make([]bool, t.in.Network.Len())
	for seed := range min(seeds, len(order)) {
		var set []int
		first := order[seed*len(order)/min(seeds, len(order))]
		for candidates := slices.Clone(order); len(candidates) > 0; {
			next := first
			if len(set) > 0 {
				next = candidates[0]
			}
			set = append(set, next)
			t.markNear(near, next, true)
			candidates = slices.DeleteFunc(candidates, func(i int) bool {
				return i == next || !near[t.transfers[i].From] && !near[t.transfers[i].To]
			})
			t.markNear(near, next, false)
		}
		sets = append(sets, set)
	}
	return sets
}

// markNear marks the ends of a transfer, and the nodes that hear either.
func (t *tree) markNear(near []bool, i int, value bool) {
	for _, v := range []topology.Node{t.transfers[i].From, t.transfers[i].To} {
		near[v] = value
		for _, u := range heardAt(t.in.Channel, v) {
			near[u] = value
		}
	}
}
