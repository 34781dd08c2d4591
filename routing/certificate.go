package routing

import (
	"slices"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/routing/internal/bounds"
)

// Ratio encloses a plan's cost under min(x, M), divided by the optimum.
type Ratio struct {
	M               int
	AtLeast, AtMost float64
}

// Certificate encloses a plan's worst ratio to the optimum over all canonical
// functions. Both ends are proven, and 1 ≤ AtLeast ≤ AtMost. Where the optimum
// is 0, a plan that costs 0 has ratio 1, and any other +Inf.
type Certificate struct {
	AtLeast, AtMost float64
	// WorstM is the least M at which min(x, M) gives AtMost.
	WorstM int
	// Ratios holds, by rising M, the points of the bounds and the Ms that give AtLeast and AtMost.
	Ratios []Ratio
}

// Certify returns the certificate of a valid plan of the bounds' problem.
//
// Every canonical function is a non-negative sum of the min(x, M), so one of
// those has the worst ratio. Between the plan's loads its cost is linear in M
// and the optimum is concave, so the worst M is a load, 1 or k. The lower bound
// bends at its points, which are tried too.
func (b *Bounds) Certify(profile Profile) Certificate {
	ms := b.inner.Ms()
	shown := slices.Clone(ms)
	for _, level := range profile {
		ms = append(ms, min(max(level.Load, 1), b.problem.weight))
	}
	slices.Sort(ms)
	ms = slices.Compact(ms)

	var worstBelow, worstAbove Ratio
	ratios := make([]Ratio, len(ms))
	costs, uppers := profile.inner().AtomicCosts(ms), b.inner.UppersAt(ms)
	for i, m := range ms {
		r := Ratio{M: m, AtLeast: bounds.Ratio(costs[i], uppers[i])}
		r.AtMost = max(r.AtLeast, bounds.Ratio(costs[i], b.inner.LowerAt(m)))
		if r.AtLeast > worstBelow.AtLeast {
			worstBelow = r
		}
		if r.AtMost > worstAbove.AtMost {
			worstAbove = r
		}
		ratios[i] = r
	}
	shown = append(shown, worstBelow.M, worstAbove.M)
	return Certificate{
		AtLeast: worstBelow.AtLeast, AtMost: worstAbove.AtMost, WorstM: worstAbove.M,
		Ratios: slices.Clone(slices.DeleteFunc(ratios, func(r Ratio) bool { return !slices.Contains(shown, r.M) })),
	}
}

// Ratio returns a proven upper bound, of at least 1, on the plan's cost under f
// divided by the optimum. The error says why f cannot be certified.
func (b *Bounds) Ratio(profile Profile, f aggregation.Function) (atMost float64, err error) {
	lower, err := b.Lower(f)
	if err != nil {
		return 0, err
	}
	return bounds.Ratio(profile.Cost(f), lower), nil
}

func (profile Profile) inner() bounds.Profile {
	levels := make(bounds.Profile, len(profile))
	for i, level := range profile {
		levels[i] = bounds.Level(level)
	}
	return levels
}
