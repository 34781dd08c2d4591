package chart

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestDifferentNamesGetDifferentLabels(t *testing.T) {
	faces, err := loadFaces()
	if err != nil {
		t.Fatal(err)
	}
	rng := rand.New(rand.NewPCG(5, 6))
	words := []string{"Adaptive", "clustering,", "3", "30", "Ωμέγα", "with-a-very-long-hyphenated-word", "heads"}
	for range 100 {
		base := make([]string, 2+rng.IntN(9))
		for i := range base {
			base[i] = words[rng.IntN(len(words))]
		}
		var names []string
		for range 2 + rng.IntN(10) {
			name := slices.Clone(base)
			name[rng.IntN(len(name))] = words[rng.IntN(len(words))]
			names = append(names, strings.Join(name, []string{" ", "_"}[len(base)%2]))
		}
		room, lines := 35+100*rng.Float64(), 1+rng.IntN(2)
		labels := fitDistinct(names, func(name string) []string { return faces.tick.wrap(name, room, lines) })
		for i := range names {
			for j := range i {
				if (names[i] == names[j]) != slices.Equal(labels[i], labels[j]) || faces.tick.widest(labels[i]) > room {
					t.Fatalf("%q and %q become %q and %q in %.0f points", names[i], names[j], labels[i], labels[j], room)
				}
			}
		}
	}
}

func TestEveryPlaceForANameKeepsWhatDiffers(t *testing.T) {
	pad := strings.Repeat("the same words again ", 12)
	names := []string{pad + "alpha " + pad, pad + "omega " + pad}
	bars := single(Axis{Categories: names}, Axis{}, line("", Bars, 0, 1, 1, 2))
	turned := bars
	turned.Horizontal = true
	for place, f := range map[string]Figure{
		"bottom axis": bars, "left axis": turned, "legend": labelled(names...),
		"panels": Chart{Panels: []Panel{{Title: names[0]}, {Title: names[1]}}},
		"maps":   Field{X: []float64{0, 1}, Y: []float64{0, 1}, Maps: []Map{{Title: names[0]}, {Title: names[1]}}},
	} {
		if svg := string(render(t, f, "svg")); !strings.Contains(svg, "alpha") || !strings.Contains(svg, "omega") {
			t.Errorf("%s: the word that tells the names apart is gone", place)
		}
	}
}

func TestCloseTicksGetDifferentLabels(t *testing.T) {
	ticks := []float64{250.00001, 250.00002, 250.00003}
	texts := levelTexts(t, single(Axis{Ticks: ticks}, Axis{}, line("", Line, ticks[0], 1, ticks[1], 2, ticks[2], 3)))
	for _, want := range []string{"250.00001", "250.00002", "250.00003"} {
		if !slices.Contains(texts, want) {
			t.Errorf("no tick %s among %q", want, texts)
		}
	}
}
