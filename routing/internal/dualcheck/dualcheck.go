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
	return BoundInTurn(in, dual.Of, len(dual.Potentials), func(i int) Potential { return dual.Potentials[i] })
}

// BoundInTurn is [Bound] for so many potentials, which need not all be in memory at once.
func BoundInTurn(in Instance, of []int32, count int, potential func(i int) Potential) (float64, error) {
	users, err := usersOf(in, of, count)
	if err != nil {
		return 0, err
	}
	g := in.Graph
	phi, paid := unlisted(g.Len()), make([]float64, len(g.Head))
	var gain, excess float64
	for i := range count {
		p := potential(i)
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
	// Every sum has terms of one sign, so its relative error is at most half an ulp for each term.
	paidSlop := float64(len(users)+8) * ulp
	for a, c := range g.Cost {
		excess += max(0, paid[a]*(1+paidSlop)-float64(in.M)*c*(1-ulp))
	}
	return netGain(in, gain, excess)
}

// usersOf returns the sources of each of so many potentials.
func usersOf(in Instance, of []int32, count int) ([][]Source, error) {
	if len(of) != len(in.Sources) {
		return nil, errors.New("each source needs one potential")
	}
	users := make([][]Source, count)
	for j, i := range of {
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
		heads, costs := g.Arcs(u)
		here, paid := phi[u], paid[g.First[u]:][:len(heads)]
		toRest := positive(p.Rest - here)
		for i, v := range heads {
			rise := lesser(positive(phi[v]-here), toRest) * (1 + 2*ulp)
			if rise > costs[i] {
				excess += rise - costs[i]
				rise = costs[i]
			}
			paid[i] += weight * rise
		}
	}
	return excess
}

// positive is max(x, 0), and lesser is min(x, y) for x and y from +0 up. They
// work on the bits, which spares the inner loop branches and the handling of NaN.
func positive(x float64) float64 {
	return math.Float64frombits(uint64(max(int64(math.Float64bits(x)), 0)))
}

func lesser(x, y float64) float64 {
	return math.Float64frombits(min(math.Float64bits(x), math.Float64bits(y)))
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
