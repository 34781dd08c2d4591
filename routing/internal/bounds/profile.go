package bounds

import (
	"cmp"
	"math"
	"slices"
)

// Level is the total cost of a tree's links that carry one load.
type Level struct {
	Load int
	Cost float64
}

// Profile is a tree's link cost at each load, by rising load.
type Profile []Level

// Cost returns the cost under f.
func (profile Profile) Cost(f func(load int) float64) float64 {
	total := 0.0
	for _, level := range profile {
		total += level.Cost * f(level.Load)
	}
	return total
}

// AtomicCosts returns the cost under min(x, M) for each of the rising Ms.
func (profile Profile) AtomicCosts(ms []int) []float64 {
	bought := make([]float64, len(profile)+1) // the cost of the levels from each on
	for i, level := range slices.Backward(profile) {
		bought[i] = bought[i+1] + level.Cost
	}
	costs := make([]float64, len(ms))
	next, rent := 0, 0.0
	for i, m := range ms {
		for ; next < len(profile) && profile[next].Load < m; next++ {
			rent += profile[next].Cost * float64(profile[next].Load)
		}
		costs[i] = rent + bought[next]*float64(m)
	}
	return costs
}

// atomic returns min(x, m).
func atomic(m int) func(load int) float64 {
	return func(load int) float64 { return float64(min(load, m)) }
}

// leastCosts returns the least cost among the trees for each of the rising Ms.
func leastCosts(trees []Tree, ms []int) []float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, len(ms))
	for _, tree := range trees {
		for i, cost := range tree.Profile.AtomicCosts(ms) {
			least[i] = min(least[i], cost)
		}
	}
	return least
}

// cheapestUnder returns the first of the trees that cost least under f.
func cheapestUnder(f func(load int) float64, trees ...Tree) Tree {
	return slices.MinFunc(trees, func(a, b Tree) int { return cmp.Compare(a.Profile.Cost(f), b.Profile.Cost(f)) })
}

// tree adds the profile to a tree that joins all sources to the sink.
func (p Problem) tree(parent []int32) Tree {
	load, seen := make([]int, len(parent)), make([]bool, len(parent))
	var order []int32 // parents before children
	seen[p.Sink] = true
	for _, s := range p.Sources {
		from := len(order)
		for v := s.Node; !seen[v]; v = parent[v] {
			seen[v], order = true, append(order, v)
		}
		slices.Reverse(order[from:])
		load[s.Node] = s.Weight
	}
	var links, profile Profile
	for _, v := range slices.Backward(order) {
		load[parent[v]] += load[v]
		links = append(links, Level{load[v], p.Graph.Cost[p.Graph.Arc(v, parent[v])]})
	}
	slices.SortStableFunc(links, func(a, b Level) int { return a.Load - b.Load })
	for _, link := range links {
		if last := len(profile) - 1; last >= 0 && profile[last].Load == link.Load {
			profile[last].Cost += link.Cost
		} else {
			profile = append(profile, link)
		}
	}
	return Tree{parent, profile}
}

// tie is the relative difference below which two costs count as equal. Sums of
// link costs are no more exact than this, and an optimal plan should have ratio 1.
const tie = 1e-9

// Ratio returns cost over optimum, and at least 1.
func Ratio(cost, optimum float64) float64 {
	if cost <= optimum*(1+tie) {
		return 1
	}
	return cost / optimum
}

// RoundDown allows for the rounding in a sum of so many non-negative terms.
func RoundDown(sum float64, terms int) float64 { return sum * (1 - float64(terms+8)*0x1p-52) }

// chord returns the value at m of the line between two non-negative values, rounded down.
func chord(left int, atLeft float64, right int, atRight float64, m int) float64 {
	span := float64(right - left)
	return RoundDown(atLeft*(float64(right-m)/span)+atRight*(float64(m-left)/span), 0)
}
