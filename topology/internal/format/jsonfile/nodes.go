package jsonfile

import (
	"cmp"
	"strings"

	"github.com/aggsim/aggsim/internal/text"
	"github.com/aggsim/aggsim/topology/internal/format/tables"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// readUnnamedList reads a list whose name does not say what it holds. Bare
// arrays in it may then be positions, links, or the rows of a matrix.
func (j *reader) readUnnamedList() error {
	start, format := j.Offset, j.Input.Options.Format
	if j.PeekKind() != '[' || len(j.Nodes.Declared) > 0 || format == "positions" ||
		j.Schema.Order != nil && !j.Schema.Among(j.Schema.Order, schema.LinkTo) {
		return j.readList()
	}
	if isMatrix, err := tables.ReadMatrix(j.Decoder, j.scalarRows(start)); isMatrix || err != nil {
		return cmp.Or(j.SkipValue(), err)
	}
	j.Offset = start
	switch hasNames, isGraph := tables.SignsOfLinks(j.scalarRows(start), j.Numbers); {
	case format == "edges" || j.Schema.Order != nil || hasNames:
		return j.members(func(string) error { return j.readLink() })
	case isGraph:
		return j.Errorf("the arrays could be positions or links; set `format` to positions or edges")
	}
	return j.readList()
}

// readList reads the nodes, or links, in an array or in an object by their ids.
func (j *reader) readList() error {
	if j.mark(); !isCollection(j.PeekKind()) {
		return cmp.Or(j.SkipValue(), j.Errorf("expected a list or an object of nodes"))
	}
	j.bareLinks = false
	return j.members(j.readItem)
}

// readItem reads a node, or a link in a list that holds links alone.
func (j *reader) readItem(id string) error {
	if j.mark(); j.shapes.present && j.PeekKind() == '{' {
		if isShape, err := j.readShape(); isShape || err != nil {
			return err
		}
	}
	if j.cytoscape && j.isLink(j.Offset) {
		return j.readLink()
	}
	if !j.cytoscape && len(j.Nodes.Declared) == 0 && (j.bareLinks || j.isLink(j.Offset)) {
		j.bareLinks = true
		return j.readLink()
	}
	var r schema.Record
	var err error
	lists, drawn := len(j.fallback), len(j.Positions.Drawn)
	switch kind := j.PeekKind(); {
	case !isCollection(kind): // a bare id
		var value string
		value, err = j.scalar()
		r.Set(j.axes[schema.NodeID], value)
	case kind == '[' && id == "":
		err = j.readTuple(&r, j.nodeTuple()...)
	default:
		err = j.readValues(&r, false)
	}
	if err != nil {
		return err
	}
	r.Set(j.axes[schema.NodeID], id)
	if j.idField == nil {
		j.idField = r.Fields[schema.NodeID]
	} else if r.Has(schema.NodeID) && r.Fields[schema.NodeID].Rank != j.idField.Rank {
		j.otherIDs++
	}
	if err = j.addNode(&r, lists); err == nil && len(j.Positions.Drawn) > drawn {
		j.Positions.Drawn[drawn].Node = j.Nodes.LastDeclared()
	}
	return err
}

// addNode adds a node, which owns the fallback lists from the given one on.
func (j *reader) addNode(r *schema.Record, lists int) error {
	if err := j.AddNode(r); err != nil {
		return err
	}
	for i := range j.fallback[lists:] {
		j.fallback[lists+i].owner = j.Nodes.LastDeclared()
	}
	return nil
}

// nodeTuple says what the bare arrays of a list hold. Three values that start
// with a whole number could be several things, and are left to `columns`.
func (j *reader) nodeTuple() []schema.Meaning {
	if j.tuple != nil {
		return j.tuple
	}
	first, rest, _ := strings.Cut(j.File.Text[j.Offset+1:], ",")
	switch first = strings.TrimSpace(first); {
	case j.Schema.Order != nil:
		for _, name := range j.Schema.Order {
			j.tuple = append(j.tuple, j.Schema.Find(name, false).Meaning)
		}
		return j.tuple
	case strings.HasPrefix(strings.TrimLeft(rest, " \t\n"), "{"): // an id and its attributes
		j.tuple = []schema.Meaning{schema.NodeID}
		return j.tuple
	case strings.HasPrefix(first, `"`) && !text.IsNumber(strings.Trim(first, `"`)):
		j.tuple = []schema.Meaning{schema.NodeID, schema.NodeX, schema.NodeY, schema.NodeZ}
	case strings.ContainsAny(first, ".-"):
		j.tuple = []schema.Meaning{schema.NodeX, schema.NodeY, schema.NodeZ}
	default:
		j.tuple = []schema.Meaning{schema.NodeX, schema.NodeY}
	}
	j.Note("arrays taken as %v", j.tuple)
	return j.tuple
}
