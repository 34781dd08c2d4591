package dualascent

import "slices"

// A price within one part in nearness of its limit puts its flow in play.
const nearness = 32

// rising lists the columns whose potential rises from tail to head, and what they pay for that.
func (p *polisher) rising(list []int32, tail, head, cost int32) ([]int32, int64) {
	low, high := p.row(tail), p.row(head)
	list, n := list[:len(low)], 0
	for blocks := p.live[tail] | p.live[head]; blocks != 0; blocks &= blocks - 1 {
		from, to := p.columns(blocks)
		for column := from; column < to; column++ {
			list[n] = int32(column)
			n += int(uint32((low[column]-high[column])&(low[column]-p.ceiling)) >> 31) // if low is below both
		}
		p.steps += p.block / 4
	}
	var paid int64
	for _, column := range list[:n] {
		paid += p.weight[column] * int64(min(high[column]-low[column], cost))
	}
	return list[:n], paid
}

// choose puts in play the flows that are not 0, or whose price is near a
// limit. It gives up if there are more than most.
func (p *polisher) choose(most int) bool {
	g := p.Graph
	next := slices.Grow(p.spare[:0], min(most, len(p.flows)+len(p.flows)/8))
	list, carries := make([]int32, len(p.Sources)), make([]bool, len(p.Sources))
	for u := range int32(g.Len()) {
		for a := g.First[u]; a < g.First[u+1]; a++ {
			if len(next) > most {
				return false
			}
			next = p.chooseOn(u, a, next, list, carries)
		}
	}
	p.flows, p.spare = next, p.flows
	return true
}

// chooseOn appends one arc's flows to next. The last two slices are scratch space.
func (p *polisher) chooseOn(tail, a int32, next []flow, list []int32, carries []bool) []flow {
	arc, head, from := &p.arcs[a], p.Graph.Head[a], len(next)
	for _, f := range p.flows[arc.from:arc.to] {
		if f.x > 0 {
			next, carries[f.column] = append(next, f), true
		}
	}
	rising, paid := p.rising(list, tail, head, arc.cost)
	least := int32(0)
	if arc.room = int64(p.M) * int64(arc.cost); arc.bought == 0 && paid < arc.room-arc.room/nearness {
		least, arc.room = arc.cost-arc.cost/nearness, -1
	}
	low, high := p.row(tail), p.row(head)
	for _, column := range rising {
		if high[column]-low[column] >= least && !carries[column] {
			next = append(next, flow{column: column})
		}
	}
	var blocks uint64
	for _, f := range next[from:] {
		blocks |= 1 << (uint32(f.column) / uint32(p.block))
		carries[f.column] = false
	}
	p.live[tail] |= blocks
	p.live[head] |= blocks
	arc.from, arc.to = int32(from), int32(len(next))
	return next
}
