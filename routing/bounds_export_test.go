package routing

import (
	"context"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/routing/internal/bounds"
)

// PricedBounds makes bounds from dual prices even where the exact optimum is
// quick. If starved, it has only the effort that the largest problems get, or less.
func PricedBounds(ctx context.Context, p *Problem, starved bool) (*Bounds, error) {
	single, err := p.merged()
	if err != nil {
		return nil, err
	}
	in := single.boundsProblem(1)
	in.Optimum = nil
	e := bounds.EffortFor(in, 1)
	e.Points, e.Kicks, e.Sweeps = 8, 0, 64
	if starved {
		e.FirstPoints, e.Points, e.Cells = 2, 3, single.graph.Len()
	}
	return single.newBounds(ctx, in, e, BoundsOptions{})
}

// LayerProfiles returns the rent-or-buy trees that the strategy builds on, by M.
func (s OneTree) LayerProfiles(ctx context.Context, p *Problem, env Env) (map[int]Profile, error) {
	layers, err := s.layers(ctx, p, env)
	profiles := map[int]Profile{}
	for _, l := range layers {
		profiles[l.m] = l.profile
	}
	return profiles, err
}

// SummedBound returns the lower bound for f without prices of its own.
func SummedBound(b *Bounds, f aggregation.Function) float64 { return b.inner.Summed(f.At) }
