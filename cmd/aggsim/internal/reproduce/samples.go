package reproduce

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/stats"
)

// mean returns the mean of samples with its 95% interval, or none if a sample is missing.
func mean(samples []float64) experiment.Estimate { return experiment.Estimate(stats.Mean(samples)) }

// largest and smallest measure a claim that must hold in every sample.
func largest(samples []float64) experiment.Estimate { return withoutInterval(samples, slices.Max) }

func smallest(samples []float64) experiment.Estimate { return withoutInterval(samples, slices.Min) }

func withoutInterval(samples []float64, summary func([]float64) float64) experiment.Estimate {
	e := experiment.Estimate(stats.Withheld(len(samples)))
	if e.N > 0 {
		e.Mean = summary(samples)
	}
	return e
}

// over and minus compare samples that are paired by trial.
func over(a, b []float64) []float64 { return floats.DivTo(make([]float64, len(a)), a, b) }

func percentMore(a, b []float64) []float64 {
	return pluck(over(a, b), func(ratio float64) float64 { return 100 * (ratio - 1) })
}

func minus(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

func pluck[From, To any](items []From, part func(From) To) []To {
	parts := make([]To, len(items))
	for i, item := range items {
		parts[i] = part(item)
	}
	return parts
}
