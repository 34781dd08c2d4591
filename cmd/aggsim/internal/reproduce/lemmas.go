package reproduce

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// The lemmas are measured on 8 sources: 3 matchings and the link to the sink.
const (
	lemmaPhases  = 4
	lemmaSources = 1 << (lemmaPhases - 1)
)

// lemmaFunctions returns the atomic functions, by i, and then two others.
func lemmaFunctions() []aggregation.Function {
	var functions []aggregation.Function
	for i := range lemmaPhases {
		functions = append(functions, aggregation.Min(1<<i))
	}
	return append(functions, aggregation.Sqrt(), aggregation.Log())
}

// coins is a random source that plays back the bits of a number.
type coins struct{ bits uint64 }

func (c *coins) Uint64() uint64 {
	next := -(c.bits & 1) // all bits alike, whichever one the caller reads
	c.bits >>= 1
	return next
}

// outcome is one of the equally likely runs of the algorithm on a field.
type outcome struct {
	// matching[i] is the paper's Mᵢ₊₁, and left[i] names the sources Sᵢ that it joins.
	matching []float64
	left     []string
	// optimum[i][f] is the paper's C*ᵢ(f), for each of lemmaFunctions.
	optimum [][]float64
	// worst is the plan's worst ratio over all canonical functions.
	worst float64
}

// term returns what the matching with index i adds to Γ.
func (o outcome) term(i int) float64 { return o.matching[i] * float64(int(1)<<i) / o.optimum[0][i] }

// gamma returns the sum of Γ's first terms.
func (o outcome) gamma(terms int) float64 {
	sum := 0.0
	for i := range terms {
		sum += o.term(i)
	}
	return sum
}

// allOutcomes runs the algorithm once for each way in which its k−1 coins can
// fall. Expectations are then exact, as they must be: two of the lemmas hold
// with equality, and a sampled mean would break them every other time.
func allOutcomes(ctx context.Context, t trial) ([]outcome, error) {
	p := t.Problem
	optima, seen := map[string][]float64{}, map[string]bool{}
	outcomes := make([]outcome, 1<<(lemmaSources-1))
	for bits := range outcomes {
		trace, err := routing.Matching{}.Trace(ctx, p, routing.Env{Rand: rand.New(&coins{uint64(bits)})})
		if err != nil {
			return nil, err
		}
		o := outcome{matching: trace.Plan.Phases}
		for _, sources := range trace.Sources {
			key := fmt.Sprint(sources)
			if optima[key] == nil {
				if optima[key], err = residualOptima(ctx, p, sources); err != nil {
					return nil, err
				}
			}
			o.left, o.optimum = append(o.left, key), append(o.optimum, optima[key])
		}
		if len(o.left) != lemmaPhases || seen[fmt.Sprint(o.left)] {
			return nil, fmt.Errorf("the %d coins do not give %d different runs of %d phases", lemmaSources-1, len(outcomes), lemmaPhases)
		}
		seen[fmt.Sprint(o.left)] = true
		o.worst = slices.Max(yardstick(o.optimum[0][:lemmaPhases]).ratios(p.Profile(trace.Plan)))
		outcomes[bits] = o
	}
	return outcomes, nil
}

func residualOptima(ctx context.Context, p *routing.Problem, sources []topology.Source) ([]float64, error) {
	residual, err := routing.NewProblem(p.Network(), p.Sinks(), sources)
	if err != nil {
		return nil, err
	}
	var optima []float64
	for _, f := range lemmaFunctions() {
		cost, err := optimum(ctx, residual, f)
		if err != nil {
			return nil, err
		}
		optima = append(optima, cost)
	}
	return optima, nil
}

// expected returns the exact expectation of a quantity on each field.
func expected(fields [][]outcome, quantity func(outcome) float64) []float64 {
	return pluck(fields, func(all []outcome) float64 { return floats.Sum(pluck(all, quantity)) / float64(len(all)) })
}

// drifts returns E[C*ᵢ | Sᵢ₋₁] / C*ᵢ₋₁ for every Sᵢ₋₁ that can occur.
func drifts(fields [][]outcome, i, f int) []float64 {
	var groups [][]outcome
	for _, all := range fields {
		index := map[string]int{}
		for _, o := range all {
			if _, known := index[o.left[i-1]]; !known {
				index[o.left[i-1]], groups = len(groups), append(groups, nil)
			}
			groups[index[o.left[i-1]]] = append(groups[index[o.left[i-1]]], o)
		}
	}
	return expected(groups, func(o outcome) float64 { return o.optimum[i][f] / o.optimum[i-1][f] })
}

// matchingShare returns the left side of Lemma 3.2 over its right.
func matchingShare(i, f int) func(outcome) float64 {
	size := lemmaFunctions()[f].At(1 << i)
	return func(o outcome) float64 { return o.matching[i] * size / o.optimum[i][f] }
}

