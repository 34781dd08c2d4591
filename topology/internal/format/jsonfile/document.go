// Package jsonfile reads networks in JSON, from NetworkX's forms to GeoJSON.
package jsonfile

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/decode"
	"github.com/aggsim/aggsim/topology/internal/input"
	"github.com/aggsim/aggsim/topology/internal/nodelist"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// reader reads a list of nodes, alone or inside an object: any of NetworkX's
// forms, GeoJSON, an answer of a web API, or a map from ids to positions or to
// neighbours. It streams, so memory does not grow with what it ignores.
type reader struct {
	*decode.Decoder
	*state
	cursor
}

// state is shared by all readers of one file.
type state struct {
	axes          [schema.Meanings]*schema.Field
	isDirected    bool
	sink          string
	sinkOffset    int
	idField       *schema.Field
	otherIDs      int         // nodes named by another key than the first node
	namesFeatures func() bool // the word is somewhere in the file
	hasNodeList   bool        // a list is named as one of nodes
	linkList      string      // the text of the first list of links

	// Of the list at hand:
	features  bool             // it holds GeoJSON features
	cytoscape bool             // it holds Cytoscape's elements
	bareLinks bool             // it holds links
	tuple     []schema.Meaning // what a node holds that is a bare array

	// fallback holds the lists that give the links if no list is named as such.
	fallback []asideList
	shapes   geoJSONShapes
}

// recordSeparator starts each line of a GeoJSON text sequence (RFC 8142).
const recordSeparator = "\x1e"

// Read reads any of the forms.
func Read(d *decode.Decoder) error {
	d.Format = "JSON"
	d.Numbers.UseTypes()
	if strings.HasPrefix(d.File.Text, recordSeparator) {
		d.File.Text = strings.ReplaceAll(d.File.Text, recordSeparator, " ")
	}
	j := (&reader{Decoder: d, state: &state{}}).at(0)
	for m := range schema.Meanings {
		j.axes[m] = d.BuiltIn(m)
	}
	j.namesFeatures = sync.OnceValue(func() bool { return strings.Contains(d.File.Text, `features"`) })
	j.shapes.present = hasShapes(d.File.Text)
	err := j.readTop()
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		d.Offset = int(syntax.ByteOffset)
		if errors.Is(err, jsontext.ErrDuplicateName) {
			return d.Errorf("duplicate key %s", text.Quote(syntax.JSONPointer.LastToken()))
		}
		return d.Errorf("not valid JSON: %.200v", syntax.Err)
	}
	if err != nil {
		return err
	}
	if err := j.linkLines(); err != nil {
		return err
	}
	j.dropFalseNodes()
	if err := j.readFallback(); err != nil {
		return err
	}
	if d.Positions.FromGeoJSON {
		d.Format = "GeoJSON"
	}
	if j.isDirected {
		d.Links.Directed = len(d.Links.List)
	}
	if j.otherIDs > 0 {
		d.Note("ids from %s, or another key for %s", text.Quote(j.idField.Name), prose.Count(j.otherIDs, "node"))
	}
	if j.sink != "" {
		v, known := d.Nodes.Lookup(j.sink)
		if d.Offset = j.sinkOffset; !known {
			return d.Errorf("the sink %s is not among the nodes", text.Quote(j.sink))
		}
		d.Traffic.Sinks = append(d.Traffic.Sinks, v)
	}
	if len(d.Nodes.Declared) == 0 {
		return j.linkByProbabilities()
	}
	j.resolveIndices()
	return d.CheckDeclared()
}

// at returns a reader of the value at offset.
func (j *reader) at(offset int) *reader {
	r := &reader{j.Decoder, j.state, newCursor(j.File.Text, offset)}
	r.types = &j.Numbers
	return r
}

// mark points messages at the next value.
func (j *reader) mark() { j.Offset = j.nextOffset() }

func (j *reader) members(read func(key string) error) error {
	if j.StackDepth() >= input.MaxDepth {
		return j.Errorf("values nest deeper than the limit of %d", input.MaxDepth)
	}
	return j.each(read)
}

func (j *reader) readTop() error {
	first, rest, _ := strings.Cut(strings.TrimSpace(j.File.Text), "\n")
	if isJSONLines := strings.HasPrefix(strings.TrimSpace(rest), "{") && strings.HasSuffix(strings.TrimSpace(first), "}"); isJSONLines {
		for j.PeekKind() == '{' {
			if err := j.readItem(""); err != nil {
				return err
			}
		}
	} else if err := j.readDocument(); err != nil {
		return err
	}
	j.mark()
	if _, err := j.ReadToken(); !errors.Is(err, io.EOF) {
		return j.Errorf("more text follows the end of the JSON")
	}
	return nil
}

