package graph

import "slices"

// MinHubDegree is the fewest links that make a hub.
const MinHubDegree = 128

// A hub also has hubFactor times the mean degree. Only the maxHubs largest count.
const hubFactor, maxHubs = 8, 32

// Hub holds the shortest paths to a node with very many links. Searches then
// need not pass it, which would make each of them scan all those links.
type Hub struct {
	Dist   []float64
	Parent []int32
}

// Hubs returns the hubs, the largest first, and whether each node is one.
func (g Graph) Hubs() (hubs []Hub, isHub []bool) {
	degree := func(v int32) int { return int(g.First[v+1] - g.First[v]) }
	var nodes []int32
	for v := range int32(g.Len()) {
		if degree(v) >= max(MinHubDegree, hubFactor*len(g.Head)/g.Len()) {
			nodes = append(nodes, v)
		}
	}
	slices.SortStableFunc(nodes, func(a, b int32) int { return degree(b) - degree(a) })
	isHub = make([]bool, g.Len())
	for _, v := range nodes[:min(len(nodes), maxHubs)] {
		dist, parent := g.ShortestPaths(v)
		hubs, isHub[v] = append(hubs, Hub{dist, parent}), true
	}
	return hubs, isHub
}

// Path returns a shortest path between two nodes among those that pass the hub.
func (h Hub) Path(from, to int32) []int32 {
	path, rest := AppendPath(nil, from, h.Parent), AppendPath(nil, to, h.Parent)
	slices.Reverse(rest)
	return append(path, rest[1:]...)
}

// AppendPath appends the nodes from v to the root of its tree.
func AppendPath(path []int32, v int32, parent []int32) []int32 {
	for ; v != None; v = parent[v] {
		path = append(path, v)
	}
	return path
}
