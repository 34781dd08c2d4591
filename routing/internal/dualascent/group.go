package dualascent

import (
	"cmp"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
	"github.com/aggsim/aggsim/routing/internal/steiner"
)

// Group divides the sources into at most count compact groups, and returns each
// source's group. The sources of a group share one potential, which costs the
// bound more the farther apart they are.
//
// It is Ward's clustering on the graph: each round merges the neighbouring
// groups that add least to the sum of squared distances, and puts their centre
// on the path between the old ones. There are O(log k) rounds of O(m log n).
func Group(in dualcheck.Instance, count int) (groups []dualcheck.Source, of []int32) {
	of, groups = make([]int32, len(in.Sources)), slices.Clone(in.Sources)
	for j := range of {
		of[j] = int32(j)
	}
	for len(groups) > count {
		before := len(groups)
		var renamed []int32
		groups, renamed = mergeNearest(in.Graph, groups, min(before-count, 1+before/5))
		for j := range of {
			of[j] = renamed[of[j]]
		}
		if len(groups) == before {
			break
		}
	}
	return groups, of
}

// merger joins two groups by a path that crosses the link from u to v.
type merger struct {
	u, v         int32
	length, loss float64
}

// mergeNearest merges up to so many pairs of groups, each given by its centre
// and weight. It returns the new groups, and the new index of each old one.
func mergeNearest(g graph.Graph, groups []dualcheck.Source, pairs int) (merged []dualcheck.Source, renamed []int32) {
	centres, index := make([]int32, len(groups)), make([]int32, g.Len())
	for i, group := range groups {
		centres[i], index[group.Node] = group.Node, int32(i)
	}
	dist, toward := g.ShortestPaths(centres...)
	region := steiner.Regions(toward)
	best := make([]merger, len(groups)) // each group's cheapest merger; u = v if it has none
	for u := range int32(g.Len()) {
		heads, costs := g.Arcs(u)
		for i, v := range heads {
			if region[u] == region[v] || math.IsInf(dist[u], 1) {
				continue
			}
			a, b := float64(groups[index[region[u]]].Weight), float64(groups[index[region[v]]].Weight)
			m := merger{u: u, v: v, length: dist[u] + costs[i] + dist[v]}
			m.loss = m.length * math.Sqrt(a*b/(a+b))
			if old := &best[index[region[u]]]; old.u == old.v || m.loss < old.loss {
				*old = m
			}
		}
	}
	slices.SortStableFunc(best, func(a, b merger) int { return cmp.Compare(a.loss, b.loss) })
	renamed = slices.Repeat([]int32{graph.None}, len(groups))
	for _, m := range best {
		a, b := index[region[m.u]], index[region[m.v]]
		if m.u == m.v || len(merged) == pairs || renamed[a] != graph.None || renamed[b] != graph.None {
			continue
		}
		// The centre stays in the heavier group's region, so no two groups share one.
		heavy, light, centre := groups[a].Weight, groups[b].Weight, m.u
		if heavy < light {
			heavy, light, centre = light, heavy, m.v
		}
		shift := m.length * float64(light) / float64(heavy+light)
		for toward[centre] != graph.None && dist[centre]+dist[toward[centre]] > 2*shift {
			centre = toward[centre]
		}
		renamed[a], renamed[b] = int32(len(merged)), int32(len(merged))
		merged = append(merged, dualcheck.Source{Node: centre, Weight: heavy + light})
	}
	for i, group := range groups {
		if renamed[i] == graph.None {
			renamed[i], merged = int32(len(merged)), append(merged, group)
		}
	}
	return merged, renamed
}
