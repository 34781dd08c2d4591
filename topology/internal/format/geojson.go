package format

import (
	"bufio"
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/geometry"
)

// The JSON reader takes GeoJSON's points (RFC 7946) like any other nodes. This
// file has the rest: the reference system, lines as links, and the writer.

// geoJSONShapes holds what a file has beside points.
type geoJSONShapes struct {
	present  bool
	lines    []geoJSONLine
	polygons int
}

type geoJSONLine struct {
	vertices   []spatial.Point
	properties *record
	offset     int
	isPart     bool // of a MultiLineString with several
}

func hasShapes(s string) bool {
	return strings.Contains(s, `LineString"`) || strings.Contains(s, `Polygon"`) || strings.Contains(s, `MultiPoint"`)
}

// readCRS reads a name, a code, the crs object of the GeoJSON of 2008, or Esri's.
func (j *jsonReader) readCRS() error {
	if j.mark(); j.PeekKind() != '{' {
		name, err := j.scalar()
		return cmp.Or(err, j.setCRS(name))
	}
	raw, err := j.raw()
	if err != nil {
		return err
	}
	var crs struct {
		Properties struct {
			Name string
			Code json.Number
		}
		WKID json.Number
		WKT  string
	}
	_ = json.Unmarshal([]byte(raw), &crs) // what does not fit is reported as an unknown system
	return j.setCRS(cmp.Or(crs.Properties.Name, crs.Properties.Code.String(), crs.WKID.String(), crs.WKT, raw))
}

// readShape reads the next feature or geometry, if it is other than a point.
func (j *jsonReader) readShape() (isShape bool, err error) {
	kind, coordinates := j.geometryAt(j.offset, true)
	start := j.offset
	var parts [][][]float64
	switch kind {
	case "Polygon", "MultiPolygon":
		j.shapes.polygons++
		return true, j.SkipValue()
	case "GeometryCollection":
		return true, j.errorf("a feature with a GeometryCollection; split it into points and lines")
	case "LineString", "MultiPoint":
		coordinates = "[" + coordinates + "]"
	case "MultiLineString":
	default:
		return false, nil
	}
	if json.Unmarshal([]byte(coordinates), &parts) != nil {
		return true, cmp.Or(j.SkipValue(), j.errorf("the coordinates of a %s must be lists of two or three numbers", kind))
	}
	properties := new(record)
	err = j.members(func(key string) error {
		switch {
		case key == "properties" && j.PeekKind() == '{':
			return j.readValues(properties, kind != "MultiPoint")
		case key == "id" && kind == "MultiPoint":
			id, err := j.id()
			properties.set(j.field(key, false), id)
			return err
		}
		return j.SkipValue()
	})
	if j.offset = start; err != nil {
		return true, err
	}
	parts = joinAtAntimeridian(parts)
	for _, part := range parts {
		line := geoJSONLine{properties: properties, offset: start, isPart: len(parts) > 1}
		for _, c := range part {
			if len(c) < 2 {
				return true, j.errorf("a position of the %s has fewer than two numbers", kind)
			}
			line.vertices = append(line.vertices, spatial.Point{X: c[0], Y: c[1], Z: append(c, 0)[2]})
		}
		if kind == "MultiPoint" {
			return true, j.addPoints(line.vertices, properties)
		}
		if len(line.vertices) < 2 {
			return true, j.errorf("a line needs two positions or more")
		}
		j.shapes.lines = append(j.shapes.lines, line)
	}
	return true, nil
}

// joinAtAntimeridian makes one line again of the parts that RFC 7946 cuts it into.
func joinAtAntimeridian(parts [][][]float64) (joined [][][]float64) {
	for i, part := range parts {
		if i > 0 && len(part) > 0 && len(parts[i-1]) > 0 {
			end, start := parts[i-1][len(parts[i-1])-1], part[0]
			if len(end) > 1 && len(start) > 1 && math.Abs(end[0]) == 180 && start[0] == -end[0] && start[1] == end[1] && math.Abs(end[1]) <= 90 {
				joined[len(joined)-1] = append(joined[len(joined)-1], part[1:]...)
				continue
			}
		}
		joined = append(joined, part)
	}
	return joined
}

// geometryAt returns the type and the coordinates of the feature or geometry at offset.
func (j *jsonReader) geometryAt(offset int, mayBeFeature bool) (kind, coordinates string) {
	ahead, inner := newJSONCursor(j.file.Text, offset), 0
	_ = ahead.each(func(key string) (err error) { // the real pass reports faults
		switch {
		case key == "type":
			kind, err = ahead.scalar()
		case key == "coordinates":
			coordinates, err = ahead.raw()
		case key == "geometry" && mayBeFeature && ahead.PeekKind() == '{':
			inner, err = ahead.nextOffset(), errStop
		default:
			err = ahead.SkipValue()
		}
		return err
	})
	if inner > 0 {
		return j.geometryAt(inner, false)
	}
	return kind, coordinates
}

