package scenarios

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/scenarios/internal/document"
)

// taggedFields is like [option.Fields], but includes the fields that Go hides
// behind another of the same name.
func taggedFields(t reflect.Type) (fields []option.Field) {
	for f := range t.Fields() {
		key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		inner := f.Type
		if inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		if key != "" && key != "-" {
			fields = append(fields, option.Field{StructField: f, Key: key})
		} else if f.Anonymous && inner.Kind() == reflect.Struct {
			fields = append(fields, taggedFields(inner)...)
		}
	}
	return fields
}

// collisions lists the keys in and under t that a scenario could not reach.
func collisions(t reflect.Type, path string, reserved ...string) (found []string) {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return nil
	}
	fields, visible := taggedFields(t), option.Fields(t)
	for i, f := range fields {
		key := document.Join(path, f.Key)
		if !slices.ContainsFunc(visible, func(g option.Field) bool { return g.Tag == f.Tag }) {
			found = append(found, fmt.Sprintf("%s: the Go field %s is unexported or hidden by another", key, f.Name))
		}
		taken := slices.ContainsFunc(fields[:i], func(g option.Field) bool {
			kinds := f.List("kinds")
			return document.Fold(g.Key) == document.Fold(f.Key) && (kinds == nil || slices.ContainsFunc(kinds, g.AppliesTo))
		})
		if taken || slices.Contains(reserved, document.Fold(f.Key)) {
			found = append(found, key+": another option has this key")
		}
		found = append(found, collisions(f.Type, key)...)
	}
	return found
}

func TestNoKeysCollide(t *testing.T) {
	found := collisions(reflect.TypeFor[settings](), "", "sweep")
	reserved := []string{"kind"}
	for _, f := range option.Fields(reflect.TypeFor[commonOptions]()) {
		reserved = append(reserved, f.Key)
	}
	r := newReader(Options{})
	for _, kind := range r.strategyKinds() {
		found = append(found, collisions(r.newStrategy(kind).options.Type(), "strategies."+kind, reserved...)...)
	}
	for _, collision := range found {
		t.Error(collision)
	}
}

func TestCollisionsAreFound(t *testing.T) {
	type Inner struct {
		Hidden int `json:"a" kinds:"x"`
		Same   int `json:"b_c" kinds:"x,y"`
		Apart  int `json:"d" kinds:"x"`
	}
	type outer struct {
		Inner
		Hidden int `json:"a" kinds:"y"`
		Other  int `json:"B-C" kinds:"y"`
		Fine   int `json:"d" kinds:"y"`
		Label  int `json:"label"`
	}
	if found := collisions(reflect.TypeFor[outer](), "", "label"); len(found) != 3 {
		t.Errorf("want a, b_c and label, got %q", found)
	}
}
