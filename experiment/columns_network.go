package experiment

import (
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/sim"
)

// setNetworkStack fills in what the MAC and the routing protocol did.
func (v *values) setNetworkStack(r *sim.Result) {
	v.setIf(column.MeanHops, r.TotalHops/float64(r.Delivered), r.Delivered > 0)
	v[column.DutyCycle] = r.DutyCycle
	warmedUp := r.Warmup.Length > 0
	v.setIf(column.WarmupEnergy, r.Warmup.EnergyJ, warmedUp)
	v.setIf(column.ControlFrames, float64(r.ControlFrames), r.HasControlFrames)
	v.setIf(column.WarmupControlFrames, float64(r.Warmup.ControlFrames), r.HasControlFrames && warmedUp)
	routing := r.Routing
	if routing == nil {
		return
	}
	v[column.ParentChanges], v[column.Unjoined] = float64(routing.ParentChanges), float64(routing.Unjoined)
	v.setIf(column.WarmupParentChanges, float64(r.Warmup.ParentChanges), warmedUp)
	joinTime, ok := routing.JoinTimeS()
	v.setIf(column.JoinTime, joinTime, ok)
	v.setIf(column.RecoveryTime, routing.TotalOutageS/float64(routing.Outages), routing.Outages > 0)
}
