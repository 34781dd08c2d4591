package routing

import (
	"context"

	"github.com/aggsim/aggsim/routing/internal/dualascent"
)

// PricedBounds makes bounds from dual prices even where the exact optimum is
// quick. If starved, it has only the effort that the largest problems get, or less.
func PricedBounds(ctx context.Context, p *Problem, starved bool) (*Bounds, error) {
	single, err := p.merged()
	if err != nil {
		return nil, err
	}
	e := single.effort()
	e.exact, e.rungs, e.kicks, e.sweeps = false, 8, 0, 20
	if starved {
		e.firstRungs, e.rungs, e.kicks = 2, 3, -1
		e.ascent, e.polish = dualascent.Limits{Steps: 2 * len(single.graph.Head), Bytes: 1 << 20}, dualascent.Limits{}
	}
	return makeBounds(ctx, single, e, 1)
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
