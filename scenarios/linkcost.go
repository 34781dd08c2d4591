package scenarios

import (
	"errors"
	"fmt"
	"slices"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// price returns the network with the link costs that strategies minimise, and
// makes the instance's field if anything needs it.
func (p *Point) price(d *deployment, in *Instance, fieldSeed uint64) (priced *topology.Network, err error) {
	cost := p.settings.Topology.LinkCost
	switch {
	case cost != "":
	case d.hasCosts:
		cost = "given"
	case p.Simulate:
		cost = "energy"
	}
	hasProtocol := slices.ContainsFunc(p.Strategies, func(s Strategy) bool { return s.Protocol != nil })
	if p.Simulate || hasProtocol || cost == "energy" || cost == "etx" {
		if in.Field, err = sim.NewField(d.network, d.sinks, d.rangeM, p.Simulation, fieldSeed); err != nil {
			return nil, inSimulation(err)
		}
		d.notes = append(d.notes, in.Field.Notes()...)
	}
	switch priced = d.network; {
	case cost == "energy":
		priced, err = in.Field.EnergyCosts()
	case cost == "etx":
		priced, err = in.Field.ETXCosts()
	case cost == "hops":
		priced, err = priced.Reprice(func(_, _ topology.Node, _ float64) float64 { return 1 })
	case cost == "given" && !d.hasCosts:
		err = fmt.Errorf("the file gives no costs; use %s", d.usableCosts())
	case cost == "distance" && !priced.HasPositions():
		err = fmt.Errorf("the network has no positions to measure distances by; use %s", d.usableCosts())
	case cost == "distance" && d.hasCosts:
		priced, err = priced.Reprice(func(u, v topology.Node, _ float64) float64 { return d.network.Distance(u, v) })
	}
	if err != nil {
		return nil, option.Errorf("topology.link_cost", "%v", err)
	}
	return priced, nil
}

// usableCosts lists the values of link_cost that work on the network.
func (d *deployment) usableCosts() string {
	var costs []string
	if d.hasCosts {
		costs = append(costs, "given")
	}
	if d.network.HasPositions() {
		costs = append(costs, "distance")
	}
	return prose.List(append(costs, "hops", "energy", "etx"), "or")
}

// inSimulation gives an error of the simulator its full key. One that names a file of its own stays as it is.
func inSimulation(err error) error {
	var inKey *option.Error
	if errors.As(err, &inKey) {
		return option.Errorf("simulation."+inKey.Key, "%s", inKey.Cause)
	}
	return err
}
