package traces

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestTOSSIMDeliveryMatchesSampling(t *testing.T) {
	// At its offset the curve's symbols fail half of the time; 1/0.9794 dB above, Φ(−1) of the time.
	if got, want := tossimCurve(2.3851+1/0.9794), math.Pow(0.8413447460685429, 46); math.Abs(got/want-1) > 1e-9 {
		t.Errorf("the curve gives %v, want %v", got, want)
	}
	// In TOSSIM itself, 0.73 of the frames crossed such links on a busy grid.
	if got := (tossimNoise{floor: -76}).delivery(-70.834); math.Abs(got-0.73) > 0.02 {
		t.Errorf("%v of the frames arrive", got)
	}
	rng, noise := rand.New(rand.NewPCG(3, 7)), tossimNoise{floor: -105, deviation: 4}
	for _, signal := range []float64{-108, -101, -97, -90} {
		const draws = 40_000
		sum := 0.0
		for range draws {
			passes := func() bool { return rng.Float64() < tossimCurve(signal-noise.floor-noise.deviation*rng.NormFloat64()) }
			if atStart, atEnd := passes(), passes(); atStart && atEnd {
				sum++
			}
		}
		if got := noise.delivery(signal); math.Abs(got-sum/draws) > 0.008 {
			t.Errorf("at %v dBm: %v, but sampling gives %v", signal, got, sum/draws)
		}
	}
}
