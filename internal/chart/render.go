package chart

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/draw"
	"image/jpeg"
	"image/png"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/aggsim/aggsim/internal/atomicfile"
)

// Figure is a [Chart] or a [Field].
type Figure interface{ compose(*page) }

// WithWidth returns the figure laid out at a width in points, with type of the usual size.
// A width of 0 leaves the figure as it is: at most [PageWidth], and narrower if it holds little.
func WithWidth(f Figure, width float64) Figure {
	if width == 0 {
		return f
	}
	return sized{f, width}
}

type sized struct {
	Figure
	width float64
}

func (s sized) compose(g *page) {
	g.width, g.fixedWidth = s.width, true
	s.Figure.compose(g)
}

// Height returns the height of a figure in points.
func Height(f Figure) (float64, error) {
	g, err := layOut(f)
	if err != nil {
		return 0, err
	}
	return g.height, nil
}

// Picture is a figure as the bytes of a file, with its size in points.
type Picture struct {
	Data          []byte
	Width, Height float64
}

// dpi is the resolution of PNG files, and of the dense parts of the others. At
// three pixels to a point, whole points fall on whole pixels.
const (
	dpi            = 216
	pixelsPerPoint = dpi / 72
)

// canvas is a vg.Canvas that ends as a file.
type canvas interface {
	vg.Canvas
	encode() ([]byte, error)
}

// Render draws a figure as "png", "svg" or "pdf".
func Render(f Figure, format string) (Picture, error) {
	g, err := layOut(f)
	if err != nil {
		return Picture{}, err
	}
	var c canvas
	switch format {
	case "png":
		c = newPNGCanvas(g)
	case "svg":
		c = newSVGCanvas(g)
	case "pdf":
		c = newPDFCanvas(g.width, g.height)
	default:
		return Picture{}, fmt.Errorf("a picture is png, svg or pdf, not %q", format)
	}
	return g.picture(c)
}

func (g *page) picture(c canvas) (Picture, error) {
	g.draw(c)
	data, err := c.encode()
	return Picture{data, g.width, g.height}, err
}

// Preview draws a figure as a JPEG, for a page on which a crowded one would take megabytes.
func Preview(f Figure) (Picture, error) {
	g, err := layOut(f)
	if err != nil {
		return Picture{}, err
	}
	c := newPNGCanvas(g)
	g.draw(c)
	var b bytes.Buffer
	err = jpeg.Encode(&b, c.Image(), &jpeg.Options{Quality: 80})
	return Picture{b.Bytes(), g.width, g.height}, err
}

// Save writes a figure in the format that the path's extension names, and makes its folder.
func Save(path string, f Figure) error {
	picture, err := Render(f, strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return atomicfile.WriteBytes(path, picture.Data)
}

// FileName turns any text into a file name, without extension, that is safe on
// every system and in a URL's path.
func FileName(s string) string {
	words := strings.FieldsFunc(literal(s), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' })
	name := strings.Join(words, "-")
	name = strings.TrimSuffix(strings.ToValidUTF8(name[:min(len(name), 100)], ""), "-")
	// Windows keeps some names for devices, whatever their extension.
	switch strings.TrimRight(strings.ToLower(name), "0123456789") {
	case "con", "prn", "aux", "nul", "com", "lpt":
		return name + "-figure"
	}
	if name == "" {
		return "figure"
	}
	return name
}

type pngCanvas struct{ *vgimg.Canvas }

func newPNGCanvas(g *page) pngCanvas {
	return pngCanvas{vgimg.NewWith(vgimg.UseWH(vg.Length(g.width), vg.Length(g.height)), vgimg.UseDPI(dpi))}
}

func (c pngCanvas) FillString(f font.Face, at vg.Point, s string) {
	c.Canvas.FillString(f, at, drawable(f, s))
}

// DrawImage copies pixels, where vgimg would resample them: images come at the canvas's own resolution.
func (c pngCanvas) DrawImage(r vg.Rectangle, img image.Image) {
	_, height := c.Size()
	corner := image.Pt(int(math.Round(r.Min.X.Dots(dpi))), int(math.Round((height - r.Max.Y).Dots(dpi))))
	draw.Draw(c.Image(), img.Bounds().Add(corner), img, image.Point{}, draw.Src)
}

func (c pngCanvas) encode() ([]byte, error) {
	var b bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&b, c.Image()); err != nil {
		return nil, err
	}
	// image/png records no resolution, and LaTeX would set the figure three times too large.
	const afterHeader, inch = 33, 0.0254
	perMetre := binary.BigEndian.AppendUint32(nil, uint32(math.Round(dpi/inch)))
	chunk := slices.Concat([]byte("\x00\x00\x00\x09pHYs"), perMetre, perMetre, []byte{1})
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
	return slices.Insert(b.Bytes(), afterHeader, chunk...), nil
}
