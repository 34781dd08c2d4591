package routing

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/routing/internal/bounds"
	"github.com/aggsim/aggsim/routing/internal/dreyfuswagner"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

// Bound encloses the cost of the best tree for min(x, M).
type Bound struct {
	M int
	// Lower is proven; Upper is the cost of a tree that was found.
	Lower, Upper float64
}

// Bounds enclose a problem's optimum under min(x, M) for every M, and under
// every canonical function. Goroutines may share them.
type Bounds struct {
	problem *Problem // with one sink
	inner   *bounds.Bounds
	// lower holds the bound for each function, by a digest of its values.
	lower cache[[sha256.Size]byte, float64]
	floor cache[struct{}, float64]
}

// BoundsOptions steer [Problem.BoundsWith].
type BoundsOptions struct {
	// Workers is how many goroutines may run at once; it never changes the bounds.
	Workers int
	// Effort multiplies the limits on work, and so roughly the time. It runs
	// from 1, which 0 also means, to 1000. Memory grows with it up to an effort of 4.
	Effort int
	// Progress, unless nil, is told how many values of M are done and how many
	// are planned so far. Its calls do not overlap.
	Progress func(done, planned int)
}

// Bounds returns the problem's bounds, which are made once. They depend on the
// problem alone: not on workers, on a seed or on any plan. Effort is limited
// in steps, so a very large problem gets looser bounds, never invalid ones.
func (p *Problem) Bounds(ctx context.Context, workers int) (*Bounds, error) {
	return p.BoundsWith(ctx, BoundsOptions{Workers: workers})
}

// BoundsWith is [Problem.Bounds] with options. The bounds are made once for each effort.
func (p *Problem) BoundsWith(ctx context.Context, o BoundsOptions) (*Bounds, error) {
	const maxEffort = 1000
	if o.Effort < 0 || o.Effort > maxEffort {
		return nil, fmt.Errorf("the effort of the bounds must be from 1 to %d, but is %d", maxEffort, o.Effort)
	}
	single, err := p.merged()
	if err != nil {
		return nil, err
	}
	effort := max(o.Effort, 1)
	return single.bounds.get(ctx, effort, func() (*Bounds, error) {
		in := single.boundsProblem(effort)
		return single.newBounds(ctx, in, bounds.EffortFor(in, effort), o)
	})
}

func (p *Problem) newBounds(ctx context.Context, in bounds.Problem, effort bounds.Effort, o BoundsOptions) (*Bounds, error) {
	if o.Progress == nil {
		o.Progress = func(int, int) {}
	}
	inner, err := bounds.New(ctx, in, effort, o.Workers, o.Progress)
	if err != nil {
		return nil, err
	}
	return &Bounds{problem: p, inner: inner}, nil
}

func (p *Problem) boundsProblem(effort int) bounds.Problem {
	in := bounds.Problem{Graph: p.graph, Sink: p.Sink(), Weight: p.weight}
	in.ToSink, in.ShortestPaths = p.paths()
	for _, s := range p.senders() {
		in.Sources = append(in.Sources, dualcheck.Source(s))
	}
	const quickSteps = 5e7 // about 50 ms
	if steps, _ := dreyfuswagner.Effort(p.graph, len(in.Sources)); steps <= quickSteps*float64(min(effort, 20)) {
		in.Optimum = func(ctx context.Context, f func(load int) float64) (float64, []int32, error) {
			least, plan, err := p.optimum(ctx, f, 1)
			if err != nil {
				return 0, nil, err
			}
			return least, p.untangle(plan, f), nil
		}
	}
	return in
}

// Points returns the bounds by rising M, from 1 to the total weight k. The
// optimum is concave in M, so the straight line between two lower bounds is a
// lower bound too.
func (b *Bounds) Points() []Bound {
	points := make([]Bound, len(b.inner.Points))
	for i, point := range b.inner.Points {
		points[i] = Bound(point)
	}
	return points
}

// Lower returns a proven lower bound on the cost of any plan under f. With few
// sources it is the optimum itself. The first call for a function may take
// some seconds. The error says why f cannot be certified.
func (b *Bounds) Lower(f aggregation.Function) (float64, error) {
	return b.LowerContext(context.Background(), f)
}

// LowerContext is [Bounds.Lower] with a context that can cancel it.
func (b *Bounds) LowerContext(ctx context.Context, f aggregation.Function) (float64, error) {
	return b.LowerWithOverhead(ctx, f, 0)
}

// LowerWithOverhead is [Bounds.LowerContext] for messages that each carry a fixed
// overhead besides, such as a header, in units of one reading.
func (b *Bounds) LowerWithOverhead(ctx context.Context, f aggregation.Function, overhead float64) (float64, error) {
	if !(overhead >= 0) {
		return 0, fmt.Errorf("the overhead of a message must not be negative, but is %v", overhead)
	}
	if f.IsZero() {
		return 0, errors.New("there is no function to certify")
	}
	if canonical, whyNot := f.Canonical(); !canonical {
		return 0, fmt.Errorf("%s is not certified: %s", f.Name(), whyNot)
	}
	return b.lowerUnder(ctx, f.Name(), func(load int) float64 { return f.At(load) + overhead*float64(min(load, 1)) })
}

func (b *Bounds) lowerUnder(ctx context.Context, name string, f func(load int) float64) (float64, error) {
	summed := b.inner.Summed(f)
	if math.IsNaN(summed) || math.IsInf(4*summed, 0) {
		return 0, fmt.Errorf("the cost under %s overflows; give costs in larger units", name)
	}
	var sizes []float64
	var prove func() (float64, error)
	if b.inner.Optimum != nil {
		sizes, prove = subsetSizes(b.problem.senders(), f), func() (float64, error) {
			least, _, err := b.problem.optimum(ctx, f, 1)
			return least, err
		}
	} else {
		below := b.inner.Interpolate(f)
		sizes, prove = below.Sizes, func() (float64, error) { return b.inner.Direct(ctx, below) }
	}
	digest := sha256.New()
	if err := binary.Write(digest, binary.LittleEndian, sizes); err != nil {
		return 0, err
	}
	direct, err := b.lower.get(ctx, [sha256.Size]byte(digest.Sum(nil)), prove)
	return max(summed, direct), err
}

// WorstRatioFloor returns a proven lower bound on the worst ratio, over all
// canonical functions, of every plan: no single tree can do better. It is at
// least 1, and is 1 where the problem is too large for the effort to prove more.
// The first call takes about twice as long as [Bounds.Lower].
func (b *Bounds) WorstRatioFloor(ctx context.Context) (float64, error) {
	return b.floor.get(ctx, struct{}{}, func() (float64, error) { return b.inner.Floor(ctx) })
}
