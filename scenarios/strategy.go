package scenarios

import (
	"reflect"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios/internal/document"
	"github.com/aggsim/aggsim/sim"
)

// Strategy is one entry of a scenario's strategies. It has either a Builder or a Protocol.
type Strategy struct {
	// Kind is the strategy's name in the registry, and Label its name in results.
	Kind, Label string
	Builder     routing.Strategy
	Protocol    sim.Protocol
	// NeedsFunction marks a Builder or Protocol that is told f, and so runs once for each function.
	NeedsFunction bool

	// fixed marks a Builder whose plan is given, and so cannot be rebuilt after deaths.
	fixed  bool
	common commonOptions
	// options is the struct of the kind's own options.
	options reflect.Value
}

// commonOptions are the keys that any strategy takes beside its kind.
type commonOptions struct {
	Label   string `json:"label" doc:"what results call the strategy"`
	Flatten bool   `json:"flatten" doc:"give each node one parent"`
}

func (r *reader) strategyKinds() []string {
	var kinds []string
	for _, e := range r.registry.Entries() {
		kinds = append(kinds, e.Name)
	}
	for _, e := range r.protocols.Entries() {
		if !slices.Contains(kinds, e.Name) {
			kinds = append(kinds, e.Name)
		}
	}
	return kinds
}

// newStrategy returns a kind with its default options. A user's own strategy
// or protocol goes before a built-in one of that name, which may be newer than it.
func (r *reader) newStrategy(kind string) Strategy {
	s := Strategy{Kind: kind}
	if e, ok := r.registry.Lookup(kind); ok && !r.protocols.IsCustom(kind) {
		s.Builder, s.NeedsFunction = e.New(), e.NeedsFunction
		s.options = reflect.Indirect(reflect.ValueOf(s.Builder))
	} else {
		e, _ := r.protocols.Lookup(kind)
		s.Protocol = e.New()
		s.options = reflect.Indirect(reflect.ValueOf(s.Protocol))
	}
	if s.options.Kind() != reflect.Struct || !s.options.CanAddr() {
		s.options = reflect.ValueOf(&struct{}{}).Elem()
	}
	return s
}

func (r *reader) decodeStrategy(v *document.Value, into reflect.Value, key string) error {
	v = v.AsMap()
	name := v.Get("kind")
	if name == nil || name.Shape != document.Scalar {
		return v.Errorf("%s: expected a name, or a map with a kind such as {kind: last, stretch: 2}", key)
	}
	kind, ok := document.Match(name.Text, r.strategyKinds())
	if !ok {
		return name.Errorf("%s: %s", key, option.Unknown("strategy", name.Text, r.strategyKinds()))
	}
	s, key := r.newStrategy(kind), document.Join(key, kind)
	if err := r.DecodeStruct(v, s.options, key, "kind", "label", "flatten"); err != nil {
		return err
	}
	if v.Lenient {
		r.noteUnknownOptions(v, key)
	}
	common := *v
	common.Lenient = true
	if err := r.DecodeStruct(&common, reflect.ValueOf(&s.common).Elem(), key, "kind"); err != nil {
		return err
	}
	if command, dir := s.program(); command != nil {
		if !r.allowExec {
			return name.Errorf("%s: this would start the program %q; if you trust it, add --allow-exec", key, command[0])
		}
		*dir = r.Dir
	}
	if aware, ok := s.Protocol.(sim.FunctionAware); ok {
		s.NeedsFunction = aware.NeedsFunction()
	}
	_, s.fixed = s.Builder.(*routing.FromFile)
	if s.common.Flatten && s.Builder != nil && !s.fixed { // the others' plans are trees already
		s.Builder = routing.Flatten(s.Builder)
	}
	into.Set(reflect.ValueOf(s))
	return nil
}

// noteUnknownOptions notes the keys that no strategy takes, in an entry whose kind is swept or overridden.
func (r *reader) noteUnknownOptions(v *document.Value, key string) {
	valid, types := []string{"kind"}, []reflect.Type{reflect.TypeFor[commonOptions]()}
	for _, kind := range r.strategyKinds() {
		types = append(types, r.newStrategy(kind).options.Type())
	}
	for _, t := range types {
		for _, f := range option.Fields(t) {
			if !slices.Contains(valid, f.Key) {
				valid = append(valid, f.Key)
			}
		}
	}
	for _, e := range v.Entries {
		if _, known := document.Match(e.Key, valid); !known {
			r.Ignore(e, key, valid)
		}
	}
}

func (r *reader) encodeStrategy(from reflect.Value) *document.Value {
	s, _ := reflect.TypeAssert[Strategy](from)
	v := document.Text(s.Kind).AsMap()
	if s.Label != s.Kind {
		v = v.With("label", document.Text(s.Label))
	}
	flatten := &document.Value{}
	if s.common.Flatten {
		flatten = document.Plain("true")
	}
	v = v.With("flatten", flatten)
	v.Entries = append(v.Entries, r.EncodeStruct(s.options).Entries...)
	return v
}

// nameStrategies gives each strategy its label: the user's, else its kind,
// with its options where the kind alone would not tell it from another.
func nameStrategies(strategies []Strategy, written *document.Value) error {
	unlabelled, taken := map[string]int{}, map[string]bool{}
	for _, s := range strategies {
		if s.common.Label == "" {
			unlabelled[s.Kind]++
		}
	}
	for i := range strategies {
		s, entry := &strategies[i], written.AsList()[i]
		if s.Label = s.common.Label; s.Label == "" {
			s.Label = s.Kind
			var options []string
			for _, e := range entry.Without("kind").Entries {
				options = append(options, document.Fold(e.Key)+"="+e.Value.Inline())
			}
			if unlabelled[s.Kind] > 1 && options != nil {
				s.Label += "(" + strings.Join(options, " ") + ")"
			}
		}
		if taken[s.Label] {
			return entry.Errorf("strategies: two are called %q; drop one, or give it a label", s.Label)
		}
		taken[s.Label] = true
	}
	return nil
}
