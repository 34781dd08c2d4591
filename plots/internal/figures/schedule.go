package figures

import (
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/chart"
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
		c.Panels = append(c.Panels, schedulePanel(r))
	}
	return []Figure{{Name: "schedule", Picture: c, Caption: "The cells that each node had at the end of the run, in the slotframe " +
		"that carries most unicasts. A node's address is its place in the network, counted from 1."}}
}

func schedulePanel(r sample.Run) chart.Panel {
	p := chart.Panel{Title: r.Strategy, X: &chart.Axis{Label: "Slot in the slotframe", Zero: true}}
	wrap, sparse := usedStretch(r)
	switch {
	case r.Slotframe == 0:
		p.X = &chart.Axis{Label: "Slot in the round"}
	case sparse:
		p.X = &chart.Axis{Label: fmt.Sprintf("Slot in the slotframe of %d", r.Slotframe)}
	default:
		p.Rules = []chart.Rule{{Name: "end of the slotframe", At: float64(r.Slotframe), OnX: true}}
	}
	for i, name := range []string{"sends", "listens", "both"} {
		p.Series = append(p.Series, chart.Series{Name: name, Kind: chart.Dots, Style: chart.Nth(i)})
	}
	type place struct{ node, slot int32 }
	var places []place
	uses := map[place]int{}
	for _, c := range r.Cells {
		at := place{c.Node, c.Slot}
		if sparse && c.Slot > wrap {
			at.slot -= int32(r.Slotframe)
		}
		if uses[at] == 0 {
			places = append(places, at)
		}
		if c.Sends {
			uses[at] |= 1
		}
		if c.Listens {
			uses[at] |= 2
		}
	}
	for _, at := range places {
		if use := uses[at]; use > 0 {
			p.Series[use-1].Points = append(p.Series[use-1].Points, chart.Point{X: float64(at.slot), Y: float64(at.node + 1)})
		}
	}
	p.Series = slices.DeleteFunc(p.Series, func(s chart.Series) bool { return len(s.Points) == 0 })
	return p
}

// usedStretch reports whether all cells lie within a quarter of a long slotframe, so that the figure
// should show only that. Where the stretch runs over the end, the slots after wrap are counted back from 0.
func usedStretch(r sample.Run) (wrap int32, sparse bool) {
	const long = 500
	var slots []int32
	for _, c := range r.Cells {
		slots = append(slots, c.Slot)
	}
	slices.Sort(slots)
	wrap, gap := int32(math.MaxInt32), slots[0]+int32(r.Slotframe)-slots[len(slots)-1]
	for i, slot := range slots[1:] {
		if slot-slots[i] > gap {
			wrap, gap = slots[i], slot-slots[i]
		}
	}
	return wrap, r.Slotframe >= long && 4*int(gap) >= 3*r.Slotframe
}
