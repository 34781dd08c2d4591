package geometry

import (
	"math"
	"testing"

	"github.com/aggsim/aggsim/internal/spatial"
)

// The lengths come from GeographicLib's Geodesic.WGS84.Inverse.
func TestDistanceOnTheGlobe(t *testing.T) {
	for _, c := range [][5]float64{
		{34.15497, -118.31829, 34.11621, -118.23799, 8564.1286},
		{48.8584, 2.2945, 48.8585, 2.2946, 13.3235},
		{40.71427, -74.00597, 51.50853, -0.12574, 5585225.5183},
		{-16.5, 179.99, -16.5, -179.99, 2135.2831},
		{89.9, 0, 89.9, 180, 22338.7957},
		{0, 0, 0, 90, 10018754.1714},
		{0, 0, 0, 180, 20003931.4586},
		{0, 0, 0.5, 179.7, 19944127.4208},
		{30, 0, -30, 179.8, 20000239.4377},
		{0, 0, 0, 179.5, 19980861.9089},
		{90, 0, -90, 0, 20003931.4586},
		{-33.9, 151.2, 35.7, 139.7, 7797236.8652},
	} {
		g := New(Globe, []spatial.Point{{X: c[1], Y: c[0]}, {X: c[3], Y: c[2]}})
		if got := g.Distance(0, 1); !(math.Abs(got-c[4]) < 2e-4+1e-9*c[4]) {
			t.Errorf("%v: got %.4f", c, got)
		}
	}
}
