package lifetime

import (
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/sim/internal/lifetimecheck"
)

// arborescence finds minimum arborescences and their duals, by the algorithm of
// Chu and Liu (1965) and Edmonds (1967): follow each node's cheapest arc, and
// contract the cycles that form. A contracted set keeps one arc to each other
// set, so the time is O(n²), and far less on a sparse network.
//
// Sets 0 to n-1 are the single nodes, and later ones the contracted cycles.
type arborescence struct {
	net *Network
	// sets holds the dual: each set's price, and the set that it was contracted into.
	sets []lifetimecheck.Set
	// chosen is the arc that leaves each set; after solve, for a node, its arc in the arborescence.
	chosen []candidate

	arcs   [][]candidate
	store  []candidate
	merged []candidate
	owner  graph.Sets // finds the outermost set round each
	state  []setState
	place  []int32 // 1 + the index in merged of the arc to each set
	path   []int32
	// work counts the arcs that contractions have visited.
	work int
}

type candidate struct {
	cost      float64
	arc, tail int32
	head      int32
}

type setState uint8

const (
	unseen setState = iota
	onPath
	rooted
)

// solve gives each node but the roots one arc, so that all lead to roots, at
// the least total cost. Each of those nodes must have a path of finite cost to a root.
func (t *arborescence) solve(cost []float64, root []bool) {
	net, n := t.net, len(root)
	if t.store == nil {
		t.store, t.place = make([]candidate, len(net.Head)), make([]int32, 2*n)
	}
	t.sets, t.chosen, t.arcs, t.owner, t.state = t.sets[:0], t.chosen[:0], t.arcs[:0], t.owner[:0], t.state[:0]
	for u := range int32(n) {
		first, end := net.First[u], net.First[u+1]
		t.addSet(t.store[first:end:end])
		if root[u] {
			t.state[u] = rooted
			continue
		}
		for a := first; a < end; a++ {
			t.store[a] = candidate{cost[a], a, u, net.Head[a]}
		}
	}
	for u := range int32(n) {
		t.grow(t.owner.Find(u))
	}
	t.expand()
}

func (t *arborescence) addSet(arcs []candidate) int32 {
	s := int32(len(t.sets))
	t.sets, t.chosen = append(t.sets, lifetimecheck.Set{Parent: none}), append(t.chosen, candidate{arc: none})
	t.arcs, t.state = append(t.arcs, arcs), append(t.state, unseen)
	t.owner.Add()
	return s
}

// grow follows cheapest arcs from set s until it meets a set that leads to a root.
func (t *arborescence) grow(s int32) {
	for t.path = t.path[:0]; t.state[s] != rooted; s = t.owner.Find(t.chosen[s].head) {
		if t.state[s] == onPath {
			s = t.contract(s)
		}
		cheapest := t.arcs[s][0]
		for _, c := range t.arcs[s] {
			if c.cost < cheapest.cost {
				cheapest = c
			}
		}
		t.chosen[s], t.sets[s].Price, t.state[s] = cheapest, cheapest.cost, onPath
		t.path = append(t.path, s)
	}
	for _, s := range t.path {
		t.state[s] = rooted
	}
}

// contract makes one set of those from start to the end of the path.
func (t *arborescence) contract(start int32) int32 {
	from := len(t.path) - 1
	for t.path[from] != start {
		from--
	}
	cycle, set := t.path[from:], t.addSet(nil)
	t.path, t.merged = t.path[:from], t.merged[:0]
	var room []candidate
	for _, s := range cycle {
		t.owner.Absorb(set, s)
		t.sets[s].Parent = set
		if cap(t.arcs[s]) > cap(room) {
			room = t.arcs[s]
		}
	}
	for _, s := range cycle {
		paid := t.sets[s].Price
		t.work += len(t.arcs[s])
		for _, c := range t.arcs[s] {
			c.cost, c.head = c.cost-paid, t.owner.Find(c.head)
			switch at := t.place[c.head]; {
			case c.head == set:
			case at == 0:
				t.merged = append(t.merged, c)
				t.place[c.head] = int32(len(t.merged))
			case c.cost < t.merged[at-1].cost:
				t.merged[at-1] = c
			}
		}
		t.arcs[s] = nil
	}
	for _, c := range t.merged {
		t.place[c.head] = 0
	}
	t.arcs[set] = append(room[:0], t.merged...)
	return set
}

// expand hands the arc of each outermost set down to its tail. The sets between them give up their own arcs.
func (t *arborescence) expand() {
	const expanded = unseen
	for s := range slices.Backward(t.sets) {
		c := t.chosen[s]
		if t.state[s] == expanded || c.arc == none {
			continue
		}
		for inner := c.tail; inner != int32(s); inner = t.sets[inner].Parent {
			t.state[inner] = expanded
		}
		t.chosen[c.tail] = c
	}
}

// dual returns the nested sets of the last solution, without those of the roots.
func (t *arborescence) dual(root []bool) (innermost []int32, sets []lifetimecheck.Set) {
	index := make([]int32, len(t.sets))
	for s, set := range t.sets {
		index[s] = none
		if s >= len(root) || !root[s] {
			index[s], sets = int32(len(sets)), append(sets, set)
		}
	}
	for i, set := range sets {
		if set.Parent != none {
			sets[i].Parent = index[set.Parent]
		}
	}
	return index[:len(root)], sets
}
