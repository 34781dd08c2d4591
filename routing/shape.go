package routing

import "slices"

// Depth returns the most links that any reading crosses on its way to a root.
func (plan *Plan) Depth() int {
	hops, deepest := make([]int32, len(plan.Stops)), int32(0)
	for i, s := range plan.Stops {
		if s.Parent < 0 {
			continue
		}
		hops[i] = hops[s.Parent]
		if plan.Stops[s.Parent].Node != s.Node {
			hops[i]++
		}
		if s.Demand > 0 {
			deepest = max(deepest, hops[i])
		}
	}
	return int(deepest)
}

// MaxChildren returns the most nodes that send to any one node, sinks included.
func (plan *Plan) MaxChildren() int {
	var links []uint64 // the receiver, then the sender
	for _, s := range plan.Stops {
		if s.Parent >= 0 && plan.Stops[s.Parent].Node != s.Node {
			links = append(links, uint64(plan.Stops[s.Parent].Node)<<32|uint64(s.Node))
		}
	}
	slices.Sort(links)
	links = slices.Compact(links)
	most, first := 0, 0
	for i, link := range links {
		if link>>32 != links[first]>>32 {
			first = i
		}
		most = max(most, i+1-first)
	}
	return most
}
