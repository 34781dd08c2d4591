package scenarios

import (
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/scenarios/internal/document"
)

// Override sets one key of a scenario, as `--set topology.nodes=400` does.
type Override struct {
	// Key is dotted. After strategies or functions comes an entry's label or kind: strategies.last.stretch.
	Key string
	// Value is YAML.
	Value string
	// Origin is what error messages call the override; "--set" by default.
	Origin string
}

func (o Override) apply(root *document.Value) (*document.Value, error) {
	if o.Origin == "" {
		o.Origin = "--set"
	}
	value, err := document.ParseFlag(o.Origin, o.Value)
	if err != nil {
		return nil, err
	}
	path := splitKey(o.Key)
	if len(path) == 1 && isEntryList(path[0]) && value.Shape == document.Scalar && !value.Quoted {
		if value, err = document.ParseFlag(o.Origin, "["+o.Value+"]"); err != nil {
			return nil, err
		}
	}
	sweep := root.Get("sweep")
	if sweep != nil && sweep.Shape == document.Map {
		sweep = withDottedKeys(sweep)
		if sweep, err = overrideSweep(sweep, path, value); err != nil {
			return nil, err
		}
		root = root.With("sweep", sweep)
	}
	if len(path) > 1 && document.Fold(path[0]) == "sweep" {
		path = []string{"sweep", strings.Join(path[1:], ".")}
	}
	return setter{value: value}.set(root, path, 0)
}

// withDottedKeys rewrites the nested keys of a sweep as dotted ones.
func withDottedKeys(sweep *document.Value) *document.Value {
	flat := &document.Value{Origin: sweep.Origin, Shape: document.Map}
	for _, e := range sweep.Entries {
		if !isNestedSweep(e.Value) {
			flat.Entries = append(flat.Entries, e)
			continue
		}
		for _, inner := range withDottedKeys(e.Value).Entries {
			inner.Key = e.Key + "." + inner.Key
			flat.Entries = append(flat.Entries, inner)
		}
	}
	return flat
}

// overrideSweep keeps a sweep from undoing an override. A key that is set is no
// longer swept, and a key inside a swept map is set in each of its values.
func overrideSweep(sweep *document.Value, path []string, value *document.Value) (*document.Value, error) {
	key := document.Fold(strings.Join(path, "."))
	replaced := []string{key, strings.TrimSuffix(key, ".kind")}
	if value.AsMap().Get("kind") != nil {
		replaced = append(replaced, key+".kind")
	}
	if len(path) == 2 {
		replaced = append(replaced, document.Fold(path[0])+"."+alternativeKey(path[0], path[1]))
	}
	changed := &document.Value{Origin: sweep.Origin, Shape: document.Map}
	for _, e := range sweep.Entries {
		swept := splitKey(e.Key)
		sweptKey := document.Fold(strings.Join(swept, "."))
		if slices.Contains(replaced, sweptKey) {
			continue
		}
		if strings.HasPrefix(key, sweptKey+".") && e.Value.Shape != document.Map && e.Value.Shape != document.Null && !isEntryList(path[0]) {
			values := &document.Value{Origin: e.Value.Origin, Shape: document.List}
			for _, item := range e.Value.AsList() {
				item, err := setInSweptValue(item, path, len(swept), value)
				if err != nil {
					return nil, err
				}
				values.Items = append(values.Items, item)
			}
			e.Value = values
		}
		changed.Entries = append(changed.Entries, e)
	}
	return changed, nil
}

// setInSweptValue sets the rest of path, from depth on, in one value of a sweep.
func setInSweptValue(item *document.Value, path []string, depth int, value *document.Value) (*document.Value, error) {
	if labelled := item.Get("value"); labelled != nil {
		changed, err := setInSweptValue(labelled, path, depth, value)
		if err != nil {
			return nil, err
		}
		return item.With("value", changed), nil
	}
	changed, err := setter{value: value}.set(item, path, depth)
	if err == nil {
		changed.Lenient = true // the key may belong to only some of the swept kinds
	}
	return changed, err
}

// splitKey splits at dots, except those in brackets: functions.power(0.5).label has three parts.
func splitKey(key string) []string {
	var parts []string
	for part := range strings.SplitSeq(key, ".") {
		if n := len(parts) - 1; n >= 0 && strings.Count(parts[n], "(") > strings.Count(parts[n], ")") {
			parts[n] += "." + part
		} else {
			parts = append(parts, strings.TrimSpace(part))
		}
	}
	return parts
}

func isEntryList(key string) bool {
	return document.Fold(key) == "strategies" || document.Fold(key) == "functions"
}

// setter puts a value at a path of a document, and leaves the document as it was.
type setter struct {
	value *document.Value
	swept bool
}

func (s setter) set(in *document.Value, path []string, depth int) (*document.Value, error) {
	if depth == len(path) {
		return s.value, nil
	}
	key := path[depth]
	switch {
	case in == nil:
		in = &document.Value{Origin: s.value.Origin, Shape: document.Map}
	case depth == 1 && isEntryList(path[0]):
		return s.setInEntry(in, path)
	case depth == 1 && document.Fold(path[0]) == "sources":
		in = sourcesAsMap(in)
	}
	if in = in.AsMap(); in.Shape != document.Map {
		return nil, s.value.Errorf("%s: %s is a list, which is set as a whole", strings.Join(path, "."), path[depth-1])
	}
	child, err := s.set(in.Get(key), path, depth+1)
	if err != nil {
		return nil, err
	}
	in = in.With(key, child)
	if depth == 1 {
		in = in.Without(alternativeKey(path[0], key))
	}
	// Changing the kind leaves behind keys that only the old kind knew.
	in.Lenient = in.Lenient || document.Fold(key) == "kind"
	return in, nil
}

// alternativeKey returns the key that must go when key is set, or "".
func alternativeKey(section, key string) string {
	return map[string]string{
		"topology.range": "degree", "topology.degree": "range", "sources.count": "radius", "sources.radius": "count",
		"simulation.rounds": "duration", "simulation.duration": "rounds",
	}[document.Fold(section+"."+key)]
}

// setInEntry sets an option of the strategy or function that path[1] names.
func (s setter) setInEntry(list *document.Value, path []string) (*document.Value, error) {
	key, name := strings.Join(path, "."), path[1]
	items := slices.Clone(list.AsList())
	found := -1
	var names []string
	for i, item := range items {
		full, short := entryNames(item.AsMap())
		names = append(names, short)
		if document.Fold(name) != document.Fold(full) && document.Fold(name) != document.Fold(short) {
			continue
		}
		if found >= 0 {
			return nil, s.value.Errorf("%s: several entries are of kind %q; give one a label, and name that", key, name)
		}
		found = i
	}
	if found < 0 {
		return nil, s.value.Errorf("%s: %s", key, option.Unknown("entry", name, names))
	}
	entry := items[found].AsMap()
	if s.swept && entry.Get("label") == nil { // its name in results must not change along the sweep
		_, short := entryNames(entry)
		entry = entry.With("label", document.Text(strings.ToLower(short)))
	}
	var err error
	items[found], err = s.set(entry, path, 2)
	return &document.Value{Origin: list.Origin, Shape: document.List, Items: items}, err
}

// entryNames returns an entry's label, or else its kind with and without arguments.
func entryNames(entry *document.Value) (full, short string) {
	if label := entry.Get("label"); label != nil {
		return label.Text, label.Text
	}
	if kind := entry.Get("kind"); kind != nil {
		full = kind.Text
	}
	short, _, _ = strings.Cut(full, "(")
	return full, short
}
