package reproduce

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/routing"
)

// derandomization is section 4 on one field.
type derandomization struct {
	bound     float64
	estimator []float64
	// alpha is the worst ratio among the reference trees.
	alpha float64
	// worst is the deterministic plan's worst ratio, and random those of the random plans.
	worst  float64
	random []float64
}

func (l *lab) derandomize(ctx context.Context, t trial) (derandomization, error) {
	y, err := newYardstick(ctx, t.Problem, t.workers)
	if err != nil {
		return derandomization{}, err
	}
	trace, err := routing.MatchingDet{}.Trace(ctx, t.Problem, routing.Env{})
	if err != nil {
		return derandomization{}, err
	}
	draws, err := l.drawMatchings(ctx, t, y)
	return derandomization{
		bound: onePlusLog(float64(t.Problem.Weight())), estimator: trace.Estimator, alpha: slices.Max(over(trace.Reference, y)),
		worst: slices.Max(y.ratios(t.Problem.Profile(trace.Plan))), random: pluck(draws, slices.Max),
	}, err
}

func (d derandomization) largestRise() float64 {
	rise := math.Inf(-1)
	for i, value := range d.estimator[1:] {
		rise = max(rise, value-d.estimator[i])
	}
	return rise
}

func (d derandomization) last() float64 { return d.estimator[len(d.estimator)-1] }

func derandomized(ctx context.Context, l *lab) (*findings, error) {
	byPoint, err := onFields(ctx, l, l.derandomize)
	if err != nil {
		return nil, err
	}
	type field = derandomization
	fields := byPoint[0]
	bound := fields[0].bound
	found := &findings{Method: fmt.Sprintf("On each of %d fields, matching-det makes every selection so that the estimator does not "+
		"rise, and matching draws %d plans at random. "+
		"Ratios are to proven lower bounds. The reference trees come from local search, "+
		"in place of the approximation algorithms that the paper cites; "+
		"α is their worst ratio, and is at most %.3f here.",
		len(fields), len(fields[0].random), slices.Max(pluck(fields, func(d field) float64 { return d.alpha }))+0.0005)}
	found.claim(proven, exactly(0), largest(pluck(fields, func(d field) float64 { return math.Abs(d.estimator[0] - bound) })),
		"Largest distance of the estimator's first value from 1 + log k")
	found.claim(proven, atMost(0), largest(pluck(fields, field.largestRise)), "Largest rise of the estimator in one step")
	found.claim(proven, atMost(bound), largest(pluck(fields, field.last)), "Condition (1): largest last value of the estimator")
	found.claim(proven, atMost(bound), largest(pluck(fields, func(d field) float64 { return d.worst / d.alpha })),
		"Largest worst ratio of the deterministic plan, over α")
	found.remark("The deterministic plan's worst ratio is %s times the mean of the random ones on the same field.",
		plusMinus(mean(pluck(fields, func(d field) float64 { return d.worst / mean(d.random).Mean }))))
	found.draw("derandomized", "Left: the estimator on the first field, after each matching and each selection. "+
		"Right: the worst ratio on each field; whiskers span all the random plans.", derandomizedFigure(fields))
	return found, nil
}

func derandomizedFigure(fields []derandomization) chart.Chart {
	styles := chart.Strategies([]string{"matching", "matching-det"})
	estimator := chart.Series{Name: "estimator", Kind: chart.Steps, Style: chart.Nth(0)}
	for step, value := range fields[0].estimator {
		estimator.Points = append(estimator.Points, chart.Point{X: float64(step), Y: value})
	}
	random := chart.Series{Name: "matching", Kind: chart.Dots, Style: styles["matching"]}
	fixed := chart.Series{Name: "matching-det", Kind: chart.Dots, Style: styles["matching-det"]}
	for i, d := range fields {
		random.Points = append(random.Points,
			chart.Point{X: float64(i + 1), Y: mean(d.random).Mean, Low: floats.Min(d.random), High: floats.Max(d.random)})
		fixed.Points = append(fixed.Points, chart.Point{X: float64(i + 1), Y: d.worst})
	}
	return chart.Chart{FreeY: true, Panels: []chart.Panel{
		{
			Title: "The estimator", X: &chart.Axis{Label: "Step"}, Y: &chart.Axis{Label: "Value", Zero: true},
			Series: []chart.Series{estimator}, Rules: []chart.Rule{{Name: "1 + log k", At: fields[0].bound}},
		},
		{
			Title: "The plans", X: &chart.Axis{Label: "Field"}, Y: &chart.Axis{Label: "Worst ratio, at most"},
			Series: []chart.Series{random, fixed},
		},
	}}
}
