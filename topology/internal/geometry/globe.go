package geometry

import (
	"math"

	"github.com/aggsim/aggsim/internal/spatial"
)

const (
	equatorRadius = 6378137.0 // of WGS 84, in metres
	flattening    = 1 / 298.257223563
	earthRadius   = equatorRadius * (1 - flattening/3)
	maxHeight     = 100_000
	degree        = math.Pi / 180

	geoRadius = 6378.388 // TSPLIB's, in kilometres
)

// embed returns the place of a point of the globe, seen from the Earth's centre.
func (m Metric) embed(at spatial.Point) spatial.Point {
	latitude, longitude := at.Y*degree, at.X*degree
	switch m {
	case GEO:
		latitude, longitude = geoRadians(at.X), geoRadians(at.Y)
	case Mercator:
		longitude, latitude = fromMercator(at)
	}
	sinLat, cosLat := math.Sincos(latitude)
	sinLon, cosLon := math.Sincos(longitude)
	across, up := geoRadius, geoRadius
	switch m {
	case Globe:
		const eccentricity2 = flattening * (2 - flattening)
		normal := equatorRadius / math.Sqrt(1-eccentricity2*sinLat*sinLat)
		across, up = normal+at.Z, normal*(1-eccentricity2)+at.Z
	case Mercator:
		across, up = equatorRadius+at.Z, equatorRadius+at.Z
	}
	return spatial.Point{X: across * cosLat * cosLon, Y: across * cosLat * sinLon, Z: up * sinLat}
}

// overGlobe returns the length of the geodesic between two places that are a
// straight line of the given length apart.
func overGlobe(a, b spatial.Point, line float64) float64 {
	// Up to 10 km, bending the line by the mean radius errs by under 0.1 mm,
	// and is far quicker than the exact method.
	if line < 10_000 {
		return line + line*line*line/(24*earthRadius*earthRadius)
	}
	return math.Hypot(geodesic(a, b)*math.Sqrt((1+a.Z/earthRadius)*(1+b.Z/earthRadius)), a.Z-b.Z)
}

// geodesic is Vincenty's inverse method (1975) on WGS 84. His iteration fails
// for nearly opposite places, so there the same equation is solved by bisection.
func geodesic(a, b spatial.Point) float64 {
	const f, polarRadius = flattening, equatorRadius * (1 - flattening)
	reduced := func(latitude float64) float64 { return math.Atan((1 - f) * math.Tan(latitude*degree)) }
	u1, u2, apart := reduced(a.Y), reduced(b.Y), math.Abs(math.Remainder(a.X-b.X, 360))*degree
	opposite := apart > 3
	if opposite && math.Abs(u1+u2) < 1e-9 { // exact opposites have no one bearing
		u2 = 1e-9 - u1
	}
	sin1, cos1 := math.Sincos(u1)
	sin2, cos2 := math.Sincos(u2)
	var sigma, sinSigma, cosSigma, cos2Alpha, cos2SigmaM float64
	lambda, lo, hi := apart, apart, math.Pi // the difference in longitude on the auxiliary sphere
	for range 50 {
		sinLambda, cosLambda := math.Sincos(lambda)
		sinSigma = math.Hypot(cos2*sinLambda, cos1*sin2-sin1*cos2*cosLambda)
		cosSigma = sin1*sin2 + cos1*cos2*cosLambda
		if sinSigma == 0 && cosSigma > 0 {
			return 0
		}
		sigma = math.Atan2(sinSigma, cosSigma)
		sinAlpha := cos1 * cos2 * sinLambda / sinSigma
		if cos2Alpha, cos2SigmaM = 1-sinAlpha*sinAlpha, 0; cos2Alpha > 1e-15 {
			cos2SigmaM = cosSigma - 2*sin1*sin2/cos2Alpha
		}
		c := f / 16 * cos2Alpha * (4 + f*(4-3*cos2Alpha))
		next := apart + (1-c)*f*sinAlpha*(sigma+c*sinSigma*(cos2SigmaM+c*cosSigma*(2*cos2SigmaM*cos2SigmaM-1)))
		if math.Abs(next-lambda) < 1e-13 {
			break
		}
		switch {
		case !opposite:
			lambda = next
		case next > lambda:
			lo, lambda = lambda, (lambda+hi)/2
		default:
			hi, lambda = lambda, (lambda+lo)/2
		}
	}
	uu, mm := cos2Alpha*(1/((1-f)*(1-f))-1), cos2SigmaM*cos2SigmaM
	bigA := 1 + uu/16384*(4096+uu*(-768+uu*(320-175*uu)))
	bigB := uu / 1024 * (256 + uu*(-128+uu*(74-47*uu)))
	delta := bigB * sinSigma * (cos2SigmaM + bigB/4*(cosSigma*(2*mm-1)-bigB/6*cos2SigmaM*(4*sinSigma*sinSigma-3)*(4*mm-3)))
	return polarRadius * bigA * (sigma - delta)
}

// chord returns the straight line under an arc of a circle.
func chord(arc, radius float64) float64 {
	return 2 * radius * math.Sin(min(arc/radius, math.Pi)/2)
}

// geoRadians reads degrees.minutes with TSPLIB's short value of π, on which
// the published optima depend.
func geoRadians(x float64) float64 {
	degrees := math.Trunc(x)
	return 3.141592 * (degrees + 5*(x-degrees)/3) / 180
}

// geoDistance is TSPLIB's GEO distance.
func geoDistance(a, b spatial.Point) float64 {
	q1 := math.Cos(geoRadians(a.Y) - geoRadians(b.Y))
	q2 := math.Cos(geoRadians(a.X) - geoRadians(b.X))
	q3 := math.Cos(geoRadians(a.X) + geoRadians(b.X))
	return math.Floor(geoRadius*math.Acos(max(-1, min(1, ((1+q1)*q2-(1-q1)*q3)/2))) + 1)
}

// project maps places around the Earth's centre to the azimuthal equidistant
// map about their middle, north up. It has no seam at the date line.
func project(space []spatial.Point) []spatial.Point {
	var sum spatial.Point
	for _, p := range space {
		sum = spatial.Point{X: sum.X + p.X, Y: sum.Y + p.Y, Z: sum.Z + p.Z}
	}
	sinLon, cosLon := math.Sincos(math.Atan2(sum.Y, sum.X))
	sinLat, cosLat := math.Sincos(math.Atan2(sum.Z, math.Hypot(sum.X, sum.Y)))
	flat := make([]spatial.Point, len(space))
	for v, p := range space {
		out, east := p.X*cosLon+p.Y*sinLon, p.Y*cosLon-p.X*sinLon
		up, north := out*cosLat+p.Z*sinLat, p.Z*cosLat-out*sinLat
		if aside := math.Hypot(east, north); aside > 0 {
			stretch := math.Atan2(aside, up) * math.Hypot(aside, up) / aside
			flat[v] = spatial.Point{X: east * stretch, Y: north * stretch}
		}
	}
	return flat
}
