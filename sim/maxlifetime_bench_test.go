package sim

import (
	"fmt"
	"math"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/topology"
)

// BenchmarkLifetime times the ceiling and a run of max-lifetime to its first death, on a 100 m field with a distant sink.
func BenchmarkLifetime(b *testing.B) {
	for _, nodes := range []int{100, 1000} {
		for _, f := range []aggregation.Function{aggregation.Constant(), aggregation.Sqrt(), aggregation.Linear()} {
			b.Run(fmt.Sprintf("%d/%s", nodes, f.Name()), func(b *testing.B) {
				for b.Loop() {
					job := scheduledField(untilFirstDeath(), MaxLifetime{}, topology.Point{X: 50, Y: 175}, nodes, 100, math.Inf(1))
					job.Function = f
					r := run(b, job)
					b.ReportMetric(100*float64(r.FirstDeath)/float64(ceilingOf(b, job)), "%ceiling")
					b.ReportMetric(float64(r.FirstDeath), "rounds")
					b.ReportMetric(float64(r.Plans), "trees")
				}
			})
		}
	}
}
