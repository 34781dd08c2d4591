package scenarios

import (
	"cmp"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/scenarios/internal/document"
)

// takeLabels separates the labels from the swept values, which are written as
// {value: 50, label: sparse} or as {kind: tdma, retries: 3, label: TDMA}.
// A label is no part of its value, so changing one repeats no trial.
func (a *axis) takeLabels() error {
	a.values, a.labels = slices.Clone(a.values), map[*document.Value]string{}
	for i, v := range a.values {
		if v.Shape != document.Map || v.Get("label") == nil && v.Get("value") == nil {
			continue
		}
		label, value := v.Get("label"), v.Without("label")
		if label == nil || label.Shape != document.Scalar || strings.TrimSpace(label.Text) == "" {
			return v.Errorf("sweep: a value of %s needs text as its label, as in {value: 50, label: sparse}", a.key())
		}
		if inner := v.Get("value"); inner != nil && len(value.Entries) == 1 {
			own := *inner // an alias may share it with another value
			value = &own
		} else if others := len(value.Without("value").Entries); others == 0 || others < len(value.Entries) {
			return v.Errorf("sweep: the label %q of %s needs one value beside it, as in {value: 50, label: sparse}", label.Text, a.key())
		}
		a.values[i], a.labels[value] = value, label.Text
	}
	return nil
}

// labelsByValue returns the labels by the standard spelling of their values, which spelled holds in order.
func (a *axis) labelsByValue(spelled []string) (map[string]string, error) {
	if len(a.labels) == 0 {
		return nil, nil
	}
	labels, taken := map[string]string{}, map[string]bool{}
	for i, v := range a.values {
		shown := cmp.Or(a.labels[v], spelled[i])
		if taken[shown] {
			return nil, v.Errorf("sweep: two values of %s are called %q", a.key(), shown)
		}
		if taken[shown] = true; a.labels[v] != "" {
			labels[spelled[i]] = shown
		}
	}
	return labels, nil
}

// labelledValues returns the values with their labels, as a scenario would write them.
func (a axis) labelledValues() []*document.Value {
	values := slices.Clone(a.values)
	for i, v := range values {
		if label, ok := a.labels[v]; ok {
			values[i] = (&document.Value{Shape: document.Map}).With("value", v).With("label", document.Text(label))
		}
	}
	return values
}
