package main

import (
	"encoding/json"
	"maps"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/invopop/jsonschema"
	"github.com/spf13/pflag"

	"github.com/aggsim/aggsim/scenarios"
)

// TestOptions runs the cases in testdata/options, whose README gives their form.
func TestOptions(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0)) // --jobs lowers it
	for _, area := range readOptionAreas(t) {
		t.Run(area.name, func(t *testing.T) {
			folder := newWorkFolder(t, area.files)
			for _, c := range area.cases {
				t.Run(c.covers()[0], func(t *testing.T) { c.check(t, folder) })
			}
		})
	}
}

func TestEveryOptionHasACase(t *testing.T) {
	covered := map[string]bool{}
	for _, area := range readOptionAreas(t) {
		for _, c := range area.cases {
			for _, name := range c.covers() {
				covered[name] = true
			}
		}
	}
	for _, name := range slices.Concat(keyNames(), strategyKeyNames(t), flagNames()) {
		if !covered[name] {
			t.Errorf("%s has no case; add a line to a file in cmd/aggsim/testdata/options (see README.md there)", name)
		}
	}
}

// keyNames lists the keys, once for each kind that their tags name, and the kinds themselves.
func keyNames() (names []string) {
	keys := scenarios.Keys()
	for i, k := range keys {
		dot := strings.LastIndex(k.Name, ".")
		switch {
		case i+1 < len(keys) && strings.HasPrefix(keys[i+1].Name, k.Name+"."): // its own keys follow
		case strings.HasSuffix(k.Name, ".kind"):
			for _, kind := range k.Values {
				names = append(names, k.Name[:dot]+"("+kind+")")
			}
		case k.Kinds == nil:
			names = append(names, k.Name)
		default:
			for _, kind := range k.Kinds {
				names = append(names, k.Name[:dot]+"("+kind+")"+k.Name[dot:])
			}
		}
	}
	return names
}

// strategyKeyNames lists what only the schema has: the strategies and protocols
// with their options, and the keys of a range in a sweep.
func strategyKeyNames(t *testing.T) (names []string) {
	text, err := scenarios.Schema(nil)
	must(t, err)
	var schema jsonschema.Schema
	must(t, json.Unmarshal(text, &schema))
	forms := schema.Properties.Value("strategies").AnyOf[0].Items.AnyOf[1:]
	kindsByKey := map[string][]string{}
	for _, form := range forms {
		kind, _ := form.Properties.Value("kind").Const.(string)
		names = append(names, "strategies("+kind+")")
		for key := range form.Properties.KeysFromOldest() {
			kindsByKey[key] = append(kindsByKey[key], kind)
		}
	}
	delete(kindsByKey, "kind")
	for _, key := range slices.Sorted(maps.Keys(kindsByKey)) {
		if len(kindsByKey[key]) == len(forms) {
			names = append(names, "strategies."+key)
			continue
		}
		for _, kind := range kindsByKey[key] {
			names = append(names, "strategies("+kind+")."+key)
		}
	}
	for key := range schema.Properties.Value("sweep").AdditionalProperties.AnyOf[1].Properties.KeysFromOldest() {
		names = append(names, "sweep."+key)
	}
	return names
}

func flagNames() (names []string) {
	for _, cmd := range new(app).rootCommand().Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, cmd.Name()+" --"+f.Name) })
	}
	return names
}

var kindsInKey = regexp.MustCompile(`\(([^)]*)\)`)

// covers returns the names, as the functions above give them, that the case tests.
func (c optionCase) covers() []string {
	if c.command != "" {
		return []string{c.command + " " + c.name}
	}
	names := []string{c.name, kindsInKey.ReplaceAllString(c.name, "")}
	if at := kindsInKey.FindStringIndex(c.name); at != nil {
		return append(names, c.name[:at[1]])
	}
	if kind := regexp.MustCompile(`^[\w-]+`).FindString(c.value); kind != "" {
		names[1] = c.name + "(" + kind + ")"
	}
	return names
}
