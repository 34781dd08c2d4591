package routing

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing/internal/dualascent"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
	"github.com/aggsim/aggsim/routing/internal/steiner"
)

// prover bounds the optimum of a problem with one sink, for one M at a time.
type prover struct {
	*Problem
	instance   dualcheck.Instance
	effort     effort
	wholeCosts bool
}

func newProver(p *Problem, e effort) *prover {
	v := &prover{Problem: p, effort: e, instance: dualcheck.Instance{Graph: p.graph, Sink: p.Sink()}}
	for _, s := range p.senders() {
		v.instance.Sources = append(v.instance.Sources, dualcheck.Source(s))
	}
	v.wholeCosts = !slices.ContainsFunc(p.graph.Cost, func(c float64) bool { return c != math.Floor(c) })
	return v
}

// linear returns the rung for the weight of all senders, from which on
// min(x, M) is x and shortest paths are optimal. Their dual is the distance to the sink.
func (v *prover) linear() (rung, error) {
	dist, parent := v.paths()
	in := v.instance
	farthest := 0.0
	for _, s := range in.Sources {
		in.M += s.Weight
		farthest = max(farthest, dist[s.Node])
	}
	in.M = max(in.M, 1)
	if math.IsInf(4*farthest*float64(in.M), 1) {
		return rung{}, errOverflow
	}
	var height dualcheck.Potential
	for u, d := range dist {
		height.Nodes, height.Values = append(height.Nodes, int32(u)), append(height.Values, -min(d, farthest))
	}
	lower, err := dualcheck.Bound(in, dualcheck.Dual{Of: make([]int32, len(in.Sources)), Potentials: []dualcheck.Potential{height}})
	if err != nil {
		return rung{}, err
	}
	return v.rung(in.M, lower, parent)
}

func (v *prover) rung(m int, lower float64, tree []int32) (rung, error) {
	plan, err := v.Tree(tree)
	if err != nil {
		return rung{}, err
	}
	return rung{m: m, lower: lower, tree: tree, profile: v.Profile(plan)}, nil
}

// prove returns the rung for m, given the best tree for it so far.
func (v *prover) prove(ctx context.Context, m int, known rung) (rung, error) {
	if v.effort.exact {
		return v.solve(ctx, m)
	}
	r, err := v.search(ctx, m, known)
	if err != nil {
		return rung{}, err
	}
	in := v.instance
	in.M = m
	dual, err := dualascent.Grow(ctx, in, r.tree, v.effort.ascent)
	if err != nil {
		return rung{}, err
	}
	if r.lower, err = dualcheck.Bound(in, dual); err != nil || r.costAt(m) <= r.lower*(1+v.effort.gap) {
		return r, err
	}
	if dual, err = dualascent.Polish(ctx, in, r.tree, dual, v.effort.sweeps, v.effort.polish); err != nil {
		return rung{}, err
	}
	polished, err := dualcheck.Bound(in, dual)
	r.lower = max(r.lower, polished)
	return r, err
}

// solve returns the rung for m from the exact optimum.
func (v *prover) solve(ctx context.Context, m int) (rung, error) {
	f := aggregation.Min(m)
	lower, plan, err := v.optimum(ctx, f, 1)
	if err != nil {
		return rung{}, err
	}
	return v.rung(m, lower, v.untangle(plan, f.At))
}

// search returns a rung for m with a good tree, and no lower bound yet.
func (v *prover) search(ctx context.Context, m int, known rung) (rung, error) {
	rng := seed.Stream(1, "bounds", strconv.Itoa(m))
	marked := v.sample(m, rng)
	bought, err := steiner.Tree(ctx, v.graph, v.Sink(), marked)
	if err != nil {
		return rung{}, err
	}
	start, err := v.rung(m, 0, v.augment(bought, marked))
	if err != nil {
		return rung{}, err
	}
	if known.costAt(m) < start.costAt(m) {
		start.tree, start.profile = known.tree, known.profile
	}
	if v.effort.kicks < 0 {
		return start, nil
	}
	tree, err := improve(ctx, v.Problem, aggregation.Min(m).At, start.tree, v.effort.kicks, rng)
	if err != nil {
		return rung{}, err
	}
	return v.rung(m, 0, tree)
}
