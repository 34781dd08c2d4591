package reproduce

import (
	"math"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/aggsim/aggsim/aggregation"
)

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		want    expectation
		samples []float64
		verdict string
	}{
		{near(100, 5), []float64{104, 104}, "holds"},
		{near(100, 5), []float64{106, 106}, "FAILS"},
		{near(100, 5), []float64{103, 104, 105}, "holds (marginal)"},
		{atLeast(1), []float64{0.8, 0.9, 1}, "FAILS (marginal)"},
		{atMost(0.3), []float64{math.Nextafter(0.3, 1)}, "holds"},
		{exactly(0), []float64{1e-6}, "FAILS"},
		{atLeast(0), []float64{1, math.NaN()}, "FAILS"},
		{atMost(1), nil, "FAILS"},
	} {
		var found findings
		found.claim(ours, c.want, mean(c.samples), "x")
		if got := found.Claims[0].Verdict(); got != c.verdict {
			t.Errorf("%v, expected %s: %s, want %s", c.samples, c.want.text, got, c.verdict)
		}
	}
}

func TestMeanAgreesWithTheTableOfStudent(t *testing.T) {
	e := mean([]float64{1, 2, 3, 4, 5})
	if half := 2.776445 * math.Sqrt(0.5); e.Mean != 3 || math.Abs(e.High-3-half) > 1e-6 || math.Abs(3-e.Low-half) > 1e-6 {
		t.Errorf("got %+v, want 3 ± %v", e, half)
	}
}

func TestDecompose(t *testing.T) {
	// min(x, 3) has the slopes 1, 1, 1/2 and 0 up to x = 1, 2, 4 and 8.
	if got, want := decompose(aggregation.Min(3), 3), []float64{0, 0.5, 0.5, 0}; !floats.Equal(got, want) {
		t.Errorf("got the weights %v, want %v", got, want)
	}
}

func TestNoClaimRestsOnTheNodesThatHappenedToDie(t *testing.T) {
	index := map[string]int{"strategy": 0, "repetition": 1, "death": 2}
	var nodes rows
	for i, death := range []string{"10", "20", "30", "40", "15", "", "25", ""} {
		nodes = append(nodes, row{index, []string{"leach", strconv.Itoa(i / 4), death}})
	}
	if got := mean(deadBy(nodes, "leach", 50)).Mean; got != 22.5 {
		t.Errorf("half are dead by round %v, want the mean of 20 and 25", got)
	}
	claim := Claim{Min: 0, Max: 100, Measured: mean(deadBy(nodes, "leach", 100))}
	if claim.Holds() || claim.Result() != "no value" {
		t.Errorf("two nodes outlive the second run, but the last death is %s", claim.Result())
	}
	points := alivePanel("", nodes).Series[0].Points
	if last := points[len(points)-1]; last.X != 40 || last.Y != 25 {
		t.Errorf("the curve ends at %+v, want 25%% alive in round 40", last)
	}
}
