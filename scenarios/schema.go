package scenarios

import (
	"encoding/json"
	"reflect"

	"github.com/invopop/jsonschema"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios/internal/document"
)

// Schema returns the JSON Schema of scenario files, for editors. It has the
// standard spellings only. A nil registry means the built-in strategies.
func Schema(registry *routing.Registry) ([]byte, error) {
	r := newReader(Options{Registry: registry})
	schemas := document.Schemas{Mapper: &r.Mapper, Special: map[reflect.Type]*jsonschema.Schema{}}
	id := document.AnyOf(&jsonschema.Schema{Type: "string"}, &jsonschema.Schema{Type: "number"})
	listOf := func(item *jsonschema.Schema) *jsonschema.Schema {
		return &jsonschema.Schema{Type: "array", Items: item}
	}
	place := document.AnyOf(document.Enum("corner", "center", "random"), id, listOf(&jsonschema.Schema{Type: "number"}))
	schemas.Special[reflect.TypeFor[sinkSpecs]()] = document.AnyOf(place, listOf(place))
	schemas.Special[reflect.TypeFor[sourceSpec]()] = document.AnyOf(schemas.Struct(reflect.ValueOf(sourceSpec{})), listOf(id))
	schemas.Special[reflect.TypeFor[Strategy]()] = r.strategySchema(schemas)

	root := schemas.Object(reflect.ValueOf(defaultSettings()))
	root.Version, root.Title = "http://json-schema.org/draft-07/schema#", "aggsim scenario"
	root.PatternProperties = map[string]*jsonschema.Schema{"^x-": jsonschema.TrueSchema}
	nested := &jsonschema.Schema{Type: "object", Not: &jsonschema.Schema{Required: []string{"from"}}}
	root.Properties.Set("sweep", &jsonschema.Schema{
		Type:                 "object",
		Description:          sweepDoc,
		AdditionalProperties: document.AnyOf(&jsonschema.Schema{Type: "array"}, schemas.Object(reflect.ValueOf(valueRange{})), nested, id),
	})
	return json.MarshalIndent(root, "", " ")
}

func (r *reader) strategySchema(schemas document.Schemas) *jsonschema.Schema {
	forms := []*jsonschema.Schema{document.Enum(r.strategyKinds()...)}
	common := schemas.Object(reflect.ValueOf(commonOptions{}))
	for _, kind := range r.strategyKinds() {
		form := schemas.Object(r.newStrategy(kind).options)
		form.Required = []string{"kind"}
		form.Properties.Set("kind", &jsonschema.Schema{Const: kind})
		for pair := common.Properties.Oldest(); pair != nil; pair = pair.Next() {
			form.Properties.Set(pair.Key, pair.Value)
		}
		forms = append(forms, form)
	}
	return document.AnyOf(forms...)
}
