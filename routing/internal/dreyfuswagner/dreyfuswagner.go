// Package dreyfuswagner finds the cheapest way to carry a few sources to a sink, by
// dynamic programming over the subsets of sources (Dreyfus and Wagner, 1971, in
// the send-and-split form of Erickson, Monma and Veinott, 1987). For k sources
// it takes O(3ᵏn + 2ᵏ m log n) time and 2ᵏn numbers.
package dreyfuswagner

import (
	"context"
	"errors"
	"math"
	"math/bits"

	"golang.org/x/sync/errgroup"

	"github.com/aggsim/aggsim/internal/graph"
)

// Instance is a problem with one sink. Readings end when they reach it.
type Instance struct {
	Graph   graph.Graph
	Sink    int32
	Sources []int32
	// Size holds, for each subset of the sources as a bit mask, the size of
	// the message that carries it. Sizes are finite and not negative.
	Size []float64
}

// Visit is a node of the optimal tree of walks.
type Visit struct {
	Node int32
	// Parent is an earlier visit, to Node or a neighbour; -1 at the sink.
	Parent int32
	// Source is the index of the source that enters here, or -1.
	Source int
}

// Effort returns the steps, of about a nanosecond each, and the bytes that k
// sources take on g.
func Effort(g graph.Graph, k int) (steps, bytes float64) {
	n, sets := float64(g.Len()), math.Exp2(float64(k))
	return math.Pow(3, float64(k))/2*n + sets*(100*n+3*float64(len(g.Head))), 8 * sets * (n + 1)
}

// table holds, for each subset and node, the least cost of gathering the subset there.
type table struct {
	Instance
	cost []float64
}

func (t *table) row(set int) []float64 {
	n := t.Graph.Len()
	return t.cost[set*n : (set+1)*n]
}

// Solve returns the least cost and a tree of visits that has it.
func Solve(ctx context.Context, in Instance, workers int) (float64, []Visit, error) {
	k := len(in.Sources)
	visits := []Visit{{Node: in.Sink, Parent: -1, Source: -1}}
	if k == 0 {
		return 0, visits, nil
	}
	t := &table{in, make([]float64, in.Graph.Len()<<k)}
	layers := make([][]int, k+1) // a subset needs only smaller ones
	for set := range 1 << k {
		size := bits.OnesCount(uint(set))
		layers[size] = append(layers[size], set)
	}
	for _, layer := range layers[1:] {
		if err := t.fill(ctx, layer, max(1, min(workers, len(layer)/16))); err != nil {
			return 0, nil, err
		}
	}
	all := 1<<k - 1
	least := t.row(all)[in.Sink]
	if math.IsInf(least, 1) {
		return 0, nil, errors.New("the cost of the best tree overflows; give costs in larger units")
	}
	return least, t.unfold(visits, all, 0), nil
}

// fill computes the rows of subsets of one size, each worker taking a run of them.
func (t *table) fill(ctx context.Context, layer []int, workers int) error {
	var group errgroup.Group
	for w := range workers {
		group.Go(func() error {
			var heap graph.Heap
			from := make([]int32, t.Graph.Len())
			for _, set := range layer[w*len(layer)/workers : (w+1)*len(layer)/workers] {
				if err := ctx.Err(); err != nil {
					return err
				}
				t.merge(set, t.row(set))
				t.send(set, t.row(set), from, &heap)
			}
			return nil
		})
	}
	return group.Wait()
}

// merge sets row to the least cost of two parts of the set meeting at each node.
func (t *table) merge(set int, row []float64) {
	for v := range row {
		row[v] = math.Inf(1)
	}
	rest := set & (set - 1)
	if rest == 0 {
		row[t.Sources[bits.TrailingZeros(uint(set))]] = 0
	}
	for part := rest; part > 0; part = (part - 1) & rest {
		lower(row, t.row(part), t.row(set^part))
	}
}

// lower is the inner loop of the whole method.
func lower(row, a, b []float64) {
	a, b = a[:len(row)], b[:len(row)]
	for v, least := range row {
		if sum := a[v] + b[v]; sum < least {
			row[v] = sum
		}
	}
}

// send lowers row by moving the merged set along links, and records whence.
func (t *table) send(set int, row []float64, from []int32, heap *graph.Heap) {
	for v, cost := range row {
		from[v] = graph.None
		if !math.IsInf(cost, 1) {
			heap.Push(cost, int32(v))
		}
	}
	size := t.Size[set]
	for heap.Len() > 0 {
		e := heap.Pop()
		if e.Key > row[e.Node] || e.Node == t.Sink {
			continue
		}
		heads, costs := t.Graph.Arcs(e.Node)
		for i, w := range heads {
			if cost := e.Key + size*costs[i]; cost < row[w] {
				row[w], from[w] = cost, e.Node
				heap.Push(cost, w)
			}
		}
	}
}

// unfold appends the visits that gather the set at an existing visit. It
// computes the set's row again, which spares the table its back pointers.
func (t *table) unfold(visits []Visit, set int, at int32) []Visit {
	row, from := make([]float64, t.Graph.Len()), make([]int32, t.Graph.Len())
	t.merge(set, row)
	t.send(set, row, from, new(graph.Heap))
	v := visits[at].Node
	for from[v] != graph.None {
		v = from[v]
		visits = append(visits, Visit{Node: v, Parent: at, Source: -1})
		at = int32(len(visits) - 1)
	}
	rest := set & (set - 1)
	if rest == 0 {
		visits[at].Source = bits.TrailingZeros(uint(set))
		return visits
	}
	best := rest
	for part := rest; part > 0; part = (part - 1) & rest {
		if t.row(part)[v]+t.row(set ^ part)[v] < t.row(best)[v]+t.row(set ^ best)[v] {
			best = part
		}
	}
	return t.unfold(t.unfold(visits, best, at), set^best, at)
}
