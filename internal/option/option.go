// Package option describes settings by struct tags, so that the scenario
// reader, the JSON Schema, `aggsim list` and Go callers share one definition.
//
//	json:"name"        the key; a field without one is no option
//	doc:"text"         one line for users
//	enum:"a,b"         the values that a string may take
//	min, max, above    bounds on a number or duration; above excludes the bound
//	word:"unlimited"   a word that stands for +Inf in a float and -1 in an int;
//	                   further words of an int stand for -2, -3 and so on
//	kinds:"a,b"        the values of the struct's Kind that the key applies to
//	path:"true"        names an input file, relative to the scenario
//
// Two fields may share a key if their kinds do not overlap. Their Go names must
// differ even so, or the outer one hides that of an embedded struct.
//
// A struct with a `kind` key may be written as that kind alone. If it has a
// method Reset(kind string), that sets the kind's defaults before other keys
// are read. A method Validate() error checks what tags cannot.
package option

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Error is an error in the option at Key, a dotted path.
type Error struct {
	Key   string
	Cause string
}

func (e *Error) Error() string { return e.Key + ": " + e.Cause }

// Errorf returns an [Error] for key.
func Errorf(key, format string, args ...any) error {
	return &Error{Key: key, Cause: fmt.Sprintf(format, args...)}
}

// Field is one option of a struct.
type Field struct {
	reflect.StructField
	Key string
}

// Fields lists the options of a struct type in order of declaration.
func Fields(t reflect.Type) []Field {
	var fields []Field
	for _, f := range reflect.VisibleFields(t) {
		key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		if f.IsExported() && key != "" && key != "-" {
			fields = append(fields, Field{f, key})
		}
	}
	return fields
}

// List splits a tag that holds several values.
func (f Field) List(tag string) []string {
	if f.Tag.Get(tag) == "" {
		return nil
	}
	return strings.Split(f.Tag.Get(tag), ",")
}

// AppliesTo reports whether the option means anything for the given kind.
func (f Field) AppliesTo(kind string) bool {
	kinds := f.List("kinds")
	return kinds == nil || slices.Contains(kinds, kind)
}

// Kind returns the Kind field of a struct value, or "" if it has none.
func Kind(v reflect.Value) string {
	if k := v.FieldByName("Kind"); k.IsValid() && k.Kind() == reflect.String {
		return k.String()
	}
	return ""
}

// IsWord reports whether v holds a value that one of the field's words stands for.
func (f Field) IsWord(v reflect.Value) bool { return f.Word(v) != "" }

// Word returns the field's word for the value of v, or "".
func (f Field) Word(v reflect.Value) string {
	for i, word := range f.List("word") {
		if v.CanFloat() && math.IsInf(v.Float(), 1) || v.CanInt() && v.Int() == int64(-1-i) {
			return word
		}
	}
	return ""
}

// Check tests a struct of options, and the structs in it, against their tags.
func Check[T any](options T) error {
	return checkStruct(reflect.Indirect(reflect.ValueOf(options)), "")
}

func checkStruct(v reflect.Value, prefix string) error {
	if v.Kind() != reflect.Struct {
		return nil
	}
	for _, f := range Fields(v.Type()) {
		if !f.AppliesTo(Kind(v)) {
			continue
		}
		if err := f.check(v.FieldByIndex(f.Index), prefix+f.Key); err != nil {
			return err
		}
	}
	return nil
}

func (f Field) check(v reflect.Value, key string) error {
	switch v.Kind() {
	case reflect.Struct:
		return checkStruct(v, key+".")
	case reflect.Pointer:
		if v.IsNil() {
			return nil
		}
		return f.check(v.Elem(), key)
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			if err := f.check(v.Index(i), key); err != nil {
				return err
			}
		}
		return nil
	}
	if cause := f.Fault(v); cause != "" {
		return &Error{Key: key, Cause: cause}
	}
	return nil
}

// Fault says why a scalar breaks the field's tags, or returns "".
func (f Field) Fault(v reflect.Value) string {
	var x float64
	switch {
	case v.Kind() == reflect.String:
		if enum := f.List("enum"); enum != nil && !slices.Contains(enum, v.String()) {
			return Unknown("value", v.String(), enum)
		}
		return ""
	case f.IsWord(v):
		return ""
	case v.CanFloat():
		x = v.Float()
	case v.CanInt():
		x = float64(v.Int())
	default:
		return ""
	}
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return fmt.Sprintf("must be a finite number, not %v", v)
	}
	if bound, ok := f.Bound("min"); ok && x < bound {
		return fmt.Sprintf("must be at least %s, not %v", f.Tag.Get("min"), v)
	}
	if bound, ok := f.Bound("above"); ok && x <= bound {
		return fmt.Sprintf("must be above %s, not %v", f.Tag.Get("above"), v)
	}
	if bound, ok := f.Bound("max"); ok && x > bound {
		return fmt.Sprintf("must be at most %s, not %v", f.Tag.Get("max"), v)
	}
	return ""
}

// Bound reads the tag min, max or above; a duration comes in nanoseconds.
func (f Field) Bound(tag string) (float64, bool) {
	text := f.Tag.Get(tag)
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		return x, true
	}
	d, err := time.ParseDuration(text)
	return float64(d), err == nil
}
