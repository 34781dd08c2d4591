package treelimit

import (
	"fmt"
	"slices"
)

// refute returns a short proof that no tree exists, or "". It takes linear time.
func (p Problem) refute(hops []int32) string {
	maxHops, maxChildren := p.bounds()
	farthest, sources := p.Sinks[0], 0
	for v, demand := range p.Demand {
		if demand > 0 && hops[v] > 0 {
			sources++
			if hops[v] > hops[farthest] {
				farthest = int32(v)
			}
		}
	}
	if hops[farthest] > maxHops {
		return fmt.Sprintf("source %q is at least %d hops from a sink", p.ID(farthest), hops[farthest])
	}
	room, level := 0, 0
	for _, t := range p.Sinks {
		heads, _ := p.Graph.Arcs(t)
		level += min(len(heads), int(maxChildren))
	}
	for depth := int32(0); depth < maxHops && room < sources; depth++ {
		room, level = room+level, level*int(maxChildren)
	}
	if room < sources {
		return fmt.Sprintf("such a tree has room for %d of the %d sources", room, sources)
	}
	for v, parts := range p.dependentParts() {
		if parts > maxChildren {
			return fmt.Sprintf("node %q needs %d children, as it is the only way to a sink for that many separate groups of sources",
				p.ID(int32(v)), parts)
		}
	}
	return ""
}

// dependentParts counts, for each node, the connected parts with a source and no
// sink that its removal leaves. It is Hopcroft and Tarjan's search for cut vertices.
func (p Problem) dependentParts() []int32 {
	g := p.Graph
	parts, order, low := make([]int32, g.Len()), make([]int32, g.Len()), make([]int32, g.Len())
	next, hasSource, isSink := slices.Clone(g.First), make([]bool, g.Len()), make([]bool, g.Len())
	for _, t := range p.Sinks {
		isSink[t] = true
	}
	var stack []int32
	visited := int32(0)
	visit := func(v int32) {
		visited++
		order[v], low[v], hasSource[v], stack = visited, visited, p.Demand[v] > 0, append(stack, v)
		if isSink[v] {
			low[v] = 0 // as if it had a link to a common root
		}
	}
	for _, t := range p.Sinks {
		if order[t] == 0 {
			visit(t)
		}
		for len(stack) > 0 {
			v := stack[len(stack)-1]
			if next[v] < g.First[v+1] {
				u := g.Head[next[v]]
				next[v]++
				if order[u] == 0 {
					visit(u)
				} else {
					low[v] = min(low[v], order[u])
				}
				continue
			}
			stack = stack[:len(stack)-1]
			if len(stack) > 0 {
				up := stack[len(stack)-1]
				if hasSource[v] && low[v] >= order[up] {
					parts[up]++
				}
				low[up], hasSource[up] = min(low[up], low[v]), hasSource[up] || hasSource[v]
			}
		}
	}
	return parts
}

// enumeration tries every route for every source, by backtracking.
type enumeration struct {
	Problem
	maxHops, maxChildren int32
	fewestHops, sources  []int32
	// depth is -1 off the tree; a node of the unfinished route has a parent but no depth.
	depth, parent, children []int32
	stepsLeft               int
}

// enumerate returns a tree if it finds one, and whether it could try them all.
func (p Problem) enumerate(hops []int32) (parent []int32, complete bool) {
	n := p.Graph.Len()
	e := enumeration{
		Problem: p, fewestHops: hops, stepsLeft: 20_000_000,
		depth: slices.Repeat([]int32{none}, n), parent: slices.Repeat([]int32{none}, n), children: make([]int32, n),
	}
	if n > 10_000 { // the recursion is as deep as the tree is large
		return nil, false
	}
	e.maxHops, e.maxChildren = p.bounds()
	for _, t := range p.Sinks {
		e.depth[t] = 0
	}
	for v, demand := range p.Demand {
		if demand > 0 {
			e.sources = append(e.sources, int32(v))
		}
	}
	slices.SortStableFunc(e.sources, func(a, b int32) int { return int(hops[b] - hops[a]) }) // least freedom first
	if e.connect(0) {
		return e.parent, true
	}
	return nil, e.stepsLeft > 0
}

// connect joins the sources from the i-th on.
func (e *enumeration) connect(i int) bool {
	for i < len(e.sources) && e.depth[e.sources[i]] != none {
		i++
	}
	return i == len(e.sources) || e.extend(i, e.sources[i], 1)
}

// extend tries each parent for v, whose link is hop number length of source i's route.
func (e *enumeration) extend(i int, v, length int32) bool {
	heads, _ := e.Graph.Arcs(v)
	for _, u := range heads {
		e.stepsLeft--
		if e.stepsLeft <= 0 {
			break
		}
		onRoute := e.depth[u] == none && e.parent[u] != none
		if onRoute || e.children[u] == e.maxChildren || length+max(e.depth[u], e.fewestHops[u]) > e.maxHops {
			continue
		}
		e.parent[v] = u
		e.children[u]++
		if e.depth[u] == none && e.extend(i, u, length+1) || e.depth[u] != none && e.attach(i, u, length) {
			return true
		}
		e.children[u]--
	}
	e.parent[v] = none
	return false
}

// attach ends source i's route at a node of the tree, and goes on to the next source.
func (e *enumeration) attach(i int, end, length int32) bool {
	e.stepsLeft -= int(length)
	for v, depth := e.sources[i], e.depth[end]+length; v != end; v, depth = e.parent[v], depth-1 {
		e.depth[v] = depth
	}
	if e.connect(i + 1) {
		return true
	}
	for v := e.sources[i]; v != end; v = e.parent[v] {
		e.depth[v] = none
	}
	return false
}
