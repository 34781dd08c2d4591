package sim

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/topology"
)

func TestASimulationOfADeploymentHasItsCellsAndItsLives(t *testing.T) {
	c := config(nrf52840, tsch, disk)
	c.MAC.Schedule, c.Channel.Loss, c.Period, c.Rounds = "optimized", 0.1, 30*time.Second, 200
	c.BatteryJ, c.ReadingJ, c.Batteries.SelfDischarge = 1000, 1e-4, 0.1
	var points []topology.Point
	for i := range 9 {
		points = append(points, topology.Point{X: float64(i % 3), Y: float64(i / 3)})
	}
	job := placed(c, 1.5, points...)
	d := must(Deploy(t.Context(), job, DeployOptions{MaxChildren: 2}))
	var parents []topology.Node
	for _, n := range d.Nodes {
		parents = append(parents, n.Parent)
	}
	job.Protocol, job.KeepFrames = Follow(nil, must(job.Problem.Tree(parents)), 1), true
	r := run(t, job)
	for v, n := range d.Nodes[1:] {
		wantWithin(t, "the days of a node", r.Nodes[v+1].ProjectedS/86400, n.Days, 0.03*n.Days)
		wantNear(t, "the sum of its parts", n.DataW+n.SyncW+n.SleepW+n.SensorW+n.SelfDischargeW, 1000/86400.0/n.Days)
	}
	var planned, simulated []Cell
	for _, cell := range d.Cells {
		planned = append(planned, cell.Cell)
	}
	for _, cell := range r.Schedule.Cells {
		for slots := cell.Slots; slots > 0; slots-- {
			cell.Slots = 0
			simulated = append(simulated, cell)
			cell.Slot++
		}
	}
	slices.SortFunc(simulated, func(a, b Cell) int { return cmp.Or(int(a.Node-b.Node), a.Slotframe-b.Slotframe, a.Slot-b.Slot) })
	if !slices.Equal(planned, simulated) {
		t.Errorf("the plan has the cells\n%v\nand the simulation\n%v", planned, simulated)
	}
}
