// Package webpage holds what aggsim's HTML reports share: the head of the page
// with its stylesheet, and figures that travel inside the file.
package webpage

import (
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"

	"github.com/aggsim/aggsim/internal/chart"
)

//go:embed style.css
var stylesheet string

// Head returns the contents of <head>. Its policy forbids the page any request,
// so a report that works here works offline.
//
// The stylesheet expects <header>, <nav> and <section>s inside <main>, and
// knows the classes findings (a list or a paragraph), caution, quiet, good, bad, and scroll
// (a box around a wide table, whose cells are numbers unless of class text).
func Head(title string) template.HTML {
	return template.HTML(`<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<link rel="icon" href="data:,">
<title>` + template.HTMLEscapeString(title) + "</title>\n<style>\n" + stylesheet + "</style>")
}

const (
	// A figure goes in as SVG up to this many bytes, and else as one JPEG.
	largestSVG = 250_000
	// pixelsPerPoint brings a figure's type to the size of the page's small print.
	pixelsPerPoint = 1.7
)

// Picture returns an element that holds the figure, with a second layout for
// phones. The text alt describes it to those who cannot see it.
func Picture(f chart.Figure, alt string) (template.HTML, error) {
	alt = template.HTMLEscapeString(alt)
	if field, ok := f.(chart.Field); !ok || !field.Dense() {
		wide, err := chart.PinnedSVG(f)
		if err != nil {
			return "", err
		}
		if len(wide.Data) <= largestSVG {
			narrow, err := chart.PinnedSVG(chart.WithWidth(f, chart.ColumnWidth))
			return template.HTML(fmt.Sprintf(`<picture><source media="(max-width: 540px)" srcset=%s><img alt="%s" src=%s></picture>`,
				attributes(narrow, "svg+xml"), alt, attributes(wide, "svg+xml"))), err
		}
	}
	preview, err := chart.Preview(f)
	return template.HTML(fmt.Sprintf(`<img alt="%s" src=%s>`, alt, attributes(preview, "jpeg"))), err
}

// attributes returns a picture as a quoted address, followed by its size.
func attributes(p chart.Picture, kind string) string {
	return fmt.Sprintf(`"data:image/%s;base64,%s" width="%.0f" height="%.0f"`,
		kind, base64.StdEncoding.EncodeToString(p.Data), p.Width*pixelsPerPoint, p.Height*pixelsPerPoint)
}
