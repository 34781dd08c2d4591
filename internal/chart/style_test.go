package chart

import (
	"image/color"
	"maps"
	"math"
	"slices"
	"testing"
)

func TestStrategiesKeepTheirStyle(t *testing.T) {
	names := slices.Sorted(maps.Keys(builtIn()))
	all := Strategies(append([]string{"mine", "spt(2)"}, names...))
	shapes := map[Marker]string{}
	for _, name := range names {
		if alone := Strategies([]string{name})[name]; alone != all[name] {
			t.Errorf("%s looks different in company", name)
		}
		if other, taken := shapes[all[name].Marker]; taken {
			t.Errorf("%s and %s share a marker", name, other)
		}
		shapes[all[name].Marker] = name
		for _, other := range names {
			if other != name && all[other].Color == all[name].Color && all[other].Dash == all[name].Dash {
				t.Errorf("%s and %s share a colour and a dash", name, other)
			}
		}
	}
}

func TestOwnLabelsGetStylesOfTheirOwn(t *testing.T) {
	labels := []string{"spt", "last(2)", "last(3)", "last(4)", "mine", "yours", "Ω", "a", "b", "c"}
	styles := Strategies(labels)
	colours, shapes := map[color.NRGBA]bool{}, map[Marker]bool{}
	for _, s := range styles {
		colours[s.Color], shapes[s.Marker] = true, true
	}
	if len(colours) != len(labels) || len(shapes) != len(labels) {
		t.Errorf("%d colours and %d markers for %d labels", len(colours), len(shapes), len(labels))
	}
	if slices.Reverse(labels); !maps.Equal(styles, Strategies(labels)) {
		t.Error("styles depend on the order of the labels")
	}
	if styles["last(2)"].Color != builtIn()["last"].Color {
		t.Error("a variant should take its strategy's colour if that is free")
	}
}

func TestRampDarkensSteadily(t *testing.T) {
	before := math.Inf(1)
	for i := range 21 {
		c := Ramp(float64(i) / 20)
		luma := 0.2126*float64(c.R) + 0.7152*float64(c.G) + 0.0722*float64(c.B)
		if luma >= before {
			t.Errorf("step %d is no darker than the one before", i)
		}
		before = luma
	}
}

func TestALabelKeepsTheStyleOfItsKind(t *testing.T) {
	styles := LabelledStrategies([]string{"Dijkstra", "tight", "loose", "steiner", "spt"},
		map[string]string{"Dijkstra": "spt", "tight": "last", "loose": "last", "steiner": "steiner", "spt": "minimax"})
	for label, kind := range map[string]string{"Dijkstra": "spt", "tight": "last", "steiner": "steiner", "spt": "minimax"} {
		if styles[label] != builtIn()[kind] {
			t.Errorf("%s does not look like %s", label, kind)
		}
	}
	if styles["loose"].Color == styles["tight"].Color {
		t.Error("two strategies of one kind share a colour")
	}
}
