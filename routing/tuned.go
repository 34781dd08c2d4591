package routing

import (
	"context"
	"math/rand/v2"

	"github.com/aggsim/aggsim/internal/tabulate"
	"github.com/aggsim/aggsim/internal/treelimit"
	"github.com/aggsim/aggsim/routing/internal/treesearch"
	"github.com/aggsim/aggsim/topology"
)

// Tuned is told f, and searches for the cheapest tree under it. It is a
// heuristic; [Bounds.Ratio] proves how near the optimum it came. Without limits
// its tree never costs more than that of [SPT] or [Steiner]. Where no tree is
// found within MaxHops and MaxChildren, the error says whether one may exist.
type Tuned struct {
	Effort      int `json:"effort" min:"0" max:"100000000" doc:"steps of search; 0 means 40 for each source, from 400 to 20,000 in all"`
	MaxHops     int `json:"max_hops" min:"0" doc:"the most links between a source and its sink; 0 means no limit"`
	MaxChildren int `json:"max_children" min:"0" doc:"the most children of any node, sinks included; 0 means no limit"`
}

func (t Tuned) choosesSinks() bool { return t.MaxHops > 0 || t.MaxChildren > 0 }

// Plan implements [Strategy].
func (t Tuned) Plan(ctx context.Context, p *Problem, env Env) (*Plan, error) {
	f, err := env.canonicalFunction("tuned")
	if err != nil {
		return nil, err
	}
	if t.choosesSinks() {
		return t.limited(ctx, p, env)
	}
	_, shortest := p.paths()
	if len(p.sources) == 1 || f.At(p.weight) == f.At(1)*float64(p.weight) {
		return p.Tree(shortest) // merging saves nothing
	}
	lightest, err := steinerTree(ctx, p, p.sourceNodes())
	if err != nil {
		return nil, err
	}
	starts := [][]int32{shortest, lightest}
	search := p.newSearch(p.sources, env.Rand)
	search.SetFunction(f.At)
	if f.At(p.weight) > f.At(1) { // between the extremes, for which the other two are made
		if err := search.Construct(ctx); err != nil {
			return nil, err
		}
		starts = append(starts, search.Parents())
	}
	start, _, err := p.bestTree(starts, func(profile Profile) float64 { return profile.Cost(f) })
	if err != nil {
		return nil, err
	}
	parent, err := improveWith(ctx, search, start, p.searchSteps(t.Effort, 40))
	if err != nil {
		return nil, err
	}
	return p.Tree(parent)
}

func (t Tuned) limited(ctx context.Context, p *Problem, env Env) (*Plan, error) {
	f := tabulate.New(env.Function.At, p.weight)
	search := limitedSearch{
		problem: p, limits: treelimit.Limits{Hops: t.MaxHops, Children: t.MaxChildren}, steps: p.searchSteps(t.Effort, 40), rng: env.Rand,
		score:    func(profile Profile) float64 { return profile.Cost(env.Function) },
		function: func(Profile) func(int) float64 { return f.At },
	}
	if err := search.findFeasible(ctx); err != nil {
		return nil, err
	}
	return search.plan(ctx, Tuned{Effort: t.Effort}, env)
}

// searchSteps returns the kicks that an effort option stands for.
func (p *Problem) searchSteps(effort, perSource int) int {
	if effort > 0 {
		return effort
	}
	return perSource * min(max(len(p.sources), 10), 500)
}

func (p *Problem) newSearch(sources []topology.Source, rng *rand.Rand) *treesearch.Search {
	return treesearch.New(p.searchProblem(sources), rng)
}

func (p *Problem) searchProblem(sources []topology.Source) treesearch.Problem {
	demands := make([]treesearch.Demand, len(sources))
	for i, s := range sources {
		demands[i] = treesearch.Demand(s)
	}
	dist, _ := p.paths()
	return treesearch.Problem{Graph: p.graph, Sink: p.Sink(), ToSink: dist, Sources: demands}
}

// improve returns a tree that costs no more than start under the concave f,
// after effort kicks; with none, it stops at the first local optimum. Nodes
// that carry nothing have parent -1.
func improve(
	ctx context.Context, p *Problem, f func(load int) float64, start []int32, effort int, rng *rand.Rand,
) (parent []int32, err error) {
	search := p.newSearch(p.sources, rng)
	search.SetFunction(f)
	return improveWith(ctx, search, start, effort)
}

func improveWith(ctx context.Context, search *treesearch.Search, start []int32, steps int) ([]int32, error) {
	if err := search.Load(start); err != nil {
		return nil, err
	}
	if err := search.Improve(ctx, steps); err != nil {
		return nil, err
	}
	return search.Parents(), nil
}
