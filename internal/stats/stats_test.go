package stats

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/aggsim/aggsim/internal/seed"
)

// Student's own data (1908): hours of sleep gained under two drugs, by ten patients.
func sleepData() (first, second []float64) {
	return []float64{0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0, 2}, []float64{1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4}
}

func TestMeanMatchesThePublishedInterval(t *testing.T) {
	var m Moments
	first, second := sleepData()
	for i := range first {
		m.Add(second[i]-first[i], 0)
	}
	if e := m.Mean(StudentT{}); math.Abs(e.Mean-1.58) > 1e-12 || math.Abs(e.Low-0.7001142) > 1e-6 || math.Abs(e.High-2.4598858) > 1e-6 {
		t.Errorf("%+v, want 1.58 in [0.7001142, 2.4598858]", e)
	}
}

func TestPercentEndsAreWhereThePairedTestTurns(t *testing.T) {
	var m Moments
	first, second := sleepData()
	for i := range first {
		m.Add(second[i]-first[i], first[i]+8)
	}
	e, _ := m.Percent(StudentT{})
	for _, end := range []float64{e.Low, e.High} {
		residuals := make([]float64, len(first))
		for i := range first {
			residuals[i] = second[i] - first[i] - end/100*(first[i]+8)
		}
		mean, deviation := stat.MeanStdDev(residuals, nil)
		if statistic := math.Abs(mean) / deviation * math.Sqrt(10); math.Abs(statistic-2.262157) > 1e-6 {
			t.Errorf("t is %v at %v%%, want the table's 2.262157", statistic, end)
		}
	}
}

func TestPercentCoversTheTruth(t *testing.T) {
	const samples = 20_000
	rng, quantiles, covered := seed.Stream(1), StudentT{}, 0
	for range samples {
		var m Moments
		for range 6 {
			network := 100 + 15*rng.NormFloat64()
			m.Add(-0.2*network+4*rng.NormFloat64(), network)
		}
		if e, _ := m.Percent(quantiles); e.Low <= -20 && -20 <= e.High {
			covered++
		}
	}
	if share := float64(covered) / samples; math.Abs(share-0.95) > 0.006 {
		t.Errorf("the interval covers the truth in %.3f of samples", share)
	}
}

func TestPercentSaysWhenItCannotTell(t *testing.T) {
	var m Moments
	if m.Add(1, 1); !math.IsNaN(m.Mean(StudentT{}).Low) {
		t.Error("one trial has an interval")
	}
	m.Add(3, 9)
	if e, ok := m.Percent(StudentT{}); !ok || e.Mean != 40 || !math.IsNaN(e.Low) {
		t.Errorf("two scattered trials give %+v", e)
	}
}

func TestMeanIsWithheldIfASampleIsMissing(t *testing.T) {
	for _, missing := range []float64{math.NaN(), math.Inf(1)} {
		if e := Mean([]float64{3, missing, 5}); e.N != 2 || !math.IsNaN(e.Mean) || !math.IsNaN(e.High) {
			t.Errorf("with %v: %+v", missing, e)
		}
	}
	if e := Mean([]float64{3, 5}); e.Mean != 4 || math.Abs(e.High-4-12.7062047) > 1e-6 {
		t.Errorf("got %+v, want 4 ± 12.706", e)
	}
}