func (j *jsonReader) addPoints(points []spatial.Point, properties *record) error {
	if len(points) > 1 && properties.has(nodeID) {
		return j.errorf("%s has %d points, but a node has one position; split the MultiPoint", text.Quote(properties.values[nodeID]), len(points))
	}
	for _, at := range points {
		r := *properties
		r.geoJSON = true
		for i, x := range [...]float64{at.X, at.Y, at.Z} {
			r.set(j.axes[nodeX+meaning(i)], strconv.FormatFloat(x, 'e', -1, 64))
		}
		if err := j.addNode(&r); err != nil {
			return err
		}
	}
	return nil
}

// linkLines makes links of the lines. A line joins the nodes that its
// properties name, or else those that it starts at, passes through and ends at.
func (j *jsonReader) linkLines() error {
	j.skip(j.shapes.polygons, "polygon")
	lines := j.shapes.lines
	if j.hasLinks {
		j.skip(len(lines), "line")
	}
	if lines == nil || j.hasLinks {
		return nil
	}
	if len(j.declared) == 0 {
		if err := j.addJunctions(); err != nil {
			return err
		}
	}
	index := j.newPointIndex()
	if err := j.resolveCoordinates(); err != nil {
		return err
	}
	var lengths []float64 // of the links, along their lines
	for _, line := range lines {
		j.offset = line.offset
		stops, err := j.stopsOf(line, index)
		if err != nil {
			return err
		}
		pieces, err := j.measure(line, stops)
		if err != nil {
			return err
		}
		if line.isPart && line.properties.has(linkCost) {
			return j.errorf("a MultiLineString has one %s for several lines; split it, or set `columns` to cost=none", line.properties.fields[linkCost].name)
		}
		total := floats.Sum(pieces)
		for i, length := range pieces {
			if err := j.addEdge(stops[i].node, stops[i+1].node, line.properties); err != nil {
				return err
			}
			if len(pieces) > 1 && total > 0 {
				j.links[len(j.links)-1].Cost *= length / total
			}
		}
		lengths = append(lengths, pieces...)
	}
	j.unnamed = 0 // lines need no ids
	if j.cost == nil && j.metric != geometry.Drawing && slices.ContainsFunc(lines, func(l geoJSONLine) bool { return len(l.vertices) > 2 }) {
		for i, length := range lengths {
			j.links[i].Cost = length
		}
		j.cost = j.axes[linkCost]
		j.note("no costs, so a link costs the length of its line")
	}
	return nil
}

// lineStop is a node at a vertex of a line.
type lineStop struct {
	node   Node
	vertex int
}

// namedEnds returns the nodes that the properties of a line name, if both exist.
func (j *jsonReader) namedEnds(line geoJSONLine) []lineStop {
	u, hasU := j.Lookup(line.properties.values[linkFrom])
	v, hasV := j.Lookup(line.properties.values[linkTo])
	if !hasU || !hasV || line.isPart || j.unnamed > 0 {
		return nil
	}
	line.properties.take(linkFrom)
	line.properties.take(linkTo)
	return []lineStop{{u, 0}, {v, len(line.vertices) - 1}}
}

func (j *jsonReader) stopsOf(line geoJSONLine, index *pointIndex) ([]lineStop, error) {
	stops := j.namedEnds(line)
	if stops != nil {
		return stops, nil
	}
	for i, at := range line.vertices {
		isEnd := i == 0 || i == len(line.vertices)-1
		switch v, tied := index.find(at, isEnd); {
		case v != graph.None && tied:
			return nil, j.errorf("several points stand at [%s, %s] on this line; name its ends in the properties from and to", text.Decimal(at.X), text.Decimal(at.Y))
		case v != graph.None:
			stops = append(stops, lineStop{v, i})
		case isEnd:
			return nil, j.errorf("this line ends at [%s, %s], where there is no point; move it there, or name its ends in the properties from and to", text.Decimal(at.X), text.Decimal(at.Y))
		}
	}
	return stops, nil
}

// measure returns the length of a line between each two of its stops. Where it
// has no heights of its own, it runs from that of one node to that of the next.
func (j *jsonReader) measure(line geoJSONLine, stops []lineStop) ([]float64, error) {
	points := make([]spatial.Point, len(line.vertices))
	for i, at := range line.vertices {
		var err error
		if points[i], err = j.convert(at); err != nil {
			return nil, err
		}
	}
	isFlat := !slices.ContainsFunc(points, func(at spatial.Point) bool { return at.Z != 0 })
	along, pieces := geometry.New(j.metric, points), make([]float64, len(stops)-1)
	for i := range pieces {
		for k := stops[i].vertex; k < stops[i+1].vertex; k++ {
			pieces[i] += along.Distance(Node(k), Node(k+1))
		}
		if isFlat {
			pieces[i] = math.Hypot(pieces[i], j.nodes[stops[i].node].at.Z-j.nodes[stops[i+1].node].at.Z)
		}
	}
	return pieces, nil
}

