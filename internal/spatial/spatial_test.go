package spatial

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// awkward draws points with ties, piles, far outliers or a third dimension.
func awkward(rng *rand.Rand, most int) []Point {
	draw := []func() Point{
		func() Point { return Point{X: rng.Float64(), Y: rng.Float64()} },
		func() Point { return Point{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()} },
		func() Point { return Point{float64(rng.IntN(9)), float64(rng.IntN(9)), float64(rng.IntN(2))} },
		func() Point { return Point{X: 0.1 * float64(rng.IntN(3))} },
		func() Point { return Point{X: 5, Y: -5} },
		func() Point {
			return Point{X: math.Exp(30 * rng.Float64()), Y: rng.Float64(), Z: math.Exp(9 * rng.Float64())}
		},
	}[rng.IntN(6)]
	points := make([]Point, 2+rng.IntN(most))
	for i := range points {
		points[i] = draw()
	}
	return points
}

func allSquared(points []Point) []float64 {
	var all []float64
	for i, p := range points {
		for _, q := range points[:i] {
			all = append(all, Squared(p, q))
		}
	}
	slices.Sort(all)
	return all
}

func TestGridAndRankMatchAllPairs(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		points := awkward(rng, 200)
		all := allSquared(points)
		k := 1 + int(float64(len(all))*math.Pow(rng.Float64(), 3))
		r := Ranked(points, k, 0)
		if r.Squared != all[k-1] || Squared(points[r.U], points[r.V]) != r.Squared {
			t.Fatalf("pair %d of %d points is %+v, want %v", k, len(points), r, all[k-1])
		}
		if closer := slices.IndexFunc(all, func(d float64) bool { return math.Sqrt(d) == math.Sqrt(r.Squared) }); r.Closer != closer {
			t.Fatalf("%d pairs are closer than %+v", closer, r)
		}

		radius := math.Sqrt(r.Squared)
		var found []float64
		for _, near := range NewGrid(points, radius).Pairs() {
			for _, v := range near {
				found = append(found, v.Squared)
			}
		}
		slices.Sort(found)
		if want := slices.DeleteFunc(all, func(d float64) bool { return d > radius*radius }); !slices.Equal(found, want) {
			t.Fatalf("%d pairs within %v, want %d", len(found), radius, len(want))
		}
	}
}

func TestSpanningTreeMatchesPrim(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 300 {
		points := awkward(rng, 400)
		var got, want []float64
		for _, pair := range SpanningTree(points) {
			got = append(got, Squared(points[pair.U], points[pair.V]))
		}
		last, rest := points[0], slices.Clone(points[1:])
		for nearest := slices.Repeat([]float64{math.Inf(1)}, len(rest)); len(rest) > 0; {
			for i, p := range rest {
				nearest[i] = min(nearest[i], Squared(p, last))
			}
			i := slices.Index(nearest, slices.Min(nearest))
			want, last = append(want, nearest[i]), rest[i]
			rest, nearest = slices.Delete(rest, i, i+1), slices.Delete(nearest, i, i+1)
		}
		slices.Sort(got)
		slices.Sort(want)
		if !slices.Equal(got, want) {
			t.Fatalf("lengths %v, want %v", got, want)
		}
	}
}
