package dualcheck

import (
	"cmp"
	"math"
	"slices"
)

// concavitySlop is the relative error by which f may fall short of being concave.
// It is ten times what package aggregation accepts as rounding.
const concavitySlop = 1e-8

// term is one potential's value at a node, or its rise along an arc.
type term struct {
	potential int32
	value     float64
}

// Direct returns the lower bound that the dual proves under any concave,
// non-decreasing f with f(0) = 0, rounded down. It ignores in.M.
//
// On each arc a, every set S of sources must pay at most c(a)·f(weight of S).
// For its weight, no set pays more than the sources with the steepest rises,
// and f is concave, so it is enough to sort the rises and check each prefix.
// An optimal plan is a tree and uses an arc at most once, so the largest excess
// on each arc is taken off the bound. O(m·p log p) for p potentials.
func Direct(in Instance, f func(load int) float64, dual Dual) (float64, error) {
	users, err := usersOf(in, dual.Of, len(dual.Potentials))
	if err != nil {
		return 0, err
	}
	g := in.Graph
	phi, rows := unlisted(g.Len()), make([][]term, g.Len())
	weights, top := make([]int, len(users)), make([]float64, len(users))
	var gain, excess float64
	for i, p := range dual.Potentials {
		if err := spread(p, phi); err != nil {
			return 0, err
		}
		for _, s := range users[i] {
			rise := float64(s.Weight) * (min(phi[in.Sink], p.Rest) - min(phi[s.Node], p.Rest))
			gain, excess, weights[i] = gain+max(rise, 0), excess+max(-rise, 0), weights[i]+s.Weight
		}
		for _, v := range p.Nodes {
			if phi[v] < p.Rest {
				rows[v] = append(rows[v], term{int32(i), phi[v]})
			}
			phi[v] = math.Inf(1)
		}
		top[i] = p.Rest
	}
	paidSlop := float64(len(users)+8) * ulp
	var rises []term
	for v := range int32(g.Len()) {
		for _, t := range rows[v] {
			top[t.potential] = t.value
		}
		tails, costs := g.Arcs(v) // each link is an arc into v as well
		for i, u := range tails {
			rises = rises[:0]
			for _, t := range rows[u] {
				if rise := top[t.potential] - t.value; rise > 0 {
					rises = append(rises, term{t.potential, rise})
				}
			}
			slices.SortFunc(rises, func(a, b term) int { return cmp.Compare(b.value, a.value) })
			load, paid, worst := 0, 0.0, 0.0
			for _, t := range rises {
				load += weights[t.potential]
				paid += float64(weights[t.potential]) * t.value
				worst = max(worst, paid*(1+paidSlop)-costs[i]*f(load)*(1-concavitySlop))
			}
			excess += worst
		}
		for _, t := range rows[v] {
			top[t.potential] = dual.Potentials[t.potential].Rest
		}
	}
	return netGain(in, gain, excess)
}
