package experiment

import (
	"math"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/table"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
)

// values are the numbers of one row of runs.csv. NaN is a value that does not apply.
type values [column.Count]float64

func noValues() *values {
	var v values
	for i := range v {
		v[i] = math.NaN()
	}
	return &v
}

func newValues(in *scenarios.Instance) *values {
	v, network := noValues(), in.Problem.Network()
	v[column.Nodes], v[column.Links] = float64(network.Len()), float64(network.Links())
	v[column.Sources], v[column.Draws] = float64(len(in.Problem.Sources())), float64(in.Draws)
	v.setIf(column.Range, in.Range, in.Range > 0)
	return v
}

// setIf sets a column if the value applies and is finite.
func (v *values) setIf(id column.ID, x float64, applies bool) {
	if applies && !math.IsInf(x, 0) {
		v[id] = x
	}
}

func (v *values) setCost(cost float64) { v.setIf(column.Cost, cost, true) }

// setCertified reports whether the ratios are finite.
func (v *values) setCertified(c routing.Certificate, lower float64) bool {
	v[column.LowerBound], v[column.WorstM] = lower, float64(c.WorstM)
	v.setIf(column.WorstAtLeast, c.AtLeast, true)
	v.setIf(column.WorstAtMost, c.AtMost, true)
	ratio := 1.0
	if cost := v[column.Cost]; cost > lower {
		ratio = min(cost/lower, c.AtMost)
	}
	v.setIf(column.RatioAtMost, ratio, true)
	return !math.IsInf(c.AtMost, 1)
}

func (v *values) setSimulated(r *sim.Result, config sim.Config) {
	v[column.Rounds], v[column.Plans] = float64(r.Rounds), float64(r.Plans)
	v[column.Frames], v[column.Readings] = float64(r.Frames), float64(r.Readings)
	v[column.Energy], v[column.MaxNodeEnergy] = r.Energy.Total(), r.MaxNodeEnergyJ
	v[column.SendEnergy], v[column.ReceiveEnergy] = r.Energy.SendJ, r.Energy.ReceiveJ
	v.setIf(column.ListenEnergy, r.Energy.ListenJ, r.HasIdleEnergy)
	v.setIf(column.SleepEnergy, r.Energy.SleepJ, r.HasIdleEnergy)
	v.setIf(column.FusionEnergy, r.Energy.FusionJ, r.HasFusionEnergy)
	v.setIf(column.SetupEnergy, r.SetupJ, config.SetupBytes > 0)
	ratio, ok := r.DeliveryRatio()
	v.setIf(column.Delivery, ratio, ok)
	latency, ok := r.LatencyS()
	v.setIf(column.Latency, latency, ok)
	v.setIf(column.FirstDeath, float64(r.FirstDeath), r.FirstDeath > 0)
	v.setIf(column.HalfDeath, float64(r.HalfDeath), r.HalfDeath > 0)
	v.setIf(column.LastDeath, float64(r.LastDeath), r.LastDeath > 0)
	for cause, id := range [len(r.Lost)]column.ID{
		sim.LostChannel: column.LostChannel, sim.LostCollision: column.LostCollision, sim.LostBusy: column.LostBusy,
		sim.LostQueue: column.LostQueue, sim.LostLate: column.LostLate, sim.LostDead: column.LostDead, sim.LostNoRoute: column.LostNoRoute,
	} {
		v[id] = float64(r.Lost[cause])
	}
	v.setNetworkStack(r)
	v.derive()
}

func (v *values) String() string {
	var cells [column.Count]string
	for i, x := range v {
		cells[i] = table.Number(x)
	}
	return strings.Join(cells[:], ",")
}

func parseValues(text string) *values {
	v, i := noValues(), 0
	for cell := range strings.SplitSeq(text, ",") {
		if cell != "" && i < len(v) {
			v[i], _ = strconv.ParseFloat(cell, 64) // written by String, and under a checksum
		}
		i++
	}
	return v
}
