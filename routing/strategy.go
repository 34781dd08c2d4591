package routing

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/seed"
)

// Strategy makes a plan for a problem. Call it through [Build], which gives it
// a problem with one sink and checks its answer. A strategy's options are its
// exported fields with a json tag; Plan must not change them.
type Strategy interface {
	Plan(ctx context.Context, p *Problem, env Env) (*Plan, error)
}

// Env is what a strategy gets beside the problem.
type Env struct {
	// Rand is the strategy's only source of randomness. [Build] supplies a fixed one if it is nil.
	Rand *rand.Rand
	// Function is set for the strategies that are told f.
	Function aggregation.Function
	// Workers is how many goroutines may run at once; it never changes the plan.
	Workers int
}

// canonicalFunction returns the function of a strategy that must be told a canonical one.
func (env Env) canonicalFunction(strategy string) (aggregation.Function, error) {
	f := env.Function
	if f.IsZero() {
		return f, fmt.Errorf("%s must be told a function", strategy)
	}
	if ok, whyNot := f.Canonical(); !ok {
		return f, fmt.Errorf("%s cannot take %s: %s", strategy, f.Name(), whyNot)
	}
	return f, nil
}

// choosesSinks reports whether a strategy takes the problem with all its sinks. Those that do give ordinary trees.
func choosesSinks(s Strategy) bool {
	chooser, ok := s.(interface{ choosesSinks() bool })
	return ok && chooser.choosesSinks()
}

// Build returns the strategy's plan for p, validated.
func Build(ctx context.Context, s Strategy, p *Problem, env Env) (*Plan, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if env.Rand == nil {
		env.Rand = seed.Stream(1)
	}
	env.Workers = max(env.Workers, 1)
	single, err := p.merged()
	if err != nil {
		return nil, err
	}
	if choosesSinks(s) {
		single = p
	}
	plan, err := s.Plan(ctx, single, env)
	if err != nil {
		return nil, err
	}
	if err := single.Validate(plan); err != nil {
		return nil, fmt.Errorf("invalid plan: %w", err)
	}
	if single != p {
		plan = p.splitSinks(plan)
	}
	return plan, nil
}
