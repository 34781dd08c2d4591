package format

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/text"
)

// jsonReader reads a list of nodes, alone or inside an object: any of NetworkX's
// forms, GeoJSON, an answer of a web API, or a map from ids to positions or to
// neighbours. It streams, so memory does not grow with what it ignores.
type jsonReader struct {
	*decoder
	*jsonState
	jsonCursor
}

// jsonState is shared by all readers of one file.
type jsonState struct {
	axes          [meanings]*field
	isDirected    bool
	sink          string
	sinkOffset    int
	idField       *field
	otherIDs      int         // nodes named by another key than the first node
	namesFeatures func() bool // the word is somewhere in the file
	hasNodeList   bool        // a list is named as one of nodes
	linkList      string      // the text of the first list of links

	// Of the list at hand:
	features  bool      // it holds GeoJSON features
	cytoscape bool      // it holds Cytoscape's elements
	bareLinks bool      // it holds links
	tuple     []meaning // what a node holds that is a bare array

	// fallback holds the lists that give the links if no list is named as such.
	fallback []jsonList
	shapes   geoJSONShapes
}

// jsonList is a list that may hold links, or the neighbours of a node.
type jsonList struct {
	offset int
	field  *field
	owner  Node // or None
}

// recordSeparator starts each line of a GeoJSON text sequence (RFC 8142).
const recordSeparator = "\x1e"

func readJSON(d *decoder) error {
	d.format = "JSON"
	d.numbers.UseTypes()
	if strings.HasPrefix(d.file.Text, recordSeparator) {
		d.file.Text = strings.ReplaceAll(d.file.Text, recordSeparator, " ")
	}
	j := (&jsonReader{decoder: d, jsonState: &jsonState{}}).at(0)
	for m := range meanings {
		j.axes[m] = d.builtIn(m)
	}
	j.namesFeatures = sync.OnceValue(func() bool { return strings.Contains(d.file.Text, `features"`) })
	j.shapes.present = hasShapes(d.file.Text)
	err := j.readTop()
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		d.offset = int(syntax.ByteOffset)
		if errors.Is(err, jsontext.ErrDuplicateName) {
			return d.errorf("duplicate key %s", text.Quote(syntax.JSONPointer.LastToken()))
		}
		return d.errorf("not valid JSON: %.200v", syntax.Err)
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
	if d.geoJSON {
		d.format = "GeoJSON"
	}
	if j.isDirected {
		d.directed = len(d.links)
	}
	if j.otherIDs > 0 {
		d.note("ids from %s, or another key for %s", text.Quote(j.idField.name), prose.Count(j.otherIDs, "node"))
	}
	if j.sink != "" {
		v, known := d.Lookup(j.sink)
		if d.offset = j.sinkOffset; !known {
			return d.errorf("the sink %s is not among the nodes", text.Quote(j.sink))
		}
		d.sinks = append(d.sinks, v)
	}
	if len(d.declared) == 0 {
		return j.linkByProbabilities()
	}
	j.resolveIndices()
	return d.checkDeclared()
}

// at returns a reader of the value at offset.
func (j *jsonReader) at(offset int) *jsonReader {
	r := &jsonReader{j.decoder, j.jsonState, newJSONCursor(j.file.Text, offset)}
	r.types = &j.numbers
	return r
}

// mark points messages at the next value.
func (j *jsonReader) mark() { j.offset = j.nextOffset() }

func (j *jsonReader) members(read func(key string) error) error {
	if j.StackDepth() >= maxDepth {
		return j.errorf("values nest deeper than the limit of %d", maxDepth)
	}
	return j.each(read)
}

func (j *jsonReader) readTop() error {
	first, rest, _ := strings.Cut(strings.TrimSpace(j.file.Text), "\n")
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
		return j.errorf("more text follows the end of the JSON")
	}
	return nil
}

func namesNodeList(key string) bool {
	switch normalize(key) {
	case "nodes", "items", "motes", "sensors", "devices", "stations", "vertices", "positions", "points", "locations", "features", "geometries":
		return true
	}
	return false
}

func namesLinkList(key string) bool { return normalize(key) == "links" || normalize(key) == "edges" }

