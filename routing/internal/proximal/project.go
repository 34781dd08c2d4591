package proximal

import "math"

// project gives an arc the flows that bring its prices within their limits. A
// flow of x raises its potential at the tail by x, and lowers it at the head.
func (s *solver) project(i int32) {
	a := &s.arcs[i]
	flows := s.flows[s.arcs[i-1].end:a.end]
	tail, head := s.phi[a.tailRow:], s.phi[a.headRow:]
	s.steps += len(flows) + 2
	switch {
	case s.size != nil:
		s.projectConcave(a, flows, tail, head)
	case a.bought == unshared:
		projectRent(a.cost, flows, tail, head)
	default:
		s.projectRentOrBuy(a, flows, tail, head)
	}
	head[0] = 0
}

// freeRise returns the rise of a flow's potential along its arc, as it would be without the flow.
func (f flow) freeRise(tail, head []int32) int32 { return head[f.head] - tail[f.tail] + 2*f.x }

func (f *flow) set(x int32, tail, head []int32) {
	tail[f.tail] += x - f.x
	head[f.head] -= x - f.x
	f.x = x
}

// projectRent limits each rise to the arc's cost.
func projectRent(cost int32, flows []flow, tail, head []int32) {
	for i := range flows {
		flows[i].set(max(flows[i].freeRise(tail, head)-cost, 0)>>1, tail, head)
		head[0] = 0
	}
}

// projectRentOrBuy also limits the sum of the prices to M times the cost.
func (s *solver) projectRentOrBuy(a *arc, flows []flow, tail, head []int32) {
	rises, weights, groups := s.rises[:len(flows)], s.weights[:len(flows)], s.group[a.tailRow:]
	for i, f := range flows {
		rises[i], weights[i] = f.freeRise(tail, head), s.weight[groups[f.tail]]
	}
	cost, bought := a.cost, s.discount(a.cost, a.bought, 0, rises, weights, 4)
	for i, rise := range rises {
		flows[i].set((min(max(rise, 0), bought)+max(rise-bought-cost, 0))>>1, tail, head)
	}
	a.bought = bought
}

// discount returns about the least amount, from floor up, to take off every rise
// so that the prices sum to at most M·cost. It takes guarded Newton steps from guess.
func (s *solver) discount(cost, guess, floor int32, rises, weights []int32, tries int) int32 {
	tooLittle, tooMuch := floor-1, int32(math.MaxInt32/2)
	limit := int64(s.M) * int64(cost)
	weights = weights[:len(rises)]
	for range tries {
		var paid, slope int64
		for i, rise := range rises {
			price, weight := min(max(rise-guess, 0), cost), int64(weights[i])
			paid += weight * int64(price)
			slope += weight & int64((-price&(price-cost))>>31) // if 0 < price < cost
		}
		over := paid - limit
		if guess == floor && over <= 0 || max(over, -over) <= limit>>9 {
			break
		}
		if over > 0 {
			tooLittle = guess
		} else {
			tooMuch = guess
		}
		guess = max(floor, guess+int32(min(over/max(slope, int64(s.M/2+1)), maxCost)))
		if guess <= tooLittle || guess >= tooMuch {
			guess = tooLittle + (tooMuch-tooLittle)/2
		}
	}
	return guess
}

// pool is a run of flows that are equal.
type pool struct {
	excess, weight float64
	end            int
}

// projectConcave limits what every set of groups pays to cost·f(its weight).
// That is a projection onto a polymatroid: sort the rises, take from each its
// marginal cost in that order, and pool adjacent violators so that what is left
// does not increase. The flows stay sorted, so the sort takes about linear time.
func (s *solver) projectConcave(a *arc, flows []flow, tail, head []int32) {
	rises, groups := s.rises[:len(flows)], s.group[a.tailRow:]
	for i, f := range flows {
		rise, j := f.freeRise(tail, head), i
		for ; j > 0 && rises[j-1] < rise; j-- {
			rises[j], flows[j] = rises[j-1], flows[j-1]
		}
		rises[j], flows[j] = rise, f
	}
	pools, load, size := s.pools[:0], 0, 0.0
	for i, f := range flows {
		weight := s.weight[groups[f.tail]]
		load += int(weight)
		next := s.sizeAt(load)
		p := pool{float64(weight)*float64(rises[i]) - float64(a.cost)*(next-size), float64(weight), i + 1}
		for last := len(pools) - 1; last >= 0 && pools[last].excess*p.weight <= p.excess*pools[last].weight; last-- {
			p.excess, p.weight, pools = p.excess+pools[last].excess, p.weight+pools[last].weight, pools[:last]
		}
		pools, size = append(pools, p), next
	}
	from := 0
	for _, p := range pools {
		x := max(0, int32(p.excess/p.weight)) >> 1
		for ; from < p.end; from++ {
			flows[from].set(x, tail, head)
		}
	}
	s.pools = pools
}
