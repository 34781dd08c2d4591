package rpl

import (
	"math"
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/objective"
)

// Aggregation is an objective function that draws routes together, so that
// readings meet early, without knowing how well they merge. It is a distributed
// local search for the tree of least Σ c·√load, which is good under any concave
// function. A DIO adds the first hops of its sender's route, with their loads,
// and the marginal cost of the whole route. A node moves its subtree to the
// neighbour where it adds least. There is no proven guarantee.
//
// Ranks follow the chosen parents, so RPL's own rules bound detours and repair loops.
type Aggregation struct{}

const (
	// routeHops is how many hops a DIO lists, at hopBytes each. More would not fit in one frame.
	routeHops = 5
	hopBytes  = 4
	// A move may raise a node's rank by maxMoveSteps, and to maxDetourSteps above its lowest.
	maxMoveSteps   = 2
	maxDetourSteps = 5
	// A move must save minGain of one hop's cost, and gainPerMove more for each move before it.
	minGain     = 0.01
	gainPerMove = 0.03
	// searchPeriod is how long a node with a load waits before a move, on average.
	searchPeriod = 24 * time.Second
	// notablePrice is the change in the price of one reading that resets Trickle.
	notablePrice = 0.25
)

// priceLoads are the sizes of subtree that a DIO gives a price for.
func priceLoads() [2]float64 { return [...]float64{1, 8} }

// MinHopRankIncrease implements [objective.Function].
func (Aggregation) MinHopRankIncrease() float64 { return 2 }

// Metrics implements [objective.Function].
func (Aggregation) Metrics() objective.Metrics { return 0 }

// Assess implements [objective.Function].
func (o Aggregation) Assess(n objective.Neighbour) objective.Link {
	hops := float64(hopsFor(rankUnits(n.ETX)))
	return objective.Link{Cost: n.ETX, RankIncrease: hops * o.MinHopRankIncrease(), Refused: n.ETX > objective.DefaultMRHOF().MaxETX}
}

// Switches implements [objective.Function]. Only the search changes a parent that works.
func (Aggregation) Switches(float64, time.Duration) bool { return false }

// hopsFor counts a link up to the ETX of an untried one as one hop, so that ranks do not follow the noise of the estimate.
func hopsFor(etx int32) int32 { return max(1, (etx-1)/etxUnit) }

func linkCost(nbr *neighbour) int32 { return hopsFor(nbr.link.etx) }

// route is what a DIO says of its sender's way to the root. It does not change once sent.
type route struct {
	hops []hop
	// price is the marginal cost of the whole route for each reading of a subtree of one of the priceLoads.
	price [2]float64
}

// hop is a node and its link to its parent.
type hop struct {
	node       agent.Node
	load, cost float64
}

// bytes returns what the route adds to a DIO.
func (p *route) bytes() int {
	if p == nil {
		return 0
	}
	return 2*len(p.price) + hopBytes*len(p.hops)
}

func (p *route) passes(v agent.Node) bool {
	return p != nil && slices.ContainsFunc(p.hops, func(h hop) bool { return h.node == v })
}

// marginal returns what each reading of a subtree adds to a hop that carries others already.
func (h hop) marginal(others, subtree float64) float64 {
	others = max(others, 0)
	return h.cost * (math.Sqrt(others+subtree) - math.Sqrt(others)) / subtree
}

// localSearch is RPL with the search of [Aggregation].
type localSearch struct {
	*rpl
	*resender
	searches []searchState
	// wait runs while a node waits to move, and due is set while that timer is being handled.
	wait *agent.Timers
	due  bool
}

func (Aggregation) attach(base *rpl) (search, agent.Agent) {
	r := &localSearch{rpl: base, resender: newResender(base.Host), searches: make([]searchState, base.Len())}
	r.wait = r.NewTimers(func(v agent.Node, _ uint8) {
		r.due = true
		r.update(v)
		r.due = false
	})
	return r, r
}

// searchState is that of one node.
type searchState struct {
	advertised *route
	// moves counts the node's changes of parent with a load. Each raises the gain that the next needs, so the search ends.
	moves int
}

func (r *localSearch) load(v agent.Node) float64 { return float64(r.Subtree(v).Load) }

func (r *localSearch) knows(nbr *neighbour) bool { return nbr.route != nil }

func (r *localSearch) restless(v agent.Node) bool { return r.load(v) == 0 }

