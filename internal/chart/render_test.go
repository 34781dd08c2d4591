package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/aggsim/aggsim/internal/fixture"
)

func line(name string, kind Kind, pairs ...float64) Series {
	s := Series{Name: name, Kind: kind}
	for pair := range slices.Chunk(pairs, 2) {
		s.Points = append(s.Points, Point{X: pair[0], Y: pair[1]})
	}
	return s
}

func single(x, y Axis, series ...Series) Chart {
	return Chart{X: x, Y: y, Panels: []Panel{{Series: series}}}
}

// randomField has a tree in which each node sends to its neighbour on a grid.
func randomField(side, maps int) Field {
	rng := rand.New(rand.NewPCG(1, 2))
	f := Field{Metres: true, Sinks: []int32{0}, Colour: Axis{Label: "Energy", Unit: "J", Log: true}}
	n := side * side
	for v := range n {
		f.X, f.Y = append(f.X, float64(v%side)+rng.Float64()), append(f.Y, float64(v/side)+rng.Float64())
	}
	for i := range maps {
		m := Map{Title: fmt.Sprint("map ", i), Values: make([]float64, n)}
		load := make([]int, n)
		for v := n - 1; v > 0; v-- {
			parent := v - side
			if parent < 0 || v%side > 0 && rng.IntN(2) == 0 {
				parent = v - 1
			}
			load[v]++
			load[parent] += load[v]
			m.Values[v] = float64(load[v]) / 1000
			m.Edges = append(m.Edges, Edge{From: int32(v), To: int32(parent), Load: load[v]})
		}
		m.Values[0] = math.NaN()
		f.Maps = append(f.Maps, m)
	}
	return f
}

// awkward holds the figures that trip plotting libraries up.
func awkward() map[string]Figure {
	log, nan := Axis{Label: "log", Log: true}, math.NaN()
	long := strings.Repeat("a very long label ", 12)
	crowd := Chart{Title: long, Note: long, X: Axis{Label: long}, Y: Axis{Label: long, Unit: "J"}}
	for i := range 30 {
		crowd.X.Categories = append(crowd.X.Categories, fmt.Sprint(long, i))
	}
	for i := range 2 {
		crowd.Panels = append(crowd.Panels, Panel{Title: long, Series: []Series{line(fmt.Sprint(long, i), Bars, 0, 1, 1, 2, 2, nan, 29, 3)}})
	}
	turned := crowd
	turned.Horizontal = true
	return map[string]Figure{
		"nothing":           Chart{},
		"one point":         single(Axis{}, Axis{}, line("a", Line, 5, 3)),
		"one point, log":    single(log, log, line("a", Line, 5, 3)),
		"equal values":      single(Axis{}, Axis{}, line("a", Line, 1, 7, 2, 7), line("b", Line, 1, 7, 2, 7)),
		"equal values, log": single(log, log, line("a", Line, 1, 7, 2, 7)),
		"all but equal":     single(Axis{}, Axis{}, line("a", Line, 1, 0.3, 2, math.Nextafter(0.3, 1))),
		"close values":      single(Axis{}, log, line("a", Line, 1, 1000.001, 2, 1000.002)),
		"zero, log":         single(log, log, line("a", Line, 0, 1, 0.01, 0, 0.1, 10, 1, 1000)),
		"only zero, log":    single(log, log, line("a", Line, 0, 0)),
		"negative, log":     single(log, log, line("a", Line, 1, -1, 10, 5)),
		"zero bars":         single(Axis{Categories: []string{"a", "b"}}, Axis{}, line("a", Bars, 0, 0, 1, 0)),
		"huge and tiny":     single(log, Axis{}, line("a", Line, 1e-200, 1e200, 1e200, 3e200)),
		"gaps":              single(Axis{}, Axis{}, line("a", Line, 1, 1, 2, nan, 3, 2, 4, 3, 5, math.Inf(1))),
		"wide interval":     single(Axis{}, log, Series{Points: []Point{{X: 1, Y: 2, Low: -5, High: 9}, {X: 2, Y: 3, Low: nan, High: nan}}}),
		"long labels":       crowd,
		"long, turned":      turned,
		"one spot":          Field{X: []float64{1, 1}, Y: []float64{2, 2}, Metres: true, Sinks: []int32{0}},
		"a line":            Field{X: []float64{0, 1, 2}, Y: []float64{0, 0, 0}, Metres: true, Links: []int32{0, 1, 1, 2}},
		"no nodes":          Field{},
		"field":             randomField(8, 5),
		"dense field":       randomField(110, 2),
	}
}

