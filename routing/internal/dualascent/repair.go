package dualascent

import (
	"context"
	"math"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

// repair turns potentials that nearly keep the limits into ones that do. It
// scales down the prices of overpaid arcs. Then each source in turn takes its
// own prices and what nobody pays, and its distances under those are its potential.
func (p *polisher) repair(ctx context.Context) (dualcheck.Dual, error) {
	g, k := p.Graph, len(p.Sources)
	slack, worth := make([]float64, len(g.Cost)), make([]float64, len(g.Cost))
	near, list := make([]uint64, g.Len()), make([]int32, k) // near: the blocks that may pay on the node's arcs
	for u := range int32(g.Len()) {
		for a := g.First[u]; a < g.First[u+1]; a++ {
			near[u] |= p.live[u] | p.live[g.Head[a]]
			_, paid := p.rising(list, u, g.Head[a], p.arcs[a].cost)
			price := float64(p.M) * g.Cost[a]
			if slack[a], worth[a] = price-float64(paid)*p.unit, p.unit; slack[a] < 0 {
				slack[a], worth[a] = 0, price/float64(paid)
			}
		}
	}
	dual := dualcheck.Dual{Of: make([]int32, k), Potentials: make([]dualcheck.Potential, k)}
	old, level := make([]int32, g.Len()), make([]float64, g.Len())
	for column, j := range p.guide.sources {
		if err := ctx.Err(); err != nil {
			return dual, err
		}
		weight := float64(p.weight[column])
		for v := range old {
			old[v] = p.phi[v*k+column]
		}
		for u, blocks := range near {
			for a := g.First[u]; a < g.First[u+1] && blocks>>(column/p.block)&1 == 1; a++ {
				slack[a] += weight * worth[a] * float64(min(max(old[g.Head[a]]-old[u], 0), p.arcs[a].cost))
			}
		}
		dual.Of[j], dual.Potentials[j] = j, p.takeSlack(p.Sources[j].Node, weight, slack, level)
		scale(&dual.Potentials[j], share(p.Sources[j].Weight, p.M))
	}
	return dual, nil
}

// takeSlack returns the highest potential that a source can pay for out of slack, and pays for it.
func (p *polisher) takeSlack(source int32, weight float64, slack, level []float64) (potential dualcheck.Potential) {
	g := p.Graph
	for v := range level {
		level[v] = math.Inf(1)
	}
	level[source] = 0
	var heap graph.Heap
	for heap.Push(0, source); heap.Len() > 0; {
		e := heap.Pop()
		if e.Key > level[e.Node] {
			continue
		}
		if potential.Rest = e.Key; e.Node == p.Sink {
			break
		}
		potential.Nodes, potential.Values = append(potential.Nodes, e.Node), append(potential.Values, e.Key)
		for a := g.First[e.Node]; a < g.First[e.Node+1]; a++ {
			if l := e.Key + min(g.Cost[a], slack[a]/weight); l < level[g.Head[a]] {
				level[g.Head[a]] = l
				heap.Push(l, g.Head[a])
			}
		}
	}
	for i, u := range potential.Nodes {
		for a := g.First[u]; a < g.First[u+1]; a++ {
			if rise := min(level[g.Head[a]], potential.Rest) - potential.Values[i]; rise > 0 {
				slack[a] = max(0, slack[a]-weight*rise)
			}
		}
	}
	return potential
}
