package reproduce

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/routing"
)

// exactUpTo is the most sources for which the optimum is computed, not bounded.
const exactUpTo = 12

// yardstick holds, for each min(x, 2ⁱ) with 2ⁱ ≤ k, the optimum or a proven
// lower bound on it.
//
// Those functions settle a matching plan's worst ratio over all canonical ones.
// Its loads are powers of two, so between them its cost under min(x, M) is
// linear in M, while the optimum is concave.
type yardstick []float64

func newYardstick(ctx context.Context, p *routing.Problem, workers int) (yardstick, error) {
	least := func(f aggregation.Function) (float64, error) { return optimum(ctx, p, f) }
	if p.Weight() > exactUpTo {
		bounds, err := p.Bounds(ctx, workers)
		if err != nil {
			return nil, err
		}
		least = bounds.Lower
	}
	var y yardstick
	for m := 1; m <= p.Weight(); m *= 2 {
		cost, err := least(aggregation.Min(m))
		if err != nil {
			return nil, err
		}
		y = append(y, cost)
	}
	return y, nil
}

func optimum(ctx context.Context, p *routing.Problem, f aggregation.Function) (float64, error) {
	plan, err := routing.Build(ctx, routing.Exact{}, p, routing.Env{Function: f})
	if err != nil {
		return 0, err
	}
	return p.Profile(plan).Cost(f), nil
}

// ratios returns a plan's cost under each atomic function, over the yardstick.
func (y yardstick) ratios(profile routing.Profile) []float64 {
	ratios := make([]float64, len(y))
	for i, least := range y {
		ratios[i] = profile.Cost(aggregation.Min(1<<i)) / least
	}
	return ratios
}

// drawMatchings returns the ratios of many random plans on one field.
func (l *lab) drawMatchings(ctx context.Context, t trial, y yardstick) ([][]float64, error) {
	draws := make([][]float64, l.samples(100))
	env := routing.Env{Rand: t.stream("matching")}
	for i := range draws {
		plan, err := routing.Build(ctx, routing.Matching{}, t.Problem, env)
		if err != nil {
			return nil, err
		}
		draws[i] = y.ratios(t.Problem.Profile(plan))
	}
	return draws, nil
}

// guarantee holds what the two theorems bound, on one field with k sources.
type guarantee struct {
	k                    float64
	maxOfMean, meanOfMax experiment.Estimate
}

// measureGuarantees returns, for each k of the scenario, the largest values over its fields.
func (l *lab) measureGuarantees(ctx context.Context) (worst []guarantee, fields int, err error) {
	byPoint, err := onFields(ctx, l, func(ctx context.Context, t trial) (guarantee, error) {
		y, err := newYardstick(ctx, t.Problem, t.workers)
		if err != nil {
			return guarantee{}, err
		}
		draws, err := l.drawMatchings(ctx, t, y)
		g := guarantee{k: float64(t.Problem.Weight()), meanOfMax: mean(pluck(draws, slices.Max))}
		for i := range y {
			g.maxOfMean = higher(g.maxOfMean, mean(pluck(draws, func(ratios []float64) float64 { return ratios[i] })))
		}
		return g, err
	})
	if err != nil {
		return nil, 0, err
	}
	for _, all := range byPoint {
		w := all[0]
		for _, g := range all {
			w.maxOfMean, w.meanOfMax = higher(w.maxOfMean, g.maxOfMean), higher(w.meanOfMax, g.meanOfMax)
		}
		worst = append(worst, w)
	}
	return worst, len(byPoint[0]), nil
}

func higher(a, b experiment.Estimate) experiment.Estimate {
	if b.Mean > a.Mean {
		return b
	}
	return a
}

func (g guarantee) against() string {
	if g.k <= exactUpTo {
		return "exact optimum"
	}
	return "proven lower bound"
}

func onePlusLog(k float64) float64 { return 1 + math.Log2(k) }

