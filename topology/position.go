package topology

import "github.com/aggsim/aggsim/topology/internal/geometry"

// HasPositions reports whether every node has a real position, so that
// [Network.Distance] means something.
func (n *Network) HasPositions() bool { return n.geometry.HasPositions() }

// Position returns where v stands, on a network that has positions. Latitude
// and longitude come as metres east and north of the network's middle, on a map
// that distorts large networks: measure with [Network.Distance].
func (n *Network) Position(v Node) Point { return Point(n.geometry.Flat[v]) }

// FilePosition returns where v stands in the coordinates of the network's file,
// as [Network.WithNode] takes them, and whether X and Y are longitude and latitude.
func (n *Network) FilePosition(v Node) (at Point, inDegrees bool) {
	return Point(n.geometry.Raw[v]), n.geometry.Metric == geometry.Globe
}

// Coordinates returns the longitude and latitude of v in degrees, if the
// network's file gives them, or positions in UTM or Web Mercator.
func (n *Network) Coordinates(v Node) (longitude, latitude float64, ok bool) {
	return n.geometry.Degrees(v)
}

// Distance returns the metres between two nodes of a network that has
// positions. On the globe it is the shortest way over the WGS 84 ellipsoid. For
// a TSPLIB file it is the whole number that TSPLIB defines, in the file's unit.
func (n *Network) Distance(u, v Node) float64 { return n.geometry.Distance(u, v) }