// written is a piece of text with the room that it takes.
type written struct {
	text string
	box  box
}

// textCanvas keeps where level text lands, and fails on any point off the page.
type textCanvas struct {
	recorder.Canvas
	t      *testing.T
	page   box
	turned bool
	texts  []written
}

func (c *textCanvas) Push() { c.turned = true }
func (c *textCanvas) Pop()  { c.turned = false }

func (c *textCanvas) Fill(path vg.Path) { c.Stroke(path) }

func (c *textCanvas) Stroke(path vg.Path) {
	for _, part := range path {
		if part.Type != vg.CloseComp {
			c.check("a line", box{x: float64(part.Pos.X), y: float64(part.Pos.Y)})
		}
	}
}

func (c *textCanvas) FillString(f font.Face, at vg.Point, s string) {
	if !c.turned {
		b := box{float64(at.X), float64(at.Y), float64(f.Width(s)) - 0.02, 0.72 * float64(f.Font.Size)}
		c.check(s, b)
		c.texts = append(c.texts, written{s, b})
	}
}

func (c *textCanvas) check(what string, b box) {
	if !(b.x >= 0 && b.y >= 0 && b.right() <= c.page.w && b.bottom() <= c.page.h) {
		c.t.Errorf("%q at %v is off the page %v", what, b, c.page)
	}
}

// levelTexts draws a figure, and checks that it stays on the page and that no text covers another.
func levelTexts(t *testing.T, f Figure) []string {
	t.Helper()
	g, err := layOut(f)
	if err != nil {
		t.Fatal(err)
	}
	c := &textCanvas{t: t, page: box{w: g.width, h: g.height}}
	g.draw(c)
	var texts []string
	for i, a := range c.texts {
		texts = append(texts, a.text)
		for _, b := range c.texts[:i] {
			if a.box.overlaps(b.box) {
				t.Errorf("%q covers %q", a.text, b.text)
			}
		}
	}
	return texts
}

func TestAwkwardFiguresAreReadable(t *testing.T) {
	for name, f := range awkward() {
		t.Run(name, func(t *testing.T) {
			levelTexts(t, WithWidth(f, ColumnWidth))
			texts := levelTexts(t, f)
			if _, isChart := f.(Chart); isChart && len(texts) < 4 {
				t.Errorf("too few labels to read values by: %q", texts)
			}
		})
	}
}

func TestRandomChartsAreReadable(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 100 {
		c := Chart{X: Axis{Label: "x", Log: rng.IntN(2) == 0}, Y: Axis{Label: "y", Unit: "J", Log: rng.IntN(2) == 0}, FreeY: rng.IntN(2) == 0}
		kind, size := Kind(rng.IntN(int(Stack)+1)), math.Pow10(rng.IntN(24)-12)
		step := math.Pow10(rng.IntN(8) - 3)
		if kind >= Dots {
			c.X.Categories, c.Horizontal, step = []string{"constant", "log", "correlated(0.25)", "d"}, rng.IntN(2) == 0, 1
		}
		for range 1 + rng.IntN(7) {
			s := Series{Name: "series", Kind: kind}
			for x := range 1 + rng.IntN(4) {
				y := size * math.Pow(rng.Float64(), 3) * float64(rng.IntN(9))
				s.Points = append(s.Points, Point{X: float64(x) * step, Y: y, Low: y * 0.9, High: y * 1.1})
			}
			c.Panels = append(c.Panels, Panel{Title: "panel", Series: []Series{s}})
		}
		levelTexts(t, WithWidth(c, 200+300*rng.Float64()))
		if levelTexts(t, c); t.Failed() {
			t.Fatalf("%+v", c)
		}
	}
}

