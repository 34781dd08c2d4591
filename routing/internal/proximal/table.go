package proximal

import (
	"math"
	"slices"

	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

const (
	// maxDepth is the lowest potential at the start, negated. Costs are cut off at maxCost.
	maxDepth = 1 << 23
	maxCost  = 1 << 26
)

// table holds the potentials as a sparse matrix. A node's row has a cell for
// each group whose potential may differ from 0 there, by rising group. Slot 0
// of each row stands for all other groups, and stays 0. The sink has no other.
type table struct {
	// unit is the link cost that the integer 1 stands for.
	unit float64
	// By group: its weight, and the factor between its integers and its real
	// potential, apart from unit. The last group is that of slot 0.
	weight []int32
	factor []float64

	first []int32 // each node's first cell
	// By cell. phi is centre plus the step times the node's imbalance of flow.
	group, phi, centre []int32
}

func (t *table) addGroup(weight int, factor float64) {
	t.weight, t.factor = append(t.weight, int32(weight)), append(t.factor, factor)
}

func (t *table) scaled(cost float64) int32 { return int32(min(cost/t.unit, maxCost)) }

func (t *table) row(v int32) (groups, phi []int32) {
	return t.group[t.first[v]:t.first[v+1]], t.phi[t.first[v]:t.first[v+1]]
}

// slot returns a group's place in v's row, or 0.
func (t *table) slot(v, group int32) int32 {
	if i, found := slices.BinarySearch(t.group[t.first[v]+1:t.first[v+1]], group); found {
		return int32(i + 1)
	}
	return 0
}

// load fills the table. It reports false if there are no prices to give a scale, or too many.
func (t *table) load(in dualcheck.Instance, start dualcheck.Dual) bool {
	for i, p := range start.Potentials {
		for _, value := range p.Values {
			t.unit = max(t.unit, (p.Rest-value)/t.factor[i]/maxDepth)
		}
	}
	n, supports := in.Graph.Len(), supports(in, start)
	next := slices.Repeat([]int32{1}, n)
	for _, support := range supports {
		for _, v := range support {
			next[v]++
		}
	}
	if !(t.unit > 0) || math.IsInf(t.unit, 1) || slices.Max(next) > math.MaxUint16 {
		return false
	}
	t.first = make([]int32, n+1)
	for v, cells := range next {
		t.first[v+1], next[v] = t.first[v]+cells, t.first[v]+1
	}
	t.group, t.phi = slices.Repeat([]int32{int32(len(supports))}, int(t.first[n])), make([]int32, t.first[n])
	for i, p := range start.Potentials {
		for j, v := range p.Nodes {
			if v != in.Sink {
				t.phi[next[v]] = int32(min(0, p.Values[j]-p.Rest) / t.factor[i] / t.unit)
			}
		}
		for _, v := range supports[i] {
			t.group[next[v]] = int32(i)
			next[v]++
		}
	}
	t.weight, t.centre = append(t.weight, 0), slices.Clone(t.phi)
	return true
}

// supports returns the nodes at which each potential may change: those that it
// lists, its sources, and their neighbours. Farther out it would gain little.
func supports(in dualcheck.Instance, start dualcheck.Dual) [][]int32 {
	sources := make([][]int32, len(start.Potentials))
	for j, group := range start.Of {
		sources[group] = append(sources[group], in.Sources[j].Node)
	}
	all, seen := make([][]int32, len(sources)), make([]int, in.Graph.Len())
	var support []int32
	for i, p := range start.Potentials {
		add := func(nodes []int32) {
			for _, v := range nodes {
				if seen[v] != i+1 && v != in.Sink {
					seen[v], support = i+1, append(support, v)
				}
			}
		}
		support = support[:0]
		add(p.Nodes)
		add(sources[i])
		room := 3*len(support) + 32 // a hub must not bring in the whole network
		for _, v := range support {
			if neighbours, _ := in.Graph.Arcs(v); len(support)+len(neighbours) <= room {
				add(neighbours)
			}
		}
		all[i] = slices.Clone(support)
	}
	return all
}

// head is one node's row, spread out by group, against which the rows of its neighbours are compared.
type head struct {
	slot []uint16
	phi  []int32
}

// forEachHead calls visit for each node with its row spread out, until visit returns false.
func (t *table) forEachHead(visit func(v int32, h head) bool) bool {
	h := head{make([]uint16, len(t.weight)), make([]int32, len(t.weight))}
	for v := range int32(len(t.first) - 1) {
		groups, phi := t.row(v)
		for i, group := range groups {
			h.slot[group], h.phi[group] = uint16(i), phi[i]
		}
		if !visit(v, h) {
			return false
		}
		for _, group := range groups {
			h.slot[group], h.phi[group] = 0, 0
		}
	}
	return true
}
