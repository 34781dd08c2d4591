package reproduce

import (
	"path/filepath"
	"strconv"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/csvfile"
)

// figure is a picture with its caption. Name is that of its files.
type figure struct {
	Name, Caption string
	picture       chart.Figure
}

func (f *findings) draw(name, caption string, picture chart.Figure) {
	f.Figures = append(f.Figures, figure{name, caption, picture})
}

// save writes the picture, for the screen and for print, and the numbers in it.
func (f figure) save(dir string) error {
	for _, format := range []string{".png", ".pdf"} {
		if err := chart.Save(filepath.Join(dir, "figures", f.Name+format), f.picture); err != nil {
			return err
		}
	}
	var rows [][]string
	switch picture := f.picture.(type) {
	case chart.Chart:
		rows = chartData(picture)
	case chart.Field:
		rows = fieldData(picture)
	}
	return csvfile.WriteFile(filepath.Join(dir, "data", f.Name+".csv"), rows)
}

func chartData(c chart.Chart) [][]string {
	rows := [][]string{{"panel", "series", "x", "y", "y_low", "y_high"}}
	for _, panel := range c.Panels {
		axis := c.X
		if panel.X != nil {
			axis = *panel.X
		}
		for _, s := range panel.Series {
			for _, p := range s.Points {
				row := []string{panel.Title, s.Name, cell(p.X), cell(p.Y), "", ""}
				if axis.Categories != nil {
					row[2] = axis.Categories[int(p.X)]
				}
				if p.Low < p.High {
					row[4], row[5] = cell(p.Low), cell(p.High)
				}
				rows = append(rows, row)
			}
		}
	}
	return rows
}

func fieldData(f chart.Field) [][]string {
	rows := [][]string{{"panel", "child_x", "child_y", "parent_x", "parent_y", "load"}}
	for _, m := range f.Maps {
		for _, e := range m.Edges {
			rows = append(rows,
				[]string{m.Title, cell(f.X[e.From]), cell(f.Y[e.From]), cell(f.X[e.To]), cell(f.Y[e.To]), strconv.Itoa(e.Load)})
		}
	}
	return rows
}

// at returns the point that shows an estimate.
func at(x float64, e experiment.Estimate) chart.Point {
	return chart.Point{X: x, Y: e.Mean, Low: e.Low, High: e.High}
}

// curve returns the line of a formula through the given xs.
func curve(name string, style chart.Style, xs []float64, y func(x float64) float64) chart.Series {
	s := chart.Series{Name: name, Kind: chart.Curve, Style: style}
	for _, x := range xs {
		s.Points = append(s.Points, chart.Point{X: x, Y: y(x)})
	}
	return s
}

// steps returns n+1 evenly spaced values, from first to last.
func steps(first, last float64, n int) []float64 {
	xs := make([]float64, n+1)
	for i := range xs {
		xs[i] = first + (last-first)*float64(i)/float64(n)
	}
	return xs
}
