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

// cliques returns sets of transfers of which no two can share a cell. Each is grown greedily from another seed,
// by the transfer that clashes with the most cells of those still eligible. Only the transfers nearest the sinks are looked at.
func (t *tree) cliques() (sets [][]int) {
	const seeds, most = 12, 1500
	order := slices.Clone(t.onAir)
	slices.SortStableFunc(order, func(a, b int) int { return t.transfers[a].tail - t.transfers[b].tail })
	order = order[:min(len(order), most)]
	clashes := t.clashes(order)
	for seed := range min(seeds, len(order)) {
		// Seeds are closer together near the sinks, where the traffic is.
		next := max(seed, seed*seed*len(order)/(seeds*seeds))
		var set, eligible []int
		for j, clash := range clashes[next] {
			if clash {
				eligible = append(eligible, j)
			}
		}
		weight := make([]int, len(order))
		reweigh := func(j, sign int) {
			cells := sign * t.transfers[order[j]].cells
			weight[j] += cells
			for _, k := range eligible {
				if clashes[j][k] {
					weight[k] += cells
				}
			}
		}
		for _, j := range eligible {
			reweigh(j, 1)
		}
		for set = append(set, order[next]); len(eligible) > 0; set = append(set, order[next]) {
			next = slices.MaxFunc(eligible, func(j, k int) int { return weight[j] - weight[k] })
			for _, j := range eligible {
				if !clashes[next][j] {
					reweigh(j, -1)
				}
			}
			eligible = slices.DeleteFunc(eligible, func(j int) bool { return !clashes[next][j] })
		}
		sets = append(sets, set)
	}
	return sets
}

// clashes says of each two different transfers in a list whether an end of one is, or hears, an end of the other.
func (t *tree) clashes(list []int) [][]bool {
	clashes := make([][]bool, len(list))
	for j := range clashes {
		clashes[j] = make([]bool, len(list))
	}
	// near holds, for each node, one more than the last transfer that it is near.
	near := make([]int, t.in.Network.Len())
	for j, i := range list {
		for _, v := range []topology.Node{t.transfers[i].From, t.transfers[i].To} {
			near[v] = j + 1
			for _, u := range heardAt(t.in.Channel, v) {
				near[u] = j + 1
			}
		}
		for k, other := range list {
			if x := &t.transfers[other]; k != j && (near[x.From] == j+1 || near[x.To] == j+1) {
				clashes[j][k], clashes[k][j] = true, true
			}
		}
	}
	return clashes
}
