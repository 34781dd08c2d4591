package routing

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/topology"
)

// CostDistance is the algorithm of Meyerson, Munagala and Plotkin (2000), from
// which [Matching] descends. It is told f, and its expected cost is O(log k)
// times the optimum under that function.
//
// In each phase, two sources of weights a and b cost their distance times
// f(2ab/(a+b)), and a source with the sink its distance times f(a). The cheapest
// pairs are taken until half the sources are matched. One of each pair, drawn in
// proportion to its weight, takes over the other's readings. The sink may be in
// any number of pairs. On sensor fields a phase takes about as long as a few
// shortest-path searches.
type CostDistance struct{}

// Plan implements [Strategy].
func (CostDistance) Plan(ctx context.Context, p *Problem, env Env) (*Plan, error) {
	f, err := env.canonicalFunction("cost-distance")
	if err != nil {
		return nil, err
	}
	n := p.graph.Len()
	m := &greedyMatcher{
		Problem: p, f: f, weight: p.demands(), unmatched: make([]bool, n),
		dist: slices.Repeat([]float64{math.Inf(1)}, n), parent: make([]topology.Node, n),
	}
	m.weight[p.Sink()] = 0
	m.hubs, m.isHub = p.graph.Hubs()
	var paths [][]topology.Node
	for sources := p.sourceNodes(); ; {
		sources = slices.DeleteFunc(sources, func(v topology.Node) bool { return m.weight[v] == 0 })
		if len(sources) == 0 {
			slices.Reverse(paths)
			return p.planOfPaths(paths), nil
		}
		pairs, err := m.matchHalf(ctx, sources)
		if err != nil {
			return nil, err
		}
		for _, path := range pairs {
			paths = append(paths, m.merge(path, env.Rand))
		}
	}
}

// greedyMatcher finds the cheapest pairs without a table of distances.
type greedyMatcher struct {
	*Problem
	f aggregation.Function
	// weight is what each node holds, and 0 at the sink.
	weight    []int
	unmatched []bool

	// Searches stop at hubs. beyond[i] holds the sources by rising distance from hubs[i], and loses the matched ones as they are met.
	hubs   []graph.Hub
	isHub  []bool
	beyond [][]topology.Node

	// The state of one search.
	dist    []float64
	parent  []topology.Node
	touched []topology.Node
	heap    graph.Heap
	// via is the hub on the way to the mate, or nil.
	via *graph.Hub
}

// matchHalf returns the pairs of one phase, each as a shortest path.
func (m *greedyMatcher) matchHalf(ctx context.Context, sources []topology.Node) (pairs [][]topology.Node, err error) {
	// A source's key is at most the cost of its cheapest pair, which can only rise.
	var queue graph.Heap
	for _, v := range sources {
		m.unmatched[v] = true
		queue.Push(0, v)
	}
	m.beyond = m.beyond[:0]
	for _, hub := range m.hubs {
		byDistance := func(a, b topology.Node) int { return cmp.Compare(hub.Dist[a], hub.Dist[b]) }
		m.beyond = append(m.beyond, slices.SortedStableFunc(slices.Values(sources), byDistance))
	}
	for matched := 0; 2*matched < len(sources); {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		v := queue.Pop().Node
		if !m.unmatched[v] {
			continue
		}
		mate, cost := m.cheapestMate(v)
		if queue.Len() > 0 && cost > queue.Min().Key {
			queue.Push(cost, v)
			continue
		}
		if math.IsInf(cost, 1) {
			return nil, errors.New("the link costs are too large to add up; state them in a larger unit")
		}
		pairs = append(pairs, m.path(v, mate))
		m.unmatched[v], m.unmatched[mate] = false, false
		matched++
		if mate != m.Sink() {
			matched++
		}
	}
	for _, v := range sources {
		m.unmatched[v] = false
	}
	return pairs, nil
}

