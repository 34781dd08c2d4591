package sim

import (
	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/topology"
)

// result draws up what the layers have counted.
func (s *simulation) result() *Result {
	sum, routes, model := s.totals.Sum(), s.agent.Summary(), &s.Nodes.Model
	r := &Result{
		Plan: routes.Plan, Cost: routes.Cost, Plans: routes.Plans, SetupJ: routes.SetupJ,
		Rounds: s.Kernel.Round, Overruns: sum.Overruns, Frames: sum.Frames,
		Readings: sum.Readings, Delivered: sum.Delivered, Lost: sum.Lost, TotalLatencyS: sum.LatencyNS / 1e9,
		HasIdleEnergy: model.HasStates, HasFusionEnergy: model.HasFusion, FirstFrames: s.firstFrames,
	}
	s.addLedgers(r)
	s.addDeaths(r)
	if r.Overruns > 0 {
		s.Note("Rounds took longer than the period: " + s.Link.Overrun + ".")
	}
	r.Notes = s.Notes
	return r
}

func energyOf(a *energy.Account) Energy {
	j := &a.Joules
	return Energy{j[energy.Sending], j[energy.Receiving], j[energy.Listening], j[energy.Sleeping], j[energy.Fusing]}
}

func (s *simulation) addLedgers(r *Result) {
	r.Nodes = make([]Ledger, s.Nodes.Len())
	var all energy.Account
	for v := range r.Nodes {
		a, leftJ := s.Nodes.Statement(topology.Node(v))
		r.Nodes[v] = Ledger{Energy: energyOf(&a), LeftJ: leftJ, Frames: a.Frames}
		r.MaxNodeEnergyJ = max(r.MaxNodeEnergyJ, a.Total())
		all.Add(&a, 1)
	}
	r.Energy = energyOf(&all)
}

func (s *simulation) addDeaths(r *Result) {
	sensors := s.field.sensors()
	for i, d := range s.Nodes.Deaths {
		ledger := &r.Nodes[d.Node]
		ledger.Death, ledger.Failed = d.Round, d.Failed
		if !d.Failed {
			ledger.LeftJ = 0
		}
		if i == 0 {
			r.FirstDeath = d.Round
		}
		if i+1 == (sensors+1)/2 {
			r.HalfDeath = d.Round
		}
		if i+1 == sensors {
			r.LastDeath = d.Round
		}
	}
}
