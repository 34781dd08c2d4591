package planned

import (
	"math"
	"slices"

	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/topology"
)

// spending holds what was last found of whether traffic can drain a battery. It changes only with a plan or a death.
type spending struct {
	route             *collection.Route
	deaths            int
	onRoute, anywhere bool
}

// CanSpend implements [stack.Routing].
func (a *Routing) CanSpend() bool {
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
func (a *Routing) routeSpends() bool {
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

func (a *Routing) hopSpends(from, to topology.Node, price float64) bool {
	nodes := a.Nodes
	receiverPays := nodes.Model.Receive > 0 || nodes.Model.ByLinkCost && nodes.IsSink(from) && price > 0
	return nodes.Mortal(from) && price > 0 || nodes.Mortal(to) && receiverPays
}

// anyPlanSpends reports whether a later plan could charge some battery: whether
// living nodes join a source to a sink, and some link among them has a price.
func (a *Routing) anyPlanSpends() bool {
	nodes := a.Nodes
	reached := a.Connected(nodes.Alive())
	priced, mortal := nodes.Model.Fusion > 0, false
	for u := range topology.Node(nodes.Len()) {
		if !reached[u] {
			continue
		}
		mortal = mortal || nodes.Mortal(u)
		neighbours, _ := a.Costs.Neighbours(u)
		priced = priced || slices.ContainsFunc(neighbours, func(v topology.Node) bool { return reached[v] && a.hopSpends(v, u, a.Price(v, u)) })
	}
	return priced && mortal &&
		slices.ContainsFunc(a.Problem.Sources(), func(s topology.Source) bool { return reached[s.Node] && !nodes.IsSink(s.Node) })
}
