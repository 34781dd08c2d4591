package geometry

import (
	"math"

	"github.com/aggsim/aggsim/internal/spatial"
)

// Degrees returns the longitude and latitude of v, if they are known.
func (g *Geometry) Degrees(v int32) (longitude, latitude float64, ok bool) {
	zone, south := UTMZone(g.EPSG)
	switch {
	case g.Raw == nil:
		return 0, 0, false
	case g.Metric == Globe:
		return g.Raw[v].X, g.Raw[v].Y, true
	case g.Metric == Mercator:
		longitude, latitude = fromMercator(g.Raw[v])
	case g.Metric == Plane && zone > 0:
		longitude, latitude = fromUTM(g.Raw[v], zone, south)
	default:
		return 0, 0, false
	}
	return math.Remainder(longitude/degree, 360), latitude / degree, !math.IsNaN(longitude + latitude)
}

// fromMercator returns radians.
func fromMercator(at spatial.Point) (longitude, latitude float64) {
	return at.X / equatorRadius, math.Atan(math.Sinh(at.Y / equatorRadius))
}

// overSphere returns the way over Web Mercator's sphere between two heights
// that a straight line of the given squared length joins.
func overSphere(a, b, squared float64) float64 {
	radius, rise := math.Sqrt((equatorRadius+a)*(equatorRadius+b)), a-b
	level := math.Sqrt(max(0, squared-rise*rise))
	return math.Hypot(2*radius*math.Asin(min(1, level/(2*radius))), rise)
}

// UTMZone returns the zone of an EPSG code, or 0. It knows those on WGS 84, and
// on ETRS89 and NAD83, which lie within about two metres of it.
func UTMZone(epsg int) (zone int, south bool) {
	switch {
	case epsg > 32600 && epsg <= 32660, epsg >= 25828 && epsg <= 25838, epsg > 26900 && epsg <= 26923:
		return epsg % 100, false
	case epsg > 32700 && epsg <= 32760:
		return epsg % 100, true
	}
	return 0, false
}

// fromUTM returns radians, by Krüger's series (1912) to the third order, which
// is good to about a millimetre.
func fromUTM(at spatial.Point, zone int, south bool) (longitude, latitude float64) {
	const (
		n      = flattening / (2 - flattening)
		radius = 0.9996 * equatorRadius / (1 + n) * (1 + n*n/4 + n*n*n*n/64)
	)
	beta := [...]float64{n/2 - 2*n*n/3 + 37*n*n*n/96, n*n/48 + n*n*n/15, 17 * n * n * n / 480}
	delta := [...]float64{2*n - 2*n*n/3 - 2*n*n*n, 7*n*n/3 - 8*n*n*n/5, 56 * n * n * n / 15}
	if south {
		at.Y -= 10_000_000
	}
	north, east := at.Y/radius, (at.X-500_000)/radius
	xi, eta := north, east
	for j, b := range beta {
		k := float64(2*j + 2)
		xi -= b * math.Sin(k*north) * math.Cosh(k*east)
		eta -= b * math.Cos(k*north) * math.Sinh(k*east)
	}
	conformal := math.Asin(math.Sin(xi) / math.Cosh(eta))
	latitude = conformal
	for j, d := range delta {
		latitude += d * math.Sin(float64(2*j+2)*conformal)
	}
	return float64(6*zone-183)*degree + math.Atan2(math.Sinh(eta), math.Cos(xi)), latitude
}