func namesNodeList(key string) bool {
	switch schema.Normalize(key) {
	case "nodes", "items", "motes", "sensors", "devices", "stations", "vertices", "positions", "points", "locations", "features",
		"geometries":
		return true
	}
	return false
}

func namesLinkList(key string) bool {
	return schema.Normalize(key) == "links" || schema.Normalize(key) == "edges"
}

// readDocument reads a list, or an object whose keys name its parts. Only if no
// key does, others may hold nodes: "field": [200, 200] is not always one.
func (j *reader) readDocument() error {
	if j.mark(); j.PeekKind() != '{' {
		return j.readUnnamedList()
	}
	start := j.Offset
	if read, err := j.readWholeObject(); read || err != nil {
		return err
	}
	hasLists := sync.OnceValue(func() bool {
		return j.hasMember(start, func(key string, kind jsontext.Kind) bool {
			return isCollection(kind) && (namesNodeList(key) || namesLinkList(key) || key == "elements")
		})
	})
	return j.members(func(key string) (err error) {
		j.mark()
		switch name, kind := schema.Normalize(key), j.PeekKind(); {
		case name == "directed":
			j.isDirected = kind == 't'
		case name == "sink" && !isCollection(kind):
			j.sinkOffset = j.Offset
			j.sink, err = j.scalar()
			return err
		case name == "crs" || name == "spatialreference":
			return j.readCRS()
		case name == "type" && strings.HasPrefix(j.File.Text[j.Offset:], `"Topology"`) && strings.Contains(j.File.Text, `"arcs"`):
			return j.UnreadKind("TopoJSON")
		case name == "multigraph", (name == "type" || name == "bbox" && kind == '[') && kind != '{',
			strings.HasPrefix(j.File.Text[j.Offset:], "{}"):
		case !isCollection(kind):
			j.IgnoreList(key)
		case namesLinkList(key):
			return j.readLinkList()
		case namesNodeList(key):
			j.features, j.hasNodeList = name == "features", true
			return j.readList()
		case key == "elements":
			j.cytoscape = true
			return j.readDocument()
		case !hasLists():
			return j.readUnknown(key)
		default:
			return j.ignore(key)
		}
		return j.SkipValue()
	})
}

// readWholeObject reads the next object if it is no document of parts, but a
// GeoJSON shape, NetworkX's tree form or a map from ids to neighbours.
func (j *reader) readWholeObject() (read bool, err error) {
	start := j.Offset
	has := func(name string) bool {
		return j.hasMember(start, func(key string, _ jsontext.Kind) bool { return key == name })
	}
	switch {
	case j.shapes.present && (has("geometry") || has("coordinates")):
		return true, j.readItem("")
	case strings.Contains(j.File.Text, `children"`) && has("children") && !has("nodes"):
		j.Format = "JSON tree"
		return true, j.readSubtree(graph.None, 0)
	}
	switch form := j.adjacencyForm(start); {
	case form == notAdjacency || j.Input.Options.Format == "positions":
		return false, nil
	case form == numberPairs && j.Input.Options.Format != "edges":
		return true, j.Errorf("the arrays could be positions or lists of neighbours; set `format` to positions or edges")
	}
	return true, j.readAdjacencyMap()
}

// readUnknown reads a member that may be a document in a wrapper, a list of
// nodes, a node by its id, or none of these.
func (j *reader) readUnknown(key string) error {
	start, isArray := j.Offset, j.PeekKind() == '['
	inside := strings.TrimLeft(j.File.Text[start+1:], " \t\n")
	first := inside[:min(1, len(inside))]
	isWrapper := func(key string, kind jsontext.Kind) bool { return key == "features" && kind == '[' }
	switch {
	case !isArray && (slices.Contains([]string{"graph", "network", "topology", "data", "result"}, schema.Normalize(key)) ||
		j.namesFeatures() && j.hasMember(start, isWrapper)):
		return j.readDocument()
	case isArray && first == "{" && j.isLink(len(j.File.Text)-len(inside)) && len(j.Nodes.Declared) > 0,
		isArray && first == "[" && nodelist.SuggestsLinks(key) && len(j.Nodes.Declared) > 0:
		return j.ignore(key)
	case isArray && first == "[" && regexp.MustCompile(`coord|pos|loc|xy`).MatchString(schema.Normalize(key)):
		return j.readList()
	case isArray && strings.ContainsAny(first, "{["):
		return j.readUnnamedList()
	case isArray && !strings.ContainsAny(first, "-0123456789"):
		return j.ignore(key)
	}
	var r schema.Record
	lists := len(j.fallback)
	if err := j.readValues(&r, false); err != nil {
		return err
	}
	if !r.Has(schema.NodeX) && !r.Has(schema.NodeLatitude) {
		j.fallback, j.Offset = j.fallback[:lists], start
		return j.at(start).ignore(key)
	}
	r.Set(j.axes[schema.NodeID], key)
	return j.addNode(&r, lists)
}
