// Package proximal improves dual prices for the best tree under a concave
// function, towards the optimum of their linear program. Package dualcheck
// states that program and says what the prices prove; nothing here needs to be
// right for that proof to hold.
//
// The method is a proximal point method. Each step is solved roughly, by one
// sweep of Hildreth's (1957) projections: each arc in turn takes the flows that
// bring its prices within their limits. The flows start on a good tree, and the
// step shrinks towards the end, which leaves the prices nearly feasible.
//
// Potentials are integers, since Go compiles their min and max without branches.
package proximal

import (
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

const (
	// The step starts at firstStep mean link costs of the tree. After the share
	// steadyShare of the effort it shrinks, by the factor lastStep in all.
	firstStep   = 8
	steadyShare = 0.7
	lastStep    = 0.01
	// selectEvery is the number of sweeps between two selections of the active flows.
	selectEvery = 8
	// treeSweeps is how often the tree's arcs are projected forwards and backwards
	// in each sweep. They are few, and carry changes the length of the network.
	treeSweeps = 4
)

// Limits bound the effort. They count steps, so results repeat.
type Limits struct {
	Sweeps int
	// Steps is about how many flows may be projected, and Flows how many may be active at once.
	Steps, Flows int
}

// solver holds a potential for each group of sources, and flows for the same groups.
type solver struct {
	dualcheck.Instance
	table
	// size is f, scaled so that no potential rises faster than the link costs. It is nil for min(x, M).
	size  func(load int) float64
	sizes []float64 // size for the smaller loads
	tree  []int32
	// The flows of arcs[i] follow those of arcs[i-1]; arcs[0] is a placeholder.
	arcs, keptArcs   []arc
	flows, keptFlows []flow
	treeArcs         []int32 // indices into arcs
	steps            int

	// Scratch space for one arc.
	rises, weights []int32
	pools          []pool
}

// flow is one group's flow on an arc, times the step. It names the group by its
// place in the rows of the arc's ends.
type flow struct {
	tail, head uint16
	x          int32
}

// arc is an arc with active flows.
type arc struct {
	// reverse is the graph's arc from the head to the tail.
	reverse          int32
	tailRow, headRow int32
	cost             int32
	// bought is twice the flow that each group may send without rent, or unshared.
	bought int32
	end    int32 // of its flows
}

// unshared marks an arc whose prices are far from their joint limit under min(x, M).
const unshared = -1

// RentOrBuy improves prices for min(x, in.M), given a good tree for it. A
// potential changes only at the nodes that it lists in start, and their
// neighbours. The result may be worse than start.
func RentOrBuy(ctx context.Context, in dualcheck.Instance, tree []int32, start dualcheck.Dual, limits Limits) (dualcheck.Dual, error) {
	s := &solver{Instance: in, tree: tree}
	for _, weight := range groupWeights(in, start) {
		// A group heavier than M pays what one of weight M does, so its potential for each unit is flatter.
		s.addGroup(min(weight, in.M), float64(min(weight, in.M))/float64(weight))
	}
	return s.solve(ctx, start, limits)
}

// Concave is [RentOrBuy] for any concave, non-decreasing f. It ignores in.M.
func Concave(
	ctx context.Context, in dualcheck.Instance, f func(load int) float64, tree []int32, start dualcheck.Dual, limits Limits,
) (dualcheck.Dual, error) {
	weights := groupWeights(in, start)
	lightest := slices.Min(weights)
	steepest := f(lightest) / float64(lightest)
	s, total := &solver{Instance: in, tree: tree}, 0
	for _, weight := range weights {
		s.addGroup(weight, steepest)
		total += weight
	}
	s.size = func(load int) float64 { return f(load) / steepest }
	s.sizes = make([]float64, min(total, 1<<16)+1)
	for load := range s.sizes {
		s.sizes[load] = s.size(load)
	}
	return s.solve(ctx, start, limits)
}

func (s *solver) sizeAt(load int) float64 {
	if uint(load) < uint(len(s.sizes)) {
		return s.sizes[load]
	}
	return s.size(load)
}

func groupWeights(in dualcheck.Instance, dual dualcheck.Dual) []int {
	weights := make([]int, len(dual.Potentials))
	for j, group := range dual.Of {
		weights[group] += in.Sources[j].Weight
	}
	return weights
}

func (s *solver) solve(ctx context.Context, start dualcheck.Dual, limits Limits) (dualcheck.Dual, error) {
	if !s.load(s.Instance, start) {
		return start, nil
	}
	s.rises, s.weights = make([]int32, len(s.weight)), make([]int32, len(s.weight))
	s.routeOnTree(start)
	step := 1.0
	for sweep := 0; ; sweep++ {
		if err := ctx.Err(); err != nil {
			return start, err
		}
		done := max(float64(sweep+1)/float64(limits.Sweeps), float64(s.steps)/float64(limits.Steps))
		if sweep%selectEvery == 0 || sweep < selectEvery && sweep&(sweep-1) == 0 { // most flows become active at the start
			if next := math.Pow(lastStep, (min(done, 1)-steadyShare)/(1-steadyShare)); next < step {
				s.scaleStep(next / step)
				step = next
			}
			if !s.selectFlows(limits.Flows) {
				return start, nil
			}
		}
		s.sweep()
		if done >= 1 {
			break
		}
		s.moveCentre()
	}
	s.flows, s.keptFlows, s.centre = nil, nil, nil
	potentials, err := s.repair(ctx)
	return dualcheck.Dual{Of: start.Of, Potentials: potentials}, err
}

func (s *solver) sweep() {
	for range treeSweeps {
		for _, i := range s.treeArcs {
			s.project(i)
		}
		for _, i := range slices.Backward(s.treeArcs) {
			s.project(i)
		}
	}
	for i := int32(1); int(i) < len(s.arcs); i++ {
		s.project(i)
	}
}

// moveCentre starts the next proximal step from where this one led, and an
// eighth further. A half further diverges.
func (s *solver) moveCentre() {
	centre := s.centre[:len(s.phi)]
	for cell, x := range s.phi {
		shift := x - centre[cell]
		shift += shift >> 3
		s.phi[cell], centre[cell] = x+shift, centre[cell]+shift
	}
}

func (s *solver) scaleStep(factor float64) {
	scale := func(x int32) int32 { return int32(math.Round(float64(x) * factor)) }
	for i := range s.flows {
		s.flows[i].x = scale(s.flows[i].x)
	}
	for i := range s.arcs {
		if s.arcs[i].bought != unshared {
			s.arcs[i].bought = scale(s.arcs[i].bought)
		}
	}
	for cell, centre := range s.centre {
		s.phi[cell] = centre + scale(s.phi[cell]-centre)
	}
}

// routeOnTree sends each source's share of its group's flow along the tree, as
// far as the group's potential may change. This also sets each node's supply,
// which is stored nowhere else: projections conserve flow.
func (s *solver) routeOnTree(start dualcheck.Dual) {
	g, weights := s.Graph, groupWeights(s.Instance, start)
	share, used := make([]float32, len(s.phi)), make([]bool, g.Len())
	var length, links float64
	for j, group := range start.Of {
		for v := s.Sources[j].Node; s.slot(v, group) != 0; v = s.tree[v] {
			share[s.first[v]+s.slot(v, group)] += float32(s.Sources[j].Weight) / float32(weights[group])
			if !used[v] {
				used[v], length, links = true, length+float64(s.scaled(g.Cost[g.Arc(v, s.tree[v])])), links+1
			}
		}
	}
	step := min(firstStep*length/links, maxCost/2)
	s.arcs = []arc{{}}
	for v := range int32(g.Len()) {
		for a := g.First[v]; a < g.First[v+1]; a++ {
			u := g.Head[a]
			if !used[u] || s.tree[u] != v {
				continue
			}
			for cell := s.first[u]; cell < s.first[u+1]; cell++ {
				if share[cell] > 0 {
					s.flows = append(s.flows,
						flow{uint16(cell - s.first[u]), uint16(s.slot(v, s.group[cell])), int32(step * float64(share[cell]))})
				}
			}
			s.arcs = append(s.arcs, arc{reverse: a, end: int32(len(s.flows))})
		}
	}
}
