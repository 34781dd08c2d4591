// Package stats estimates means and paired changes, with 95% confidence intervals.
package stats

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Estimate is a mean of N samples with its 95% interval. Low and High are NaN
// where there is no interval. It converts to experiment.Estimate.
type Estimate struct {
	N         int
	Mean      float64
	Low, High float64
}

// HasInterval is false for too few samples, and for a mean that is withheld.
func (e Estimate) HasInterval() bool { return e.N > 0 && !math.IsNaN(e.Low) }

// Significant reports whether the interval exists and excludes zero.
func (e Estimate) Significant() bool { return e.Low > 0 || e.High < 0 }

// Withheld is the estimate from n samples that are only some of those needed. It has no mean.
func Withheld(n int) Estimate {
	return Estimate{N: n, Mean: math.NaN(), Low: math.NaN(), High: math.NaN()}
}

// Mean estimates the mean of the samples. If any is missing (NaN or infinite)
// the mean is withheld, since the mean of the others would be biased.
func Mean(samples []float64) Estimate {
	var m Moments
	for _, x := range samples {
		if !math.IsNaN(x) && !math.IsInf(x, 0) {
			m.Add(x, 0)
		}
	}
	if m.n == 0 || m.n < len(samples) {
		return Withheld(m.n)
	}
	return m.Mean(StudentT{})
}

// Moments holds the running means, variances and covariance of pairs (x, y),
// by Welford's method, which loses no digits to a large mean.
type Moments struct {
	n            int
	meanX, meanY float64
	xx, yy, xy   float64 // sums of products of deviations
}

// Add takes in one pair. For the mean of x alone, y may be 0.
func (m *Moments) Add(x, y float64) {
	m.n++
	dx, dy := x-m.meanX, y-m.meanY
	m.meanX += dx / float64(m.n)
	m.meanY += dy / float64(m.n)
	m.xx += dx * (x - m.meanX)
	m.yy += dy * (y - m.meanY)
	m.xy += dx * (y - m.meanY)
}

// N returns the number of pairs.
func (m Moments) N() int { return m.n }

// StudentT gives the two-sided 95% quantile for a sample size, each computed once.
type StudentT map[int]float64

// factor returns t²/(n(n−1)), which turns a sum of squares into a squared half-width.
func (t StudentT) factor(n int) float64 {
	if _, ok := t[n]; !ok {
		t[n] = distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975)
	}
	return t[n] * t[n] / (float64(n) * float64(n-1))
}

// Mean estimates the mean of x, with its Student-t interval.
func (m Moments) Mean(t StudentT) Estimate {
	e := Estimate{N: m.n, Mean: m.meanX, Low: math.NaN(), High: math.NaN()}
	if m.n > 1 {
		half := math.Sqrt(t.factor(m.n) * m.xx)
		e.Low, e.High = e.Mean-half, e.Mean+half
	}
	return e
}

// Percent estimates 100·mean(x)/mean(y), for paired differences x from a
// baseline y. The interval is Fieller's (1954): all r for which the paired
// t test accepts that x − r·y has mean 0. So it excludes 0 exactly when the
// paired t test finds a difference. It does not exist while the baseline's own
// interval includes 0.
func (m Moments) Percent(t StudentT) (e Estimate, ok bool) {
	if m.n == 0 || m.meanY == 0 {
		return e, false
	}
	ratio := m.meanX / m.meanY
	e = Estimate{N: m.n, Mean: 100 * ratio, Low: math.NaN(), High: math.NaN()}
	if m.n < 2 {
		return e, true
	}
	// With r = ratio + s and residuals z = x − ratio·y, solve s²·meanY² = q·Σ(z − s·y)².
	q := t.factor(m.n)
	zz, zy := max(0, m.xx-2*ratio*m.xy+ratio*ratio*m.yy), m.xy-ratio*m.yy
	if a := m.meanY*m.meanY - q*m.yy; a > 0 {
		root := math.Sqrt(q*q*zy*zy + a*q*zz)
		e.Low, e.High = 100*(ratio+(-q*zy-root)/a), 100*(ratio+(-q*zy+root)/a)
	}
	return e, true
}
