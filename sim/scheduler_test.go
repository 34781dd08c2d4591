package sim

import (
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/topology"
)

// oneCell is a scheduler with one cell for everyone, which does what a test says when a node joins.
type oneCell struct {
	table  *CellTable
	joined func(t *CellTable, v topology.Node)
}

func (s oneCell) Joined(v topology.Node)                           { s.joined(s.table, v) }
func (oneCell) NeighbourChanged(_, _ topology.Node, _, _ Relation) {}

func oneCellJob(common Cell, joined func(*CellTable, topology.Node)) Job {
	c := tschConfig("anything")
	c.MAC.Scheduler = &SchedulerEntry{Name: "scripted", Slotframe: 7, New: func(t *CellTable) Scheduler {
		t.AddSlotframe(t.Slotframe())
		t.Add(common)
		return oneCell{t, joined}
	}}
	job := line(c, 2, 10)
	job.KeepFrames = true
	return job
}

func minimalCell() Cell {
	return Cell{Node: Everyone, Neighbour: Everyone, Slots: 1, Beacons: true, Broadcasts: true, Unicasts: true, Listen: true, Shared: true}
}

func TestACustomSchedulerCanBeTheMinimalOne(t *testing.T) {
	ours := run(t, oneCellJob(minimalCell(), func(*CellTable, topology.Node) {}))
	builtIn := run(t, line(tschConfig("minimal"), 2, 10))
	if ours.Energy != builtIn.Energy || ours.TotalLatencyS != builtIn.TotalLatencyS || !slices.Equal(ours.Schedule.Cells, []Cell{minimalCell()}) {
		t.Errorf("%+v\ndiffers from\n%+v", ours, builtIn)
	}
}

func TestACustomSchedulerAddsAndRemovesCellsByTimer(t *testing.T) {
	r := run(t, oneCellJob(minimalCell(), func(table *CellTable, v topology.Node) {
		table.Add(Cell{Node: v, Neighbour: Everyone, Slot: 1, Slots: 2, Listen: true})
		table.Add(Cell{Node: v, Neighbour: Everyone, Slot: 5, Listen: true})
		table.After(v, time.Second, func() { table.Remove(v, func(c Cell) bool { return c.Slot == 5 }) })
	}))
	wantWithin(t, "duty cycle", r.DutyCycle, 0.22*3/7, 0.001)
}

func TestACustomSchedulersMistakesEndTheRun(t *testing.T) {
	add := func(c Cell) func(*CellTable, topology.Node) { return func(t *CellTable, _ topology.Node) { t.Add(c) } }
	for message, joined := range map[string]func(*CellTable, topology.Node){
		"outside slotframe 0":   add(Cell{Slot: 6, Slots: 2, Listen: true}),
		"outside slotframe 1":   add(Cell{Slotframe: 1, Listen: true}),
		"channel offset -1":     add(Cell{ChannelOffset: -1, Listen: true}),
		"must be for listening": add(Cell{}),
		"no node number 9":      add(Cell{Neighbour: 9, Listen: true}),
		"as its Neighbour":      add(Cell{Beacons: true}),
		"those of one node":     add(minimalCell()),
		"only while it is made": func(t *CellTable, _ topology.Node) { t.AddSlotframe(3) },
		"positive delay":        func(t *CellTable, v topology.Node) { t.After(v, 0, func() {}) },
	} {
		_, err := Run(t.Context(), oneCellJob(minimalCell(), joined))
		wantError(t, err, message)
	}
	noBeacons, noUnicasts := minimalCell(), minimalCell()
	noBeacons.Beacons, noUnicasts.Unicasts = false, false
	for message, common := range map[string]Cell{"no cell for beacons": noBeacons, "waits for ever": noUnicasts} {
		_, err := Run(t.Context(), oneCellJob(common, func(*CellTable, topology.Node) {}))
		wantError(t, err, message)
	}
	wantError(t, NewRegistry().RegisterScheduler(SchedulerEntry{Name: "no-new", Slotframe: 7}), "needs a New function")
}