// cheapestMate searches from v for the sink or an unmatched source that is at
// least as heavy. Each unit of distance to those costs at least f(v's weight),
// which ends the search early. The lighter sources find their own pairs with v.
func (m *greedyMatcher) cheapestMate(v topology.Node) (mate topology.Node, least float64) {
	for _, u := range m.touched {
		m.dist[u] = math.Inf(1)
	}
	toSink, _ := m.paths()
	size := m.f.At(m.weight[v])
	mate, least = m.cheapestBeyondHubs(v, toSink[v]*size)
	m.dist[v], m.touched = 0, append(m.touched[:0], v)
	m.heap.Clear()
	for m.heap.Push(0, v); m.heap.Len() > 0 && m.heap.Min().Key*size < least; {
		here := m.heap.Pop()
		if here.Key > m.dist[here.Node] || m.isHub[here.Node] {
			continue
		}
		heads, costs := m.graph.Arcs(here.Node)
		for i, u := range heads {
			d := here.Key + costs[i]
			if d*size >= least || d >= m.dist[u] {
				continue
			}
			m.dist[u], m.parent[u], m.touched = d, here.Node, append(m.touched, u)
			m.heap.Push(d, u)
			if m.unmatched[u] && m.weight[u] >= m.weight[v] {
				if cost := d * m.pairSize(m.weight[v], m.weight[u]); cost < least {
					mate, least, m.via = u, cost, nil
				}
			}
		}
	}
	return mate, least
}

// cheapestBeyondHubs is cheapestMate for paths through a hub, given what the pair with the sink costs.
func (m *greedyMatcher) cheapestBeyondHubs(v topology.Node, withSink float64) (mate topology.Node, least float64) {
	mate, least, m.via = m.Sink(), withSink, nil
	size := m.f.At(m.weight[v])
	for i, hub := range m.hubs {
		sources, met := m.beyond[i], 0
		for ; met < len(sources) && (hub.Dist[v]+hub.Dist[sources[met]])*size < least; met++ {
			if u := sources[met]; u != v && m.unmatched[u] && m.weight[u] >= m.weight[v] {
				if cost := (hub.Dist[v] + hub.Dist[u]) * m.pairSize(m.weight[v], m.weight[u]); cost < least {
					mate, least, m.via = u, cost, &m.hubs[i]
				}
			}
		}
		kept := met
		for _, u := range slices.Backward(sources[:met]) {
			if m.unmatched[u] {
				kept--
				sources[kept] = u
			}
		}
		m.beyond[i] = sources[kept:]
	}
	return mate, least
}

// pairSize returns f(2ab/(a+b)), with f taken as linear between whole loads.
func (m *greedyMatcher) pairSize(a, b int) float64 {
	load, fraction := math.Modf(2 * float64(a) * float64(b) / float64(a+b))
	return (1-fraction)*m.f.At(int(load)) + fraction*m.f.At(int(load)+1)
}

// path returns a shortest path between v and the mate that its search has just found. A path to the sink ends there.
func (m *greedyMatcher) path(v, mate topology.Node) []topology.Node {
	if mate == m.Sink() {
		_, toSink := m.paths()
		return graph.AppendPath(nil, v, toSink)
	}
	if m.via != nil {
		return m.via.Path(mate, v)
	}
	m.parent[v] = graph.None
	return graph.AppendPath(nil, mate, m.parent)
}

// merge moves a pair's weight to one end of its path, and returns the path towards that end.
func (m *greedyMatcher) merge(path []topology.Node, rng *rand.Rand) []topology.Node {
	a, b := path[0], path[len(path)-1]
	if b == m.Sink() {
		m.weight[a] = 0
		return path
	}
	total, keeper := m.weight[a]+m.weight[b], min(a, b)
	if rng.IntN(total) >= m.weight[keeper] {
		keeper = max(a, b)
	}
	if keeper == a {
		slices.Reverse(path)
	}
	m.weight[path[0]], m.weight[keeper] = 0, total
	return path
}
