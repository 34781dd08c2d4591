// Package bounds encloses the cost of the best tree to one sink, under
// min(x, M) for every M and under any one concave function.
//
// Upper bounds are the costs of trees that packages facility and treesearch find.
// Lower bounds come from dual prices, which dualascent finds, proximal improves and
// dualcheck proves. Effort is counted in steps, so the bounds depend on the
// problem and the [Effort] alone.
package bounds

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

// Problem has one sink, which every source can reach.
type Problem struct {
	Graph graph.Graph
	Sink  int32
	// Sources stand on distinct nodes other than the sink. Weight also counts the readings made at the sink.
	Sources []dualcheck.Source
	Weight  int
	// ToSink and ShortestPaths give each node's distance to the sink, and its next node on the way.
	ToSink        []float64
	ShortestPaths []int32
	// Optimum returns the least cost under f, rounded down, and a tree that has
	// it. It is nil unless that is quick, and otherwise replaces search and prices.
	Optimum func(ctx context.Context, f func(load int) float64) (float64, []int32, error)
}

// Point encloses the cost of the best tree for min(x, M).
type Point struct {
	M            int
	Lower, Upper float64
}

// Tree gives each node's parent. Only those of nodes that carry readings count.
type Tree struct {
	Parent  []int32
	Profile Profile
}

// Bounds are the bounds of one problem. Goroutines may share them.
type Bounds struct {
	// Problem has its links of cost 0 contracted.
	Problem
	contraction contraction
	effort      Effort
	// Points run by rising M from 1 to the total weight. trees[i] is the best known for Points[i].
	Points []Point
	trees  []Tree
}

// sample is the lower bound that was proven for one M, and the tree that was found for it.
type sample struct {
	m     int
	lower float64
	Tree
}

// New bounds the optimum at a geometric series of M, and then at more M where
// the straight line between two of them loses most. It calls progress, one
// call at a time, with the number of M done and the number planned so far.
func New(ctx context.Context, p Problem, e Effort, workers int, progress func(done, planned int)) (*Bounds, error) {
	b := &Bounds{effort: e}
	b.Problem, b.contraction = contract(p)
	linear, err := b.linear()
	if err != nil {
		return nil, err
	}
	samples := []sample{linear}
	for ms := b.firstMs(linear.m); len(ms) > 0; ms = b.moreMs(samples) {
		// Each M starts from the samples of earlier batches alone, so the order in which they finish does not matter.
		added, done := make([]sample, len(ms)), len(samples)
		progress(done, len(samples)+len(ms))
		var mutex sync.Mutex
		group, ctx := errgroup.WithContext(ctx)
		group.SetLimit(max(1, min(workers, e.Workers)))
		for i, m := range ms {
			group.Go(func() (err error) {
				if added[i], err = b.rentOrBuy(ctx, m, samples); err != nil {
					return err
				}
				mutex.Lock()
				defer mutex.Unlock()
				done++
				progress(done, len(samples)+len(ms))
				return nil
			})
		}
		if err := group.Wait(); err != nil {
			return nil, err
		}
		samples = append(samples, added...)
		slices.SortFunc(samples, func(a, b sample) int { return a.m - b.m })
	}
	return b, b.setPoints(samples)
}

// firstMs returns a geometric series that stops short of top. Up to the
// lightest source's weight the optimum is linear in M, so it starts there.
func (b *Bounds) firstMs(top int) []int {
	least := top
	for _, s := range b.Sources {
		least = min(least, s.Weight)
	}
	step := max(2, math.Pow(float64(top)/float64(least), 1/float64(b.effort.FirstPoints)))
	var ms []int
	for m := float64(least); math.Round(m) < float64(top); m *= step {
		ms = append(ms, int(math.Round(m)))
	}
	return ms
}

