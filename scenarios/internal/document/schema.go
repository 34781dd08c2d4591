package document

import (
	"encoding"
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	"github.com/invopop/jsonschema"

	"github.com/aggsim/aggsim/internal/option"
)

// Schemas makes JSON Schemas from tagged structs.
type Schemas struct {
	Mapper *Mapper
	// Special holds the schemas of types that have a [Codec].
	Special map[reflect.Type]*jsonschema.Schema
}

// AnyOf returns the schema that each of the given ones satisfies.
func AnyOf(forms ...*jsonschema.Schema) *jsonschema.Schema { return &jsonschema.Schema{AnyOf: forms} }

// Enum returns the schema of a few names.
func Enum(names ...string) *jsonschema.Schema {
	s := &jsonschema.Schema{Type: "string"}
	for _, name := range names {
		s.Enum = append(s.Enum, name)
	}
	return s
}

// Object returns the schema of a struct's keys, with the values in it as defaults.
func (s Schemas) Object(defaults reflect.Value) *jsonschema.Schema {
	object := &jsonschema.Schema{Type: "object", Properties: jsonschema.NewProperties(), AdditionalProperties: jsonschema.FalseSchema}
	if defaults.Kind() != reflect.Struct {
		return object
	}
	for _, f := range option.Fields(defaults.Type()) {
		value := defaults.FieldByIndex(f.Index)
		property := *s.of(value, f)
		property.Description = f.Tag.Get("doc")
		if kinds := f.List("kinds"); kinds != nil {
			property.Description += " (for " + strings.Join(kinds, ", ") + ")"
		}
		if given := s.Mapper.encode(value, f); given.Shape == Scalar && f.AppliesTo(option.Kind(defaults)) {
			property.Default = given
		}
		if other, shared := object.Properties.Get(f.Key); shared { // by different kinds
			either := AnyOf(other, &property)
			either.Description = other.Description + "; or " + property.Description
			object.Properties.Set(f.Key, either)
			continue
		}
		object.Properties.Set(f.Key, &property)
	}
	return object
}

func (s Schemas) of(value reflect.Value, f option.Field) *jsonschema.Schema {
	t := value.Type()
	if special, ok := s.Special[t]; ok {
		return special
	}
	switch t.Kind() {
	case reflect.Pointer:
		return s.of(reflect.Zero(t.Elem()), f)
	case reflect.Slice, reflect.Array:
		item := s.of(reflect.Zero(t.Elem()), f)
		return AnyOf(&jsonschema.Schema{Type: "array", Items: item}, item)
	case reflect.Struct:
		return s.Struct(value)
	}
	scalar := scalarSchema(t, f)
	if words := f.List("word"); words != nil {
		return AnyOf(scalar, Enum(words...))
	}
	return scalar
}

// Struct returns the schema of a struct, which its kind alone may stand for.
func (s Schemas) Struct(defaults reflect.Value) *jsonschema.Schema {
	object := s.Object(defaults)
	kind, ok := object.Properties.Get("kind")
	if !ok {
		return object
	}
	if reflect.PointerTo(defaults.Type()).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()) {
		name := *kind
		*kind = *AnyOf(&name, &jsonschema.Schema{Type: "string", Pattern: `^\w+ *\(.*\)$`})
	}
	return AnyOf(kind, object)
}

const durationPattern = `^(([0-9.]+ *(ns|us|µs|ms|s|m|min|h) *)+|[0-9.]+ *(d|days?|y|years?))$`

func scalarSchema(t reflect.Type, f option.Field) *jsonschema.Schema {
	switch {
	case t.Kind() == reflect.Bool:
		return &jsonschema.Schema{Type: "boolean"}
	case t.Kind() == reflect.String && f.List("enum") != nil:
		return Enum(slices.DeleteFunc(f.List("enum"), func(name string) bool { return name == "" })...)
	case t.Kind() == reflect.String:
		return AnyOf(&jsonschema.Schema{Type: "string"}, &jsonschema.Schema{Type: "number"})
	case isDuration(t):
		return AnyOf(&jsonschema.Schema{Type: "string", Pattern: durationPattern}, &jsonschema.Schema{Type: "number"})
	}
	number := &jsonschema.Schema{Type: "integer"}
	if reflect.Zero(t).CanFloat() {
		number.Type = "number"
	}
	bound := func(tag string) json.Number {
		if x, ok := f.Bound(tag); ok {
			return json.Number(encodeScalar(reflect.ValueOf(x), option.Field{}).Text)
		}
		return ""
	}
	number.Minimum, number.Maximum, number.ExclusiveMinimum = bound("min"), bound("max"), bound("above")
	return number
}
