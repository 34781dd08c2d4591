package sim

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/topology"
)

// Batteries are the ways to give energy to nodes other than [Config.BatteryJ].
// A battery that the network's file gives a node goes before all of them.
type Batteries struct {
	CapacityMAh   float64   `json:"capacity_mah" min:"0" max:"1e15" doc:"charge of each battery, in place of battery_j; 0 leaves it to battery_j"`
	VoltageV      float64   `json:"voltage_v" min:"0" max:"1e6" doc:"the voltage at which capacity_mah is drawn"`
	RangeJ        []float64 `json:"range_j" above:"0" doc:"two energies, in place of battery_j; each node's is drawn uniformly between them"`
	AdvancedShare float64   `json:"advanced_share" min:"0" max:"1" doc:"m, the share of the nodes that are advanced, chosen at random"`
	AdvancedExtra float64   `json:"advanced_extra" min:"0" max:"1e12" doc:"α: an advanced node has 1 + α times the energy"`
	SelfDischarge float64   `json:"self_discharge" min:"0" max:"100" doc:"the share of its capacity that a battery loses in a year"`
}

// year is the Julian year.
const year = 8766 * time.Hour

func defaultBatteries() Batteries { return Batteries{VoltageV: 3, AdvancedExtra: 1} }

func (b *Batteries) check(batteryJ float64) error {
	given := !math.IsInf(batteryJ, 1)
	switch {
	case len(b.RangeJ) > 0 && (len(b.RangeJ) != 2 || b.RangeJ[0] > b.RangeJ[1]):
		return option.Errorf("batteries.range_j", "expected the least and the most energy, as in [0.5, 1.5]")
	case len(b.RangeJ) > 0 && (given || b.CapacityMAh > 0):
		return option.Errorf("batteries.range_j", "this takes the place of battery_j and capacity_mah; give one of the three")
	case b.CapacityMAh > 0 && given:
		return option.Errorf("batteries.capacity_mah", "this takes the place of battery_j; give one of the two")
	case b.CapacityMAh > 0 && b.VoltageV == 0:
		return option.Errorf("batteries.voltage_v", "must be above 0")
	}
	return nil
}

// fillBatteries gives each node its energy. The draws are the same for all strategies of a trial.
func (f *Field) fillBatteries(draws kernel.RandomTable) error {
	b, usual := &f.config.Batteries, f.config.BatteryJ
	if b.CapacityMAh > 0 {
		usual = b.CapacityMAh * 3.6 * b.VoltageV
	}
	f.batteryJ = slices.Repeat([]float64{math.Inf(1)}, len(f.isSink))
	sensors, fromFile := make([]topology.Node, 0, f.sensors()), 0
	for v := range topology.Node(len(f.isSink)) {
		if f.isSink[v] {
			continue
		}
		own, ok := f.network.Battery(v)
		if ok && math.IsInf(own, 1) {
			continue // mains power
		}
		sensors, f.batteryJ[v] = append(sensors, v), usual
		if ok {
			f.batteryJ[v], fromFile = own, fromFile+1
		} else if len(b.RangeJ) > 0 {
			f.batteryJ[v] = b.RangeJ[0] + (b.RangeJ[1]-b.RangeJ[0])*draws.Uniform(int(v), 0)
		}
	}
	if b.AdvancedShare > 0 {
		// A larger share keeps the advanced nodes of a smaller one, so that a sweep compares like with like.
		slices.SortStableFunc(sensors, func(u, v topology.Node) int { return cmp.Compare(draws.Uniform(int(u), 1), draws.Uniform(int(v), 1)) })
		for _, v := range sensors[:int(math.Round(b.AdvancedShare*float64(len(sensors))))] {
			f.batteryJ[v] *= 1 + b.AdvancedExtra
		}
	}
	for _, joules := range f.batteryJ {
		if !math.IsInf(joules, 1) {
			f.largestBatteryJ = max(f.largestBatteryJ, joules)
		}
	}
	switch scenarioGives := !math.IsInf(usual, 1) || len(b.RangeJ) > 0; {
	case b.AdvancedShare > 0 && !f.HasBatteries() && len(sensors) > 0:
		return option.Errorf("batteries.advanced_share", "all batteries are unlimited, so no node can have more; set battery_j")
	case fromFile > 0 && scenarioGives:
		f.notes = append(f.notes, "The batteries in the network's file go before the scenario's, which only the nodes without one get.")
	case fromFile > 0 && fromFile < len(sensors):
		f.notes = append(f.notes, "The network's file gives some nodes no battery, so theirs are unlimited; battery_j would give them one.")
	}
	return nil
}

// HasBatteries reports whether any node has a battery that can run out.
func (f *Field) HasBatteries() bool { return f.largestBatteryJ > 0 }

// BatteryJ returns the energy that a node starts with: +Inf for a sink, mains power and an unlimited battery.
func (f *Field) BatteryJ(v topology.Node) float64 { return f.batteryJ[v] }
