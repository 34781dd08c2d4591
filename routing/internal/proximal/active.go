package proximal

import (
	"cmp"
	"math"
	"slices"
)

// A price within one part in nearness of a limit makes its flow active. Under
// min(x, M) prices sit right at their limits, so a narrower margin will do.
const nearness, rentOrBuyNearness = 64, 256

// selectFlows makes those flows active that are not 0, or whose price is near a
// limit. Only they are projected. It reports false if there are more than maxFlows.
func (s *solver) selectFlows(maxFlows int) bool {
	s.keepPositiveFlows()
	s.arcs, s.flows, s.treeArcs = s.arcs[:1], s.flows[:0], s.treeArcs[:0]
	g, keptArcs, keptFrom := s.Graph, s.keptArcs, int32(0)
	return s.forEachHead(func(v int32, h head) bool {
		for reverse := g.First[v]; reverse < g.First[v+1]; reverse++ {
			u := g.Head[reverse]
			a := arc{reverse: reverse, tailRow: s.first[u], headRow: s.first[v], cost: s.scaled(g.Cost[reverse])}
			var kept []flow
			if len(keptArcs) > 0 && keptArcs[0].reverse == reverse {
				kept, a.bought = s.keptFlows[keptFrom:keptArcs[0].end], max(keptArcs[0].bought, 0)
				keptFrom, keptArcs = keptArcs[0].end, keptArcs[1:]
				if s.tree[u] == v {
					s.treeArcs = append(s.treeArcs, int32(len(s.arcs)))
				}
			}
			s.selectOn(&a, u, h, kept)
			if a.end > s.arcs[len(s.arcs)-1].end {
				s.arcs = append(s.arcs, a)
			}
		}
		return len(s.flows) <= maxFlows
	})
}

func (s *solver) keepPositiveFlows() {
	s.keptArcs, s.keptFlows = s.keptArcs[:0], s.keptFlows[:0]
	for i, a := range s.arcs[1:] {
		from := len(s.keptFlows)
		for _, f := range s.flows[s.arcs[i].end:a.end] {
			if f.x > 0 {
				s.keptFlows = append(s.keptFlows, f)
			}
		}
		a.end = int32(len(s.keptFlows))
		if len(s.keptFlows) > from {
			s.keptArcs = append(s.keptArcs, a)
		}
	}
}

// selectOn appends the active flows of one arc.
func (s *solver) selectOn(a *arc, tail int32, h head, kept []flow) {
	groups, phi := s.row(tail)
	phi, rises, weight, cost := phi[:len(groups)], s.rises[:len(groups)], s.weight[:len(h.phi)], a.cost
	var paid int64
	for i, group := range groups {
		rises[i] = h.phi[group] - phi[i]
		paid += int64(weight[group]) * int64(min(max(rises[i], 0), cost))
	}
	s.steps += len(groups) / 4
	least := int32(1) // the least rise that makes a flow active
	if limit := int64(s.M) * int64(cost); s.size != nil {
		least = s.leastTightRise(cost, rises, groups)
	} else if a.bought == 0 && paid < limit-limit/rentOrBuyNearness {
		least, a.bought = max(1, cost-cost/rentOrBuyNearness), unshared
	}
	for _, f := range kept {
		rises[f.tail] = 0
	}
	if need := len(s.flows) + len(kept) + len(rises); need > cap(s.flows) {
		s.flows = slices.Grow(s.flows, max(need/2, len(s.phi))+len(kept)+len(rises))
	}
	s.flows = append(s.flows, kept...)
	added, n := s.flows[len(s.flows):][:len(rises)], 0
	for i, rise := range rises {
		added[n].tail = uint16(i)
		n += int(uint32(least-1-rise) >> 31) // if rise ≥ least, without a branch
	}
	for i, f := range added[:n] {
		added[i] = flow{tail: f.tail, head: h.slot[groups[f.tail]]}
	}
	if s.size != nil {
		slices.SortFunc(added[:n], func(a, b flow) int { return cmp.Compare(rises[b.tail], rises[a.tail]) })
	}
	s.flows = s.flows[:len(s.flows)+n]
	a.end = int32(len(s.flows))
}

// leastTightRise returns about the least rise for which all groups that rise as
// much are together near their limit under f. A histogram, with eight bins to
// an octave, spares it a sort.
func (s *solver) leastTightRise(cost int32, rises, groups []int32) int32 {
	const bins, dropBits = 96, 20
	var weights, payments [bins]int64
	top := int32(math.Float32bits(float32(cost)) >> dropBits)
	for i, rise := range rises {
		if rise > 0 {
			bin := min(max(top-int32(math.Float32bits(float32(rise))>>dropBits), 0), bins-1)
			weight := int64(s.weight[groups[i]])
			weights[bin] += weight
			payments[bin] += weight * int64(rise)
		}
	}
	least, limit := int32(2*maxCost), float64(cost-cost/nearness)
	var load, paid int64
	for bin := range int32(bins) {
		load, paid = load+weights[bin], paid+payments[bin]
		if weights[bin] == 0 || float64(paid) < limit*s.sizeAt(int(load)) {
			continue
		}
		least = 1
		if bin < min(top, bins-1) {
			least = max(1, int32(math.Float32frombits(uint32(top-bin)<<dropBits)))
		}
	}
	return least
}
