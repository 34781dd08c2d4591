package plots

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/scenarios"
)

// customFigure draws a figure that the scenario asks for. Left empty, y is the
// energy, x the first swept key or else the function, the series the strategy,
// and the panels whatever else varies.
func (s *resultSet) customFigure(f scenarios.Figure) (figure, error) {
	m, _ := s.headline()
	if id, known := column.Named(f.Y); known {
		m, _ = s.measure(id) // a column without values gives a figure that says so
	} else if f.Y != "" { // such as one of a later release
		m = measure{Metric: experiment.Metric{Column: f.Y, Label: f.Y}, factor: 1}
	}
	var named [3]*dimension
	for i, name := range []string{f.X, f.Series, f.Panels} {
		j := slices.IndexFunc(s.dimensions, func(d *dimension) bool { return strings.EqualFold(d.name, name) })
		switch {
		case name == "":
		case j < 0:
			return figure{}, fmt.Errorf("%q is not strategy, function or a swept key", name)
		case slices.Contains(named[:], s.dimensions[j]):
			return figure{}, fmt.Errorf("%q is used twice among x, series and panels", name)
		default:
			named[i] = s.dimensions[j]
		}
	}
	x, series, panels := named[0], named[1], named[2]
	unused := slices.DeleteFunc(append(slices.Clone(s.keys), s.function, s.strategy), func(d *dimension) bool {
		return slices.Contains(named[:], d)
	})
	if x == nil {
		if len(unused) == 0 {
			return figure{}, fmt.Errorf("series and panels leave nothing for x")
		}
		x = unused[0]
	}
	if series == nil && x != s.strategy && panels != s.strategy {
		series = s.strategy
	}

	v := s.against(m, x, series)
	v.title, v.logX, v.logY = f.Title, f.LogX, f.LogY
	v.panels, v.maxPanels = append([]*dimension{s.strategy}, s.functionThenKeys()...), 12
	if panels != nil {
		v.panels = slices.Insert(v.panels, 0, panels)
		v.maxPanels = min(max(len(panels.values), v.maxPanels), 36)
	}
	out := figure{
		name:    cmp.Or(f.Name, m.stem()+"-vs-"+x.name),
		caption: m.Label + " against " + x.name + ", as the scenario asks.",
		Figure:  s.fullChart(v),
	}
	if f.Format != "" {
		out.formats = []string{f.Format}
	}
	return out, nil
}
