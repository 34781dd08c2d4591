package document

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// YAML returns the value as a document.
func (v *Value) YAML() string { return emit(v.node(false)) }

// Inline returns the value on one line; a scalar comes bare.
func (v *Value) Inline() string {
	if v.Shape == Scalar {
		return v.Text
	}
	return strings.Join(strings.Fields(emit(v.node(true))), " ")
}

func emit(node *yaml.Node) string {
	var text strings.Builder
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	_ = encoder.Encode(node) // nodes made here are well formed, and a Builder never fails
	_ = encoder.Close()
	return text.String()
}

func (v *Value) node(flow bool) *yaml.Node {
	n := &yaml.Node{Kind: yaml.ScalarNode, Value: strings.ToValidUTF8(v.Text, "\uFFFD")}
	switch v.Shape {
	case Null:
		n.Value = "null"
	case Scalar:
		if v.Quoted {
			n.Tag = "!!str"
		}
	case List:
		n.Kind = yaml.SequenceNode
		flow = flow || !slices.ContainsFunc(v.Items, func(item *Value) bool { return item.Shape == Map })
		for _, item := range v.Items {
			n.Content = append(n.Content, item.node(true))
		}
	case Map:
		n.Kind = yaml.MappingNode
		for _, e := range v.Entries {
			n.Content = append(n.Content, Text(e.Key).node(flow), e.Value.node(flow))
		}
	}
	if flow && v.Shape >= List {
		n.Style = yaml.FlowStyle
	}
	return n
}

// MarshalJSON writes the value with its keys in order.
func (v *Value) MarshalJSON() ([]byte, error) {
	switch v.Shape {
	case Null:
		return []byte("null"), nil
	case Scalar:
		if !v.Quoted && json.Valid([]byte(v.Text)) {
			return []byte(v.Text), nil
		}
		return json.Marshal(v.Text)
	case List:
		return json.Marshal(append([]*Value{}, v.Items...))
	}
	pairs := make([][]byte, len(v.Entries))
	for i, e := range v.Entries {
		key, err := json.Marshal(e.Key)
		if err != nil {
			return nil, err
		}
		value, err := e.Value.MarshalJSON()
		if err != nil {
			return nil, err
		}
		pairs[i] = slices.Concat(key, []byte(":"), value)
	}
	return slices.Concat([]byte("{"), bytes.Join(pairs, []byte(",")), []byte("}")), nil
}