// moreMs returns, for the intervals between samples in which the known trees
// cost most above the straight line, the M at which they do.
func (b *Bounds) moreMs(samples []sample) []int {
	type interval struct {
		m    int
		loss float64
	}
	var trees []Tree
	for _, s := range samples {
		trees = append(trees, s.Tree)
	}
	var intervals []interval
	for i, right := range samples[1:] {
		ms := logSpaced(samples[i].m, right.m)
		costs, last := leastCosts(trees, ms), len(ms)-1
		worst := interval{loss: 1 + b.effort.ChordLoss}
		for j, m := range ms {
			if loss := Ratio(costs[j], chord(ms[0], costs[0], ms[last], costs[last], m)); loss > worst.loss {
				worst = interval{m, loss}
			}
		}
		if worst.m > 0 {
			intervals = append(intervals, worst)
		}
	}
	slices.SortStableFunc(intervals, func(a, b interval) int { return cmp.Compare(b.loss, a.loss) })
	var ms []int
	for _, in := range intervals[:min(len(intervals), max(0, b.effort.Points-len(samples)))] {
		ms = append(ms, in.m)
	}
	return ms
}

// logSpaced returns up to 65 integers from left to right, evenly spaced on a log scale.
func logSpaced(left, right int) []int {
	const steps = 64
	ms := make([]int, steps+1)
	for i := range ms {
		ms[i] = int(math.Round(float64(left) * math.Pow(float64(right)/float64(left), float64(i)/steps)))
	}
	return slices.Compact(ms)
}

// cheapest returns the samples' cheapest tree for min(x, m).
func cheapest(samples []sample, m int) Tree {
	f := atomic(m)
	return slices.MinFunc(samples, func(a, b sample) int { return cmp.Compare(a.Profile.Cost(f), b.Profile.Cost(f)) }).Tree
}

var errOverflow = errors.New("the cost of a tree overflows; give costs in larger units")

// setPoints gives each M the best of all trees, and the best line between any two lower bounds.
func (b *Bounds) setPoints(samples []sample) error {
	ms := []int{1, b.Weight}
	for _, s := range samples {
		ms = append(ms, s.m)
	}
	slices.Sort(ms)
	wholeCosts := !slices.ContainsFunc(b.Graph.Cost, func(c float64) bool { return c != math.Floor(c) })
	for _, m := range slices.Compact(ms) {
		best := cheapest(samples, m)
		point := Point{M: m, Lower: concaveHull(samples, m), Upper: best.Profile.Cost(atomic(m))}
		if wholeCosts { // then the optimum is a whole number too
			point.Lower = math.Ceil(point.Lower)
		}
		if math.IsInf(point.Upper, 1) {
			return errOverflow
		}
		if RoundDown(point.Lower, b.Graph.Len()) > point.Upper {
			return fmt.Errorf("a fault in aggsim: the lower bound %v for min(%d) is above the cost %v of a tree",
				point.Lower, m, point.Upper)
		}
		point.Lower = min(point.Lower, point.Upper)
		b.Points, b.trees = append(b.Points, point), append(b.trees, best)
	}
	return nil
}

// concaveHull returns the best lower bound for m that follows from the samples',
// since the optimum is concave and non-decreasing in M, and 0 at 0.
func concaveHull(samples []sample, m int) float64 {
	lower := 0.0
	for _, left := range append([]sample{{}}, samples...) {
		if left.m > m {
			break
		}
		lower = max(lower, left.lower)
		for _, right := range samples {
			if right.m > m {
				lower = max(lower, chord(left.m, left.lower, right.m, right.lower, m))
			}
		}
	}
	return lower
}

// LowerAt returns the lower bound for min(x, m), for m from 1 to the total weight.
func (b *Bounds) LowerAt(m int) float64 {
	i, found := slices.BinarySearchFunc(b.Points, m, func(point Point, m int) int { return point.M - m })
	if found {
		return b.Points[i].Lower
	}
	return chord(b.Points[i-1].M, b.Points[i-1].Lower, b.Points[i].M, b.Points[i].Lower, m)
}

// UppersAt returns the cost of the best known tree for each of the rising Ms.
func (b *Bounds) UppersAt(ms []int) []float64 { return leastCosts(b.trees, ms) }

// Ms returns the M of each point.
func (b *Bounds) Ms() []int {
	ms := make([]int, len(b.Points))
	for i, point := range b.Points {
		ms[i] = point.M
	}
	return ms
}

// Trees returns the best tree known for each point, as the parents of the nodes that [New] was given.
func (b *Bounds) Trees() [][]int32 {
	trees := make([][]int32, len(b.trees))
	for i, tree := range b.trees {
		trees[i] = b.contraction.expand(b.Graph, tree.Parent)
	}
	return trees
}
