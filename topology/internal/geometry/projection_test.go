package geometry

import (
	"math"
	"testing"

	"github.com/aggsim/aggsim/internal/spatial"
)

// UTM is conformal, with a scale of 0.9996·(1 + x²/2R²) at x from the central
// meridian; and along that meridian the northing is 0.9996 times the geodesic.
func TestUTMAgreesWithGeodesics(t *testing.T) {
	onGlobe := func(epsg int, points ...spatial.Point) Geometry {
		g := New(Plane, points)
		g.EPSG = epsg
		degrees := make([]spatial.Point, len(points))
		for v := range degrees {
			degrees[v].X, degrees[v].Y, _ = g.Degrees(int32(v))
		}
		return New(Globe, degrees)
	}
	g := onGlobe(32632, spatial.Point{X: 500_000}, spatial.Point{X: 500_000, Y: 5_200_000}, spatial.Point{X: 700_000, Y: 5_200_000}, spatial.Point{X: 700_030, Y: 5_200_040})
	if at := g.Raw[0]; math.Abs(at.X-9) > 1e-12 || at.Y != 0 {
		t.Errorf("the origin of zone 32 is at %v", at)
	}
	if got := 0.9996 * g.Distance(0, 1); math.Abs(got-5_200_000) > 0.002 {
		t.Errorf("the meridian measures %v", got)
	}
	if got := g.Distance(2, 3) * 0.9996 * (1 + 200e3*200e3/(2*6.378e6*6.378e6)); math.Abs(got-50) > 1e-4 {
		t.Errorf("50 m on the map are %v", got)
	}
	if g = onGlobe(32756, spatial.Point{X: 500_000, Y: 1e7}, spatial.Point{X: 500_000, Y: 6e6}); g.Raw[1].Y > 0 || math.Abs(0.9996*g.Distance(0, 1)-4e6) > 0.002 {
		t.Errorf("in the south: %v", g.Raw)
	}
}

func TestMercatorShrinksWithLatitude(t *testing.T) {
	north := equatorRadius * math.Log(math.Tan(75*degree)) // 60°, where the map is twice too large
	g := New(Mercator, []spatial.Point{{}, {X: 30, Y: 40}, {Y: north}, {X: 60, Y: north, Z: 40}})
	for _, c := range [][3]float64{{0, 1, 50}, {2, 3, 50}, {0, 2, equatorRadius * math.Pi / 3}} {
		if got := g.Distance(int32(c[0]), int32(c[1])); math.Abs(got-c[2]) > 1e-3 {
			t.Errorf("%v: got %v", c, got)
		}
	}
	if _, latitude, _ := g.Degrees(2); math.Abs(latitude-60) > 1e-9 {
		t.Errorf("latitude %v", latitude)
	}
}
