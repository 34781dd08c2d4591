package graph

import "math"

// ShortestPaths returns each node's distance to the nearest root, and its next
// node on the way there. Roots and unreached nodes have parent None, and the
// latter distance +Inf. Dijkstra (1959), O(m log n).
func (g Graph) ShortestPaths(roots ...int32) (dist []float64, parent []int32) {
	dist, parent = make([]float64, g.Len()), make([]int32, g.Len())
	for v := range dist {
		dist[v], parent[v] = math.Inf(1), None
	}
	var queue Radix
	for _, r := range roots {
		dist[r] = 0
		queue.Push(0, r)
	}
	for !queue.Empty() {
		key, v := queue.Pop()
		here := math.Float64frombits(key)
		if here > dist[v] {
			continue
		}
		heads, costs := g.Arcs(v)
		for i, w := range heads {
			if d := here + costs[i]; d < dist[w] {
				dist[w], parent[w] = d, v
				queue.Push(math.Float64bits(d), w)
			}
		}
	}
	return dist, parent
}

// AppendPath appends the nodes from v to the root of its tree.
func AppendPath(path []int32, v int32, parent []int32) []int32 {
	for ; v != None; v = parent[v] {
		path = append(path, v)
	}
	return path
}
