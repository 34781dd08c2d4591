package trial

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios"
)

// planned is a strategy's plan with what follows from it.
type planned struct {
	plan        *routing.Plan
	profile     routing.Profile
	certificate *routing.Certificate
	seconds     float32
	// partial marks a plan that leaves sources out. Its cost would flatter it, so it has none.
	partial            bool
	depth, maxChildren int
}

func (t *trialRun) plan(ctx context.Context, s scenarios.Strategy, f aggregation.Function) (*planned, error) {
	start := time.Now()
	plan, err := t.instance.Plan(ctx, s, f, t.Workers)
	if err != nil {
		return nil, err
	}
	return t.assess(s, plan, since(start)), nil
}

// assess prices and certifies a plan that took so many seconds to make.
func (t *trialRun) assess(s scenarios.Strategy, plan *routing.Plan, seconds float32) *planned {
	p := &planned{plan: plan, seconds: seconds, profile: t.instance.Problem.Profile(plan)}
	p.depth, p.maxChildren = plan.Depth(), plan.MaxChildren()
	carried := 0
	for _, stop := range plan.Stops {
		carried += stop.Demand
	}
	if p.partial = carried < t.instance.Problem.Weight(); p.partial {
		t.note(s.Label + " has no cost and no certificate where its first plan leaves out sources.")
	} else if t.bounds != nil && t.instance.Problem.Validate(plan) == nil {
		certificate := t.bounds.Certify(p.profile)
		p.certificate = &certificate
	} else if t.bounds != nil {
		t.note(s.Label + " is not certified where its first plan uses links that the problem lacks.")
	}
	return p
}

// price fills in the plan's cost, and what is proven about it.
func (t *trialRun) price(run *column.Run, p *planned, f aggregation.Function, lowerBound func() (float64, error)) error {
	if p.partial {
		return nil
	}
	if _, spatial := f.Spatial(); !spatial {
		run.Cost = p.profile.Cost(f)
	} else if run.Result != nil {
		run.Cost = run.Result.Cost
	} else {
		t.note(f.Name() + " has no cost without the simulation, as it depends on which sources merge.")
	}
	if p.certificate == nil {
		return nil
	}
	if ok, whyNot := f.Canonical(); !ok {
		t.note(fmt.Sprintf("%s is not certified: %s.", f.Name(), whyNot))
		return nil
	}
	lower, err := lowerBound()
	if err != nil {
		return err
	}
	run.Certificate, run.LowerBound = p.certificate, lower
	if math.IsInf(p.certificate.AtMost, 1) {
		t.note("A ratio is empty where the optimum costs nothing and the plan does not.")
	}
	return nil
}
