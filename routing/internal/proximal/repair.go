package proximal

import (
	"context"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

// margin keeps the prices inside the allowances that the checker makes for rounding.
const margin = 1 - 2e-8

// pricing turns the rises along one arc into prices that just meet its limits.
type pricing struct {
	cost, discount int32
	scale          float64
}

func (p pricing) of(rise int32) int32 {
	return int32(p.scale * float64(min(max(rise-p.discount, 0), p.cost)))
}

// repair turns potentials that nearly keep the limits into ones that do. It
// lowers the prices of overpaid arcs and raises the others. Each group's new
// potential is then its distance to the sink under its prices, negated.
func (s *solver) repair(ctx context.Context) ([]dualcheck.Potential, error) {
	g, pricings, potentials := s.Graph, s.pricings(), s.byGroup()
	type label struct {
		phi, dist int32
		// group is 1 + the last group to meet the node, and inside whether it has a cell there.
		group  int32
		inside bool
	}
	labels := make([]label, g.Len())
	var queue graph.Radix
	for i, p := range potentials {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		group := int32(i + 1)
		for j, v := range p.Nodes {
			labels[v] = label{int32(p.Values[j]), 1 << 30, group, true}
		}
		queue.Clear(nil)
		for _, u := range p.Nodes {
			neighbours, _ := g.Arcs(u)
			for _, v := range neighbours {
				if labels[v].group != group {
					labels[v] = label{group: group}
					queue.Push(0, v)
				}
			}
		}
		for !queue.Empty() {
			key, v := queue.Pop()
			here := labels[v]
			for a := g.First[v]; a < g.First[v+1] && int32(key) == here.dist; a++ {
				if l := &labels[g.Head[a]]; l.dist > here.dist && l.inside && l.group == group {
					if dist := here.dist + pricings[a].of(here.phi-l.phi); dist < l.dist {
						l.dist = dist
						queue.Push(uint64(dist), g.Head[a])
					}
				}
			}
		}
		for j, v := range p.Nodes {
			p.Values[j] = -float64(labels[v].dist) * s.unit * s.factor[i] * margin
		}
	}
	return potentials, nil
}

// byGroup returns the table's columns, with their integers as values.
func (t *table) byGroup() []dualcheck.Potential {
	potentials, cells := make([]dualcheck.Potential, len(t.factor)), make([]int, len(t.weight))
	for _, group := range t.group {
		cells[group]++
	}
	for i := range potentials {
		potentials[i] = dualcheck.Potential{Nodes: make([]int32, 0, cells[i]), Values: make([]float64, 0, cells[i])}
	}
	for v := range int32(len(t.first) - 1) {
		groups, phi := t.row(v)
		for i, group := range groups[1:] {
			p := &potentials[group]
			p.Nodes, p.Values = append(p.Nodes, v), append(p.Values, float64(phi[i+1]))
		}
	}
	return potentials
}

// pricings returns each arc's pricing, at the index of its reverse.
func (s *solver) pricings() []pricing {
	g := s.Graph
	pricings := make([]pricing, len(g.Head))
	var keys []int64
	s.forEachHead(func(v int32, h head) bool {
		for a := g.First[v]; a < g.First[v+1]; a++ {
			groups, phi := s.row(g.Head[a])
			rises, weights := s.rises[:len(groups)], s.weights[:len(groups)]
			for i, group := range groups {
				rises[i], weights[i] = h.phi[group]-phi[i], s.weight[group]
			}
			if cost := s.scaled(g.Cost[a]); s.size == nil {
				pricings[a] = s.rentOrBuyPricing(cost, rises, weights)
			} else {
				pricings[a], keys = s.concavePricing(cost, rises, weights, keys[:0])
			}
		}
		return true
	})
	return pricings
}

func (s *solver) rentOrBuyPricing(cost int32, rises, weights []int32) pricing {
	p := pricing{cost: cost, discount: s.discount(cost, 0, -cost, rises, weights, 6), scale: 1}
	var paid int64
	for i, rise := range rises {
		paid += int64(weights[i]) * int64(p.of(rise))
	}
	if limit := int64(s.M) * int64(cost); paid > limit {
		p.scale = float64(limit) / float64(paid)
	}
	return p
}

// concavePricing sorts in keys, and returns them for the next call.
func (s *solver) concavePricing(cost int32, rises, weights []int32, keys []int64) (pricing, []int64) {
	for i, rise := range rises {
		if price := min(rise, cost); price > 0 {
			keys = append(keys, int64(price)<<32|int64(weights[i]))
		}
	}
	slices.Sort(keys)
	p := pricing{cost: cost, scale: 4}
	var load, paid int64
	for _, key := range slices.Backward(keys) {
		price, weight := key>>32, int64(int32(key))
		load, paid = load+weight, paid+weight*price
		p.scale = min(p.scale, float64(cost)*s.sizeAt(int(load))/float64(paid))
	}
	return p, keys
}
