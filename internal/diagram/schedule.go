package diagram

import (
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/sample"
)

// Schedule shows which nodes, by address, use which slots of a slotframe. Its length is 0 if the slots are those of a round.
func Schedule(title string, cells []sample.Cell, length int) chart.Panel {
	p := chart.Panel{Title: title, X: &chart.Axis{Label: "Slot in the slotframe", Zero: true}}
	wrap, sparse := usedStretch(cells, length)
	switch {
	case length == 0:
		p.X = &chart.Axis{Label: "Slot in the round"}
	case sparse:
		p.X = &chart.Axis{Label: fmt.Sprintf("Slot in the slotframe of %d", length)}
	default:
		p.Rules = []chart.Rule{{Name: "end of the slotframe", At: float64(length), OnX: true}}
	}
	for i, name := range []string{"sends", "listens", "both"} {
		p.Series = append(p.Series, chart.Series{Name: name, Kind: chart.Dots, Style: chart.Nth(i)})
	}
	type place struct{ node, slot int32 }
	var places []place
	uses := map[place]int{}
	for _, c := range cells {
		at := place{c.Node, c.Slot}
		if sparse && c.Slot > wrap {
			at.slot -= int32(length)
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
func usedStretch(cells []sample.Cell, length int) (wrap int32, sparse bool) {
	const long = 500
	var slots []int32
	for _, c := range cells {
		slots = append(slots, c.Slot)
	}
	slices.Sort(slots)
	wrap, gap := int32(math.MaxInt32), slots[0]+int32(length)-slots[len(slots)-1]
	for i, slot := range slots[1:] {
		if slot-slots[i] > gap {
			wrap, gap = slots[i], slot-slots[i]
		}
	}
	return wrap, length >= long && 4*int(gap) >= 3*length
}
