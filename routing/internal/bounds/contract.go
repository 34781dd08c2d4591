package bounds

import (
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

// contraction merges the nodes that links of cost 0 join. That changes no
// optimum, and the prices converge far better without such links.
type contraction struct {
	original Problem
	// part gives the merged node of each original one. It is nil if nothing was merged.
	part []int32
	// free holds the links of cost 0.
	free graph.Graph
}

func contract(p Problem) (Problem, contraction) {
	g, c := p.Graph, contraction{original: p}
	costsNothing := !slices.ContainsFunc(p.Sources, func(s dualcheck.Source) bool { return p.ToSink[s.Node] > 0 })
	if p.Optimum != nil || costsNothing || !slices.Contains(g.Cost, 0) {
		return p, c
	}
	c.part, c.free = slices.Repeat([]int32{graph.None}, g.Len()), freeLinks(g)
	var search graph.BreadthFirst
	parts := int32(0)
	for v := range int32(g.Len()) {
		if c.part[v] == graph.None {
			search.Run(c.free, v)
			for _, u := range search.Order {
				c.part[u] = parts
			}
			parts++
		}
	}
	var links []graph.Link
	for u := range int32(g.Len()) {
		heads, costs := g.Arcs(u)
		for i, v := range heads {
			if c.part[u] < c.part[v] {
				links = append(links, graph.Link{U: c.part[u], V: c.part[v], Cost: costs[i]})
			}
		}
	}
	merged, weights := Problem{Graph: graph.New(int(parts), links), Sink: c.part[p.Sink], Weight: p.Weight}, make([]int, parts)
	for _, s := range p.Sources {
		weights[c.part[s.Node]] += s.Weight
	}
	for v, weight := range weights {
		if weight > 0 && int32(v) != merged.Sink {
			merged.Sources = append(merged.Sources, dualcheck.Source{Node: int32(v), Weight: weight})
		}
	}
	merged.ToSink, merged.ShortestPaths = merged.Graph.ShortestPaths(merged.Sink)
	return merged, c
}

func freeLinks(g graph.Graph) graph.Graph {
	var links []graph.Link
	for u := range int32(g.Len()) {
		heads, costs := g.Arcs(u)
		for i, v := range heads {
			if costs[i] == 0 && u < v {
				links = append(links, graph.Link{U: u, V: v})
			}
		}
	}
	return graph.New(g.Len(), links)
}

// expand returns a tree of the original nodes that costs what the given tree of the merged ones does.
func (c contraction) expand(merged graph.Graph, tree []int32) []int32 {
	if c.part == nil {
		return tree
	}
	g := c.original.Graph
	parent, done := slices.Repeat([]int32{graph.None}, g.Len()), make([]bool, len(tree))
	var search graph.BreadthFirst
	leaveBy := func(exit, to int32) {
		search.Run(c.free, exit)
		for i, u := range search.Order {
			parent[u] = search.Parent(i)
		}
		parent[exit], done[c.part[exit]] = to, true
	}
	leaveBy(c.original.Sink, graph.None)
	for u, part := range c.part {
		heads, costs := g.Arcs(int32(u))
		for i, v := range heads {
			if !done[part] && c.part[v] == tree[part] && costs[i] == merged.Cost[merged.Arc(part, tree[part])] {
				leaveBy(int32(u), v)
			}
		}
	}
	return parent
}
