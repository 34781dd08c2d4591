package graph

import "slices"

// MinHubDegree is the fewest links that make a hub.
const MinHubDegree = 128

// Only the maxHubs largest hubs count.
const maxHubs = 32

// HubDegree returns the degree that marks a hub among so many nodes and arcs: eight times the mean, but no less than least.
func HubDegree(nodes, arcs, least int) int { return max(least, 8*arcs/max(nodes, 1)) }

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
	least := HubDegree(g.Len(), len(g.Head), MinHubDegree)
	for v := range int32(g.Len()) {
		if degree(v) >= least {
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
