package lifetime

import (
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/sim/internal/lifetimecheck"
)

// priceSearch looks for good prices of energy by multiplicative weights (Garg
// and Könemann, 1998): find the cheapest round at the present prices, and raise
// the prices of the nodes that it drains fastest.
//
// It replaces the size G(t) of a message by the line fixed + slope·t below it.
// The fixed parts then cost at least a minimum arborescence, and the rest at
// least shortest paths. That is exact for a linear G, and for a constant one if
// every node is a source.
type priceSearch struct {
	net          *Network
	fixed, slope float64
	inverse      []float64
	receive      []float64
	// root marks the nodes that are no sources: the arborescence may end at any of them.
	root    []bool
	sources []int32

	y, spent     []float64
	cost, dist   []float64
	next         []int32 // the arc from each node's parent to it
	parent       []int32
	order        []int32
	flow         []float64
	queue        graph.Heap
	arborescence arborescence

	// steiner chooses dual ascent in place of the arborescence, which would let readings end at any relay.
	steiner bool
	inTree  []bool
	reach   []float64
	reached []int32
	via     []arcFrom
}

func newPriceSearch(net *Network) *priceSearch {
	n, total := len(net.Sink), totalWeight(net)
	s := &priceSearch{
		net: net, inverse: inverseBatteries(net), receive: lifetimecheck.ReceiveCosts(net), root: make([]bool, n),
		y: make([]float64, n), spent: make([]float64, n), cost: make([]float64, len(net.Head)), dist: make([]float64, n),
		next: make([]int32, n), parent: make([]int32, n), flow: make([]float64, n), arborescence: arborescence{net: net},
	}
	lightest := total
	for v, w := range net.Weight {
		s.root[v] = w == 0
		if w > 0 {
			lightest, s.sources = min(lightest, w), append(s.sources, int32(v))
		}
	}
	low, high := net.HeaderBytes+net.PayloadBytes(lightest), net.HeaderBytes+net.PayloadBytes(total)
	s.slope = low / float64(lightest)
	if total > lightest {
		s.slope = max(0, high-low) / float64(total-lightest)
	}
	s.fixed = low - s.slope*float64(lightest)
	if s.fixed < 1e-9*low {
		s.fixed = 0
	}
	return s
}

// exact reports whether the search finds the true cost of the cheapest round.
func (s *priceSearch) exact() bool {
	return s.fixed == 0 || s.slope == 0 && !s.hasRelays()
}

func (s *priceSearch) hasRelays() bool {
	for v, root := range s.root {
		if root && !s.net.Sink[v] && s.net.First[v] < s.net.First[v+1] {
			return true
		}
	}
	return false
}

const (
	priceSteps = 1500
	// priceSearchWork bounds the arcs that all steps together visit.
	priceSearchWork = 1.5e9
)

func (s *priceSearch) run(ctx context.Context) (*lifetimecheck.Prices, error) {
	weights := newWeights(s.inverse, 0)
	weights.prices(s.y)
	s.arborescence.work = 0
	s.cheapestRound() // only to count its work
	steps := int(min(priceSteps, max(20, priceSearchWork/float64(len(s.net.Head)+20*len(s.y)+s.arborescence.work))))
	if !s.exact() && potentialsFit(s.net) {
		steps /= 5 // the search with potentials does most
	}
	best, mean, most := slices.Clone(s.y), make([]float64, len(s.y)), -1.0
	// The bound of dual ascent depends on the order of the sources, so each step tries another.
	bestOrder, rng := slices.Clone(s.sources), seed.Stream(1, "order")
	keep := func() {
		if value := s.cheapestRound() / worth(s.y, s.net); value > most {
			most = value
			copy(best, s.y)
			copy(bestOrder, s.sources)
		}
		if s.steiner {
			rng.Shuffle(len(s.sources), func(i, j int) { s.sources[i], s.sources[j] = s.sources[j], s.sources[i] })
		}
	}
	for step := range steps {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		weights.prices(s.y)
		keep()
		// The cost of the cheapest round is concave in the prices, so their mean is better than the typical step's.
		for v, y := range s.y {
			mean[v] += (y - mean[v]) * min(1, 12/float64(step+1))
		}
		weights.update(s.spent, s.net.IdleJ, decay(0.1, 0.002, step, steps))
	}
	copy(s.y, mean)
	keep()
	copy(s.y, best)
	copy(s.sources, bestOrder)
	s.cheapestRound()
	return s.prices(), nil
}

