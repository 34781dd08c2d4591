package dualascent

import (
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

// guide is a good tree. By complementary slackness, optimal prices would make
// each source's route in an optimal tree a shortest path, so it says where to look.
type guide struct {
	parent []int32
	load   []int
	// sources lists the sources in depth-first order, which keeps neighbours together.
	sources []int32
}

func newGuide(in dualcheck.Instance, parent []int32) guide {
	t := guide{parent: parent, load: make([]int, len(parent))}
	none := slices.Repeat([]int32{graph.None}, len(parent))
	child, sibling, source := slices.Clone(none), slices.Clone(none), none
	seen := make([]bool, len(parent))
	seen[in.Sink] = true
	for j, s := range in.Sources {
		source[s.Node], t.load[s.Node] = int32(j), s.Weight
		for v := s.Node; !seen[v]; v = parent[v] {
			seen[v], sibling[v], child[parent[v]] = true, child[parent[v]], v
		}
	}
	for v := in.Sink; v != in.Sink || child[v] != graph.None; {
		next := child[v]
		if next == graph.None {
			next = parent[v]
			t.load[next] += t.load[v]
		} else {
			child[v] = sibling[next]
			if source[next] != graph.None {
				t.sources = append(t.sources, source[next])
			}
		}
		v = next
	}
	return t
}

// group returns a root for about each given weight of sources, and the index
// of each source's nearest root. Heavier sources are roots themselves.
func (t guide) group(in dualcheck.Instance, weight int) (roots, of []int32) {
	of = make([]int32, len(in.Sources))
	index := make([]int32, len(t.parent)) // 1 + the index of the node's root
	gathered := weight - 1
	for _, j := range t.sources {
		s := in.Sources[j]
		if gathered += s.Weight; gathered >= weight {
			gathered, roots = 0, append(roots, s.Node)
			index[s.Node] = int32(len(roots))
		}
	}
	var toRoot []int32
	if len(roots) < len(in.Sources) {
		_, toRoot = in.Graph.ShortestPaths(roots...)
	}
	for j, s := range in.Sources {
		v := s.Node
		for index[v] == 0 {
			v = toRoot[v]
		}
		of[j] = index[v] - 1
		for u := s.Node; u != v; u = toRoot[u] {
			index[u] = index[v]
		}
	}
	return roots, of
}
