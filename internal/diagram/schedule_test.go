package diagram

import (
	"slices"
	"testing"

	"github.com/aggsim/aggsim/internal/chart"
	"github.com/aggsim/aggsim/internal/sample"
)

func TestScheduleShowsTheUsedStretchOfALongSlotframe(t *testing.T) {
	cells := []sample.Cell{{Slot: 2, Sends: true}, {Slot: 5990, Sends: true}}
	p := Schedule("spt", cells, 6000)
	if want := []chart.Point{{X: 2, Y: 1}, {X: -10, Y: 1}}; !slices.Equal(p.Series[0].Points, want) || len(p.Rules) > 0 {
		t.Errorf("got the points %v and the rules %v", p.Series[0].Points, p.Rules)
	}
	p = Schedule("spt", append(cells, sample.Cell{Slot: 3000, Sends: true}), 6000)
	if p.Series[0].Points[1].X != 5990 || len(p.Rules) != 1 {
		t.Errorf("cells all over the slotframe give the points %v", p.Series[0].Points)
	}
}
