package graphs

import (
	"cmp"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/topology/internal/content"
	"github.com/aggsim/aggsim/topology/internal/schema"
)

// dotAttribute is one NAME=VALUE. A nil field stands for pos.
type dotAttribute struct {
	node   content.Node
	field  *schema.Field
	value  string
	offset int
}

func (a dotAttribute) applyTo(r *schema.Record) {
	switch {
	case a.field == nil:
	case a.value == "" && r.Fields[a.field.Meaning] == a.field: // it undoes a default
		r.Fields[a.field.Meaning], r.Values[a.field.Meaning] = nil, ""
	default:
		r.Set(a.field, a.value)
	}
}

// withAttributes returns a copy of r with the attributes applied, or r if there are none.
func withAttributes(r *schema.Record, list []dotAttribute) *schema.Record {
	if len(list) == 0 {
		return r
	}
	changed := *r
	for _, a := range list {
		a.applyTo(&changed)
	}
	return &changed
}

func (r *dotReader) applyNodeAttributes() error {
	rest := r.attributes
	slices.SortStableFunc(rest, func(a, b dotAttribute) int { return cmp.Compare(a.node, b.node) })
	var positions []dotAttribute
	for v := range content.Node(r.Nodes.Len()) {
		item, pos := *r.defaults[v], dotAttribute{}
		for r.Nodes.PointTo(v); len(rest) > 0 && rest[0].node == v; rest = rest[1:] {
			if rest[0].applyTo(&item); rest[0].field == nil {
				pos = rest[0]
			} else {
				r.Offset = rest[0].offset
			}
		}
		if err := r.SetAttributes(v, &item); err != nil {
			return err
		}
		if pos.value != "" && r.Positions.Placed == 0 {
			positions = append(positions, pos)
		}
	}
	if r.Positions.Placed > 0 {
		return nil
	}
	// NetworkX writes a position as Python prints it, in brackets.
	for _, pos := range positions {
		words := strings.FieldsFunc(pos.value, func(c rune) bool { return strings.ContainsRune(", !()[]", c) })
		r.Offset = pos.offset
		if err := r.Positions.Draw(pos.node, words[:min(len(words), 3)]...); err != nil {
			return err
		}
	}
	return nil
}

func (r *dotReader) setGraphAttribute(key, value string) error {
	if strings.EqualFold(key, "crs") {
		return r.Positions.SetCRS(value)
	}
	return nil
}

// readDefaults reads the defaults of nodes (side 0) or of edges (side 1).
func (r *dotReader) readDefaults(g *dotGraph, side int) error {
	if err := r.readList(side == 1); err != nil {
		return err
	}
	for _, a := range r.list {
		if a.field != nil && a.field.Meaning != schema.Unused {
			g.own[side] = append(slices.DeleteFunc(g.own[side], func(old dotAttribute) bool { return old.field == a.field }), a)
		}
	}
	g.defaults[side] = withAttributes(g.defaults[side], r.list)
	return nil
}

// readList reads the attributes of a node or an edge into r.list.
func (r *dotReader) readList(ofLink bool) error {
	r.list, r.key = r.list[:0], ""
	return r.readAttributes(func(key, value string) error {
		switch {
		case key == "key" && ofLink:
			r.key = value
		case key == "pos":
			r.list = append(r.list, dotAttribute{value: value, offset: r.Offset})
		case !isStyle(key) && (key != "label" || ofLink):
			r.list = append(r.list, dotAttribute{field: r.Field(key, ofLink), value: value, offset: r.Offset})
		}
		return nil
	})
}

// readAttributes reads any lists in brackets.
func (r *dotReader) readAttributes(use func(key, value string) error) error {
	for r.accept("[") {
		for !r.accept("]") {
			key, ok := r.name()
			if !ok || !r.accept("=") {
				return r.expected("NAME=VALUE or ]")
			}
			value, ok := r.name()
			if !ok {
				return r.expected("a value")
			}
			_ = r.accept(",") || r.accept(";")
			if err := use(key, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// isStyle reports whether an attribute is about the picture alone. A height is
// that of a shape, not one above the ground.
func isStyle(key string) bool {
	switch key {
	case "shape", "width", "height", "color", "fillcolor", "style", "penwidth", "dir", "fontname", "fontsize":
		return true
	}
	return false
}
