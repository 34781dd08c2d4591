package dualascent

import (
	"math"
	"math/bits"
)

// trunkSweeps is how often the guide's arcs are projected in each sweep. They
// are few, and carry news the length of the network.
const trunkSweeps = 4

// columns returns the range of the lowest block in a set of blocks.
func (p *polisher) columns(blocks uint64) (from, to int) {
	from = bits.TrailingZeros64(blocks) * p.block
	return from, min(from+p.block, len(p.Sources))
}

// sweep projects every arc, and then moves the centre to where that has led.
func (p *polisher) sweep() {
	for range trunkSweeps {
		for _, h := range p.trunk {
			p.project(h.tail, h.arc)
		}
	}
	g := p.Graph
	for u := range int32(g.Len()) {
		for a := g.First[u]; a < g.First[u+1]; a++ {
			if p.arcs[a].from < p.arcs[a].to {
				p.project(u, a)
			}
		}
	}
	for v, blocks := range p.live {
		for ; blocks != 0; blocks &= blocks - 1 {
			from, to := p.columns(blocks)
			phi, centre := p.row(int32(v))[from:to], p.centre[v*len(p.Sources):][from:to]
			for i, x := range phi {
				ahead := 2*x - centre[i]
				if centre[i] == pinned {
					ahead, x = 0, pinned
				}
				phi[i], centre[i] = ahead, x
			}
		}
	}
}

// project gives an arc the flows that bring its prices within their limits.
func (p *polisher) project(tail, a int32) {
	arc := &p.arcs[a]
	flows := p.flows[arc.from:arc.to]
	low, high := p.row(tail), p.row(p.Graph.Head[a])
	high = high[:len(low)]
	if arc.room >= 0 {
		p.buy(arc, flows, low, high)
	}
	cost, bought := arc.cost, arc.bought
	for i, f := range flows {
		rise := high[f.column] - low[f.column] + 2*f.x // as it would be without this flow
		x := (min(max(rise, 0), bought) + max(rise-bought-cost, 0)) >> 1
		flows[i].x = x
		low[f.column] += x - f.x
		high[f.column] -= x - f.x
	}
	p.steps += len(flows) + 1
}

// buy finds how much of an arc to buy so that its prices fit its room, by a few guarded Newton steps.
func (p *polisher) buy(arc *arcState, flows []flow, low, high []int32) {
	tooLittle, tooMuch := int32(-1), int32(math.MaxInt32)
	cost, bought := arc.cost, arc.bought
	for range 4 {
		var paid, slope int64
		for _, f := range flows {
			price := min(max(high[f.column]-low[f.column]+2*f.x-bought, 0), cost)
			weight := p.weight[f.column]
			paid += weight * int64(price)
			slope += weight & int64((-price&(price-cost))>>31) // if 0 < price < cost
		}
		over := paid - arc.room
		if bought == 0 && over <= 0 || max(over, -over) <= arc.room>>7 {
			break
		}
		if over > 0 {
			tooLittle = bought
		} else {
			tooMuch = bought
		}
		bought = max(0, bought+int32(over/max(slope, int64(p.M/2+1))))
		if bought <= tooLittle || bought >= tooMuch {
			bought = tooLittle + (tooMuch-tooLittle)/2
		}
	}
	arc.bought = bought
}