// readDocument reads a list, or an object whose keys name its parts. Only if no
// key does, others may hold nodes: "field": [200, 200] is not always one.
func (j *jsonReader) readDocument() error {
	if j.mark(); j.PeekKind() != '{' {
		return j.readUnnamedList()
	}
	start := j.offset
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
		switch name, kind := normalize(key), j.PeekKind(); {
		case name == "directed":
			j.isDirected = kind == 't'
		case name == "sink" && !isCollection(kind):
			j.sinkOffset = j.offset
			j.sink, err = j.scalar()
			return err
		case name == "crs" || name == "spatialreference":
			return j.readCRS()
		case name == "type" && strings.HasPrefix(j.file.Text[j.offset:], `"Topology"`) && strings.Contains(j.file.Text, `"arcs"`):
			return j.unreadKind("TopoJSON")
		case name == "multigraph", (name == "type" || name == "bbox" && kind == '[') && kind != '{', strings.HasPrefix(j.file.Text[j.offset:], "{}"):
		case !isCollection(kind):
			j.ignoreList(key)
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
func (j *jsonReader) readWholeObject() (read bool, err error) {
	start := j.offset
	has := func(name string) bool {
		return j.hasMember(start, func(key string, _ jsontext.Kind) bool { return key == name })
	}
	switch {
	case j.shapes.present && (has("geometry") || has("coordinates")):
		return true, j.readItem("")
	case strings.Contains(j.file.Text, `children"`) && has("children") && !has("nodes"):
		j.format = "JSON tree"
		return true, j.readSubtree(graph.None, 0)
	}
	switch form := j.adjacencyForm(start); {
	case form == notAdjacency || j.options.Format == "positions":
		return false, nil
	case form == numberPairs && j.options.Format != "edges":
		return true, j.errorf("the arrays could be positions or lists of neighbours; set `format` to positions or edges")
	}
	return true, j.readAdjacencyMap()
}

// ignore skips a list at the top of the document, but keeps it in view: it may
// give the reference system, or links under a name that is not known.
func (j *jsonReader) ignore(key string) error {
	start, f := j.offset, j.ignoreList(key)
	err := j.members(func(key string) error {
		item, err := j.raw()
		if len(f.samples) < maxSamples {
			f.sample(strings.TrimLeft(key+"\n"+item, "\n"))
		}
		return err
	})
	if err != nil {
		return err
	}
	whole := j.file.Text[start:j.end()]
	if f.used = len(f.samples) == 0; !slices.Contains([]string{"graph", "metadata", "meta", "properties", "data"}, key) {
		j.fallback = append(j.fallback, jsonList{start, f, graph.None})
	} else if at := regexp.MustCompile(`(?i)"crs"\s*[:,]`).FindStringIndex(whole); at != nil {
		return j.at(len(j.file.Text) - len(strings.TrimLeft(j.file.Text[start+at[1]:], " \t\n"))).readCRS()
	}
	return nil
}

// readUnknown reads a member that may be a document in a wrapper, a list of
// nodes, a node by its id, or none of these.
func (j *jsonReader) readUnknown(key string) error {
	start, isArray := j.offset, j.PeekKind() == '['
	inside := strings.TrimLeft(j.file.Text[start+1:], " \t\n")
	first := inside[:min(1, len(inside))]
	isWrapper := func(key string, kind jsontext.Kind) bool { return key == "features" && kind == '[' }
	switch {
	case !isArray && (slices.Contains([]string{"graph", "network", "topology", "data", "result"}, normalize(key)) || j.namesFeatures() && j.hasMember(start, isWrapper)):
		return j.readDocument()
	case isArray && first == "{" && j.isLink(len(j.file.Text)-len(inside)) && len(j.declared) > 0,
		isArray && first == "[" && suggestsLinks(key) && len(j.declared) > 0:
		return j.ignore(key)
	case isArray && first == "[" && regexp.MustCompile(`coord|pos|loc|xy`).MatchString(normalize(key)):
		return j.readList()
	case isArray && strings.ContainsAny(first, "{["):
		return j.readUnnamedList()
	case isArray && !strings.ContainsAny(first, "-0123456789"):
		return j.ignore(key)
	}
	var r record
	lists := len(j.fallback)
	if err := j.readValues(&r, false); err != nil {
		return err
	}
	if !r.has(nodeX) && !r.has(nodeLatitude) {
		j.fallback, j.offset = j.fallback[:lists], start
		return j.at(start).ignore(key)
	}
	r.set(j.axes[nodeID], key)
	return j.addJSONNode(&r, lists)
}

// readUnnamedList reads a list whose name does not say what it holds. Bare
// arrays in it may then be positions, links, or the rows of a matrix.
func (j *jsonReader) readUnnamedList() error {
	start, format := j.offset, j.options.Format
	if j.PeekKind() != '[' || len(j.declared) > 0 || format == "positions" || j.schema.order != nil && !j.schema.among(j.schema.order, linkTo) {
		return j.readList()
	}
	if isMatrix, err := j.readMatrix(j.scalarRows(start)); isMatrix || err != nil {
		return cmp.Or(j.SkipValue(), err)
	}
	j.offset = start
	columns, complete := sampleColumns(j.scalarRows(start), 0, j.numbers)
	if format == "edges" || j.schema.order != nil || len(columns) > 1 && !columns[1].numeric() {
		return j.members(func(string) error { return j.readLink() })
	}
	if len(columns) > 1 && len(columns[0].cells) > 1 && classify(columns, complete).links {
		if g := sampleGraph(columns[0].cells, columns[1].cells); g.largest == g.nodes || !complete {
			return j.errorf("the arrays could be positions or links; set `format` to positions or edges")
		}
	}
	return j.readList()
}

// readList reads the nodes, or links, in an array or in an object by their ids.
func (j *jsonReader) readList() error {
	if j.mark(); !isCollection(j.PeekKind()) {
		return cmp.Or(j.SkipValue(), j.errorf("expected a list or an object of nodes"))
	}
	j.bareLinks = false
	return j.members(j.readItem)
}

// readItem reads a node, or a link in a list that holds links alone.
func (j *jsonReader) readItem(id string) error {
	if j.mark(); j.shapes.present && j.PeekKind() == '{' {
		if isShape, err := j.readShape(); isShape || err != nil {
			return err
		}
	}
	if j.cytoscape && j.isLink(j.offset) {
		return j.readLink()
	}
	if !j.cytoscape && len(j.declared) == 0 && (j.bareLinks || j.isLink(j.offset)) {
		j.bareLinks = true
		return j.readLink()
	}
	var r record
	var err error
	lists, drawn := len(j.fallback), len(j.drawn)
	switch kind := j.PeekKind(); {
	case !isCollection(kind): // a bare id
		var value string
		value, err = j.scalar()
		r.set(j.axes[nodeID], value)
	case kind == '[' && id == "":
		err = j.readTuple(&r, j.nodeTuple()...)
	default:
		err = j.readValues(&r, false)
	}
	if err != nil {
		return err
	}
	r.set(j.axes[nodeID], id)
	if j.idField == nil {
		j.idField = r.fields[nodeID]
	} else if r.has(nodeID) && r.fields[nodeID].rank != j.idField.rank {
		j.otherIDs++
	}
	if err = j.addJSONNode(&r, lists); err == nil && len(j.drawn) > drawn {
		j.drawn[drawn].node = j.lastDeclared()
	}
	return err
}

// addJSONNode adds a node, which owns the fallback lists from the given one on.
func (j *jsonReader) addJSONNode(r *record, lists int) error {
	if err := j.addNode(r); err != nil {
		return err
	}
	for i := range j.fallback[lists:] {
		j.fallback[lists+i].owner = j.lastDeclared()
	}
	return nil
}

// nodeTuple says what the bare arrays of a list hold. Three values that start
// with a whole number could be several things, and are left to `columns`.
func (j *jsonReader) nodeTuple() []meaning {
	if j.tuple != nil {
		return j.tuple
	}
	first, rest, _ := strings.Cut(j.file.Text[j.offset+1:], ",")
	switch first = strings.TrimSpace(first); {
	case j.schema.order != nil:
		for _, name := range j.schema.order {
			j.tuple = append(j.tuple, j.schema.find(name, false).meaning)
		}
		return j.tuple
	case strings.HasPrefix(strings.TrimLeft(rest, " \t\n"), "{"): // an id and its attributes
		j.tuple = []meaning{nodeID}
		return j.tuple
	case strings.HasPrefix(first, `"`) && !text.IsNumber(strings.Trim(first, `"`)):
		j.tuple = []meaning{nodeID, nodeX, nodeY, nodeZ}
	case strings.ContainsAny(first, ".-"):
		j.tuple = []meaning{nodeX, nodeY, nodeZ}
	default:
		j.tuple = []meaning{nodeX, nodeY}
	}
	j.note("arrays taken as %v", j.tuple)
	return j.tuple
}

// isLink reports whether the value at offset is an object with two ends and no position.
func (j *jsonReader) isLink(offset int) bool {
	var has [meanings]bool
	var see func(c *jsonCursor, isOuter bool)
	see = func(c *jsonCursor, isOuter bool) {
		if c.PeekKind() != '{' {
			_ = c.SkipValue() // the real pass reports faults
			return
		}
		_ = c.each(func(key string) error {
			if key == "data" && isOuter && j.cytoscape {
				see(c, false)
				return nil
			}
			has[j.schema.find(key, true).meaning], has[j.schema.find(key, false).meaning] = true, true
			has[nodeX] = has[nodeX] || key == "geometry" || key == "pos" || key == "position"
			return c.SkipValue()
		})
	}
	if strings.HasPrefix(j.file.Text[offset:], "{") {
		see(new(newJSONCursor(j.file.Text, offset)), true)
	}
	return has[linkFrom] && has[linkTo] && !has[nodeX] && !has[nodeLatitude]
}

// readValues fills r from an object, with the objects in it, or from an array.
func (j *jsonReader) readValues(r *record, ofLink bool) error {
	switch kind := j.PeekKind(); {
	case kind == '[' && ofLink:
		return j.readTuple(r, linkFrom, linkTo, linkCost)
	case kind == '[':
		return j.readTuple(r, nodeX, nodeY, nodeZ)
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
			r.set(j.field(key, ofLink), value)
		}
		return err
	})
	r.geoJSON = r.geoJSON || isPoint && hasCoordinates && r.has(nodeX)
	return err
}

