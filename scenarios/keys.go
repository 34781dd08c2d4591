package scenarios

import (
	"reflect"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/scenarios/internal/document"
)

// Key describes one key of a scenario.
type Key struct {
	// Name is dotted, as in simulation.mac.retries.
	Name, Doc string
	// Values are the names that the key takes, if there are only a few.
	Values []string
	// Kinds are the kinds of its parent that take the key; nil means all.
	Kinds []string
}

// Keys lists the keys of a scenario, except the options of strategies.
func Keys() []Key {
	return append(keysOf(reflect.TypeFor[settings](), ""), Key{Name: "sweep", Doc: sweepDoc})
}

const sweepDoc = "dotted keys, each with a list of values or a range; every combination is run"

func keysOf(t reflect.Type, path string) (keys []Key) {
	for _, f := range option.Fields(t) {
		k := Key{Name: document.Join(path, f.Key), Doc: f.Tag.Get("doc")}
		k.Values = slices.DeleteFunc(f.List("enum"), func(name string) bool { return name == "" })
		if k.Kinds = f.List("kinds"); k.Kinds != nil {
			k.Doc += " (for " + strings.Join(k.Kinds, ", ") + ")"
		}
		keys = append(keys, k)
		inner := f.Type
		if inner.Kind() == reflect.Slice {
			inner = inner.Elem()
		}
		if inner.Kind() == reflect.Struct {
			keys = append(keys, keysOf(inner, k.Name)...)
		}
	}
	return keys
}
