package graph

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/aggsim/aggsim/internal/seed"
)

func randomLinks(rng *rand.Rand, n int) []Link {
	links := make([]Link, rng.IntN(3*n))
	for i := range links {
		links[i] = Link{rng.Int32N(int32(n)), rng.Int32N(int32(n)), math.Ldexp(float64(rng.IntN(4)), rng.IntN(2)*rng.IntN(30))}
	}
	return links
}

func TestShortestPathsAgreeWithBellmanFord(t *testing.T) {
	rng := seed.Stream(1, "paths")
	for range 2000 {
		n := 1 + rng.IntN(30)
		links, roots := randomLinks(rng, n), []int32{rng.Int32N(int32(n)), rng.Int32N(int32(n))}
		want := slices.Repeat([]float64{math.Inf(1)}, n)
		want[roots[0]], want[roots[1]] = 0, 0
		for range n {
			for _, l := range links {
				want[l.U], want[l.V] = min(want[l.U], want[l.V]+l.Cost), min(want[l.V], want[l.U]+l.Cost)
			}
		}
		g := New(n, links)
		dist, parent := g.ShortestPaths(roots...)
		if !slices.Equal(dist, want) {
			t.Fatalf("got %v, want %v", dist, want)
		}
		for v, reached := range g.Reach(roots...) {
			length, u := 0.0, int32(v)
			for hops := 0; parent[u] != None && hops < n; hops++ {
				length, u = length+g.Cost[g.Arc(u, parent[u])], parent[u]
			}
			if reached != slices.Contains(roots, u) || reached && length != want[v] {
				t.Fatalf("from node %d the parents lead to %d at cost %v, want %v", v, u, length, want[v])
			}
		}
	}
}

func TestQueuesGiveTheLeastKey(t *testing.T) {
	rng := seed.Stream(1, "queues")
	var radix Radix
	var heap Heap
	for range 200 {
		var waiting []keyed
		var last uint64
		for id := range int32(300) {
			key := last + rng.Uint64N(4)<<(rng.IntN(2)*rng.IntN(52))
			radix.Push(key, id)
			heap.Push(float64(key), id)
			waiting = append(waiting, keyed{key, id})
			for len(waiting) > 0 && rng.IntN(5) < 2 {
				first := 0
				for i, e := range waiting {
					if e.key < waiting[first].key {
						first = i
					}
				}
				key, id := radix.Pop()
				if other := heap.Pop(); (keyed{key, id}) != waiting[first] || other.Key != float64(key) {
					t.Fatalf("the radix queue gave %v and %v, the heap %v; want %v", key, id, other, waiting[first])
				}
				last, waiting = key, slices.Delete(waiting, first, first+1)
			}
		}
		dropped := 0
		radix.Clear(func(int32) { dropped++ })
		heap.Clear()
		if dropped != len(waiting) || !radix.Empty() {
			t.Fatalf("cleared %d entries of %d", dropped, len(waiting))
		}
	}
}

func TestLocalOrderHoldsEachNodeOnce(t *testing.T) {
	rng := seed.Stream(1, "order")
	for range 100 {
		n := 1 + rng.IntN(3000)
		order := New(n, randomLinks(rng, n)).LocalOrder()
		slices.Sort(order)
		if len(order) != n || len(slices.Compact(order)) != n {
			t.Fatalf("the order is no permutation of %d nodes", n)
		}
	}
}

func TestLocalOrderKeepsNeighboursTogether(t *testing.T) {
	const side, run = 200, 1000
	name := seed.Stream(1, "shuffle").Perm(side * side)
	var links []Link
	for v := range name {
		for _, w := range []int{v + 1, v + side} {
			if w < len(name) && (w == v+side || w%side != 0) {
				links = append(links, Link{int32(name[v]), int32(name[w]), 1})
			}
		}
	}
	part := make([]int, len(name))
	for i, v := range New(len(name), links).LocalOrder() {
		part[v] = i / run
	}
	cut := len(slices.DeleteFunc(slices.Clone(links), func(l Link) bool { return part[l.U] == part[l.V] }))
	if cut > len(links)/8 {
		t.Errorf("%d of the %d links of a shuffled grid leave their run of %d nodes", cut, len(links), run)
	}
}

func TestBreadthFirstAgreesWithShortestPathsOfUnitCost(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	var search BreadthFirst // one for all graphs, so that its buffers are used again
	for range 300 {
		n := 8 + rng.IntN(2)
		roots, usable := []int32{rng.Int32N(2), rng.Int32N(2)}, make([]bool, n)
		for v := range usable {
			usable[v] = rng.IntN(4) > 0
		}
		var all, open []Link
		for range 2 * n {
			l := Link{rng.Int32N(int32(n)), rng.Int32N(int32(n)), 1}
			all = append(all, l)
			if (usable[l.U] || slices.Contains(roots, l.U)) && (usable[l.V] || slices.Contains(roots, l.V)) {
				open = append(open, l)
			}
		}
		g := New(n, all)
		dist, _ := New(n, open).ShortestPaths(roots...)
		search.Usable, search.MaxHops = usable, rng.IntN(3)
		search.Run(g, roots...)
		hops, parent := search.Hops(), search.Parents()
		for v, d := range dist {
			want := None
			if !math.IsInf(d, 1) && (search.MaxHops == 0 || d <= float64(search.MaxHops)) {
				want = int32(d)
			}
			if hops[v] != want || search.Reached[v] != (want != None) || (want > 0) != (parent[v] != None) {
				t.Fatalf("node %d has %d hops and the parent %d, want %d hops", v, hops[v], parent[v], want)
			}
			if want > 0 && (hops[parent[v]] != want-1 || g.Arc(int32(v), parent[v]) == None) {
				t.Fatalf("node %d has the parent %d", v, parent[v])
			}
		}
	}
}

func TestBreadthFirstKeepsItsLimits(t *testing.T) {
	g := New(6, []Link{{0, 1, 1}, {0, 2, 1}, {0, 3, 1}, {1, 4, 1}, {2, 3, 1}, {4, 5, 1}})
	for _, c := range []struct {
		search BreadthFirst
		want   []int32
	}{
		{BreadthFirst{MaxChildren: 2}, []int32{None, 0, 0, 2, 1, 4}},
		{BreadthFirst{MaxChildren: 1, MaxHops: 2}, []int32{None, 0, None, None, 1, None}},
		{BreadthFirst{Enough: 4}, []int32{None, 0, 0, 0, None, None}},
	} {
		c.search.Run(g, 0)
		if got := c.search.Parents(); !slices.Equal(got, c.want) {
			t.Errorf("%+v gives the parents %v, want %v", c.search, got, c.want)
		}
	}
}
