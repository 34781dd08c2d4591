package document

import (
	"encoding"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/option"
)

// Codec maps a type whose written form its tags cannot describe.
type Codec struct {
	Decode func(v *Value, into reflect.Value, key string) error
	Encode func(from reflect.Value) *Value
}

// Mapper maps between documents and structs tagged as package option describes.
type Mapper struct {
	Codecs map[reflect.Type]Codec
	// MoreValues adds to the enum of a key, by its dotted path.
	MoreValues map[string][]string
	// Dir is the folder that a file's paths start from. Those of flags start from the working folder.
	Dir string
	// Paths records the input files met, by their resolved path.
	Paths map[string]*Value
	// Spelling receives the standard spelling of each scalar that it has as a key.
	Spelling map[*Value]string
	// Ignored receives a note for each key of a lenient map that no kind takes.
	Ignored []string

	fields map[reflect.Type][]option.Field
}

func (m *Mapper) fieldsOf(t reflect.Type) []option.Field {
	if m.fields == nil {
		m.fields = map[reflect.Type][]option.Field{}
	}
	if _, ok := m.fields[t]; !ok {
		m.fields[t] = option.Fields(t)
	}
	return m.fields[t]
}

// Join appends a key to a dotted path.
func Join(path, key string) string {
	if path == "" || key == "" {
		return path + key
	}
	return path + "." + key
}

func (m *Mapper) decode(v *Value, into reflect.Value, f option.Field, key string) error {
	if v.Shape == Null {
		return v.Errorf("%s: an entry is empty", key)
	}
	if codec, ok := m.Codecs[into.Type()]; ok {
		return codec.Decode(v, into, key)
	}
	switch into.Kind() {
	case reflect.Struct:
		return m.DecodeStruct(v, into, key)
	case reflect.Pointer:
		into.Set(reflect.New(into.Type().Elem()))
		return m.decode(v, into.Elem(), f, key)
	case reflect.Slice, reflect.Array:
		return m.decodeList(v, into, f, key)
	}
	if more := m.MoreValues[key]; more != nil {
		f.Tag = reflect.StructTag(fmt.Sprintf("enum:%q ", strings.Join(append(f.List("enum"), more...), ","))) + f.Tag
	}
	if cause := setScalar(v, into, f); cause != "" {
		return v.Errorf("%s: %s", key, cause)
	}
	if _, wanted := m.Spelling[v]; wanted {
		m.Spelling[v] = encodeScalar(into, f).Text
	}
	if f.Tag.Get("path") != "" && v.Text != "" {
		into.SetString(m.resolve(v))
	}
	return nil
}

func (m *Mapper) resolve(v *Value) string {
	path := filepath.FromSlash(v.Text)
	if !filepath.IsAbs(path) && v.Line > 0 {
		path = filepath.Join(m.Dir, path)
	}
	if m.Paths == nil {
		m.Paths = map[string]*Value{}
	}
	m.Paths[path] = v
	return path
}

func (m *Mapper) decodeList(v *Value, into reflect.Value, f option.Field, key string) error {
	items := v.AsList()
	if into.Type().Elem().Kind() == reflect.Struct {
		items = rejoin(items)
	}
	if into.Kind() == reflect.Slice {
		into.Set(reflect.MakeSlice(into.Type(), len(items), len(items)))
	} else if len(items) != into.Len() {
		return v.Errorf("%s: needs %d values, not %d", key, into.Len(), len(items))
	}
	for i, item := range items {
		if err := m.decode(item, into.Index(i), f, key); err != nil {
			return err
		}
	}
	return nil
}

// rejoin undoes what YAML does to [table(1:1, 4:2)]: it splits at the comma.
func rejoin(items []*Value) []*Value {
	var joined []*Value
	for _, item := range items {
		if n := len(joined) - 1; n >= 0 && item.Shape == Scalar && !joined[n].Quoted && len(joined[n].Text) < 1<<12 &&
			strings.Count(joined[n].Text, "(") > strings.Count(joined[n].Text, ")") {
			joined[n] = &Value{Origin: joined[n].Origin, Shape: Scalar, Text: joined[n].Text + ", " + item.Text}
		} else {
			joined = append(joined, item)
		}
	}
	return joined
}

