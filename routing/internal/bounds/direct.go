package bounds

import (
	"context"
	"slices"

	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing/internal/dualascent"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
	"github.com/aggsim/aggsim/routing/internal/proximal"
)

// Summed returns the lower bound for a concave f that follows from the points.
// f is a non-negative sum of the min(x, M), and the optimum of a sum is at least
// the sum of the optima. That lets each M choose its own tree, so it is loose.
func (b *Bounds) Summed(f func(load int) float64) float64 {
	// Summing by parts leaves one term for each straight piece of the lower bound.
	var sum, lastSize float64
	var last Point
	for _, point := range b.Points {
		slope, size := (point.Lower-last.Lower)/float64(point.M-last.M), f(point.M)
		sum += slope * (size - lastSize)
		last, lastSize = point, size
	}
	return RoundDown(sum, len(b.Points))
}

// Function is concave, and linear between its knots. The first knot is 0.
type Function struct {
	knots []int
	Sizes []float64
}

// denseKnots is the load up to which every load is a knot. Beyond it, knots are
// at most a 1,024th apart, which loses less than 0.03% even at a kink.
const denseKnots = 1 << 10

// Interpolate returns a function that is nowhere above the concave f on the
// problem's loads. Its sizes identify it, where a name might not.
func (b *Bounds) Interpolate(f func(load int) float64) Function {
	g := Function{knots: []int{0}, Sizes: []float64{0}}
	for load := 0; load < b.Weight; {
		load = min(load+max(1, load/denseKnots), b.Weight)
		g.knots, g.Sizes = append(g.knots, load), append(g.Sizes, f(load))
	}
	return g
}

func (f Function) at(load int) float64 {
	if load < min(denseKnots, len(f.knots)) {
		return f.Sizes[load]
	}
	i, found := slices.BinarySearch(f.knots, load)
	if found {
		return f.Sizes[i]
	}
	return chord(f.knots[i-1], f.Sizes[i-1], f.knots[i], f.Sizes[i], load)
}

// Direct returns a lower bound for f from prices for f itself. It is 0 where
// those would take too long, or could add nothing to [Bounds.Summed].
func (b *Bounds) Direct(ctx context.Context, f Function) (float64, error) {
	for _, point := range b.Points {
		if size := f.at(point.M); size >= f.at(b.Weight) && size*(1+tie) >= f.at(1)*float64(point.M) {
			return 0, nil // f is this point's min(x, M)
		}
	}
	return b.direct(ctx, f.at, cheapestUnder(f.at, b.trees...))
}

func (b *Bounds) direct(ctx context.Context, f func(load int) float64, known Tree) (float64, error) {
	terms := b.decompose(f)
	if known.Profile.Cost(f) <= b.Summed(f)*(1+b.effort.Gap) || len(terms) == 0 || !b.affordsDirect(terms[len(terms)-1].m) {
		return 0, nil
	}
	tree, err := b.improve(ctx, f, known, 2*b.effort.Kicks, seed.Stream(1, "direct"))
	if err != nil {
		return 0, err
	}
	dual, err := b.summedPrices(ctx, terms, tree)
	if err != nil {
		return 0, err
	}
	cells := 0
	for _, p := range dual.Potentials {
		cells += len(p.Nodes)
	}
	limits := b.limitsFor(cells, b.effort.CellSweeps/3, b.effort.Sweeps)
	if limits.Sweeps == 0 {
		return 0, nil
	}
	lower, err := b.sweepAndProve(ctx, f, tree, dual, limits)
	// Around a hub the prices converge slowly. Where they end far from the tree, they get more sweeps.
	const wideGap, moreSweeps = 1.03, 4
	more := moreSweeps * b.effort.Sweeps
	limits = b.limitsFor(cells, b.effort.CellSweeps/3, more)
	if err != nil || limits.Sweeps < more || tree.Profile.Cost(f) <= wideGap*lower {
		return lower, err
	}
	again, err := b.sweepAndProve(ctx, f, tree, dual, limits)
	return max(lower, again), err
}

// sweepAndProve improves the prices for f, and returns the bound that they then prove.
func (b *Bounds) sweepAndProve(
	ctx context.Context, f func(load int) float64, tree Tree, start dualcheck.Dual, limits proximal.Limits,
) (float64, error) {
	in := b.instance(0)
	dual, err := proximal.Concave(ctx, in, f, tree.Parent, start, limits)
	if err != nil {
		return 0, err
	}
	return dualcheck.Direct(in, f, dual)
}

// affordsDirect reports whether each source can have a potential of its own, for a function that rises up to the load m.
func (b *Bounds) affordsDirect(m int) bool {
	return b.limitsFor(int(b.coverage(m, overlap)/b.cellsPerNode()*float64(len(b.Sources))),
		b.effort.CellSweeps/3, b.effort.Sweeps).Sweeps > 0
}

// term is factor·min(x, m).
type term struct {
	m      int
	factor float64
}

// decompose returns terms whose sum equals f at a geometric series of loads, and is below it between them.
func (b *Bounds) decompose(f func(load int) float64) []term {
	total := b.sentWeight()
	m := total
	for _, s := range b.Sources {
		m = min(m, s.Weight)
	}
	var terms []term
	for last := 0; last < total; last, m = m, min(4*m, total) {
		slope := (f(m) - f(last)) / float64(m-last)
		if last > 0 {
			terms[len(terms)-1].factor -= slope
		}
		terms = append(terms, term{m, slope})
	}
	return slices.DeleteFunc(terms, func(t term) bool { return t.factor <= 0 })
}

// summedPrices returns the sum of the terms' prices from dual ascent, which is feasible for the sum of the terms.
func (b *Bounds) summedPrices(ctx context.Context, terms []term, tree Tree) (dualcheck.Dual, error) {
	sum := dualcheck.Dual{Of: make([]int32, len(b.Sources)), Potentials: make([]dualcheck.Potential, len(b.Sources))}
	for j := range sum.Of {
		sum.Of[j] = int32(j)
	}
	place := make([]int, b.Graph.Len()) // 1 + the node's index in the potential at hand
	for _, t := range terms {
		in := b.instance(t.m)
		moats, err := dualascent.Grow(ctx, in, b.ascentOptions(in, tree))
		if err != nil {
			return sum, err
		}
		dual := moats.Dual()
		for j := range sum.Potentials {
			p, part := &sum.Potentials[j], dual.Potentials[dual.Of[j]]
			for i, v := range p.Nodes {
				place[v] = i + 1
			}
			for i, v := range part.Nodes {
				if place[v] == 0 {
					p.Nodes, p.Values, place[v] = append(p.Nodes, v), append(p.Values, 0), len(p.Nodes)+1
				}
				p.Values[place[v]-1] += t.factor * (part.Values[i] - part.Rest)
			}
			for _, v := range p.Nodes {
				place[v] = 0
			}
		}
	}
	return sum, nil
}
