package jsonfile

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/topology/internal/nodelist"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// readCRS reads a name, a code, the crs object of the GeoJSON of 2008, or Esri's.
func (j *reader) readCRS() error {
	if j.mark(); j.PeekKind() != '{' {
		name, err := j.scalar()
		return cmp.Or(err, j.Positions.SetCRS(name))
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
	return j.Positions.SetCRS(cmp.Or(crs.Properties.Name, crs.Properties.Code.String(), crs.WKID.String(), crs.WKT, raw))
}

// isLink reports whether the value at offset is an object with two ends and no position.
func (j *reader) isLink(offset int) bool {
	var has [schema.Meanings]bool
	var see func(c *cursor, isOuter bool)
	see = func(c *cursor, isOuter bool) {
		if c.PeekKind() != '{' {
			_ = c.SkipValue() // the real pass reports faults
			return
		}
		_ = c.each(func(key string) error {
			if key == "data" && isOuter && j.cytoscape {
				see(c, false)
				return nil
			}
			has[j.Schema.Find(key, true).Meaning], has[j.Schema.Find(key, false).Meaning] = true, true
			has[schema.NodeX] = has[schema.NodeX] || key == "geometry" || key == "pos" || key == "position"
			return c.SkipValue()
		})
	}
	if strings.HasPrefix(j.File.Text[offset:], "{") {
		see(new(newCursor(j.File.Text, offset)), true)
	}
	return has[schema.LinkFrom] && has[schema.LinkTo] && !has[schema.NodeX] && !has[schema.NodeLatitude]
}

// readValues fills r from an object, with the objects in it, or from an array.
func (j *reader) readValues(r *schema.Record, ofLink bool) error {
	switch kind := j.PeekKind(); {
	case kind == '[' && ofLink:
		return j.readTuple(r, schema.LinkFrom, schema.LinkTo, schema.LinkCost)
	case kind == '[':
		return j.readTuple(r, schema.NodeX, schema.NodeY, schema.NodeZ)
	case kind != '{':
		return j.SkipValue()
	}
	isPoint, hasCoordinates := j.features, false
	err := j.members(func(key string) error {
		if isCollection(j.PeekKind()) {
			hasCoordinates = hasCoordinates || key == "coordinates" && j.PeekKind() == '['
			return j.readNested(r, key, ofLink)
		}
		value, err := j.scalar()
		if key == "type" && (value == "Point" || value == "Feature" || value == "LineString" || value == "MultiLineString") {
			isPoint = isPoint || value == "Point"
		} else {
			r.Set(j.Field(key, ofLink), value)
		}
		return err
	})
	r.GeoJSON = r.GeoJSON || isPoint && hasCoordinates && r.Has(schema.NodeX)
	return err
}

// readNested reads a member of a node or a link that is an array or an object.
func (j *reader) readNested(r *schema.Record, key string, ofLink bool) error {
	switch name, isArray := schema.Normalize(key), j.PeekKind() == '['; {
	case isArray && (name == "id" || ofLink && (name == "source" || name == "target")):
		id, err := j.id()
		r.Set(j.Field(key, ofLink), id)
		return err
	case name == "crs" || name == "spatialreference":
		return j.readCRS()
	case !isArray && (name == "properties" || name == "attributes" || name == "data"):
		return j.readValues(r, ofLink)
	case ofLink && name == "geometry":
		return j.SkipValue()
	case ofLink:
	case name == "position" && j.cytoscape && !isArray:
		var drawn schema.Record
		if err := j.readValues(&drawn, false); err != nil || !drawn.Has(schema.NodeX) || !drawn.Has(schema.NodeY) {
			return err
		}
		j.Positions.OnScreen = true
		return j.Positions.Draw(0, drawn.Take(schema.NodeX), drawn.Take(schema.NodeY)) // readItem fills in the node
	case isArray && (name == "latlon" || name == "latlng" || name == "latlong"):
		return j.readTuple(r, schema.NodeLatitude, schema.NodeLongitude, schema.NodeZ)
	case isArray && (name == "lonlat" || name == "lnglat" || name == "longlat"):
		return j.readTuple(r, schema.NodeLongitude, schema.NodeLatitude, schema.NodeZ)
	case slices.Contains([]string{"pos", "position", "location", "loc", "coordinates", "coords", "xy", "xyz", "gps", "geometry",
		"latlon", "latlng", "properties", "attributes", "data"}, name):
		return j.readValues(r, false)
	}
	f, start := j.Field(key, ofLink), j.nextOffset()
	value, err := j.raw()
	if f.Sample(value); !ofLink && nodelist.SuggestsLinks(key) {
		j.fallback = append(j.fallback, asideList{start, f, graph.None})
	}
	return err
}

// readTuple reads an array of values with the given meanings.
func (j *reader) readTuple(r *schema.Record, order ...schema.Meaning) error {
	count := 0
	return j.members(func(string) error {
		kind := j.PeekKind()
		if count++; kind == '{' && (order[0] == schema.LinkFrom || order[0] == schema.NodeID && count > 1) {
			return j.readValues(r, order[0] == schema.LinkFrom)
		}
		if count > len(order) || isCollection(kind) && order[count-1] != schema.LinkFrom && order[count-1] != schema.LinkTo {
			return j.Errorf("expected an array of at most %v; if it holds other values, give them keys, or set `columns`", order)
		}
		value, err := j.id()
		r.Set(j.axes[order[count-1]], value)
		return err
	})
}
