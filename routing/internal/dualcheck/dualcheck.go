// Package dualcheck turns dual prices into a proven lower bound on the cost of
// any plan under min(x, M). It trusts nothing about where they came from: bad
// prices give a weak bound, never a wrong one.
//
// Each source j, of weight d, has a potential φ on the nodes, and pays
// w_j(u→v) = d·max(0, φ(v)−φ(u)) on an arc. Along any route to the sink it pays
// at least d·(φ(sink)−φ(j)). If w_j(a) ≤ d·c(a) and Σ_j w_j(a) ≤ M·c(a), the
// sources that use an arc pay at most c(a)·min(load, M) for it, so no plan costs
// less than Σ_j d·(φ(sink)−φ(j)). Whatever a price exceeds either limit by is
// taken off that sum.
package dualcheck

import (
	"errors"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
)

// Source is a node that sends Weight readings.
type Source struct {
	Node   int32
	Weight int
}

// Instance is a problem with one sink under min(x, M).
type Instance struct {
	Graph   graph.Graph
	Sink    int32
	Sources []Source
	M       int
}

// Potential is min(Values[i], Rest) at Nodes[i], and Rest at every other node.
type Potential struct {
	Nodes  []int32
	Values []float64
	Rest   float64
}

// Dual gives source j the potential Potentials[Of[j]]. Sources may share one.
type Dual struct {
	Of         []int32
	Potentials []Potential
}

// ulp is twice the relative error of one float64 operation.
const ulp = 0x1p-52

// Bound returns the lower bound that the dual proves, rounded down. Its time
// is linear in the arcs that leave the listed nodes.
func Bound(in Instance, dual Dual) (float64, error) {
	users, err := usersOf(in, dual)
	if err != nil {
		return 0, err
	}
	// Every sum below has terms of one sign, so its relative error is at most
	// half an ulp for each term.
	paidSlop := float64(len(dual.Potentials)+8) * ulp
	g := in.Graph
	phi, paid := unlisted(g.Len()), make([]float64, len(g.Head))
	var gain, excess float64
	for i, p := range dual.Potentials {
		if err := spread(p, phi); err != nil {
			return 0, err
		}
		weight := 0.0
		for _, s := range users[i] {
			weight += float64(s.Weight)
			rise := float64(s.Weight) * (min(phi[in.Sink], p.Rest) - min(phi[s.Node], p.Rest))
			gain += max(rise, 0)
			excess += max(-rise, 0)
		}
		excess += weight * charge(g, p, phi, weight, paid)
		for _, v := range p.Nodes {
			phi[v] = math.Inf(1)
		}
	}
	for a, c := range g.Cost {
		excess += max(0, paid[a]*(1+paidSlop)-float64(in.M)*c*(1-ulp))
	}
	return netGain(in, gain, excess)
}

// usersOf returns the sources of each potential.
func usersOf(in Instance, dual Dual) ([][]Source, error) {
	if len(dual.Of) != len(in.Sources) {
		return nil, errors.New("each source needs one potential")
	}
	users := make([][]Source, len(dual.Potentials))
	for j, i := range dual.Of {
		if i < 0 || int(i) >= len(users) {
			return nil, errors.New("a source's potential is missing")
		}
		users[i] = append(users[i], in.Sources[j])
	}
	return users, nil
}

// unlisted returns a potential that lists none of n nodes.
func unlisted(n int) []float64 { return slices.Repeat([]float64{math.Inf(1)}, n) }

// netGain returns gain less excess, rounded down.
func netGain(in Instance, gain, excess float64) (float64, error) {
	gainSlop := float64(len(in.Sources)+8) * ulp
	bound := gain*(1-gainSlop) - excess*(1+0x1p-10) // room for 2⁴² terms
	if !finite(bound) {
		return 0, errors.New("the prices overflow")
	}
	return max(bound, 0), nil
}

// spread writes the listed values into phi.
func spread(p Potential, phi []float64) error {
	if len(p.Nodes) != len(p.Values) || !finite(p.Rest) {
		return errors.New("a potential is malformed")
	}
	for i, v := range p.Nodes {
		if v < 0 || int(v) >= len(phi) || !finite(p.Values[i]) {
			return errors.New("a potential has an unknown node, or a value that is not finite")
		}
		phi[v] = p.Values[i]
	}
	return nil
}

// charge adds one potential's prices to paid, and returns how far its rises
// exceed the link costs in all. No arc rises from an unlisted node.
func charge(g graph.Graph, p Potential, phi []float64, weight float64, paid []float64) (excess float64) {
	for _, u := range p.Nodes {
		for a := g.First[u]; a < g.First[u+1]; a++ {
			top := phi[g.Head[a]]
			if top > p.Rest {
				top = p.Rest
			}
			if rise := (top - phi[u]) * (1 + 2*ulp); rise > g.Cost[a] {
				excess += rise - g.Cost[a]
				paid[a] += weight * g.Cost[a]
			} else if rise > 0 {
				paid[a] += weight * rise
			}
		}
	}
	return excess
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
