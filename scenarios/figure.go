package scenarios

import (
	"math"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/scenarios/internal/document"
)

// Figure is a figure that a scenario asks for. X, Series and Panels each name
// a swept key, "strategy" or "function"; Y names a column of runs.csv.
type Figure struct {
	Name   string `json:"name" doc:"file name without its extension; made from y and x by default"`
	Title  string `json:"title" doc:"text above the figure"`
	X      string `json:"x" doc:"a swept key, strategy or function"`
	Y      string `json:"y" doc:"a numeric column of runs.csv"`
	Series string `json:"series" doc:"what the lines or bars stand for: a swept key, strategy or function"`
	Panels string `json:"panels" doc:"what the panels stand for: a swept key, strategy or function"`
	LogX   bool   `json:"log_x" doc:"logarithmic x axis"`
	LogY   bool   `json:"log_y" doc:"logarithmic y axis"`
	Format string `json:"format" enum:",png,svg,pdf" doc:"file format; figure_format by default"`
}

// checkFigures gives the names in the scenario's figures their standard spelling.
func (s *Scenario) checkFigures() error {
	dimensions := []string{"strategy", "function"}
	for _, a := range s.Sweep {
		dimensions = append(dimensions, a.Key)
	}
	for i := range s.Figures {
		f, written := &s.Figures[i], s.root.Get("figures").AsList()[i]
		for _, key := range []struct {
			name  string
			value *string
			valid []string
		}{{"x", &f.X, dimensions}, {"y", &f.Y, column.Metrics()}, {"series", &f.Series, dimensions}, {"panels", &f.Panels, dimensions}} {
			name, ok := document.Match(*key.value, key.valid)
			if !ok && *key.value != "" {
				return written.Locate(key.name).Errorf("figures.%s: %s", key.name, option.Unknown("name", *key.value, key.valid))
			}
			*key.value = name
		}
		if f.X != "" && (f.X == f.Series || f.X == f.Panels) || f.Series != "" && f.Series == f.Panels {
			return written.Errorf("figures: x, series and panels must differ")
		}
	}
	return nil
}

// parseFigureWidth returns the value of figure_width in points, or 0 for page.
func parseFigureWidth(text string) (float64, error) {
	const inch, millimetre = 72, 72 / 25.4
	const narrowest, widest = 60, 400 // millimetres
	written := strings.ToLower(strings.TrimSpace(text))
	switch written {
	case "page":
		return 0, nil
	case "column":
		return 3.5 * inch, nil
	}
	number := strings.TrimRight(written, "cimnpt")
	unit, known := map[string]float64{"mm": millimetre, "cm": 10 * millimetre, "in": inch, "pt": 1}[written[len(number):]]
	length, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if !known || err != nil {
		return 0, option.Errorf("figure_width", "expected page, column, or a length in mm, cm, in or pt, such as 85mm, not %q", text)
	}
	if mm := math.Round(length * unit / millimetre); !(mm >= narrowest && mm <= widest) {
		return 0, option.Errorf("figure_width", "%s is not between %dmm and %dmm", text, narrowest, widest)
	}
	return length * unit, nil
}
