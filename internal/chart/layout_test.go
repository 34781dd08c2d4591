package chart

import (
	"bytes"
	"image/color"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"
)

// strokes draws a figure, and returns the paths that it strokes and fills in one colour.
func strokes(t *testing.T, f Figure, c color.NRGBA) (stroked, filled []vg.Path) {
	t.Helper()
	g, err := layOut(f)
	if err != nil {
		t.Fatal(err)
	}
	var canvas recorder.Canvas
	g.draw(&canvas)
	var current color.Color
	for _, action := range canvas.Actions {
		if a, ok := action.(*recorder.SetColor); ok {
			current = a.Color
		} else if a, ok := action.(*recorder.Stroke); ok && current == c {
			stroked = append(stroked, a.Path)
		} else if a, ok := action.(*recorder.Fill); ok && current == c {
			filled = append(filled, a.Path)
		}
	}
	return stroked, filled
}

func TestErrorBarsStandApartOnlyWhereTheyWouldMeet(t *testing.T) {
	for spread, wantApart := range map[float64]bool{0.1: true, 10: false} {
		c := single(Axis{}, Axis{})
		for i := range 6 {
			y := float64(i) * spread
			c.Panels[0].Series = append(c.Panels[0].Series, Series{Style: Nth(i), Points: []Point{{X: 1, Y: y, Low: y - 2, High: y + 2}, {X: 2, Y: y}}})
		}
		var xs []float64
		for i := range 6 {
			stroked, _ := strokes(t, c, Nth(i).Color)
			xs = append(xs, float64(stroked[0][0].Pos.X)) // the error bar comes first
		}
		for i := 1; i < len(xs); i++ {
			if gap := xs[i] - xs[i-1]; wantApart && gap < 2 || !wantApart && gap != 0 {
				t.Errorf("means %v apart: error bars stand at %v", spread, xs)
			}
		}
	}
}

func TestBarsHoldNoMarkers(t *testing.T) {
	for _, kind := range []Kind{Bars, Stack} {
		c := single(Axis{Categories: []string{"a"}}, Axis{}, line("one", kind, 0, 3), line("two", kind, 0, 4))
		if _, filled := strokes(t, c, rgb(paper)); len(filled) > 0 {
			t.Errorf("kind %d: %d white shapes", kind, len(filled))
		}
	}
}

func TestScalesDiffer(t *testing.T) {
	for other, want := range map[float64]bool{30: false, 600: true, -600: true, 0: false} {
		c := Chart{Panels: []Panel{{Series: []Series{line("", Bars, 0, 14)}}, {Series: []Series{line("", Bars, 0, other)}}}}
		if c.ScalesDiffer() != want {
			t.Errorf("14 beside %v: want %t", other, want)
		}
	}
}

func TestLegendOfAMapHasTheColoursOfItsMarks(t *testing.T) {
	// Node 2 is in no plan but listens, so no node is grey; the links are blue.
	f := Field{
		X: []float64{0, 1, 2}, Y: []float64{0, 1, 0}, Sinks: []int32{0}, Sources: []int32{1}, Blank: "idle",
		Maps: []Map{{Color: rgb(blue), Edges: []Edge{{From: 1, Load: 2}}, Values: []float64{math.NaN(), 2, 1}}},
	}
	if texts := levelTexts(t, f); slices.Contains(texts, "idle") || !slices.Contains(texts, "not in the plan") {
		t.Errorf("the legend reads %q", texts)
	}
	if grey, _ := strokes(t, f, rgb(edgeGrey)); len(grey) > 0 {
		t.Error("the legend has grey links, and the map none")
	}
}

func TestWidthKeepsTheSizeOfType(t *testing.T) {
	for _, width := range []float64{200, ColumnWidth, 500} {
		p, err := Render(WithWidth(labelled("a"), width), "svg")
		if err != nil || p.Width != width || !bytes.Contains(p.Data, []byte("font-size:8px")) {
			t.Errorf("%v points: got %v (%v)", width, p.Width, err)
		}
	}
}
