package format

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/aggsim/aggsim/internal/text"
)

// jsonReader reads a list of nodes, alone or inside an object: NetworkX's
// node-link form, GeoJSON points, an answer of a web API, or a map from ids to
// positions. It streams, so memory does not grow with what it ignores.
type jsonReader struct {
	*decoder
	*jsontext.Decoder
	axes       [meanings]*field
	features   bool // the list at hand holds GeoJSON features
	isDirected bool
	sink       string
	sinkOffset int
	tuple      []meaning // what a node holds that is a bare array
	bareLinks  bool      // the list at hand holds links
	idField    *field
	otherIDs   int // nodes named by another key than the first node
}

func readJSON(d *decoder) error {
	d.format = "JSON"
	j := jsonReader{decoder: d, Decoder: jsontext.NewDecoder(strings.NewReader(d.file.Text))}
	for m := range meanings {
		j.axes[m] = d.builtIn(m)
	}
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
	if j.isDirected {
		d.directed = len(d.links)
	}
	if j.otherIDs > 0 {
		d.note("ids from %s, or another key for %s", text.Quote(j.idField.name), plural(j.otherIDs, "node"))
	}
	if j.sink != "" {
		v := slices.Index(d.IDs, j.sink)
		if d.offset = j.sinkOffset; v < 0 {
			return d.errorf("the sink %s is not among the nodes", text.Quote(j.sink))
		}
		d.sinks = append(d.sinks, Node(v))
	}
	if len(d.declared) == 0 {
		return nil
	}
	return d.checkDeclared()
}

