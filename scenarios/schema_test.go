package scenarios_test

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/aggsim/aggsim/scenarios"
)

// An independent validator must agree with the reader.
func TestSchema(t *testing.T) {
	text, err := scenarios.Schema(nil)
	if err != nil {
		t.Fatal(err)
	}
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("schema.json", document); err != nil {
		t.Fatal(err)
	}
	schema, err := compiler.Compile("schema.json")
	if err != nil {
		t.Fatal(err)
	}
	validate := func(scenario string) error {
		var tree any
		if err := yaml.Unmarshal([]byte(scenario), &tree); err != nil {
			t.Fatal(err)
		}
		asJSON, err := json.Marshal(tree)
		if err != nil {
			t.Fatal(err)
		}
		value, _ := jsonschema.UnmarshalJSON(bytes.NewReader(asJSON))
		return schema.Validate(value)
	}
	for _, b := range scenarios.Builtins() {
		s := parse(t, b.YAML)
		if _, err := s.Check(); err != nil || b.Description == "" {
			t.Errorf("%s: description %q, error %v", b.Name, b.Description, err)
		}
		for _, form := range []string{b.YAML, s.YAML()} {
			if err := validate(form); err != nil {
				t.Errorf("%s: %v", b.Name, err)
			}
		}
	}
	for _, bad := range []string{
		"repetitions: 0", "topolgy: {}", "topology: {range: far}", "strategies: [{kind: last, strech: 2}]",
		"strategies: [sp]", "functions: [sqr]", "simulation: {mac: {kind: aloha}}", "sweep: {seed: {from: 1, too: 2}}",
	} {
		if validate(bad) == nil {
			t.Errorf("the schema accepts %s", bad)
		}
	}
}

func TestManualHasEveryKey(t *testing.T) {
	var manual string
	pages, _ := filepath.Glob("../docs/*.md") // the pattern is well formed
	for _, page := range pages {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		manual += string(text)
	}
	for _, key := range scenarios.Keys() {
		if last := key.Name[strings.LastIndex(key.Name, ".")+1:]; key.Doc == "" || !strings.Contains(manual, last) {
			t.Errorf("%s is not documented", key.Name)
		}
	}
}
