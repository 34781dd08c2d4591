package encode

import (
	"bufio"
	"math"
	"strconv"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
)

// geoJSON writes nodes as points and links as lines, in longitude and latitude
// where those are known. Other coordinates get the crs member that GDAL reads.
func (e *encoder) geoJSON(w *bufio.Writer) {
	n, onEarth, heights := e.Network, e.isOnEarth(), e.hasHeights()
	position := func(at spatial.Point) string {
		if heights {
			return "[" + text.Decimal(at.X) + ", " + text.Decimal(at.Y) + ", " + text.Decimal(at.Z) + "]"
		}
		return "[" + text.Decimal(at.X) + ", " + text.Decimal(at.Y) + "]"
	}
	line := func(from, to spatial.Point) string { return "[" + position(from) + ", " + position(to) + "]" }
	put(w, `{"type": "FeatureCollection",`)
	if name := `LOCAL_CS["Local metres",UNIT["metre",1]]`; !onEarth {
		if n.EPSG != 0 {
			name = "urn:ogc:def:crs:EPSG::" + strconv.Itoa(n.EPSG)
		}
		put(w, "\n", ` "crs": {"type": "name", "properties": {"name": `, jsonText(name), "}},")
	}
	properties := e.besidePosition()
	gap := "\n \"features\": [\n  "
	for _, v := range e.nodes {
		put(w, gap, `{"type": "Feature", "geometry": {"type": "Point", "coordinates": `, position(e.place(v)), `}, "properties": {"id": `,
			jsonText(n.ID(v)))
		jsonMembers(w, properties, v)
		gap = "},\n  "
	}
	for l := range e.links() {
		from, to := e.place(l.Child), e.place(l.Parent)
		kind, coordinates := "LineString", line(from, to)
		if onEarth && math.Abs(to.X-from.X) > 180 {
			leaves, enters := crossAntimeridian(from, to)
			kind, coordinates = "MultiLineString", "["+line(from, leaves)+", "+line(enters, to)+"]"
		}
		put(w, gap, `{"type": "Feature", "geometry": {"type": "`, kind, `", "coordinates": `, coordinates, `}, "properties": `)
		e.jsonLink(w, l)
	}
	put(w, "}]}\n")
}

// crossAntimeridian returns where the short way between two places leaves the map,
// and where it enters again. Uncut, it would be drawn round the world (RFC 7946, 3.1.9).
func crossAntimeridian(from, to spatial.Point) (leaves, enters spatial.Point) {
	before, after := 180-math.Abs(from.X), 180-math.Abs(to.X)
	share := before / max(before+after, math.SmallestNonzeroFloat64)
	leaves = spatial.Point{X: math.Copysign(180, from.X), Y: from.Y + share*(to.Y-from.Y), Z: from.Z + share*(to.Z-from.Z)}
	return leaves, spatial.Point{X: -leaves.X, Y: leaves.Y, Z: leaves.Z}
}