func (r *localSearch) route(v agent.Node, multicast bool) *route {
	p := r.routeOf(v)
	if multicast {
		r.searches[v].advertised = p
	}
	return p
}

// routeOf returns v's route as it knows it, or nil if it has none.
func (r *localSearch) routeOf(v agent.Node) *route {
	n := &r.nodes[v]
	if r.IsSink(v) {
		return &route{}
	}
	parent := n.find(n.preferred)
	if parent == nil {
		return nil
	}
	own := hop{v, r.load(v), float64(linkCost(parent))}
	p := &route{hops: append([]hop{own}, parent.route.hops[:min(len(parent.route.hops), routeHops-1)]...)}
	for i, load := range priceLoads() {
		p.price[i] = parent.route.price[i] + own.marginal(own.load, load)
	}
	return p
}

// LoadChanged implements [agent.LoadWatcher].
func (r *localSearch) LoadChanged(v agent.Node) {
	if !r.IsSink(v) && r.nodes[v].preferred != agent.None {
		r.update(v)
	}
}

// gain returns how much less each reading of a subtree costs through a neighbour than through the parent.
// carried is the load that the parent's route has from it at present.
func gain(parent, other *neighbour, carried float64) float64 {
	subtree := max(carried, 1)
	gain := hop{cost: float64(linkCost(parent) - linkCost(other))}.marginal(0, subtree)
	// Beyond the node where the routes meet nothing changes.
	for i, h := range other.route.hops {
		j := slices.IndexFunc(parent.route.hops, func(p hop) bool { return p.node == h.node })
		if j < 0 {
			continue
		}
		for _, h := range parent.route.hops[:j] {
			gain += h.marginal(h.load-carried, subtree)
		}
		for _, h := range other.route.hops[:i] {
			gain -= h.marginal(h.load, subtree)
		}
		return gain
	}
	size := 0
	if loads := priceLoads(); subtree*subtree > loads[0]*loads[1] {
		size = 1
	}
	for _, h := range parent.route.hops {
		gain += h.marginal(h.load-carried, subtree) - h.marginal(h.load, priceLoads()[size])
	}
	for _, h := range other.route.hops {
		gain -= h.marginal(h.load, subtree) - h.marginal(h.load, priceLoads()[size])
	}
	return gain + parent.route.price[size] - other.route.price[size]
}

// improve returns the neighbour that v gains most by, or else its parent.
func (r *localSearch) improve(v agent.Node, parent *neighbour) *neighbour {
	n, load, step := &r.nodes[v], r.load(v), r.step
	// A descendant of a rank within the first limit is near enough to list v in its route.
	limit := min(parent.via+maxMoveSteps*step, max(n.lowestRank+maxDetourSteps*step, parent.via), r.rankLimit(n))
	best, most := parent, minGain
	if load > 0 {
		most = (minGain + gainPerMove*float64(r.searches[v].moves)) * hop{cost: 1}.marginal(0, load)
	}
	for i := range n.neighbours {
		nbr := &n.neighbours[i]
		if nbr == parent || !nbr.acceptable || nbr.via > limit || nbr.route.passes(v) {
			continue
		}
		if g := gain(parent, nbr, load); g > most {
			best, most = nbr, g
		}
	}
	return best
}

// review returns the parent that v takes, given one that works. A node without a
// load takes the best at once. One with a load waits a random time first, so
// that neighbours seldom move together on the same outdated loads.
func (r *localSearch) review(v agent.Node, parent *neighbour) *neighbour {
	if !r.due && r.load(v) > 0 && r.wait.Running(v, 0) {
		return parent
	}
	best := r.improve(v, parent)
	switch {
	case best == parent || r.load(v) == 0:
		return best
	case r.due:
		r.searches[v].moves++
		return best
	}
	r.wait.Set(v, 0, around(r, searchPeriod))
	return parent
}

// outdated reports whether v's route is so unlike the one that it last advertised that its neighbours should know.
func (r *localSearch) outdated(v agent.Node) bool {
	old, now := r.searches[v].advertised, r.routeOf(v)
	if old == nil || len(old.hops) == 0 {
		return false
	}
	if math.Abs(now.price[0]-old.price[0]) > notablePrice {
		return true
	}
	// Outdated hops would hide a loop, or where two routes meet.
	return now.hops[0].load > 0 && !slices.EqualFunc(now.hops, old.hops, func(a, b hop) bool { return a.node == b.node })
}
