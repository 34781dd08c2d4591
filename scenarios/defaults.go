package scenarios

import (
	"reflect"
	"slices"

	"github.com/aggsim/aggsim/internal/option"
)

// withDefaults returns the settings of a scenario that names the same kinds,
// strategies and functions as s, and sets nothing else.
func (r *reader) withDefaults(s settings) settings {
	d := defaultSettings()
	copyKinds(reflect.ValueOf(&d).Elem(), reflect.ValueOf(s))
	for _, strategy := range s.Strategies {
		plain := r.newStrategy(strategy.Kind)
		copyKinds(plain.options, strategy.options)
		d.Strategies = append(d.Strategies, plain)
	}
	d.Functions = slices.Clone(s.Functions)
	for i, f := range s.Functions {
		plain := reflect.ValueOf(&d.Functions[i]).Elem()
		plain.SetZero()
		copyKinds(plain, reflect.ValueOf(f))
	}
	return d
}

// copyKinds gives a struct of options, and the structs in it, the kinds that from has, with their defaults.
func copyKinds(into, from reflect.Value) {
	if kind := option.Kind(from); kind != option.Kind(into) {
		into.FieldByName("Kind").SetString(kind)
		if defaults, ok := reflect.TypeAssert[interface{ Reset(kind string) }](into.Addr()); ok {
			defaults.Reset(kind)
		}
	}
	for _, f := range option.Fields(into.Type()) {
		if f.Type.Kind() == reflect.Struct {
			copyKinds(into.FieldByIndex(f.Index), from.FieldByIndex(f.Index))
		}
	}
}