// decay returns the value at a step of a geometric fall from first to last.
func decay(first, last float64, step, steps int) float64 {
	return first * math.Pow(last/first, float64(step)/float64(steps))
}

// worth returns the price of all batteries.
func worth(y []float64, net *Network) float64 {
	sum := 0.0
	for v, price := range y {
		if price > 0 {
			sum += price * net.BatteryJ[v]
		}
	}
	return sum
}

// cheapestRound returns the relaxed cost of a round at the prices y, and leaves what each node spends in spent.
func (s *priceSearch) cheapestRound() float64 {
	net := s.net
	for v, w := range net.Weight {
		s.spent[v], s.flow[v] = net.IdleJ, float64(w)
	}
	if s.slope > 0 {
		s.shortestPaths()
	}
	if s.fixed > 0 && !s.steiner {
		s.firstHops()
	}
	if s.slope > 0 {
		for _, u := range slices.Backward(s.order) {
			if !net.Sink[u] {
				s.send(u, s.parent[u], s.next[u], s.slope*s.flow[u])
				s.flow[s.parent[u]] += s.flow[u]
			}
		}
	}
	total := 0.0
	for v, y := range s.y {
		total += y * s.spent[v]
	}
	if s.steiner {
		total += s.ascend(nil)
	}
	return total
}

func (s *priceSearch) send(u, v, arc int32, bytes float64) {
	s.spent[u] += s.net.SendJ[arc] * bytes
	s.spent[v] += s.receive[v] * bytes
}

// firstHops gives each source the arc on which it pays the fixed part, and
// sends its own readings that way. From there they take shortest paths.
func (s *priceSearch) firstHops() {
	net := s.net
	for u, w := range net.Weight {
		own := s.slope * float64(w)
		for a := net.First[u]; a < net.First[u+1] && w > 0; a++ {
			v := net.Head[a]
			c := s.y[u]*net.SendJ[a] + s.y[v]*s.receive[v]
			s.cost[a] = s.fixed * c
			if own > 0 {
				s.cost[a] += own * max(0, c+s.dist[v]-s.dist[u])
			}
		}
	}
	s.arborescence.solve(s.cost, s.root)
	for u, w := range net.Weight {
		if w > 0 {
			a := s.arborescence.chosen[u].arc
			s.send(int32(u), net.Head[a], a, s.fixed+s.slope*float64(w))
			s.flow[u] -= float64(w)
			s.flow[net.Head[a]] += float64(w)
		}
	}
}

// shortestPaths runs Dijkstra's algorithm backwards from the sinks. Nodes without a path are left at distance 0.
func (s *priceSearch) shortestPaths() {
	net := s.net
	s.order = s.order[:0]
	for v, sink := range net.Sink {
		s.dist[v] = math.Inf(1)
		if sink {
			s.dist[v] = 0
			s.queue.Push(0, int32(v))
		}
	}
	for s.queue.Len() > 0 {
		top := s.queue.Pop()
		v := top.Node
		if top.Key > s.dist[v] {
			continue
		}
		s.order = append(s.order, v)
		base := top.Key + s.y[v]*s.receive[v]
		for a := net.First[v]; a < net.First[v+1]; a++ {
			u := net.Head[a]
			if d := base + s.y[u]*net.SendJ[a]; d < s.dist[u] {
				s.dist[u], s.parent[u], s.next[u] = d, v, a
				s.queue.Push(d, u)
			}
		}
	}
	for v, d := range s.dist {
		if math.IsInf(d, 1) {
			s.dist[v] = 0
		}
	}
}

// prices returns the proof of the last cheapest round.
func (s *priceSearch) prices() *lifetimecheck.Prices {
	n := len(s.y)
	p := &lifetimecheck.Prices{
		Joule: slices.Clone(s.y), Innermost: slices.Repeat([]int32{none}, n), Group: make([]int32, n), Potential: make([][]float64, n),
	}
	groups := 1
	if s.steiner {
		groups = len(s.sources)
	}
	for v, dist := range s.dist {
		p.Potential[v] = slices.Repeat([]float64{s.slope * dist}, groups)
	}
	switch {
	case s.steiner:
		s.ascend(p.Potential)
		for j, v := range s.sources {
			p.Group[v] = int32(j)
		}
	case s.fixed > 0:
		p.Innermost, p.Sets = s.arborescence.dual(s.root)
	}
	return p
}
