package scenarios

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
)

func TestLabelsAreNoPartOfSweptValues(t *testing.T) {
	parse := func(yaml string) *Scenario {
		t.Helper()
		s, err := Parse("test.yaml", []byte(yaml), Options{})
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	plain := parse("sweep: {topology.nodes: [50, 1e2], simulation.mac: [{kind: tdma, retries: 3}, csma], topology.field: [[90, 90]]}")
	labelled := parse(`sweep:
  topology.nodes: [50, {value: 1e2, label: dense}]
  simulation.mac: [{kind: tdma, retries: 3, label: "TDMA, 3 retries"}, {value: csma, label: "802.15"}]
  topology.field: [{value: [90, 90], label: hall}]`)
	want := []map[string]string{
		{"100": "dense"}, {plain.Sweep[1].Values[0]: "TDMA, 3 retries", "csma": "802.15"}, {plain.Sweep[2].Values[0]: "hall"},
	}
	for _, s := range []*Scenario{labelled, parse(labelled.YAML())} {
		for i, a := range s.Sweep {
			if !slices.Equal(a.Values, plain.Sweep[i].Values) || !maps.Equal(a.Labels, want[i]) {
				t.Errorf("got %+v, want the values %q and the labels %q", a, plain.Sweep[i].Values, want[i])
			}
		}
		if !maps.Equal(s.Settings(), plain.Settings()) {
			t.Error("labels change the settings")
		}
	}
}

func TestBadLabelsAndWidths(t *testing.T) {
	for yaml, want := range map[string]string{
		"sweep: {seed: [{value: 1, label: a}, {value: 2, label: a}]}": `two values of seed are called "a"`,
		"sweep: {seed: [1, {value: 2, label: 1}]}":                    `two values of seed are called "1"`,
		"sweep: {seed: [{label: a}]}":                                 "needs one value",
		"sweep: {seed: [{value: 1, kind: b, label: a}]}":              "needs one value",
		"sweep: {seed: [{value: 1}]}":                                 "needs text",
		"sweep: {seed: [{value: 1, label: [a]}]}":                     "needs text",
		"sweep: {seed: [{value: null, label: a}]}":                    "needs one value",
		"sweep: {figure_width: [page, column]}":                       "cannot be swept",
		"figure_width: 85":                                            "such as 85mm",
		"figure_width: 85in":                                          "between 60mm and 400mm",
		"figure_width: nanmm":                                         "such as 85mm",
	} {
		if _, err := Parse("test.yaml", []byte(yaml), Options{}); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "test.yaml:1") {
			t.Errorf("%s: got %v, want %q", yaml, err, want)
		}
	}
}

func TestFigureWidth(t *testing.T) {
	for text, want := range map[string]float64{"page": 0, "Column": 252, "127mm": 360, "12.7 cm": 360, "5in": 360, "360pt": 360} {
		if got, err := parseFigureWidth(text); err != nil || math.Abs(got-want) > 1e-9 {
			t.Errorf("%s is %v points (%v), want %v", text, got, err, want)
		}
	}
}
