package layout

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/aggsim/aggsim/internal/spatial"

	"github.com/aggsim/aggsim/internal/graph"
)

// pivots are nodes spread over a component, with the hops from each to all.
type pivots struct {
	nodes []int32
	hops  [][]int32
}

// placeConnected lays out one component of a graph of total nodes. The larger
// the graph, the less each node matters to the picture, and the less it gets.
func placeConnected(c component, total int) []spatial.Point {
	if c.len() <= 2 {
		return []spatial.Point{{}, {X: 1}}[:c.len()]
	}
	p := c.spreadPivots(min(c.len(), max(10, min(200, 1_000_000/total))))
	at := p.scale()
	// Nodes with the same distances, such as the leaves of a star, would stay on one spot.
	rng := rand.New(rand.NewPCG(uint64(c.len()), 0))
	for v := range at {
		at[v].X += (rng.Float64() - 0.5) / 2
		at[v].Y += (rng.Float64() - 0.5) / 2
	}
	for range max(2, min(100, 2*c.len(), 2_000_000/total)) {
		c.relax(at, p)
	}
	return at
}

// spreadPivots takes, each time, the node furthest from those taken.
func (c component) spreadPivots(count int) pivots {
	var p pivots
	nearest := slices.Repeat([]int32{math.MaxInt32}, c.len())
	var search graph.BreadthFirst
	for next := c.len() - 1; len(p.nodes) < count; next = slices.Index(nearest, slices.Max(nearest)) {
		hops := c.hops(int32(next), &search)
		p.nodes, p.hops = append(p.nodes, int32(next)), append(p.hops, hops)
		for v, h := range hops {
			nearest[v] = min(nearest[v], h)
		}
	}
	return p
}

// scale is Brandes and Pich's Pivot MDS (2006): it projects the doubly centred
// squared distances on their two main axes.
func (p pivots) scale() []spatial.Point {
	k, n := min(len(p.nodes), 30), len(p.hops[0])
	means, row := make([]float64, k), make([]float64, k)
	for i := range means {
		for _, h := range p.hops[i] {
			means[i] += float64(h) * float64(h) / float64(n)
		}
	}
	centre := func(v int) {
		for i := range row {
			row[i] = float64(p.hops[i][v])*float64(p.hops[i][v]) - means[i]
		}
		floats.AddConst(-floats.Sum(row)/float64(k), row)
	}
	product := make([]float64, k*k)
	for v := range n {
		centre(v)
		for i, x := range row {
			floats.AddScaled(product[i*k:(i+1)*k], x, row)
		}
	}
	at := make([]spatial.Point, n)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(k, product), true) {
		return at // relaxing starts from noise instead
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	first, second := mat.Col(nil, k-1, &vectors), mat.Col(nil, k-2, &vectors)
	// The projection stretches each axis by the fourth root of its eigenvalue.
	floats.Scale(math.Pow(values[k-1]/max(values[k-2], 1e-6*values[k-1], 1e-12), 0.25), second)
	for v := range at {
		centre(v)
		at[v] = spatial.Point{X: floats.Dot(row, first), Y: floats.Dot(row, second)}
	}
	var drawn, wanted float64
	for v, h := range p.hops[0] {
		drawn, wanted = drawn+spatial.Distance(at[v], at[p.nodes[0]]), wanted+float64(h)
	}
	for v := range at {
		at[v].X *= wanted / max(drawn, 1e-12)
		at[v].Y *= wanted / max(drawn, 1e-12)
	}
	return at
}

// relax is one sweep of stress majorization, with terms for links and pivots
// alone (after Ortmann, Klimenta and Brandes, 2016).
func (c component) relax(at []spatial.Point, p pivots) {
	share := float64(c.len()) / float64(len(p.nodes)) // the nodes that a pivot stands for
	for v := range int32(c.len()) {
		var x, y, weights float64
		pull := func(to spatial.Point, length, weight float64) {
			stretch := length / (spatial.Distance(at[v], to) + 1e-9)
			x += weight * (to.X + (at[v].X-to.X)*stretch)
			y += weight * (to.Y + (at[v].Y-to.Y)*stretch)
			weights += weight
		}
		for _, w := range c.neighbours(v) {
			pull(at[w], 1, 1)
		}
		for i, pivot := range p.nodes {
			if h := float64(p.hops[i][v]); h > 1 {
				pull(at[pivot], h, min(share, h)/(h*h))
			}
		}
		at[v] = spatial.Point{X: x / weights, Y: y / weights}
	}
}
