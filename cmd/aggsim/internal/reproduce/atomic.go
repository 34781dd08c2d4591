package reproduce

import (
	"context"
	"fmt"
	"math"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/chart"
)

// atomicSum holds the weight of each atomic function min(x, 2ⁱ).
type atomicSum []float64

// decompose returns the sum that meets f at 1, 2, 4, … 2^top. The weight of each
// atomic function is how far the slope of f's chords drops at its corner.
func decompose(f aggregation.Function, top int) atomicSum {
	slope := func(i int) float64 {
		if i > top {
			return 0
		}
		high, low := 1<<i, 1<<i/2
		return (f.At(high) - f.At(low)) / float64(high-low)
	}
	weights := make(atomicSum, top+1)
	for i := range weights {
		weights[i] = slope(i) - slope(i+1)
	}
	return weights
}

func (weights atomicSum) at(x float64) float64 {
	sum := 0.0
	for i, w := range weights {
		sum += w * min(x, float64(int(1)<<i))
	}
	return sum
}

func atomic(_ context.Context, l *lab) (*findings, error) {
	const top = 10
	functions, err := aggregation.Spec{Kind: "random", Count: l.samples(200)}.Functions(1<<top, 1)
	if err != nil {
		return nil, err
	}
	functions = append(functions, aggregation.Constant(), aggregation.Log(), aggregation.Sqrt(), aggregation.Linear())
	var negative, atCorners, inBetween []float64
	for _, f := range functions {
		sum := decompose(f, top)
		negative = append(negative, smallest(sum).Mean)
		corner, gap := 0.0, 1.0
		for x := 1; x <= 1<<top; x++ {
			ratio := f.At(x) / sum.at(float64(x))
			gap = max(gap, ratio)
			if x&(x-1) == 0 {
				corner = max(corner, math.Abs(ratio-1))
			}
		}
		atCorners, inBetween = append(atCorners, corner), append(inBetween, gap)
	}
	found := &findings{Method: fmt.Sprintf("The paper has one figure, of an atomic function, and no experiments; "+
		"the studies after this one measure its theorems. "+
		"Here %d concave functions, most of them random, are each built up from atomic ones on 0 to 1,024.", len(functions))}
	found.claim(ours, atLeast(0), smallest(negative), "Least weight of an atomic function in any sum")
	found.claim(ours, exactly(0), largest(atCorners), "Largest relative error of a sum at a power of two")
	found.claim(ours, atMost((1+math.Sqrt2)/2), largest(inBetween), "Largest ratio of a function to its sum, between the powers of two")
	found.draw("atomic", "The paper's Figure 1 for five values of i, and the square root as a weighted sum of those five.", atomicFigure())
	return found, nil
}

func atomicFigure() chart.Chart {
	const top = 4
	atoms, sums := chart.Panel{Title: "Atomic functions min(x, 2^i)"}, chart.Panel{Title: "Weighted sums up to each i"}
	root := decompose(aggregation.Sqrt(), top)
	for i := range root {
		name := fmt.Sprintf("i = %d", i)
		atoms.Series = append(atoms.Series,
			curve(name, chart.Nth(i), steps(0, 20, 20), func(x float64) float64 { return min(x, float64(int(1)<<i)) }))
		sums.Series = append(sums.Series, curve(name, chart.Nth(i), steps(0, 20, 20), root[:i+1].at))
	}
	sums.Series = append(sums.Series, curve("√x", chart.Reference(), steps(0, 20, 200), math.Sqrt))
	return chart.Chart{
		X:      chart.Axis{Label: "Readings merged, x", Ticks: []float64{0, 2, 4, 8, 16}},
		Y:      chart.Axis{Label: "Size of the message", Zero: true},
		Panels: []chart.Panel{atoms, sums}, FreeY: true,
	}
}
