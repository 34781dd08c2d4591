package planned

import (
	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/topology"
)

// chargeSetup charges each hop of a new plan for a control message each way:
// the parent's offer and the child's answer. They cost energy, but no time, and are never lost.
func (a *Routing) chargeSetup() {
	if a.setupBytes == 0 {
		return
	}
	model, bytes := &a.Nodes.Model, a.Link.Framing.TotalBytes(a.setupBytes)
	air := a.Link.Framing.AirTime(bytes)
	charge := func(v topology.Node, s energy.State, joules float64) bool {
		if !a.Nodes.IsSink(v) && !a.Nodes.HasTime(v, air) {
			a.Note("Setting up a plan keeps a radio on for longer than a period, so it may be charged for more time than the run has; " +
				"lower simulation.setup_bytes, or lengthen simulation.period.")
		}
		before := a.Nodes.Spent(v, s)
		paid := a.Nodes.Charge(v, s, joules, 0, air)
		a.summary.SetupJ += a.Nodes.Spent(v, s) - before
		return paid
	}
	// Stops that share a link share its set-up.
	done := map[[2]topology.Node]bool{}
	for _, s := range a.route.Stops {
		link := [2]topology.Node{min(s.Node, s.To), max(s.Node, s.To)}
		if !s.OnAir() || done[link] {
			continue
		}
		done[link] = true
		sendJ, receiveJ := 8*float64(bytes)*s.Price, 8*float64(bytes)*model.Receive
		if model.ByLinkCost {
			sendJ = s.Price * float64(a.setupBytes) / float64(a.Collector.ReadingBytes)
		}
		if charge(s.To, energy.Sending, sendJ) && charge(s.Node, energy.Receiving, receiveJ) && charge(s.Node, energy.Sending, sendJ) {
			charge(s.To, energy.Receiving, receiveJ)
		}
	}
}
