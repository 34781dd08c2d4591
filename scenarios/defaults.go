package scenarios

import (
	"reflect"
	"slices"

	"github.com/aggsim/aggsim/internal/option"
)

// defaultsFor returns settings with the strategies and functions of s, and every
// key at its default. Each further element also takes the next level of kinds
// from s, so the first element that has a key has that key's default.
func (r *reader) defaultsFor(s settings) []settings {
	var levels []settings
	for depth, more := 0, true; more; depth++ {
		d := defaultSettings()
		more = copyKinds(reflect.ValueOf(&d).Elem(), reflect.ValueOf(s), depth)
		for _, strategy := range s.Strategies {
			plain := r.newStrategy(strategy.Kind)
			more = copyKinds(plain.options, strategy.options, depth) || more
			d.Strategies = append(d.Strategies, plain)
		}
		d.Functions = slices.Clone(s.Functions)
		for i, f := range s.Functions {
			plain := reflect.ValueOf(&d.Functions[i]).Elem()
			plain.SetZero()
			more = copyKinds(plain, reflect.ValueOf(f), depth+1) || more
		}
		levels = append(levels, d)
	}
	return levels
}

// copyKinds gives a struct of options, and the structs in it, the kinds that from
// has, with their defaults. It changes at most depth kinds that lie within one
// another, and reports whether that left any unchanged.
func copyKinds(into, from reflect.Value, depth int) (more bool) {
	if kind := option.Kind(from); kind != option.Kind(into) {
		if depth--; depth < 0 {
			return true
		}
		into.FieldByName("Kind").SetString(kind)
		if defaults, ok := reflect.TypeAssert[interface{ Reset(kind string) }](into.Addr()); ok {
			defaults.Reset(kind)
		}
	}
	for _, f := range option.Fields(into.Type()) {
		if f.Type.Kind() == reflect.Struct {
			more = copyKinds(into.FieldByIndex(f.Index), from.FieldByIndex(f.Index), depth) || more
		}
	}
	return more
}