func TestLogAxisSaysWhatItCannotShow(t *testing.T) {
	figures := awkward()
	if texts := levelTexts(t, figures["zero, log"]); len(slices.DeleteFunc(texts, func(s string) bool { return s != "0" })) != 2 {
		t.Error("zero should have a labelled place on both axes")
	}
	if texts := levelTexts(t, figures["negative, log"]); !strings.Contains(strings.Join(texts, " "), "linear, not logarithmic") {
		t.Errorf("no word of the linear axis in %q", texts)
	}
}

func render(t testing.TB, f Figure, format string) []byte {
	t.Helper()
	picture, err := Render(f, format)
	if err != nil {
		t.Fatal(err)
	}
	return picture.Data
}

func labelled(labels ...string) Chart {
	c := single(Axis{Label: "x"}, Axis{Label: "y"})
	for i, label := range labels {
		c.Panels[0].Series = append(c.Panels[0].Series, Series{Name: label, Kind: Band, Points: []Point{{Y: 1, High: 2}, {X: 1, Y: float64(i), High: 9}}})
	}
	c.Title = "Title"
	return c
}

func TestSameBytesEachTime(t *testing.T) {
	for _, format := range []string{"png", "svg", "pdf"} {
		for _, f := range []Figure{labelled("Ωμέγα", "Жук", "é"), randomField(75, 3)} {
			first := render(t, f, format)
			for range 2 {
				if !bytes.Equal(first, render(t, f, format)) {
					t.Errorf("two drawings of a %T as %s differ", f, format)
				}
			}
		}
	}
}

func usersLabels() []string {
	return []string{"Žluťoučký été", "Ελληνικά", "Кириллица", `$x^2$ \alpha 50%`, "</script><b>&amp;", `(a) "b" \) ]]>`, "µJ"}
}

func TestLabelsStayTextInSVG(t *testing.T) {
	decoder := xml.NewDecoder(bytes.NewReader(render(t, labelled(append(usersLabels(), "bell\a\xff", "e\u0301")...), "svg")))
	var texts []string
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok {
			texts = append(texts, string(data))
		}
	}
	for _, label := range append(usersLabels(), "bell ?", "é") {
		if !slices.Contains(texts, label) {
			t.Errorf("the SVG lacks the text %q", label)
		}
	}
}

func TestExponentsKeepTheirSign(t *testing.T) {
	texts := levelTexts(t, Chart{Title: "10⁻⁹ M₁"})
	if want := []string{"10", "−9", " M", "1"}; !slices.Equal(texts[:4], want) {
		t.Errorf("got %q, want %q", texts[:4], want)
	}
}

func TestFontHasEveryLetter(t *testing.T) {
	faces, err := loadFaces()
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range strings.Join(usersLabels(), "") + "−–…×□" {
		for _, f := range []face{faces.title, faces.tick} {
			if glyph, err := f.Face.Face.GlyphIndex(nil, r); err != nil || glyph == 0 {
				t.Errorf("%s lacks %q", f.Name(), r)
			}
		}
	}
}

// poppler runs one of Poppler's tools on a figure's PDF.
func poppler(t *testing.T, f Figure, tool string, before, after []string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "figure.PDF")
	if err := Save(path, f); err != nil {
		t.Fatal(err)
	}
	var complaints bytes.Buffer
	command := exec.Command(fixture.Tool(t, tool), slices.Concat(before, []string{path}, after)...)
	command.Stderr = &complaints
	out, err := command.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("%s: %v: %s", tool, err, &complaints)
	}
	return out
}

func TestLabelsStayTextInPDF(t *testing.T) {
	text := string(poppler(t, labelled(append(usersLabels(), "no 😀 or 漢")...), "pdftotext", []string{"-enc", "UTF-8"}, []string{"-"}))
	for _, label := range append(usersLabels(), "no □ or □") {
		if !strings.Contains(text, label) {
			t.Errorf("the PDF lacks the text %q in\n%s", label, text)
		}
	}
}

func decode(t *testing.T, data []byte) image.Image {
	t.Helper()
	img, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return img
}