func lemmas(ctx context.Context, l *lab) (*findings, error) {
	byPoint, err := onFields(ctx, l, allOutcomes)
	if err != nil {
		return nil, err
	}
	fields := byPoint[0]
	runs := slices.Concat(fields...)
	found := &findings{Method: fmt.Sprintf("On each of %d fields with %d sources, "+
		"the algorithm runs once for each of the %d ways in which its coins can fall. "+
		"Expectations are therefore exact, as is every optimum. "+
		"The functions are the four atomic ones, sqrt and log, and each claim takes the worst case over them and over the fields.",
		len(fields), lemmaSources, len(fields[0]))}
	overFunctions := func(values func(f int) []float64) []float64 {
		var all []float64
		for f := range lemmaFunctions() {
			all = append(all, values(f)...)
		}
		return all
	}
	for i := 1; i < lemmaPhases; i++ {
		found.claim(proven, atMost(1), largest(overFunctions(func(f int) []float64 { return drifts(fields, i, f) })),
			"Lemma 3.1, phase %d: expected optimum after the phase, over the one before", i)
	}
	for i := range lemmaPhases {
		found.claim(proven, atMost(1), largest(overFunctions(func(f int) []float64 { return pluck(runs, matchingShare(i, f)) })),
			"Lemma 3.2, phase %d: cost of the matching, over the optimum before the phase", i+1)
	}
	overGamma := func(terms int) []float64 {
		return pluck(runs, func(o outcome) float64 { return o.worst / o.gamma(terms) })
	}
	found.claim(proven, atMost(1), largest(overGamma(lemmaPhases)),
		"Lemma 3.5: worst ratio over Γ, with the 1 + log k terms that its proof uses")
	for i := range lemmaPhases {
		found.claim(proven, atMost(1), largest(expected(fields, func(o outcome) float64 { return o.term(i) })),
			"Lemma 3.6, phase %d: expected term of Γ", i+1)
	}
	found.remark("Section 3.2 defines Γ with log k terms, which leaves out the link to the sink; "+
		"the proof of Lemma 3.5 and the bound of 1 + log k need it. "+
		"With Γ as defined there, the worst ratio reaches %.3g times Γ.", slices.Max(overGamma(lemmaPhases-1)))
	found.draw("lemmas", "Means over the fields, with 95% intervals. Phase 4 is the link from the last source to the sink. "+
		"Lemma 3.5 shows each field's tightest run.", lemmasFigure(fields))
	return found, nil
}

func lemmasFigure(fields [][]outcome) chart.Chart {
	panel := func(title, y string) chart.Panel {
		return chart.Panel{Title: title, Y: &chart.Axis{Label: y, Zero: true}, Rules: []chart.Rule{{Name: "bound", At: 1}}}
	}
	optima, shares := panel("Lemma 3.1", "Optimum left, over the first"), panel("Lemma 3.2", "Matching over the optimum left")
	functions := lemmaFunctions()
	for n, f := range []int{0, lemmaPhases, lemmaPhases - 1} {
		left := chart.Series{Name: functions[f].Name(), Style: chart.Nth(n)}
		share := left
		for i := range lemmaPhases {
			left.Points = append(left.Points,
				at(float64(i), mean(expected(fields, func(o outcome) float64 { return o.optimum[i][f] / o.optimum[0][f] }))))
			share.Points = append(share.Points, at(float64(i+1), mean(expected(fields, matchingShare(i, f)))))
		}
		optima.Series, shares.Series = append(optima.Series, left), append(shares.Series, share)
	}
	optima.X = &chart.Axis{Label: "Phases done", Ticks: steps(0, lemmaPhases-1, lemmaPhases-1)}

	tightest := chart.Series{Name: "one run", Kind: chart.Dots, Style: chart.Nth(3)}
	for _, all := range fields {
		o := all[floats.MaxIdx(pluck(all, func(o outcome) float64 { return o.worst / o.gamma(lemmaPhases) }))]
		tightest.Points = append(tightest.Points, chart.Point{X: o.gamma(lemmaPhases), Y: o.worst})
	}
	widest := slices.Max(pluck(tightest.Points, func(p chart.Point) float64 { return p.X }))
	gamma := chart.Panel{
		Title: "Lemma 3.5", X: &chart.Axis{Label: "Γ"}, Y: &chart.Axis{Label: "Worst ratio"},
		Series: []chart.Series{tightest, curve("bound", chart.Reference(), []float64{1, widest}, func(x float64) float64 { return x })},
	}

	terms := panel("Lemma 3.6", "Expected term of Γ")
	terms.Series = []chart.Series{{Name: "the phase's atomic function", Style: chart.Nth(4)}}
	for i := range lemmaPhases {
		terms.Series[0].Points = append(terms.Series[0].Points,
			at(float64(i+1), mean(expected(fields, func(o outcome) float64 { return o.term(i) }))))
	}
	return chart.Chart{
		X:      chart.Axis{Label: "Phase", Ticks: steps(1, lemmaPhases, lemmaPhases-1)},
		Panels: []chart.Panel{optima, shares, gamma, terms}, Columns: 2, FreeY: true,
	}
}