// DecodeStruct sets the options that v names, and checks the result. The
// caller reads the keys in others itself.
func (m *Mapper) DecodeStruct(v *Value, into reflect.Value, path string, others ...string) error {
	fields := m.fieldsOf(into.Type())
	hasKind := slices.IndexFunc(fields, func(f option.Field) bool { return f.Key == "kind" })
	if hasKind >= 0 {
		v = v.AsMap()
	}
	if v.Shape != Map {
		return v.Errorf("%s: expected keys with values, not %s", orScenario(path), v.Describe())
	}
	if kind := v.Get("kind"); hasKind >= 0 && kind != nil {
		if err := m.decodeKind(kind, into, fields[hasKind], path); err != nil {
			return err
		}
	}
	for _, e := range v.Entries {
		key := Fold(e.Key)
		if hasKind >= 0 && key == "kind" || slices.Contains(others, key) {
			continue
		}
		kind := option.Kind(into)
		i, kinds := findField(fields, key, kind)
		switch {
		case i < 0 && v.Lenient:
			if !slices.Contains(others, "kind") { // otherwise only the caller knows the keys of other kinds
				m.Ignore(e, path, keysFor(fields, kind))
			}
		case i < 0:
			return e.Errorf("%s: %s", orScenario(path), option.Unknown("key", e.Key, append(keysFor(fields, kind), others...)))
		case e.Value.Shape == Null:
		case fields[i].AppliesTo(kind):
			if err := m.decode(e.Value, into.FieldByIndex(fields[i].Index), fields[i], Join(path, fields[i].Key)); err != nil {
				return err
			}
		case !v.Lenient && kind == "":
			return e.Errorf("%s: needs a kind beside it: one of %s", Join(path, fields[i].Key), strings.Join(kinds, ", "))
		case !v.Lenient:
			return e.Errorf("%s: does not apply to kind %q; it is for %s", Join(path, fields[i].Key), kind, strings.Join(kinds, ", "))
		}
	}
	if checked, ok := into.Addr().Interface().(interface{ Validate() error }); ok {
		return v.Blame(path, checked.Validate())
	}
	return nil
}

// Ignore notes an unknown key of a lenient map. It is no error, since stored scenarios may have one.
func (m *Mapper) Ignore(e Entry, path string, valid []string) {
	m.Ignored = append(m.Ignored, e.Errorf("%s: a key is ignored: %s", path, option.Unknown("key", e.Key, valid)).Error())
}

// findField returns the index of the field with a folded key, or -1. Different
// kinds may give one key different meanings, so it prefers the field that
// applies to kind. If none does, it also returns the kinds that take the key.
func findField(fields []option.Field, key, kind string) (index int, kinds []string) {
	index = -1
	for i, f := range fields {
		if Fold(f.Key) != key {
			continue
		}
		if f.AppliesTo(kind) {
			return i, nil
		}
		index, kinds = i, append(kinds, f.List("kinds")...)
	}
	return index, kinds
}

// decodeKind reads the kind first, as it decides the defaults of the other keys.
func (m *Mapper) decodeKind(kind *Value, into reflect.Value, f option.Field, path string) error {
	target := into.Addr().Interface()
	_, isName := Match(kind.Text, f.List("enum"))
	if short, ok := target.(encoding.TextUnmarshaler); ok && !isName && kind.Shape == Scalar {
		return kind.Blame(path, short.UnmarshalText([]byte(kind.Text)))
	}
	if err := m.decode(kind, into.FieldByIndex(f.Index), f, path); err != nil {
		return err
	}
	if defaults, ok := target.(interface{ Reset(kind string) }); ok {
		defaults.Reset(option.Kind(into))
	}
	return nil
}

// Blame places an error about v, which stands at path, on the line of the key that it names.
func (v *Value) Blame(path string, err error) error {
	var inKey *option.Error
	switch {
	case err == nil:
		return nil
	case errors.As(err, &inKey):
		return v.Locate(inKey.Key).Errorf("%s: %s", Join(path, inKey.Key), inKey.Cause)
	}
	return v.Errorf("%s: %v", orScenario(path), err)
}

func keysFor(fields []option.Field, kind string) []string {
	var keys []string
	for _, f := range fields {
		if f.AppliesTo(kind) {
			keys = append(keys, f.Key)
		}
	}
	return keys
}

func orScenario(path string) string {
	if path == "" {
		return "scenario"
	}
	return path
}
