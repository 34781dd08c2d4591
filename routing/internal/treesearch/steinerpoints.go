package treesearch

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// The temperature falls in a straight line, in units of a ratio for each source.
	firstPointTemperature, lastPointTemperature = 0.04, 0.002
	// After each sweep the weights follow the ratios: for good at weightRate, and
	// for that sweep at penaltyRate besides, which damps their swings.
	weightRate, penaltyRate = 0.5, 25
	shiftsPerRegraft        = 2
)

// pointSearch lowers a tree's worst ratio by simulated annealing on its Steiner
// topology. A table of distances makes a move thousands of times cheaper than
// a kick. It is for one goroutine.
type pointSearch struct {
	*distances
	topology
	mixture *Mixture
	rng     *rand.Rand
	// sizes is the price at each load, for one unit of length. Loads past the total weight are of moves that fail.
	sizes []float32
}

// newPointSearch starts from a tree for at least two sources. It goes on from a copy of the mixture's weights.
func newPointSearch(d *distances, parent []int32, mixture *Mixture, rng *rand.Rand) *pointSearch {
	t := d.newTopology(parent)
	return &pointSearch{distances: d, topology: t, mixture: mixture.clone(), rng: rng, sizes: make([]float32, 2*t[t.sink()].load)}
}

// Parents returns the ordinary tree nearest to the topology. Its worst ratio may be a little higher.
func (s *pointSearch) Parents() []int32 { return s.parents(s.topology) }

// anneal makes so many sweeps, each of about one regraft for each source. It ends
// on the best topology that it met, and returns its worst ratio.
func (s *pointSearch) anneal(ctx context.Context, sweeps int) (float64, error) {
	scores, penalised := newScores(s.mixture), s.mixture.clone()
	best, least := slices.Clone(s.topology), math.Inf(1)
	for sweep := 0; ; sweep++ {
		clear(scores.ratios)
		for _, v := range s.topology[:s.sink()] {
			scores.add(v.load, float64(v.up)*s.unit)
		}
		scores.settle()
		if scores.worst() < least {
			least = scores.worst()
			copy(best, s.topology)
		}
		if sweep == sweeps || ctx.Err() != nil {
			s.topology = best
			return least, ctx.Err()
		}
		s.mixture.Reweigh(scores.ratios, weightRate)
		copy(penalised.weights, s.mixture.weights)
		penalised.Reweigh(scores.ratios, penaltyRate)
		penalised.tabulate(s.sizes[:s.topology[s.sink()].load], s.unit)
		done := float64(sweep) / float64(sweeps)
		temperature := float32((firstPointTemperature + (lastPointTemperature-firstPointTemperature)*done) / float64(s.sources()))
		for range s.sources() {
			for range shiftsPerRegraft {
				s.shift(temperature)
			}
			s.regraft(temperature)
		}
	}
}
