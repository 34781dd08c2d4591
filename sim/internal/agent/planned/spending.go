package planned

import (
	"math"
	"slices"

	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// spending holds what was last found of whether traffic can drain a battery. It changes only with a plan or a death.
type spending struct {
	route             *collection.Route
	deaths            int
	onRoute, anywhere bool
}

// CanSpend implements [stack.Agent].
func (a *Agent) CanSpend() bool {
	if a.expires == 0 || a.stops.InFlight() {
		return true // a death calls for a new plan, or messages are under way
	}
	s, deaths := &a.spending, len(a.Nodes.Deaths)
	if s.route == nil || s.deaths != deaths {
		s.anywhere = a.anyPlanSpends()
	}
	if s.route != a.route || s.deaths != deaths {
		s.onRoute = a.routeSpends()
	}
	s.route, s.deaths = a.route, deaths
	return s.onRoute || s.anywhere && a.expires != math.MaxInt
}

// routeSpends reports whether a round in which every living source reports would charge some battery.
func (a *Agent) routeSpends() bool {
	nodes, stops := a.Nodes, a.route.Stops
	inputs := make([]int, len(stops))
	for i := range slices.Backward(stops) {
		s := &stops[i]
		inputs[i] += s.Demand
		if s.Parent < 0 || inputs[i] == 0 || !nodes.Alive()[s.Node] {
			continue
		}
		if inputs[i] > 1 && nodes.Model.Fusion > 0 && nodes.Mortal(s.Node) || s.OnAir() && a.hopSpends(s.Node, s.To, s.Price) {
			return true
		}
		inputs[s.Parent]++
	}
	return false
}

func (a *Agent) hopSpends(from, to topology.Node, price float64) bool {
	nodes := a.Nodes
	receiverPays := nodes.Model.Receive > 0 || nodes.Model.ByLinkCost && nodes.IsSink(from) && price > 0
	return nodes.Mortal(from) && price > 0 || nodes.Mortal(to) && receiverPays
}

// anyPlanSpends reports whether a later plan could charge some battery: whether
// living nodes join a source to a sink, and some link among them has a price.
func (a *Agent) anyPlanSpends() bool {
	nodes := a.Nodes
	reached := make([]bool, nodes.Len())
	queue := slices.Clone(a.Problem.Sinks())
	for _, t := range queue {
		reached[t] = true
	}
	priced := nodes.Model.Fusion > 0
	for i := 0; i < len(queue); i++ {
		u := queue[i]
		neighbours, costs := a.Problem.Network().Neighbours(u)
		for j, v := range neighbours {
			if !nodes.Alive()[v] {
				continue
			}
			price := costs[j]
			if !priced && !nodes.Model.ByLinkCost {
				price = nodes.Model.SendOver(phy.Length(a.Network, v, u))
			}
			priced = priced || a.hopSpends(v, u, price)
			if !reached[v] {
				reached[v] = true
				queue = append(queue, v)
			}
		}
	}
	return priced && slices.ContainsFunc(queue, nodes.Mortal) &&
		slices.ContainsFunc(a.Problem.Sources(), func(s topology.Source) bool { return reached[s.Node] && !nodes.IsSink(s.Node) })
}
