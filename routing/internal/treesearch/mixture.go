package treesearch

import (
	"math"
	"slices"
)

// minShare of an even weight is left to each M, so that one that was slack for long comes back quickly.
const minShare = 0.01

// Target is a cost under min(x, M) against which a tree is measured.
type Target struct {
	M    int
	Cost float64
}

// Mixture is the function Σ weight·min(x, M)/target, whose weights sum to 1. A
// tree's cost under it is a mean of its ratios to the targets.
type Mixture struct {
	ms             []int32
	costs, weights []float64
	// For a load above ms[i-1] and at most ms[i], the function is offset[i] + slope[i]·load.
	slope, offset []float64
}

// NewMixture returns even weights on targets that come by rising M and have positive costs.
func NewMixture(targets []Target) *Mixture {
	n := len(targets)
	m := &Mixture{weights: slices.Repeat([]float64{1 / float64(n)}, n), slope: make([]float64, n+1), offset: make([]float64, n+1)}
	for _, t := range targets {
		m.ms, m.costs = append(m.ms, int32(t.M)), append(m.costs, t.Cost)
	}
	m.setPieces()
	return m
}

// At returns the function's value.
func (m *Mixture) At(load int) float64 {
	i, _ := slices.BinarySearch(m.ms, int32(load))
	return m.offset[i] + m.slope[i]*float64(load)
}

// Reweigh moves weight to the Ms with the worst ratios: each weight shrinks by
// exp(−rate × how far its ratio is below the worst). It returns the new mean of the ratios.
func (m *Mixture) Reweigh(ratios []float64, rate float64) (mean float64) {
	worst, sum := slices.Max(ratios), 0.0
	for i, r := range ratios {
		m.weights[i] = max(m.weights[i]*math.Exp(rate*(r-worst)), minShare/float64(len(m.ms)))
		sum += m.weights[i]
	}
	for i := range m.weights {
		m.weights[i] /= sum
		mean += m.weights[i] * ratios[i]
	}
	m.setPieces()
	return mean
}

func (m *Mixture) setPieces() {
	for i, load := range m.ms {
		m.offset[i+1] = m.offset[i] + m.weights[i]/m.costs[i]*float64(load)
	}
	for i := range slices.Backward(m.ms) {
		m.slope[i] = m.slope[i+1] + m.weights[i]/m.costs[i]
	}
}

func (m *Mixture) clone() *Mixture {
	return &Mixture{
		ms: m.ms, costs: m.costs, weights: slices.Clone(m.weights), slope: slices.Clone(m.slope), offset: slices.Clone(m.offset),
	}
}

// tabulate sets sizes to the function at each load, times a factor.
func (m *Mixture) tabulate(sizes []float32, factor float64) {
	i := 0
	for load := range sizes {
		if i < len(m.ms) && load > int(m.ms[i]) {
			i++
		}
		sizes[load] = float32(factor * (m.offset[i] + m.slope[i]*float64(load)))
	}
}