// readNested reads a member of a node or a link that is an array or an object.
func (j *jsonReader) readNested(r *record, key string, ofLink bool) error {
	switch name, isArray := normalize(key), j.PeekKind() == '['; {
	case isArray && (name == "id" || ofLink && (name == "source" || name == "target")):
		id, err := j.id()
		r.set(j.field(key, ofLink), id)
		return err
	case name == "crs" || name == "spatialreference":
		return j.readCRS()
	case !isArray && (name == "properties" || name == "attributes" || name == "data"):
		return j.readValues(r, ofLink)
	case ofLink && name == "geometry":
		return j.SkipValue()
	case ofLink:
	case name == "position" && j.cytoscape && !isArray:
		var drawn record
		if err := j.readValues(&drawn, false); err != nil || !drawn.has(nodeX) || !drawn.has(nodeY) {
			return err
		}
		j.onScreen = true
		return j.draw(0, drawn.take(nodeX), drawn.take(nodeY)) // readItem fills in the node
	case isArray && (name == "latlon" || name == "latlng" || name == "latlong"):
		return j.readTuple(r, nodeLatitude, nodeLongitude, nodeZ)
	case isArray && (name == "lonlat" || name == "lnglat" || name == "longlat"):
		return j.readTuple(r, nodeLongitude, nodeLatitude, nodeZ)
	case slices.Contains([]string{"pos", "position", "location", "loc", "coordinates", "coords", "xy", "xyz", "gps", "geometry", "latlon", "latlng", "properties", "attributes", "data"}, name):
		return j.readValues(r, false)
	}
	f, start := j.field(key, ofLink), j.nextOffset()
	value, err := j.raw()
	if f.sample(value); !ofLink && suggestsLinks(key) {
		j.fallback = append(j.fallback, jsonList{start, f, graph.None})
	}
	return err
}

