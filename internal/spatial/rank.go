package spatial

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// Pair is two points, by index, and the square of their distance.
type Pair struct {
	U, V    int32
	Squared float64
}

// Rank is a pair of points, and where it stands among all pairs by distance.
type Rank struct {
	Pair
	// Closer counts the pairs that are closer, and Tied those at the same
	// distance. If that distance is 0, Tied may be too low.
	Closer, Tied int
}

// Ranked returns the k-th closest pair of points, for k from 1 to the number of
// pairs. Distances that differ by less than the share tie count as the same.
//
// It follows Floyd and Rivest's selection: a sample gives a narrow band of
// distances that is likely to hold the answer, and only the distances in the
// band are sorted. The sample affects the time alone, which is O(points + k) on
// average.
func Ranked(points []Point, k int, tie float64) Rank {
	lo, hi := likelyBand(points, k)
	for shrink := 0.9; ; {
		below, band := pairsBetween(points, lo, hi, k)
		if below >= k && lo == 0 {
			return Rank{Pair: band[0].Pair, Tied: k}
		}
		if below >= k {
			lo, hi, shrink = lo*shrink, lo*(1+1e-6), math.Pow(shrink, 8)
			continue
		}
		left := k - below
		i := slices.IndexFunc(band, func(r Rank) bool { left -= r.Tied; return left <= 0 })
		if i < 0 {
			lo, hi = hi*(1-1e-6), max(1.25*hi, Bounds(points).Diagonal()/(1<<30))
			continue
		}
		from, to := math.Sqrt(band[i].Squared)*(1-tie), math.Sqrt(band[i].Squared)*(1+tie)
		if from < lo || to > hi {
			lo, hi = 0.999*from, 1.001*to
			continue
		}
		rank := Rank{Pair: band[i].Pair, Closer: below}
		for _, r := range band {
			if d := math.Sqrt(r.Squared); d < from {
				rank.Closer += r.Tied
			} else if d <= to {
				rank.Tied += r.Tied
			}
		}
		return rank
	}
}

// likelyBand brackets the distance of the k-th closest pair.
func likelyBand(points []Point, k int) (lo, hi float64) {
	if len(points) <= 32 {
		return 0, 2 * Bounds(points).Diagonal()
	}
	rng := rand.New(rand.NewPCG(uint64(len(points)), 0))
	sample := make([]Point, 0, len(points)/4)
	for i, p := range points {
		if rng.IntN(len(points)-i) < cap(sample)-len(sample) {
			sample = append(sample, p)
		}
	}
	pairs := func(n int) float64 { return float64(n) * float64(n-1) / 2 }
	rank := max(1, int(float64(k)/pairs(len(points))*pairs(len(sample))))
	guess := math.Sqrt(Ranked(sample, rank, 0).Squared)
	margin := min(0.5, 3/math.Sqrt(float64(min(rank, len(sample)))))
	return guess * (1 - margin), guess * (1 + margin)
}

// pairsBetween counts the pairs at most lo apart, and sorts the others that are
// at most hi apart, with one entry for all at one distance: a grid has millions.
// Once it has counted enough, it stops and lists only the last.
func pairsBetween(points []Point, lo, hi float64, enough int) (below int, band []Rank) {
	entry := map[float64]int{}
	for u, near := range NewGrid(points, hi).Pairs() {
		for _, v := range near {
			pair := Pair{u, v.Index, v.Squared}
			if v.Squared <= lo*lo {
				below++
				if below == enough {
					return below, []Rank{{Pair: pair}}
				}
			} else if i, ok := entry[v.Squared]; ok {
				band[i].Tied++
			} else {
				entry[v.Squared], band = len(band), append(band, Rank{Pair: pair, Tied: 1})
			}
		}
	}
	slices.SortFunc(band, func(a, b Rank) int { return cmp.Compare(a.Squared, b.Squared) })
	return below, band
}
