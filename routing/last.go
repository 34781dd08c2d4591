package routing

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/topology"
)

// LAST is a light approximate shortest-path tree (Khuller, Raghavachari and
// Young, 1995). Each source's route is at most α times its shortest path, and
// the tree weighs at most 1 + 2/(α−1) times the Steiner tree that it starts
// from. Beyond that tree it takes O(m log n).
type LAST struct {
	// Stretch is α; 0 means 2.
	Stretch float64 `json:"stretch" min:"1" doc:"how many times its shortest path a source's route may be"`
}

const defaultStretch = 2

// Plan implements [Strategy].
func (s LAST) Plan(ctx context.Context, p *Problem, _ Env) (*Plan, error) {
	stretch := cmp.Or(s.Stretch, defaultStretch)
	if !(stretch >= 1) || math.IsInf(stretch, 1) {
		return nil, fmt.Errorf("the stretch of last must be a finite number of at least 1, not %v", stretch)
	}
	terminals := p.sourceNodes()
	light, err := steinerTree(ctx, p, terminals)
	if err != nil {
		return nil, err
	}
	t := p.newGrowingTree()
	t.addLAST(light, terminals, stretch)
	return p.Tree(t.parent)
}

// growingTree is a tree that grows outwards from the sink.
type growingTree struct {
	graph  graph.Graph
	nodes  []topology.Node
	has    []bool
	parent []int32
}

func (p *Problem) newGrowingTree() *growingTree {
	n := p.graph.Len()
	t := &growingTree{graph: p.graph, nodes: []topology.Node{p.Sink()}, has: make([]bool, n), parent: slices.Repeat([]int32{graph.None}, n)}
	t.has[p.Sink()] = true
	return t
}

// addPaths adds each terminal's way along the given parents, up to the tree.
func (t *growingTree) addPaths(parent []int32, terminals []topology.Node) {
	for _, v := range terminals {
		for ; !t.has[v]; v = parent[v] {
			t.nodes, t.has[v], t.parent[v] = append(t.nodes, v), true, parent[v]
		}
	}
}

// completed returns the tree's parents, with shortest paths to it for all other nodes.
func (t *growingTree) completed() []int32 {
	_, parent := t.graph.ShortestPaths(t.nodes...)
	for _, v := range t.nodes {
		parent[v] = t.parent[v]
	}
	return parent
}

// addLAST joins the terminals to the tree, which counts as a single root. It
// walks around the light tree, relaxing each link on the way down and up, and
// splices in the shortest path of any terminal that is still too far away.
func (t *growingTree) addLAST(light []int32, terminals []topology.Node, stretch float64) {
	n := len(light)
	shortest, toTree := t.graph.ShortestPaths(t.nodes...)
	dist, parent := slices.Repeat([]float64{math.Inf(1)}, n), make([]int32, n)
	for _, v := range t.nodes {
		dist[v] = 0
	}
	relax := func(from, v int32) {
		if d := dist[from] + t.graph.Cost[t.graph.Arc(from, v)]; d < dist[v] {
			dist[v], parent[v] = d, from
		}
	}
	isTerminal := make([]bool, n)
	for _, v := range terminals {
		isTerminal[v] = true
	}
	var path []int32
	t.walk(light, terminals, func(from, v int32) {
		relax(from, v)
		if !isTerminal[v] || dist[v] <= stretch*shortest[v] {
			return
		}
		for path = path[:0]; dist[v] > shortest[v]; v = toTree[v] {
			path = append(path, v)
		}
		for _, u := range slices.Backward(path) {
			relax(toTree[u], u)
		}
	})
	t.addPaths(parent, terminals)
}

// walk calls step for each link, down and then up, of a depth-first walk round
// the branches of light that join the terminals to the tree.
func (t *growingTree) walk(light []int32, terminals []topology.Node, step func(from, to int32)) {
	child := slices.Repeat([]int32{graph.None}, len(light))
	sibling, seen := slices.Clone(child), slices.Clone(t.has)
	for _, v := range terminals {
		for ; !seen[v]; v = light[v] {
			seen[v], sibling[v], child[light[v]] = true, child[light[v]], v
		}
	}
	for _, root := range t.nodes {
		for v := root; v != root || child[v] != graph.None; {
			next := child[v]
			if next == graph.None {
				next = light[v]
			} else {
				child[v] = sibling[next]
			}
			step(v, next)
			v = next
		}
	}
}
