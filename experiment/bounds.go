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

// boundEnergy gives a run the least energy of a round.
func (t *trialRun) boundEnergy(ctx context.Context, run *column.Run, f aggregation.Function) error {
	if canonical, _ := f.Canonical(); t.energyBound == nil || !canonical {
		return nil
	}
	joules, err := t.energyBound.RoundJ(ctx, f)
	if err != nil {
		return err
	}
	run.LeastRoundJ = &joules
	if !run.Flawless() {
		t.note("energy_ratio_at_most is empty for a run in which a reading is lost or a node dies.")
	}
	return nil
}
