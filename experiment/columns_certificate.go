package experiment

import (
	"context"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim"
)

// prepareBounds makes the trial's bounds on cost and on energy.
func (t *trialRun) prepareBounds(ctx context.Context) (err error) {
	o := routing.BoundsOptions{Workers: t.workers, Effort: t.point.CertifyEffort, Progress: t.boundsProgress()}
	if t.bounds, err = t.instance.Problem.BoundsWith(ctx, o); err != nil || !t.point.Simulate {
		return err
	}
	var whyNot string
	if t.energyBound, whyNot, err = sim.NewEnergyBound(ctx, t.instance.Field, t.instance.Problem, o); whyNot != "" {
		t.note("round_energy_at_least_j is empty: " + whyNot + ".")
	}
	return err
}

// setEnergyBound fills in the least energy of a round, and the run's ratio to it.
func (t *trialRun) setEnergyBound(ctx context.Context, v *values, f aggregation.Function, r *sim.Result) error {
	if canonical, _ := f.Canonical(); t.energyBound == nil || !canonical {
		return nil
	}
	joules, err := t.energyBound.RoundJ(ctx, f)
	if err != nil {
		return err
	}
	v[column.RoundEnergyAtLeast] = joules
	// A round that loses readings, or lacks a node, may well cost less.
	if r.FirstDeath > 0 || v[column.Delivered] != float64(r.Rounds)*float64(t.instance.Problem.Weight()) {
		t.note("energy_ratio_at_most is empty for a run in which a reading is lost or a node dies.")
	} else {
		v.setIf(column.EnergyRatioAtMost, r.Energy.Total()/float64(r.Rounds)/joules, joules > 0)
	}
	return nil
}
