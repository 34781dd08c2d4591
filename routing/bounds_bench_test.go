package routing_test

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
)

// BenchmarkBounds draws a new field for each iteration, and reports upper/lower:
// its mean over M and its worst M, both averaged over the fields, and the worst of all.
func BenchmarkBounds(b *testing.B) {
	for _, size := range [][2]int{{200, 32}, {1000, 128}, {10_000, 1024}, {100_000, 8192}, {1_000_000, 65_536}} {
		b.Run(fmt.Sprintf("nodes=%d", size[0]), func(b *testing.B) {
			var mean, worst, worstOfAll, fields float64
			for b.Loop() {
				b.StopTimer()
				p := fixture.Field(b, seed.Stream(uint64(fields), "bounds"), size[0], size[1])
				b.StartTimer()
				bounds, err := p.Bounds(b.Context(), runtime.GOMAXPROCS(0))
				if err != nil {
					b.Fatal(err)
				}
				meanHere, worstHere := boundGaps(bounds)
				mean, worst, worstOfAll, fields = mean+meanHere, worst+worstHere, max(worstOfAll, worstHere), fields+1
				if testing.Verbose() {
					for _, point := range bounds.Points() {
						fmt.Printf("%d:%.3f ", point.M, point.Upper/point.Lower)
					}
					fmt.Println()
				}
			}
			b.ReportMetric(mean/fields, "mean-gap")
			b.ReportMetric(worst/fields, "worst-gap")
			b.ReportMetric(worstOfAll, "max-gap")
		})
	}
}

func boundGaps(bounds *routing.Bounds) (mean, worst float64) {
	points := bounds.Points()
	for _, point := range points {
		mean += point.Upper / point.Lower / float64(len(points))
		worst = max(worst, point.Upper/point.Lower)
	}
	return mean, worst
}

// BenchmarkWorstRatios reports each strategy's mean certified worst ratio, on a new test field for each iteration.
func BenchmarkWorstRatios(b *testing.B) {
	strategies := map[string]routing.Strategy{
		"spt": routing.SPT{}, "last": routing.LAST{}, "rent-or-buy": routing.RentOrBuy{}, "one-tree": routing.OneTree{},
		"git": routing.GIT{}, "cns": routing.CNS{}, "matching": routing.Matching{}, "frt": routing.FRT{},
		"flat-matching": routing.Flatten(routing.Matching{}), "flat-frt": routing.Flatten(routing.FRT{}),
	}
	sums := map[string]float64{}
	var fields, mean, worst float64
	for ; b.Loop(); fields++ {
		p := fixture.Field(b, seed.Stream(uint64(fields), "bounds"), 1000, 128)
		bounds := boundsOf(b, p)
		for name, s := range strategies {
			sums[name] += bounds.Certify(p.Profile(validPlan(b, s, p, routing.Env{Rand: seed.Stream(uint64(fields), name)}))).AtMost
		}
		m, w := boundGaps(bounds)
		mean, worst = mean+m, max(worst, w)
	}
	for name, sum := range sums {
		b.ReportMetric(sum/fields, name)
	}
	b.ReportMetric(mean/fields, "mean-gap")
	b.ReportMetric(worst, "max-gap")
}

// BenchmarkTestField draws a new test field for each iteration. It reports the
// means of the proven ratio of tuned under three functions, of the seconds for
// each of those bounds, of the floor and of the worst ratio of minimax.
func BenchmarkTestField(b *testing.B) {
	sums, fields := map[string]float64{}, 0.0
	for ; b.Loop(); fields++ {
		p := fixture.Field(b, seed.Stream(uint64(fields), "bounds"), 1000, 128)
		bounds, found := boundsOf(b, p), map[string]float64{}
		found["mean-gap"], found["worst-gap"] = boundGaps(bounds)
		for name, text := range map[string]string{"sqrt": "sqrt", "log": "log", "cables": "cables(1+0.5x, 8+0.05x)"} {
			f := functionNamed(b, text, 128, 1)
			profile, start := p.Profile(validPlan(b, routing.Tuned{}, p, routing.Env{Function: f})), time.Now()
			ratio, err := bounds.Ratio(profile, f)
			if err != nil {
				b.Fatal(err)
			}
			found[name], found["s/function"] = ratio, found["s/function"]+time.Since(start).Seconds()/3
		}
		floor, err := bounds.WorstRatioFloor(b.Context())
		if err != nil {
			b.Fatal(err)
		}
		found["floor"], found["minimax"] = floor, bounds.Certify(p.Profile(validPlan(b, routing.Minimax{}, p, routing.Env{}))).AtMost
		for name, value := range found {
			sums[name] += value
		}
		if testing.Verbose() {
			fmt.Println(found)
		}
	}
	for name, sum := range sums {
		b.ReportMetric(sum/fields, name)
	}
}