func (j *jsonReader) readTop() error {
	if j.isOnePerLine() {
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

// isOnePerLine recognises JSON Lines.
func (j *jsonReader) isOnePerLine() bool {
	first, rest, _ := strings.Cut(strings.TrimSpace(j.file.Text), "\n")
	return strings.HasPrefix(strings.TrimSpace(rest), "{") && strings.HasSuffix(strings.TrimSpace(first), "}")
}

// mark points messages at the next value.
func (j *jsonReader) mark() {
	rest := j.file.Text[j.InputOffset():]
	j.offset = len(j.file.Text) - len(strings.TrimLeft(rest, " \t\n,:"))
}

// members calls read for each member of the array or object that comes next,
// with its key if it has one. Each call must consume one value.
func (j *jsonReader) members(read func(key string) error) error {
	open, err := j.ReadToken()
	if err != nil {
		return err
	}
	if j.StackDepth() > maxDepth {
		return j.errorf("values nest deeper than the limit of %d", maxDepth)
	}
	isObject := open.Kind() == '{'
	for next := j.PeekKind(); next != ']' && next != '}' && next != 0; next = j.PeekKind() {
		key := ""
		if isObject {
			token, err := j.ReadToken()
			if err != nil {
				return err
			}
			key = token.String()
		}
		if err := read(key); err != nil {
			return err
		}
	}
	_, err = j.ReadToken()
	return err
}

func (j *jsonReader) isCollection() bool { return j.PeekKind() == '[' || j.PeekKind() == '{' }

// readList reads the nodes, or links, in an array or in an object by their ids.
func (j *jsonReader) readList() error {
	if j.mark(); !j.isCollection() {
		return cmp.Or(j.SkipValue(), j.errorf("expected a list or an object of nodes"))
	}
	j.bareLinks = false
	return j.members(j.readItem)
}

// lookAhead shows the keys of the object at offset, and leaves it unread.
func (j *jsonReader) lookAhead(offset int, see func(key string, isCollection bool)) {
	ahead := jsonReader{Decoder: jsontext.NewDecoder(strings.NewReader(j.file.Text[offset:])), decoder: j.decoder}
	if ahead.PeekKind() == '{' {
		_ = ahead.members(func(key string) error { // the real pass reports faults
			see(key, ahead.isCollection())
			return ahead.SkipValue()
		})
	}
}

func namesNodeList(key string) bool {
	switch normalize(key) {
	case "nodes", "items", "motes", "sensors", "devices", "stations", "vertices", "positions", "points", "locations", "features":
		return true
	}
	return false
}

func namesLinkList(key string) bool { return normalize(key) == "links" || normalize(key) == "edges" }

// readDocument reads a list, or an object whose keys name its parts. Only if no
// key does, others may hold nodes: "field": [200, 200] is not always one.
func (j *jsonReader) readDocument() error {
	if j.mark(); j.PeekKind() != '{' {
		return j.readList()
	}
	start := j.offset
	hasLists := sync.OnceValue(func() (found bool) {
		j.lookAhead(start, func(key string, isCollection bool) {
			found = found || isCollection && (namesNodeList(key) || namesLinkList(key))
		})
		return found
	})
	return j.members(func(key string) (err error) {
		j.mark()
		switch name := normalize(key); {
		case name == "directed":
			j.isDirected = j.PeekKind() == 't'
		case name == "sink" && !j.isCollection():
			j.sinkOffset = j.offset
			j.sink, err = j.scalar()
			return err
		case name == "multigraph", name == "type" && !j.isCollection(), strings.HasPrefix(j.file.Text[j.offset:], "{}"):
		case j.isCollection() && namesLinkList(key):
			return j.members(func(string) error { return j.readLink() })
		case j.isCollection() && namesNodeList(key):
			j.features = name == "features"
			return j.readList()
		case j.isCollection() && !hasLists():
			return j.readUnknown(key)
		default:
			j.ignore(key)
		}
		return j.SkipValue()
	})
}

func (j *jsonReader) ignore(key string) { j.all = append(j.all, &field{name: key}) }

// readUnknown reads a member that may be a document in a wrapper, a list of
// nodes, a node by its id, or none of these.
func (j *jsonReader) readUnknown(key string) error {
	inside := strings.TrimLeft(j.file.Text[j.offset+1:], " \t\n")
	first := inside[:min(1, len(inside))]
	switch isArray := j.PeekKind() == '['; {
	case !isArray && slices.Contains([]string{"graph", "network", "topology", "data", "result"}, normalize(key)):
		return j.readDocument()
	case isArray && strings.ContainsAny(first, "{["):
		return j.readList()
	case isArray && !strings.ContainsAny(first, "-0123456789"):
		j.ignore(key)
		return j.SkipValue()
	}
	var r record
	if err := j.readValues(&r, false); err != nil {
		return err
	}
	if !r.has(nodeX) && !r.has(nodeLatitude) {
		j.ignore(key)
		return nil
	}
	r.set(j.axes[nodeID], key)
	return j.addNode(&r)
}

func (j *jsonReader) readLink() error {
	var r record
	j.mark()
	if err := j.readValues(&r, true); err != nil {
		return err
	}
	return j.addLink(&r)
}

// readItem reads a node, or a link in a list that holds links alone.
func (j *jsonReader) readItem(id string) error {
	if j.mark(); len(j.declared) == 0 && (j.bareLinks || j.nextIsLink()) {
		j.bareLinks = true
		return j.readLink()
	}
	var r record
	if !j.isCollection() { // a bare id
		value, err := j.scalar()
		if r.set(j.axes[nodeID], value); err != nil {
			return err
		}
	} else if j.PeekKind() == '[' && id == "" {
		if err := j.readTuple(&r, j.nodeTuple()...); err != nil {
			return err
		}
	} else if err := j.readValues(&r, false); err != nil {
		return err
	}
	r.set(j.axes[nodeID], id)
	if j.idField == nil {
		j.idField = r.fields[nodeID]
	} else if r.has(nodeID) && r.fields[nodeID].rank != j.idField.rank {
		j.otherIDs++
	}
	return j.addNode(&r)
}

// nodeTuple says what the bare arrays of a list hold. Three values that start
// with a whole number could be several things, and are left to `columns`.
func (j *jsonReader) nodeTuple() []meaning {
	if j.tuple != nil {
		return j.tuple
	}
	first, _, _ := strings.Cut(j.file.Text[j.offset+1:], ",")
	switch first = strings.TrimSpace(first); {
	case j.schema.order != nil:
		for _, name := range j.schema.order {
			j.tuple = append(j.tuple, j.schema.find(name, false).meaning)
		}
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

// nextIsLink looks ahead, to see whether the next value is an object with two
// ends and no position.
func (j *jsonReader) nextIsLink() bool {
	var has [meanings]bool
	j.lookAhead(j.offset, func(key string, _ bool) {
		has[j.schema.find(key, true).meaning], has[j.schema.find(key, false).meaning] = true, true
	})
	return has[linkFrom] && has[linkTo] && !has[nodeX] && !has[nodeLatitude]
}

// readValues fills r from an object, with the objects in it, or from an array.
func (j *jsonReader) readValues(r *record, ofLink bool) error {
	switch {
	case j.PeekKind() == '[' && ofLink:
		return j.readTuple(r, linkFrom, linkTo, linkCost)
	case j.PeekKind() == '[':
		return j.readTuple(r, nodeX, nodeY, nodeZ)
	case j.PeekKind() != '{':
		return j.SkipValue()
	}
	return j.members(func(key string) error {
		name := ""
		if j.isCollection() {
			name = normalize(key)
		}
		switch {
		case name == "coordinates" && j.features:
			return j.readTuple(r, nodeLongitude, nodeLatitude, nodeZ)
		case slices.Contains([]string{"pos", "position", "location", "loc", "coordinates", "coords", "xy", "xyz", "gps", "geometry", "properties", "attributes", "data"}, name):
			return j.readValues(r, ofLink)
		case j.isCollection():
			j.field(key, ofLink)
			return j.SkipValue()
		}
		value, err := j.scalar()
		r.set(j.field(key, ofLink), value)
		return err
	})
}

// readTuple reads an array of values with the given meanings.
func (j *jsonReader) readTuple(r *record, order ...meaning) error {
	count := 0
	return j.members(func(string) error {
		if count++; j.PeekKind() == '{' && order[0] == linkFrom {
			return j.readValues(r, true)
		}
		if count > len(order) || j.isCollection() {
			return j.errorf("expected an array of at most %v; if it holds other values, give them keys, or set `columns`", order)
		}
		value, err := j.scalar()
		r.set(j.axes[order[count-1]], value)
		return err
	})
}

// scalar returns a string, number or truth value as text, and null as "".
func (j *jsonReader) scalar() (string, error) {
	value, err := j.ReadValue()
	if err != nil || value.Kind() == 'n' {
		return "", err
	}
	raw := j.file.Text[j.InputOffset()-int64(len(value)) : j.InputOffset()]
	switch {
	case raw[0] != '"':
		return raw, nil
	case !strings.Contains(raw, `\`):
		return raw[1 : len(raw)-1], nil
	}
	unquoted, err := jsontext.AppendUnquote(nil, value)
	return string(unquoted), err
}

// json writes NetworkX's node-link form.
func (e *encoder) json(w *bufio.Writer) {
	put(w, `{"directed": false, "multigraph": `, strconv.FormatBool(e.hasParallelLinks()), `, "graph": {},`, "\n", ` "nodes": [`)
	gap := "\n  "
	for _, v := range e.nodes {
		put(w, gap, `{"id": `, jsonText(e.Network.ID(v)))
		jsonMembers(w, e.nodeAttributes, v)
		gap = ",\n  "
	}
	put(w, "],\n", ` "links": [`)
	gap = "\n  "
	for l := range e.links() {
		put(w, gap, `{"source": `, jsonText(e.Network.ID(l.Child)), `, "target": `, jsonText(e.Network.ID(l.Parent)))
		jsonMembers(w, e.linkAttributes, l)
		gap = ",\n  "
	}
	put(w, "]}\n")
}

func jsonMembers[T any](w *bufio.Writer, attributes []attribute[T], item T) {
	for _, a := range attributes {
		value := a.value(item)
		if a.isText() {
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
