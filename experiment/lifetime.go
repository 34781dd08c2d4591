package experiment

import (
	"context"
	"slices"
	"sync"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/table"
	"github.com/aggsim/aggsim/sim"
)

// nodesCanDie reports whether the trial is a study of lifetime.
func (t *trialRun) nodesCanDie() bool {
	failures := &t.point.Simulation.Failures
	return t.instance.Field.HasBatteries() || failures.Probability > 0 || len(failures.At) > 0
}

// prepareCeilings makes the bound on the first death under each function, for the first strategy that asks.
func (t *trialRun) prepareCeilings(ctx context.Context) {
	if !t.point.Certify || !t.point.Simulate || !t.instance.Field.HasBatteries() {
		return
	}
	t.ceilings = map[functionIndex]func() (int, error){}
	for entry, members := range t.instance.Functions {
		for member, f := range members {
			t.ceilings[functionIndex{entry, member}] = sync.OnceValues(func() (int, error) { return t.ceiling(ctx, f) })
		}
	}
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
		t.note("Some living sources were cut off from every sink. They count as alive in half_death and last_death, and their readings as lost in delivery_ratio; " +
			"half_disconnected, all_disconnected and connected_delivery_ratio allow for them.")
	}
	if t.ceilings == nil {
		return nil
	}
	ceiling, err := t.ceilings[at]()
	switch name := column.FirstDeathAtMost.Name(); {
	case err != nil || ceiling == 0:
	case life.Undelivered:
		t.note(name + " is empty where " + label + " had not delivered every reading before its first death: the bound does not hold for such a run.")
	case life.OtherLinks:
		t.note(name + " is empty for " + label + ", which runs on the air over links or costs that link_cost has changed.")
	default:
		run.Ceiling = ceiling
	}
	return err
}

// lifetimeTables show the shares of the ceiling, and the sources that were cut off, where there are any.
func (r *Results) lifetimeTables() (tables []table.Table) {
	add := func(title string, columns ...column.ID) {
		t := r.comparison(nil, names(columns...))
		t.Title = title + t.Title
		tables = append(tables, t)
	}
	if r.has(column.FirstDeathAtMost) {
		add("First death against the latest that any protocol can have, proven in each trial", column.FirstDeath, column.FirstDeathAtMost, column.FirstDeathShare)
	}
	if slices.ContainsFunc(r.Groups, func(g Group) bool { return g.Means[column.SourcesCutOff.Name()].Mean > 0 }) {
		add("Living sources without a path to a sink", column.Partition, column.SourcesCutOff, column.HalfDisconnected, column.AllDisconnected, column.ConnectedDelivery)
	}
	return tables
}
