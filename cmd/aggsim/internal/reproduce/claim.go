package reproduce

import (
	"fmt"
	"math"
	"strconv"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/csvfile"
	"github.com/aggsim/aggsim/internal/table"
)

// The values of [Claim.Basis].
const (
	proven     = "proven in the paper"
	provenHere = "proven by aggsim, not in the paper"
	abstract   = "the paper's abstract"
	secondHand = "a second-hand account"
	recalled   = "recalled, not checked against the paper"
	ours       = "our own expectation, not the paper's"
)

// rounding is the relative error that sums of floats may carry.
const rounding = 1e-9

// Claim is a quantity with the range that it should lie in, and what was measured.
type Claim struct {
	Study, Source string
	// Quantity says what was measured.
	Quantity string
	// Basis says where the expected value comes from, and so how far to trust it.
	Basis string
	// Expected words the range from Min to Max, either of which may be infinite.
	Expected string
	Min, Max float64
	// Measured has no interval (NaN) if it is exact, or the extreme of its samples.
	Measured experiment.Estimate
}

// Holds reports whether the measured value lies in the expected range.
func (c Claim) Holds() bool { return c.admits(c.Measured.Mean) }

// Marginal reports whether the interval crosses an end of the expected range,
// so that other samples could change the verdict.
func (c Claim) Marginal() bool {
	crosses := func(end float64) bool {
		slack := rounding * max(1, math.Abs(end))
		return c.Measured.Low < end-slack && c.Measured.High > end+slack
	}
	return crosses(c.Min) || crosses(c.Max)
}

func (c Claim) admits(x float64) bool {
	return x >= c.Min-rounding*max(1, math.Abs(c.Min)) && x <= c.Max+rounding*max(1, math.Abs(c.Max))
}

// Verdict words [Claim.Holds] and [Claim.Marginal].
func (c Claim) Verdict() string {
	verdict := "FAILS"
	if c.Holds() {
		verdict = "holds"
	}
	if c.Marginal() {
		verdict += " (marginal)"
	}
	return verdict
}

// Result words the measured value, with half its interval.
func (c Claim) Result() string { return plusMinus(c.Measured) }

func plusMinus(e experiment.Estimate) string {
	if math.IsNaN(e.Mean) {
		return "no value"
	}
	if half := e.High - e.Mean; half > rounding*math.Abs(e.Mean) {
		return table.PlusMinus(e.Mean, half)
	}
	return table.Rounded(math.Round(e.Mean/rounding)*rounding, 4)
}

// expectation is the range of a claim.
type expectation struct {
	text     string
	min, max float64
}

func atMost(x float64) expectation {
	return expectation{fmt.Sprintf("at most %.4g", x), math.Inf(-1), x}
}

func atLeast(x float64) expectation {
	return expectation{fmt.Sprintf("at least %.4g", x), x, math.Inf(1)}
}

func exactly(x float64) expectation { return expectation{fmt.Sprintf("%.4g", x), x, x} }

func between(low, high float64) expectation {
	return expectation{fmt.Sprintf("%.4g to %.4g", low, high), low, high}
}

func near(x, percent float64) expectation {
	return expectation{fmt.Sprintf("%.4g within %.4g%%", x, percent), x * (1 - percent/100), x * (1 + percent/100)}
}

// claim adds a claim; the words after the measured value name its quantity.
func (f *findings) claim(basis string, want expectation, measured experiment.Estimate, format string, args ...any) {
	f.Claims = append(f.Claims, Claim{
		Quantity: fmt.Sprintf(format, args...), Basis: basis,
		Expected: want.text, Min: want.min, Max: want.max, Measured: measured,
	})
}

func (f *findings) remark(format string, args ...any) {
	f.Remarks = append(f.Remarks, fmt.Sprintf(format, args...))
}

func writeClaims(path string, claims []Claim) error {
	rows := [][]string{{
		"study", "claim", "source", "basis", "expected", "expected_min", "expected_max",
		"measured", "measured_low", "measured_high", "samples", "holds", "marginal",
	}}
	for _, c := range claims {
		m := c.Measured
		rows = append(rows, []string{
			c.Study, c.Quantity, c.Source, c.Basis, c.Expected, cell(c.Min), cell(c.Max),
			cell(m.Mean), cell(m.Low), cell(m.High), strconv.Itoa(m.N), strconv.FormatBool(c.Holds()), strconv.FormatBool(c.Marginal()),
		})
	}
	return csvfile.WriteFile(path, rows)
}

// cell writes a number, and nothing where there is none.
func cell(x float64) string {
	if math.IsInf(x, 0) {
		return ""
	}
	return table.Number(x)
}
