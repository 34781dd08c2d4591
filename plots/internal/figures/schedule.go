package figures

import (
	"slices"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/diagram"
	"github.com/aggsim/aggsim/internal/sample"
	"github.com/aggsim/aggsim/plots/internal/study"
)

// maxSchedules is how many strategies' schedules fit in one figure.
const maxSchedules = 4

// scheduleFigure shows which nodes use which slots of TSCH's slotframe for unicasts.
func scheduleFigure(s *study.Study) []Figure {
	hasCells := func(r sample.Run) bool { return len(r.Cells) > 0 }
	runs := slices.DeleteFunc(sampleRuns(s, hasCells), func(r sample.Run) bool { return !hasCells(r) })
	if len(runs) == 0 {
		return nil
	}
	c := chart.Chart{Title: "The TSCH schedule", Note: s.TrialNote(runs[0].Function), Y: chart.Axis{Label: "Node, by address"}, Columns: 2}
	for _, r := range runs[:min(len(runs), maxSchedules)] {
		c.Panels = append(c.Panels, diagram.Schedule(r.Strategy, r.Cells, r.Slotframe))
	}
	return []Figure{{Name: "schedule", Picture: c, Caption: "The cells that each node had at the end of the run, in the slotframe " +
		"that carries most unicasts. A node's address is its place in the network, counted from 1."}}
}
