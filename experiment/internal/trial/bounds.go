package trial

import (
	"context"
	"sync"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
)

// oncePerFunction computes a value for each function of a trial, when the first strategy asks for it.
func oncePerFunction[T any](in *scenarios.Instance, of func(aggregation.Function) (T, error)) map[functionIndex]func() (T, error) {
	values := map[functionIndex]func() (T, error){}
	for entry, members := range in.Functions {
		for member, f := range members {
			values[functionIndex{entry, member}] = sync.OnceValues(func() (T, error) { return of(f) })
		}
	}
	return values
}

// prepareBounds makes the trial's bounds on cost and on energy.
func (t *trialRun) prepareBounds(ctx context.Context) (err error) {
	o := routing.BoundsOptions{Workers: t.Workers, Effort: t.Point.CertifyEffort, Progress: t.boundsProgress()}
	if t.bounds, err = t.instance.Problem.BoundsWith(ctx, o); err != nil || !t.Point.Simulate {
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
		t.note("energy_ratio_at_most is empty for a run in which a reading is lost, a node dies, or the last round is cut short.")
	}
	return nil
}

// nodesCanDie reports whether the trial is a study of lifetime.
func (t *trialRun) nodesCanDie() bool {
	failures := &t.Point.Simulation.Failures
	return t.instance.Field.HasBatteries() || failures.Probability > 0 || len(failures.At) > 0
}

// prepareCeilings makes the bound on the first death under each function.
func (t *trialRun) prepareCeilings(ctx context.Context) {
	if !t.Point.Certify || !t.Point.Simulate || !t.instance.Field.HasBatteries() {
		return
	}
	t.ceilings = oncePerFunction(t.instance, func(f aggregation.Function) (int, error) { return t.ceiling(ctx, f) })
}

func (t *trialRun) ceiling(ctx context.Context, f aggregation.Function) (int, error) {
	round, whyNot, err := sim.FirstDeathAtMost(ctx, sim.Job{Field: t.instance.Field, Problem: t.instance.Problem, Function: f})
	if whyNot != "" {
		t.note(column.FirstDeathAtMost.Name() + " is empty where nothing is proven: " + whyNot + ".")
	}
	return round, err
}

// boundLifetime gives a run the ceiling on its first death, where that holds for it.
func (t *trialRun) boundLifetime(run *column.Run, label string, at functionIndex) error {
	life := &run.Result.Lifespan
	if run.NodesCanDie && life.SourcesCutOff > 0 {
		t.note("Some living sources were cut off from every sink. " +
			"They count as alive in half_death and last_death, and their readings as lost in delivery_ratio; " +
			"half_disconnected, all_disconnected and connected_delivery_ratio allow for them.")
	}
	if t.ceilings == nil {
		return nil
	}
	ceiling, err := t.ceilings[at]()
	switch name := column.FirstDeathAtMost.Name(); {
	case err != nil || ceiling == 0:
	case life.Undelivered:
		t.note(name + " is empty where " + label +
			" had not delivered every reading before its first death: the bound does not hold for such a run.")
	case life.OtherLinks:
		t.note(name + " is empty for " + label + ", which runs on the air over links or costs that link_cost has changed.")
	default:
		run.Ceiling = ceiling
	}
	return err
}
