// Package geometry holds the coordinates of nodes, and measures between them: in
// the plane, on the WGS 84 ellipsoid, or by the rules of TSPLIB.
package geometry

import (
	"fmt"
	"math"
	"strings"

	"github.com/aggsim/aggsim/internal/spatial"
)

// Metric says what a file's coordinates mean, and so how far apart nodes are.
type Metric uint8

// The metrics.
const (
	Plane    Metric = iota // metres, in two or three dimensions
	Globe                  // X is longitude, Y latitude, Z height in metres
	Drawing                // for drawing only
	Rounded                // TSPLIB's EUC_2D and EUC_3D
	Ceiling                // TSPLIB's CEIL_2D
	ATT                    // TSPLIB's ATT
	GEO                    // TSPLIB's GEO: X is latitude and Y longitude, as degrees.minutes
	Mercator               // Web Mercator (EPSG:3857), measured on its own sphere
	metrics
)

// String returns the name that files give the metric.
func (m Metric) String() string {
	return [metrics]string{"metres", "wgs84", "drawing", "euc_2d", "ceil_2d", "att", "geo", "web_mercator"}[m]
}

// ParseMetric is the inverse of [Metric.String].
func ParseMetric(name string) (Metric, bool) {
	for m := range metrics {
		if strings.EqualFold(name, m.String()) {
			return m, true
		}
	}
	return Plane, false
}

// RangeSlack is the share by which a link may exceed the range. Without it,
// rounding would drop some links of a grid whose spacing is the range.
const RangeSlack = 1e-9

// MaxCoordinate keeps squared distances, and costs made from them, finite.
const MaxCoordinate = 1e15

// Check says why at is no position, or returns "".
func (m Metric) Check(at spatial.Point) string {
	switch {
	case !(max(math.Abs(at.X), math.Abs(at.Y), math.Abs(at.Z)) <= MaxCoordinate):
		return fmt.Sprintf("coordinates must lie between %g and %g", -MaxCoordinate, MaxCoordinate)
	case m == Mercator && math.Abs(at.Z) > maxHeight:
		return fmt.Sprintf("height %v is more than %v m from sea level", at.Z, maxHeight)
	case m != Globe:
		return ""
	case math.Abs(at.Y) > 90:
		return fmt.Sprintf("latitude %v is not between -90 and 90; are latitude and longitude swapped?", at.Y)
	case at.X < -180 || at.X > 360:
		return fmt.Sprintf("longitude %v is not between -180 and 360", at.X)
	case math.Abs(at.Z) > maxHeight:
		return fmt.Sprintf("height %v is more than %v m from sea level", at.Z, maxHeight)
	}
	return ""
}

// Geometry says where nodes are. The three slices are one, except on the globe.
type Geometry struct {
	Metric Metric
	Raw    []spatial.Point // as in the file; nil without coordinates
	Flat   []spatial.Point // on a map
	// In Space, a longer straight line means a greater distance, so searches
	// for near nodes need not know the metric.
	Space []spatial.Point
	// EPSG is the code of the projection that coordinates in the plane are in, or 0.
	EPSG int
}

// New returns the geometry of the given coordinates.
func New(m Metric, raw []spatial.Point) Geometry {
	g := Geometry{Metric: m, Raw: raw, Flat: raw, Space: raw}
	if raw != nil && (m == Globe || m == GEO || m == Mercator) {
		g.Space = make([]spatial.Point, len(raw))
		for v, at := range raw {
			g.Space[v] = m.embed(at)
		}
		g.Flat = project(g.Space)
		for v, at := range raw {
			g.Flat[v].Z = at.Z
		}
	}
	return g
}

// HasPositions reports whether the coordinates are real positions.
func (g *Geometry) HasPositions() bool { return g.Raw != nil && g.Metric != Drawing }

// Distance returns the distance between two nodes under the metric.
func (g *Geometry) Distance(u, v int32) float64 {
	if g.Metric == Plane {
		return spatial.Distance(g.Space[u], g.Space[v])
	}
	return g.distance(min(u, v), max(u, v))
}

func (g *Geometry) distance(u, v int32) float64 {
	squared := spatial.Squared(g.Space[u], g.Space[v])
	switch {
	case u == v:
		return 0
	case g.Metric == Globe:
		return overGlobe(g.Raw[u], g.Raw[v], math.Sqrt(squared))
	case g.Metric == Mercator:
		return overSphere(g.Raw[u].Z, g.Raw[v].Z, squared)
	case g.Metric == Rounded:
		return math.Floor(math.Sqrt(squared) + 0.5)
	case g.Metric == Ceiling:
		return math.Ceil(math.Sqrt(squared))
	case g.Metric == ATT:
		return math.Ceil(math.Sqrt(squared / 10))
	case g.Metric == GEO:
		return geoDistance(g.Raw[u], g.Raw[v])
	}
	return math.Sqrt(squared)
}

// Chords returns two lengths of a straight line in space: nodes no further apart
// than sure are within the given distance, and those beyond maybe are not.
func (m Metric) Chords(distance float64) (sure, maybe float64) {
	switch m {
	case Globe, Mercator:
		return chord(0.97*distance, 0.97*earthRadius), 1.001*distance + 1e-6
	case Rounded, Ceiling:
		return distance - 1, distance + 1
	case ATT:
		return (distance - 1) * math.Sqrt(10), (distance + 1) * math.Sqrt(10)
	case GEO:
		return chord(distance-2, geoRadius), distance + 1
	}
	return distance, distance
}