// readTuple reads an array of values with the given meanings.
func (j *jsonReader) readTuple(r *record, order ...meaning) error {
	count := 0
	return j.members(func(string) error {
		kind := j.PeekKind()
		if count++; kind == '{' && (order[0] == linkFrom || order[0] == nodeID && count > 1) {
			return j.readValues(r, order[0] == linkFrom)
		}
		if count > len(order) || isCollection(kind) && order[count-1] != linkFrom && order[count-1] != linkTo {
			return j.errorf("expected an array of at most %v; if it holds other values, give them keys, or set `columns`", order)
		}
		value, err := j.id()
		r.set(j.axes[order[count-1]], value)
		return err
	})
}

// json writes NetworkX's node-link form. Versions up to 3.5 look for the links
// under "links" and later ones under "edges", so they stand under both.
func (e *encoder) json(w *bufio.Writer) {
	put(w, `{"directed": false, "multigraph": `, strconv.FormatBool(e.hasParallelLinks()), `, "graph": {},`, "\n", ` "nodes": [`)
	gap := "\n  "
	for _, v := range e.nodes {
		put(w, gap, `{"id": `, jsonText(e.Network.ID(v)))
		jsonMembers(w, e.nodeAttributes, v)
		gap = ",\n  "
	}
	for _, key := range [...]string{"links", "edges"} {
		put(w, "],\n \"", key, `": [`)
		gap = "\n  "
		for l := range e.links() {
			put(w, gap)
			e.jsonLink(w, l)
			gap = ",\n  "
		}
	}
	put(w, "]}\n")
}

func (e *encoder) jsonLink(w *bufio.Writer, l encodedLink) {
	put(w, `{"source": `, jsonText(e.Network.ID(l.Child)), `, "target": `, jsonText(e.Network.ID(l.Parent)))
	jsonMembers(w, e.linkAttributes, l)
}

func jsonMembers[T any](w *bufio.Writer, attributes []attribute[T], item T) {
	for _, a := range attributes {
		value := a.value(item)
		if a.isText() || value != "" && value == a.word {
			value = jsonText(value)
		} else if value == "" {
			continue
		}
		put(w, `, "`, a.name, `": `, value)
	}
	put(w, "}")
}

func jsonText(s string) string {
	quoted, _ := jsontext.AppendQuote(nil, s) // newEncoder has checked that s is UTF-8
	return string(quoted)
}
