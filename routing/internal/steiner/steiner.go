// Package steiner builds Steiner trees within twice the optimum, in near-linear time.
package steiner

import (
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
)

const none = graph.None

// Tree returns a tree that joins the terminals to the root, as each node's
// parent: None for the root and the nodes left out. Paths must join them all.
//
// Mehlhorn (1988): give each node to its nearest terminal, and span the
// terminals by the links between their regions. That is a minimum spanning
// tree of their distances, so it costs at most twice the optimum. O(m log n).
func Tree(ctx context.Context, g graph.Graph, root int32, terminals []int32) ([]int32, error) {
	dist, toward := g.ShortestPaths(append([]int32{root}, terminals...)...)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	region := Regions(toward)
	sets := graph.NewSets(g.Len())
	for v, terminal := range region {
		if terminal != int32(v) {
			sets.Absorb(terminal, int32(v))
		}
	}
	chosen, err := span(ctx, bridges(g, dist, region), sets)
	if err != nil {
		return nil, err
	}
	tree := make(unrooted, g.Len())
	for _, b := range chosen {
		tree.join(b.U, b.V)
		for _, v := range [...]int32{b.U, b.V} {
			for toward[v] != none { // paths in a region share their ends
				tree.join(v, toward[v])
				v, toward[v] = toward[v], none
			}
		}
	}
	return tree.parents(root), nil
}

// bridges returns the links between regions, each at the cost of the path
// that it makes between their terminals.
func bridges(g graph.Graph, dist []float64, region []int32) []graph.Link {
	each := func(visit func(u, v int32, cost float64)) {
		for u := range int32(g.Len()) {
			heads, costs := g.Arcs(u)
			for i, v := range heads {
				if u < v && region[u] != region[v] && dist[u] <= math.MaxFloat64 {
					visit(u, v, costs[i])
				}
			}
		}
	}
	count := 0
	each(func(int32, int32, float64) { count++ })
	links := make([]graph.Link, 0, count)
	each(func(u, v int32, cost float64) {
		links = append(links, graph.Link{U: u, V: v, Cost: dist[u] + cost + dist[v]})
	})
	return links
}

// span returns the links of a minimum spanning forest over the sets, which it
// merges. Borůvka (1926): each set takes its cheapest link, round after round.
// That needs no sorting, and reads the links in the order of memory.
func span(ctx context.Context, links []graph.Link, set graph.Sets) ([]graph.Link, error) {
	var chosen []graph.Link
	var open []int32
	cheapest := slices.Repeat([]int32{none}, len(set))
	for len(links) > 0 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		kept := links[:0]
		for _, l := range links {
			a, b := set.Find(l.U), set.Find(l.V)
			if a == b {
				continue
			}
			for _, s := range [...]int32{a, b} {
				if cheapest[s] == none {
					open = append(open, s)
				} else if kept[cheapest[s]].Cost <= l.Cost { // all sets break ties alike
					continue
				}
				cheapest[s] = int32(len(kept))
			}
			kept = append(kept, l)
		}
		for _, s := range open {
			l := kept[cheapest[s]]
			if a, b := set.Find(l.U), set.Find(l.V); a != b {
				set.Absorb(min(a, b), max(a, b))
				chosen = append(chosen, l)
			}
			cheapest[s] = none
		}
		links, open = kept, open[:0]
	}
	return chosen, nil
}

// unrooted is a tree that keeps of each node's neighbours only their number
// and their exclusive or, which at a leaf is the one neighbour.
type unrooted []struct{ degree, neighbours int32 }

func (t unrooted) join(u, v int32) {
	t[u].degree++
	t[u].neighbours ^= v
	t[v].degree++
	t[v].neighbours ^= u
}

// parents roots the tree by removing its leaves one by one, which destroys it.
func (t unrooted) parents(root int32) []int32 {
	parent := slices.Repeat([]int32{none}, len(t))
	for first := range int32(len(t)) {
		for v := first; v != root && t[v].degree == 1; v = parent[v] {
			parent[v], t[v].degree = t[v].neighbours, 0
			t[parent[v]].degree--
			t[parent[v]].neighbours ^= v
		}
	}
	return parent
}

// Regions returns the root above each node of a forest, such as that of the
// shortest paths to several terminals. O(n).
func Regions(parent []int32) []int32 {
	region := slices.Repeat([]int32{none}, len(parent))
	for v := range int32(len(parent)) {
		top := v
		for region[top] == none && parent[top] != none {
			top = parent[top]
		}
		if region[top] == none {
			region[top] = top
		}
		for u := v; u != top; u = parent[u] {
			region[u] = region[top]
		}
	}
	return region
}
