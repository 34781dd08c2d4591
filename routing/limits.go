package routing

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/treelimit"
)

// limitedSearch looks for a good tree within limits on hops and children. It
// works on the problem with all its sinks, since each has children of its own.
type limitedSearch struct {
	problem *Problem
	limits  treelimit.Limits
	// score is what the search minimises. function gives the sizes by which to
	// price moves next, having seen the present tree.
	score    func(Profile) float64
	function func(Profile) func(load int) float64
	// steps is the strategy's effort.
	steps int
	rng   *rand.Rand

	instance       treelimit.Problem
	feasible, best []int32
	least          float64
}

// findFeasible must come first. Its error says whether a tree within the limits may exist.
func (s *limitedSearch) findFeasible(ctx context.Context) (err error) {
	p := s.problem
	s.instance = treelimit.Problem{Graph: p.graph, Sinks: p.sinks, Demand: p.demands(), Limits: s.limits, ID: p.network.ID}
	s.feasible, err = treelimit.Find(ctx, s.instance)
	return err
}

// plan returns the unlimited strategy's plan if it keeps the limits, and else the best that it finds.
func (s *limitedSearch) plan(ctx context.Context, unlimited Strategy, env Env) (*Plan, error) {
	p, in := s.problem, s.instance
	ideal, err := Build(ctx, unlimited, p, env)
	if err != nil {
		return nil, err
	}
	if ideal.Depth() <= cmp.Or(in.Hops, math.MaxInt) && ideal.MaxChildren() <= cmp.Or(in.Children, math.MaxInt) {
		return ideal, nil
	}
	// Loose limits leave most of the ideal tree in place. Tight ones are easier kept than regained.
	if err := s.anneal(ctx, treelimit.NewSearch(in, ideal.parents(p.graph.Len()), s.rng), 0.02); err != nil {
		return nil, err
	}
	if err := s.anneal(ctx, treelimit.NewSearch(in, s.feasible, s.rng), 1); err != nil {
		return nil, err
	}
	return p.Tree(s.best)
}

// anneal cools the search while its least penalty rises from firstPenalty, and
// keeps the best tree that was within the limits.
func (s *limitedSearch) anneal(ctx context.Context, search *treelimit.Search, firstPenalty float64) error {
	const (
		firstTemperature, lastTemperature = 0.3, 0.005
		lastPenalty                       = 10
		movesPerStep, minEpochs           = 800, 100
	)
	epochs := max(minEpochs, min(s.steps, movesPerStep*s.steps/max(1, search.MovesPerEpoch())))
	for epoch := 0; ; epoch++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		var links Profile
		search.Links(func(cost float64, load int) { links = append(links, Level{load, cost}) })
		slices.SortStableFunc(links, func(a, b Level) int { return a.Load - b.Load })
		if search.Feasible() {
			if score := s.score(links); s.best == nil || score < s.least {
				s.best, s.least = search.Parents(), score
			}
		}
		if epoch == epochs {
			return nil
		}
		done := float64(epoch) / float64(epochs)
		search.SetFunction(s.function(links))
		search.Epoch(firstTemperature*math.Pow(lastTemperature/firstTemperature, done),
			firstPenalty*math.Pow(lastPenalty/firstPenalty, done*done))
	}
}

// parents returns each of n nodes' parent in a plan that visits none twice.
func (plan *Plan) parents(n int) []int32 {
	parent := slices.Repeat([]int32{graph.None}, n)
	for _, s := range plan.Stops {
		if s.Parent >= 0 {
			parent[s.Node] = plan.Stops[s.Parent].Node
		}
	}
	return parent
}
