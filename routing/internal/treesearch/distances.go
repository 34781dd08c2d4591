package treesearch

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// nearSources is how many of its nearest sources a node knows.
const nearSources = 16

// distances holds the shortest paths between all nodes of a small problem. Goroutines may share it.
type distances struct {
	Problem
	// unit is the link cost that the length 1 stands for.
	unit float64
	// length[v][u] is the distance from u to v, and toward[v][u] the next node on the way.
	length [][]float32
	toward [][]int32
	// near lists indices of Sources, by rising distance from each node.
	near [][]int32
}

// newDistances takes O(n·m log n) time and 8n² bytes. No source may be the sink.
func newDistances(ctx context.Context, p Problem) (*distances, error) {
	n := p.Graph.Len()
	d := &distances{
		Problem: p, unit: math.SmallestNonzeroFloat64, length: make([][]float32, n), toward: make([][]int32, n), near: make([][]int32, n),
	}
	sources := make([]int32, len(p.Sources))
	for i, s := range p.Sources {
		sources[i], d.unit = int32(i), max(d.unit, p.ToSink[s.Node])
	}
	for v := range int32(n) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		var dist []float64
		dist, d.toward[v] = p.Graph.ShortestPaths(v)
		d.length[v] = make([]float32, n)
		for u := range dist {
			const tooFar = 1e9 // for any good tree, yet safe to add up
			d.length[v][u] = float32(min(dist[u]/d.unit, tooFar))
		}
		slices.SortFunc(sources, func(a, b int32) int {
			return cmp.Or(cmp.Compare(dist[p.Sources[a].Node], dist[p.Sources[b].Node]), int(a-b))
		})
		d.near[v] = slices.Clone(sources[:min(len(sources), nearSources)])
	}
	return d, nil
}