func theorems(ctx context.Context, l *lab) (*findings, error) {
	worst, fields, err := l.measureGuarantees(ctx)
	if err != nil {
		return nil, err
	}
	found := &findings{Method: guaranteeMethod(worst, fields)}
	for _, g := range worst {
		found.claim(proven, atMost(onePlusLog(g.k)), g.maxOfMean, "Theorem 3.3: max E[ratio] at k = %v, to the %s", g.k, g.against())
	}
	for _, g := range worst {
		found.claim(proven, atMost(onePlusLog(g.k)), g.meanOfMax, "Theorem 3.7: E[max ratio] at k = %v, to the %s", g.k, g.against())
	}
	picture := guaranteeFigure(worst)
	picture.X.Log, picture.X.Ticks = true, pluck(worst, func(g guarantee) float64 { return g.k })
	found.draw("theorems", "Hierarchical matching against its bound. Whiskers are 95% intervals over the plans drawn.", picture)
	return found, nil
}

func appendix(ctx context.Context, l *lab) (*findings, error) {
	worst, fields, err := l.measureGuarantees(ctx)
	if err != nil {
		return nil, err
	}
	found := &findings{Method: "Where k is no power of two, the algorithm adds copies of the sink, " +
		"and its bound falls to log k rounded up. " + guaranteeMethod(worst, fields)}
	padded := chart.Series{Name: "Appendix A: log k rounded up", Kind: chart.Dots, Style: chart.Reference()}
	tightest := map[float64]guarantee{}
	for _, g := range worst {
		if bound := math.Ceil(math.Log2(g.k)); bound > math.Log2(g.k) {
			padded.Points = append(padded.Points, chart.Point{X: g.k, Y: bound})
			if g.meanOfMax.Mean > tightest[bound].meanOfMax.Mean {
				tightest[bound] = g
			}
		}
	}
	for _, p := range padded.Points {
		if g := tightest[p.Y]; g.k == p.X {
			found.claim(proven, atMost(p.Y), g.meanOfMax, "Appendix A: the largest E[max ratio] for %v < k < %v, at k = %v, to the %s",
				math.Exp2(p.Y-1), math.Exp2(p.Y), g.k, g.against())
		}
	}
	picture := guaranteeFigure(worst)
	picture.Panels[0].Series = append(picture.Panels[0].Series, padded)
	found.draw("appendix", "Hierarchical matching at every k, against both bounds.", picture)
	return found, nil
}

func guaranteeMethod(worst []guarantee, fields int) string {
	where := "one random field"
	if fields > 1 {
		where = fmt.Sprintf("each of %d random fields, of which the worst is shown", fields)
	}
	return fmt.Sprintf("For each k, %d plans are drawn on %s. "+
		"The maximum is over all canonical functions, and the expectation over the algorithm's coins. "+
		"Up to %d sources a ratio is to the exact optimum. Beyond that it is to a proven lower bound, so the true ratio is no higher.",
		worst[0].meanOfMax.N, where, exactUpTo)
}

func guaranteeFigure(worst []guarantee) chart.Chart {
	weak, strong := chart.Series{Name: "max E[ratio]", Style: chart.Nth(0)}, chart.Series{Name: "E[max ratio]", Style: chart.Nth(1)}
	var ks []float64
	for _, g := range worst {
		ks, weak.Points, strong.Points = append(ks, g.k), append(weak.Points, at(g.k, g.maxOfMean)),
			append(strong.Points, at(g.k, g.meanOfMax))
	}
	return chart.Chart{
		X: chart.Axis{Label: "Sources, k"}, Y: chart.Axis{Label: "Cost over the optimum", Zero: true},
		Note:   fmt.Sprintf("Exact up to k = %d; proven upper bounds beyond", exactUpTo),
		Panels: []chart.Panel{{Series: []chart.Series{strong, weak, curve("1 + log k", chart.Reference(), ks, onePlusLog)}}},
	}
}
