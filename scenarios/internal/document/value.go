// Package document holds a YAML document as a tree that remembers where each
// value came from, and maps it to and from tagged structs of options.
package document

import (
	"fmt"
	"slices"
	"strings"
)

// Origin is where a value was written: a file and line, or a flag.
type Origin struct {
	File string
	Line int
}

// Error is an error in a document.
type Error struct {
	Origin
	Cause string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Cause
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Cause)
}

// Errorf returns an [Error] at this origin.
func (o Origin) Errorf(format string, args ...any) error {
	return &Error{o, fmt.Sprintf(format, args...)}
}

// Shape tells the kinds of value apart.
type Shape int

// The shapes of a value.
const (
	Null Shape = iota
	Scalar
	List
	Map
)

// Value is a node of a document. Values are shared, and never changed once made.
type Value struct {
	Origin
	Shape Shape
	// Text is a scalar as written. Quoted marks it as text even if it reads as a number.
	Text   string
	Quoted bool
	// Path is the resolved path of an encoded scalar that names an input file.
	Path string
	// Inexact marks a computed number, which a count may round.
	Inexact bool
	Items   []*Value
	Entries []Entry
	// Lenient marks a map whose kind is swept, so that it may hold the keys of other kinds.
	Lenient bool
}

// Entry is a key of a map, and its value.
type Entry struct {
	Origin
	Key   string
	Value *Value
}

// Text returns a scalar that is text.
func Text(text string) *Value { return &Value{Shape: Scalar, Text: text, Quoted: true} }

// Plain returns a scalar that is a number or a truth value.
func Plain(text string) *Value { return &Value{Shape: Scalar, Text: text} }

// Fold returns the form of a key or name under which its spellings agree.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || r == ' ' {
			return '_'
		}
		return r
	}, strings.ToLower(strings.TrimSpace(name)))
}

// Match returns the valid name that text spells, in any letter case.
func Match(text string, valid []string) (string, bool) {
	i := slices.IndexFunc(valid, func(name string) bool { return Fold(name) == Fold(text) })
	if i < 0 {
		return "", false
	}
	return valid[i], true
}

func (v *Value) find(key string) int {
	key = Fold(key)
	return slices.IndexFunc(v.Entries, func(e Entry) bool { return Fold(e.Key) == key })
}

// Get returns the value of a map's key, or nil if it is absent or empty.
func (v *Value) Get(key string) *Value {
	if v == nil {
		return nil
	}
	if i := v.find(key); i >= 0 && v.Entries[i].Value.Shape != Null {
		return v.Entries[i].Value
	}
	return nil
}

// With returns a copy of a map in which key has the given value.
func (v *Value) With(key string, value *Value) *Value {
	changed := *v
	changed.Entries = slices.Clone(v.Entries)
	if i := v.find(key); i >= 0 {
		changed.Entries[i].Value = value
	} else {
		changed.Entries = append(changed.Entries, Entry{value.Origin, key, value})
	}
	return &changed
}

// Without returns a copy of a map that lacks key.
func (v *Value) Without(key string) *Value {
	changed := *v
	if i := v.find(key); i >= 0 {
		changed.Entries = slices.Delete(slices.Clone(v.Entries), i, i+1)
	}
	return &changed
}

// AsMap reads a lone name as the map that has it as its kind.
func (v *Value) AsMap() *Value {
	if v.Shape != Scalar {
		return v
	}
	return &Value{Origin: v.Origin, Shape: Map, Entries: []Entry{{v.Origin, "kind", v}}}
}

// AsList reads a single value as a list of one.
func (v *Value) AsList() []*Value {
	if v.Shape == List {
		return v.Items
	}
	return []*Value{v}
}

// Locate returns the origin of a dotted key, or of its nearest parent that is written.
func (v *Value) Locate(key string) Origin {
	for part := range strings.SplitSeq(key, ".") {
		next := v.Get(part)
		if next == nil {
			break
		}
		v = next
	}
	return v.Origin
}

// Describe names a value for an error message.
func (v *Value) Describe() string {
	switch v.Shape {
	case Scalar:
		return fmt.Sprintf("%.60q", v.Text)
	case List:
		return "a list"
	case Map:
		return "a map"
	}
	return "nothing"
}
