package reproduce

import (
	"context"
	"fmt"
	"slices"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
)

// boundedFields is on how many fields of each kind the first death is bounded, since that takes longer than the runs.
const boundedFields = 5

// ceilings returns the latest possible first death on the first fields of each point.
func (l *lab) ceilings(ctx context.Context, overrides ...scenarios.Override) ([][]float64, error) {
	byPoint, err := onFields(ctx, l, func(ctx context.Context, t trial) (float64, error) {
		if t.repetition > l.samples(boundedFields) {
			return 0, nil
		}
		round, _, err := sim.FirstDeathAtMost(ctx, sim.Job{Field: t.Field, Problem: t.Problem, Function: t.Functions[0][0]})
		return deathRound(round), err
	}, overrides...)
	return pluck(byPoint, func(rounds []float64) []float64 { return rounds[:min(len(rounds), l.samples(boundedFields))] }), err
}

// runWithCeilings returns what [lab.runLifetimes] and [lab.ceilings] do.
func (l *lab) runWithCeilings(ctx context.Context) (runs, nodes rows, ceilings [][]float64, err error) {
	runs, nodes, err = l.runLifetimes(ctx)
	if err == nil {
		ceilings, err = l.ceilings(ctx)
	}
	return runs, nodes, ceilings, err
}

// compareWithCeiling sets the first deaths of one point's runs against their ceilings.
func (f *findings) compareWithCeiling(where string, runs rows, ceilings []float64) {
	var all []float64
	shares := pluck(runs.distinct("strategy"), func(strategy string) string {
		first := runs.where("strategy", strategy).values(column.FirstDeath)[:len(ceilings)]
		percent := pluck(over(first, ceilings), func(share float64) float64 { return 100 * share })
		all = append(all, percent...)
		return fmt.Sprintf("%s %s%%", strategy, plusMinus(mean(percent)))
	})
	f.claim(provenHere, atMost(100), largest(all), "Latest first death in percent of its ceiling, %s", where)
	f.remark("The ceiling, %s: on the first %d fields, no protocol that delivers every reading can have its first death after round "+
		"%s. Of that, these reach: %s.",
		where, len(ceilings), plusMinus(mean(ceilings)), prose.List(shares, "and"))
}

// withCeiling marks the mean ceiling on a panel of nodes alive.
func withCeiling(panel chart.Panel, ceilings []float64) chart.Panel {
	panel.Rules = append(slices.Clone(panel.Rules), chart.Rule{Name: "latest possible first death", At: mean(ceilings).Mean, OnX: true})
	return panel
}
