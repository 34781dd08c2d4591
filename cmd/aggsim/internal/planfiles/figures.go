package planfiles

import (
	"errors"
	"math"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/diagram"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/internal/webpage"
)

func (p *plan) draw(g *page) error {
	field, err := p.lifeMap()
	if err != nil {
		return err
	}
	var errs [3]error
	g.Map, errs[0] = webpage.Picture(field, "A map of the tree, with each node's battery life")
	if len(g.First) > 0 {
		g.Schedule, errs[1] = webpage.Picture(p.scheduleChart(), "The slots in which each node sends and listens")
		g.Drain, errs[2] = webpage.Picture(drainChart(g.First), "What drains the batteries that are empty first")
	}
	return errors.Join(errs[:]...)
}

func (p *plan) lifeMap() (chart.Field, error) {
	f, err := diagram.Network(p.drawing())
	if err != nil {
		return f, err
	}
	// The tree and the colours are the subject here, not the sources or the unused links.
	f.Sources, f.Links, f.Note, f.DarkLow = nil, nil, "", true
	unit, perDay := column.TimeUnit(p.FirstDeathDays)
	m := chart.Map{Edges: f.Maps[0].Edges}
	if !math.IsInf(p.FirstDeathDays, 1) {
		for v, node := range p.Nodes {
			if m.Values = append(m.Values, node.Days*perDay); len(p.cells[v]) == 0 {
				m.Values[v] = math.NaN()
			}
		}
	}
	f.Maps, f.Colour = []chart.Map{m}, chart.Axis{Label: "Battery life", Unit: unit}
	return f, nil
}

func drainChart(rows []nodeRow) chart.Chart {
	c := chart.Chart{Y: chart.Axis{Label: "Mean power", Unit: "W"}, Horizontal: true, Panels: make([]chart.Panel, 1)}
	for _, r := range rows {
		c.X.Categories = append(c.X.Categories, r.ID)
	}
	for part, name := range []string{"data", "keeping time", "sleep", "sensor and processor", "self-discharge"} {
		s, total := chart.Series{Name: name, Kind: chart.Stack, Style: chart.Part(part)}, 0.0
		for i, r := range rows {
			watts := [...]float64{r.DataW, r.SyncW, r.SleepW, r.SensorW, r.SelfDischargeW}[part]
			s.Points, total = append(s.Points, chart.Point{X: float64(i), Y: watts}), total+watts
		}
		if total > 0 {
			c.Panels[0].Series = append(c.Panels[0].Series, s)
		}
	}
	return c
}

func (p *plan) scheduleChart() chart.Chart {
	var cells []sample.Cell
	for _, own := range p.cells {
		for _, c := range own {
			if c.Use == "data" {
				cells = append(cells, sample.Cell{Node: c.Node, Slot: int32(c.Slot), Sends: sends(c), Listens: c.Listen})
			}
		}
	}
	return chart.Chart{Y: chart.Axis{Label: "Node, by address"}, Panels: []chart.Panel{diagram.Schedule("", cells, p.Slotframes[0])}}
}
