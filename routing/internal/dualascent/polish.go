package dualascent

import (
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

// Potentials are integers here, since Go compiles their min and max without branches.
const (
	deepest   = 1 << 23 // the lowest potential at the start, negated
	costliest = 1 << 26
	// pinned is the centre of a potential that stays at 0.
	pinned = math.MinInt32
)

const (
	// stride is the proximal step, in mean link costs of the guide.
	stride = 5
	// chooseEvery is the number of sweeps between two choices of the flows in play.
	chooseEvery = 8
)

// flow is one source's flow on an arc, times the proximal step.
type flow struct{ column, x int32 }

// arcState is the primal side of an arc.
type arcState struct {
	cost   int32
	bought int32 // the flow that each source may send without rent, times twice the step
	// room is what the flows in play may pay together, or -1 if they are far from it.
	room     int64
	from, to int32 // the flows in play
}

type hop struct{ tail, arc int32 }

// polisher holds the potentials in a table, with a row for each node and a
// column for each source. They start at 0 outside the source's moat.
type polisher struct {
	dualcheck.Instance
	guide  guide
	trunk  []hop   // the arcs of the guide
	unit   float64 // the cost that the integer 1 stands for
	weight []int64 // by column, at most M

	// phi is centre plus the step times the node's imbalance of flow.
	phi, centre []int32
	// Potentials above the ceiling count as equal to it.
	ceiling int32
	// live has a bit for each block of columns that may be other than 0 at the node.
	live  []uint64
	block int

	arcs         []arcState
	flows, spare []flow
	steps        int
}

// Polish moves the prices that [Grow] found towards the optimum of the linear
// program, which is seldom far below the best tree. It is a proximal point
// method that solves each step roughly, by one sweep of Hildreth's (1957)
// projections: each arc in turn takes the flows that bring its prices within
// their limits. The flows start on the given tree. A sweep takes O(k·m) at worst.
//
// The result may be worse than start. Past the limits it is start itself.
func Polish(ctx context.Context, in dualcheck.Instance, tree []int32, start dualcheck.Dual, sweeps int, limits Limits) (dualcheck.Dual, error) {
	cells := in.Graph.Len() * len(in.Sources)
	mostFlows := (limits.Bytes - 8*cells) / 16
	if len(start.Potentials) < len(in.Sources) || mostFlows < cells || len(in.Graph.Head)*len(in.Sources) > limits.Steps {
		return start, nil
	}
	p := &polisher{Instance: in, guide: newGuide(in, tree)}
	if !p.load(start) {
		return start, nil
	}
	for sweep := 0; sweep < sweeps; sweep++ {
		if err := ctx.Err(); err != nil {
			return start, err
		}
		if p.steps > limits.Steps {
			sweeps = min(sweeps, sweep+chooseEvery/2)
		}
		// Flows come into play fastest at the start, and those left out do most harm at the end.
		edge := min(sweep, sweeps-sweep)
		if due := sweep%chooseEvery == 0 || edge < chooseEvery && edge&(edge-1) == 0; due && !p.choose(mostFlows) {
			break
		}
		p.sweep()
	}
	p.flows, p.spare, p.phi = nil, nil, p.centre
	for cell, x := range p.phi {
		if x == pinned {
			x = 0
		}
		p.phi[cell] = min(x, p.ceiling)
	}
	return p.repair(ctx)
}

func (p *polisher) row(v int32) []int32 { return p.phi[p.cell(v, 0):][:len(p.Sources)] }

func (p *polisher) cell(v int32, column int) int { return int(v)*len(p.Sources) + column }

// load sets the potentials from start and the flows from the guide. It reports
// false if there are no prices to give a scale.
func (p *polisher) load(start dualcheck.Dual) bool {
	g, k := p.Graph, len(p.Sources)
	for j, s := range p.Sources {
		p.unit = max(p.unit, start.Potentials[start.Of[j]].Rest/share(s.Weight, p.M)/deepest)
	}
	if p.unit == 0 {
		return false
	}
	p.arcs = make([]arcState, len(g.Cost))
	for a, c := range g.Cost {
		p.arcs[a].cost = int32(min(c/p.unit, costliest))
	}
	p.phi, p.live, p.block = make([]int32, g.Len()*k), make([]uint64, g.Len()), max(16, (k+63)/64)
	var total int64
	for column, j := range p.guide.sources {
		weight, potential := p.Sources[j].Weight, start.Potentials[start.Of[j]]
		p.weight = append(p.weight, int64(min(weight, p.M)))
		total += p.weight[column]
		for i, v := range potential.Nodes {
			p.row(v)[column] = int32((potential.Values[i] - potential.Rest) / share(weight, p.M) / p.unit)
			p.live[v] |= 1 << (column / p.block)
		}
	}
	if overlap*int64(p.M) >= total { // the moats cover most of the network anyway
		p.centre, p.ceiling = slices.Clone(p.phi), costliest
	} else {
		p.centre = slices.Repeat([]int32{pinned}, len(p.phi))
		for column, j := range p.guide.sources {
			p.release(column, append([]int32{p.Sources[j].Node}, start.Potentials[start.Of[j]].Nodes...))
		}
	}
	p.route()
	return true
}

// release lets a column move at the given nodes and their neighbours. Farther
// out it would gather only noise, which takes time and lowers the bound.
func (p *polisher) release(column int, nodes []int32) {
	for _, u := range nodes {
		p.centre[p.cell(u, column)] = p.phi[p.cell(u, column)]
		heads, _ := p.Graph.Arcs(u)
		for _, v := range heads {
			p.centre[p.cell(v, column)] = p.phi[p.cell(v, column)]
		}
	}
	p.centre[p.cell(p.Sink, column)] = pinned
}

// route sends each source's flow along the guide, as far as its potential may move.
func (p *polisher) route() {
	users := make([][]int32, p.Graph.Len())
	for column, j := range p.guide.sources {
		for v := p.Sources[j].Node; v != p.Sink && p.centre[p.cell(v, column)] != pinned; v = p.guide.parent[v] {
			users[v] = append(users[v], int32(column))
		}
	}
	length := 0
	for v, columns := range users {
		if columns != nil {
			a := p.Graph.Arc(int32(v), p.guide.parent[v])
			p.trunk, length = append(p.trunk, hop{int32(v), a}), length+int(p.arcs[a].cost)
		}
	}
	step := int32(min(stride*length/len(p.trunk), costliest/4))
	for _, h := range p.trunk {
		arc := &p.arcs[h.arc]
		arc.from = int32(len(p.flows))
		for _, column := range users[h.tail] {
			p.flows = append(p.flows, flow{column, step})
		}
		arc.to = int32(len(p.flows))
		if p.guide.load[h.tail] >= p.M {
			arc.bought = 2 * step
		}
	}
}