// worstDifference compares two images in blocks of 8 points, as a share of full black.
func worstDifference(a, b image.Image) float64 {
	const block = 8 * pixelsPerPoint
	sums, worst := map[image.Point]float64{}, 0.0
	grey := func(c color.Color) float64 {
		r, g, b, _ := c.RGBA()
		return float64(r+g+b) / 3 / 0xffff
	}
	for y := range a.Bounds().Dy() {
		for x := range a.Bounds().Dx() {
			sums[image.Pt(x/block, y/block)] += grey(a.At(x, y)) - grey(b.At(x, y))
		}
	}
	for _, sum := range sums {
		worst = max(worst, math.Abs(sum)/block/block)
	}
	return worst
}

// The PDF canvas is ours, so an independent renderer must see in it what gonum draws as PNG.
func TestPDFLooksLikePNG(t *testing.T) {
	for _, f := range []Figure{labelled(usersLabels()...), randomField(6, 2), randomField(110, 1)} {
		want := decode(t, render(t, f, "png"))
		got := decode(t, poppler(t, f, "pdftoppm", []string{"-png", "-r", fmt.Sprint(dpi)}, nil))
		if got.Bounds() != want.Bounds() {
			t.Fatalf("the PDF measures %v and the PNG %v", got.Bounds(), want.Bounds())
		}
		if d := worstDifference(got, want); d > 0.12 {
			t.Errorf("%T: the two differ by %.2f somewhere", f, d)
		}
	}
}

func TestBarsAreAsLongAsTheirValues(t *testing.T) {
	c := single(Axis{Categories: []string{"a"}}, Axis{})
	values := []float64{2, 5, 8}
	for i, v := range values {
		c.Panels[0].Series = append(c.Panels[0].Series, Series{Kind: Bars, Style: Nth(i), Points: []Point{{Y: v}}})
	}
	for _, c.Horizontal = range []bool{false, true} {
		img := decode(t, render(t, c, "png"))
		bars := map[color.Color]image.Rectangle{}
		for y := range img.Bounds().Dy() {
			for x := range img.Bounds().Dx() {
				at := color.NRGBAModel.Convert(img.At(x, y))
				bars[at] = bars[at].Union(image.Rect(x, y, x+1, y+1))
			}
		}
		length := func(i int) float64 { return float64(max(bars[Nth(i).Color].Dx(), bars[Nth(i).Color].Dy())) }
		for i, v := range values {
			if got := length(i) / length(2) * 8; !(math.Abs(got-v) < 0.05) {
				t.Errorf("horizontal %t: the bar for %v measures %.2f", c.Horizontal, v, got)
			}
		}
	}
}

func TestDenseFieldsStaySmall(t *testing.T) {
	svg := render(t, randomField(300, 1), "svg")
	if paths := bytes.Count(svg, []byte("<path")); len(svg) > 4<<20 || paths > 200 || !bytes.Contains(svg, []byte("data:image/png")) {
		t.Errorf("90,000 nodes take %d bytes and %d paths", len(svg), paths)
	}
}

func TestSaveRefusesOtherFormats(t *testing.T) {
	path := filepath.Join(t.TempDir(), "figure.jpg")
	if err := Save(path, Chart{}); err == nil || !strings.Contains(err.Error(), "png, svg or pdf") {
		t.Errorf("got %v", err)
	}
	if _, err := os.Stat(path); err == nil {
		t.Error("a file was left behind")
	}
}

func TestFileName(t *testing.T) {
	for text, want := range map[string]string{
		"energy-vs-topology.nodes": "energy-vs-topology-nodes",
		"../../up":                 "up",
		`a\b:c*?"<>|#%`:            "a-b-c",
		"Énergie 2":                "Énergie-2",
		"COM1":                     "COM1-figure",
		"...":                      "figure",
		strings.Repeat("a ", 80):   strings.Repeat("a-", 49) + "a",
	} {
		if got := FileName(text); got != want || FileName(got) != got {
			t.Errorf("FileName(%q) = %q, want %q", text, got, want)
		}
	}
}

func BenchmarkMillionNodes(b *testing.B) {
	f := randomField(1000, 4)
	for _, format := range []string{"png", "svg", "pdf"} {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(len(render(b, f, format))), "bytes")
			}
		})
	}
}
