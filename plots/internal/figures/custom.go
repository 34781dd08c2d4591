package figures

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/plots/internal/study"
	"github.com/aggsim/aggsim/scenarios"
)

// customFigure draws a figure that the scenario asks for. Left empty, y is the
// energy, x the first swept key or else the function, the series the strategy,
// and the panels whatever else varies.
func customFigure(s *study.Study, f scenarios.Figure) (Figure, error) {
	m, _ := s.Headline()
	id, known := column.Named(f.Y)
	if known {
		m, _ = s.Exactly(id) // a column without values gives a figure that says so
	} else if f.Y != "" { // such as one of a later release
		m = study.Measure{Metric: experiment.Metric{Column: f.Y, Label: f.Y}, Factor: 1}
	}
	var named [3]*study.Dimension
	for i, name := range []string{f.X, f.Series, f.Panels} {
		j := slices.IndexFunc(s.Dimensions, func(d *study.Dimension) bool { return strings.EqualFold(d.Name, name) })
		switch {
		case name == "":
		case j < 0:
			return Figure{}, fmt.Errorf("%q is not strategy, function or a swept key", name)
		case slices.Contains(named[:], s.Dimensions[j]):
			return Figure{}, fmt.Errorf("%q is used twice among x, series and panels", name)
		default:
			named[i] = s.Dimensions[j]
		}
	}
	x, series, panels := named[0], named[1], named[2]
	unused := slices.DeleteFunc(append(slices.Clone(s.Swept), s.Function, s.Strategy), func(d *study.Dimension) bool {
		return slices.Contains(named[:], d)
	})
	if x == nil {
		if len(unused) == 0 {
			return Figure{}, fmt.Errorf("series and panels leave nothing for x")
		}
		x = unused[0]
	}
	if series == nil && x != s.Strategy && panels != s.Strategy {
		series = s.Strategy
	}

	v := against(s, m, x, series)
	v.title, v.logX, v.logY = f.Title, f.LogX, f.LogY
	v.panels, v.maxPanels = append([]*study.Dimension{s.Strategy}, s.FunctionThenKeys()...), 12
	if panels != nil {
		v.panels = slices.Insert(v.panels, 0, panels)
		v.maxPanels = min(max(len(panels.Values), v.maxPanels), 36)
	}
	if known && id.Column().Total && s.Rates {
		v.warning = fmt.Sprintf("The runs differ in length, so these totals are not comparable; y: %s gives the rate.", id.Rate().Name())
	}
	out := Figure{
		Name:    cmp.Or(f.Name, m.Stem()+"-vs-"+x.Name),
		Caption: m.Label + " against " + x.Name + ", as the scenario asks.",
		Picture: fullChart(s, v),
	}
	if f.Format != "" {
		out.Formats = []string{f.Format}
	}
	return out, nil
}
