package jsonfile

import (
	"cmp"
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// geoJSONShapes holds what a file has beside points.
type geoJSONShapes struct {
	present  bool
	lines    []geoJSONLine
	polygons int
}

type geoJSONLine struct {
	vertices   []spatial.Point
	properties *schema.Record
	offset     int
	isPart     bool // of a MultiLineString with several
}

func hasShapes(s string) bool {
	return strings.Contains(s, `LineString"`) || strings.Contains(s, `Polygon"`) || strings.Contains(s, `MultiPoint"`)
}

// readShape reads the next feature or geometry, if it is other than a point.
func (j *reader) readShape() (isShape bool, err error) {
	kind, coordinates := j.geometryAt(j.Offset, true)
	start := j.Offset
	var parts [][][]float64
	switch kind {
	case "Polygon", "MultiPolygon":
		j.shapes.polygons++
		return true, j.SkipValue()
	case "GeometryCollection":
		return true, j.Errorf("a feature with a GeometryCollection; split it into points and lines")
	case "LineString", "MultiPoint":
		coordinates = "[" + coordinates + "]"
	case "MultiLineString":
	default:
		return false, nil
	}
	if json.Unmarshal([]byte(coordinates), &parts) != nil {
		return true, cmp.Or(j.SkipValue(), j.Errorf("the coordinates of a %s must be lists of two or three numbers", kind))
	}
	properties := new(schema.Record)
	err = j.members(func(key string) error {
		switch {
		case key == "properties" && j.PeekKind() == '{':
			return j.readValues(properties, kind != "MultiPoint")
		case key == "id" && kind == "MultiPoint":
			id, err := j.id()
			properties.Set(j.Field(key, false), id)
			return err
		}
		return j.SkipValue()
	})
	if j.Offset = start; err != nil {
		return true, err
	}
	parts = joinAtAntimeridian(parts)
	for _, part := range parts {
		line := geoJSONLine{properties: properties, offset: start, isPart: len(parts) > 1}
		for _, c := range part {
			if len(c) < 2 {
				return true, j.Errorf("a position of the %s has fewer than two numbers", kind)
			}
			line.vertices = append(line.vertices, spatial.Point{X: c[0], Y: c[1], Z: append(c, 0)[2]})
		}
		if kind == "MultiPoint" {
			return true, j.addPoints(line.vertices, properties)
		}
		if len(line.vertices) < 2 {
			return true, j.Errorf("a line needs two positions or more")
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
			if len(end) > 1 && len(start) > 1 && math.Abs(end[0]) == 180 && start[0] == -end[0] && start[1] == end[1] &&
				math.Abs(end[1]) <= 90 {
				joined[len(joined)-1] = append(joined[len(joined)-1], part[1:]...)
				continue
			}
		}
		joined = append(joined, part)
	}
	return joined
}

// geometryAt returns the type and the coordinates of the feature or geometry at offset.
func (j *reader) geometryAt(offset int, mayBeFeature bool) (kind, coordinates string) {
	ahead, inner := newCursor(j.File.Text, offset), 0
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

func (j *reader) addPoints(points []spatial.Point, properties *schema.Record) error {
	if len(points) > 1 && properties.Has(schema.NodeID) {
		return j.Errorf("%s has %d points, but a node has one position; split the MultiPoint",
			text.Quote(properties.Values[schema.NodeID]), len(points))
	}
	for _, at := range points {
		r := *properties
		r.GeoJSON = true
		for i, x := range [...]float64{at.X, at.Y, at.Z} {
			r.Set(j.axes[schema.NodeX+schema.Meaning(i)], strconv.FormatFloat(x, 'e', -1, 64))
		}
		if err := j.AddNode(&r); err != nil {
			return err
		}
	}
	return nil
}