// addJunctions makes the nodes of a file of lines alone. They have the ids that
// the lines give their ends, if each id keeps one position. Otherwise they are
// numbered, and stand where lines end or share a vertex.
func (j *jsonReader) addJunctions() error {
	lines, named := j.shapes.lines, map[string]spatial.Point{}
	ends := func(l geoJSONLine) ([2]string, [2]spatial.Point) {
		return [2]string{l.properties.values[linkFrom], l.properties.values[linkTo]}, [2]spatial.Point{l.vertices[0], l.vertices[len(l.vertices)-1]}
	}
	hasIDs, uses := true, map[spatial.Point]int{}
	for _, l := range lines {
		ids, at := ends(l)
		for i, id := range ids {
			old, seen := named[id]
			hasIDs, named[id] = hasIDs && id != "" && !l.isPart && (!seen || old == at[i]), at[i]
			uses[at[i]]++
		}
		for _, at := range l.vertices {
			uses[at]++
		}
	}
	for _, l := range lines {
		j.offset = l.offset
		ids, at := ends(l)
		for i, id := range ids {
			if _, known := j.Lookup(id); hasIDs && !known {
				var r record
				r.set(j.axes[nodeID], id)
				if err := j.addPoints(at[i:i+1], &r); err != nil {
					return err
				}
			}
		}
		for i, at := range l.vertices {
			if !hasIDs && uses[at] > 1 {
				if err := j.addPoints(l.vertices[i:i+1], &record{}); err != nil {
					return err
				}
				uses[at] = 0
			}
		}
	}
	if !hasIDs {
		j.note("no points, so nodes numbered from 1 where lines end or meet")
	}
	return nil
}

// pointIndex finds the node at a vertex, in the file's own coordinates.
type pointIndex struct {
	tolerance float64
	cells     map[[2]float64][]indexedPoint
}

type indexedPoint struct {
	node Node
	at   spatial.Point
}

// newPointIndex lets the end of a line miss its point by about half a metre.
func (j *jsonReader) newPointIndex() *pointIndex {
	index := &pointIndex{tolerance: 5e-6, cells: map[[2]float64][]indexedPoint{}}
	if kind := j.crs.kind; j.options.Coordinates == "metres" || j.crs.name != "" && kind != geographicCRS {
		index.tolerance = 0.5
	}
	for v, n := range j.nodes {
		if cell := index.cell(n.at, 0, 0); n.placed && len(index.cells[cell]) < maxSamples {
			index.cells[cell] = append(index.cells[cell], indexedPoint{Node(v), n.at})
		}
	}
	return index
}

func (p *pointIndex) cell(at spatial.Point, east, north float64) [2]float64 {
	return [2]float64{math.Floor(at.X/p.tolerance) + east, math.Floor(at.Y/p.tolerance) + north}
}

// find returns the nearest node, or None, and whether another is as near.
// Heights break ties. Only the ends of a line may be inexact.
func (p *pointIndex) find(at spatial.Point, isEnd bool) (nearest Node, tied bool) {
	nearest, best := graph.None, [2]float64{0, math.Inf(1)}
	if isEnd {
		best[0] = p.tolerance
	}
	for i := range 9 {
		for _, c := range p.cells[p.cell(at, float64(i%3-1), float64(i/3-1))] {
			gap := [2]float64{math.Hypot(c.at.X-at.X, c.at.Y-at.Y), math.Abs(c.at.Z - at.Z)}
			if order := slices.Compare(gap[:], best[:]); order < 0 {
				nearest, best, tied = c.node, gap, false
			} else if order == 0 && c.node != nearest {
				tied = true
			}
		}
	}
	return nearest, tied
}

// geoJSON writes nodes as points and links as lines, in longitude and latitude
// where those are known. Other coordinates get the crs member that GDAL reads.
func (e *encoder) geoJSON(w *bufio.Writer) {
	n := e.Network
	_, _, onEarth := n.Degrees(0)
	heights := e.hasHeights()
	place := func(v Node) spatial.Point {
		at := n.Raw[v]
		if onEarth {
			at.X, at.Y, _ = n.Degrees(v)
			at.X = math.Remainder(at.X, 360)
		}
		return at
	}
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
	properties := slices.DeleteFunc(slices.Clone(e.nodeAttributes), func(a attribute[Node]) bool {
		return slices.Contains([]string{"x", "y", "z", "longitude", "latitude"}, a.name) || a.name == "metric" && onEarth
	})
	gap := "\n \"features\": [\n  "
	for _, v := range e.nodes {
		put(w, gap, `{"type": "Feature", "geometry": {"type": "Point", "coordinates": `, position(place(v)), `}, "properties": {"id": `, jsonText(n.ID(v)))
		jsonMembers(w, properties, v)
		gap = "},\n  "
	}
	for l := range e.links() {
		from, to := place(l.Child), place(l.Parent)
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
