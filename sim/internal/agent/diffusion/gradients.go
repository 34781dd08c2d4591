package diffusion

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

// gradient is a neighbour that wants a node's data.
type gradient struct {
	neighbour agent.Node
	refreshed time.Duration
	// reinforcement is the number of the latest that came from it, or 0 if the gradient is only exploratory.
	reinforcement int32
	// failures counts the unicasts in a row that it has not acknowledged.
	failures int
}

func (g gradient) reinforced() bool { return g.reinforcement > 0 }
func (g gradient) works() bool      { return g.reinforced() && g.failures < failureLimit }

func (n *node) gradientTo(u agent.Node) *gradient {
	for i := range n.gradients {
		if n.gradients[i].neighbour == u {
			return &n.gradients[i]
		}
	}
	return nil
}

func (n *node) unreinforce() {
	for i := range n.gradients {
		n.gradients[i].reinforcement = 0
	}
}

// refresh returns v's gradient towards a neighbour, which it makes if need be.
func (d *diffusion) refresh(v, neighbour agent.Node) *gradient {
	n := &d.nodes[v]
	g := n.gradientTo(neighbour)
	if g == nil {
		n.gradients = append(n.gradients, gradient{neighbour: neighbour})
		g = &n.gradients[len(n.gradients)-1]
	}
	g.refreshed = d.Now()
	if !d.TimerRunning(v, expiryTimer) {
		d.SetTimer(v, expiryTimer, gradientLife*d.InterestPeriod)
	}
	return g
}

// sendInterest starts a flood at every sink. The first ones follow each other quickly, for nodes that join late.
func (d *diffusion) sendInterest(sink agent.Node) {
	n := &d.nodes[sink]
	n.interest++
	for _, v := range d.Sinks() {
		d.events.After(d.forwardingDelay(interestDelay), interestDue, v, n.interest)
	}
	d.SetTimer(sink, interestTimer, d.around(n.interestWait))
	n.interestWait = min(2*n.interestWait, d.InterestPeriod)
}

func (d *diffusion) receiveInterest(v, from agent.Node, number int32) {
	if d.IsSink(v) {
		return
	}
	n := &d.nodes[v]
	d.refresh(v, from)
	if number > n.interest {
		n.interest = number
		d.events.After(d.forwardingDelay(interestDelay), interestDue, v, number)
	}
	if n.isSource && !d.TimerRunning(v, exploratoryTimer) {
		d.SetTimer(v, exploratoryTimer, d.around(d.ExploratoryPeriod))
		d.pathsChanged(v)
	}
}

func (d *diffusion) expireGradients(v agent.Node) {
	life := gradientLife * d.InterestPeriod
	d.remove(v, func(g gradient) bool { return d.Now()-g.refreshed >= life })
	if left := d.nodes[v].gradients; len(left) > 0 {
		oldest := d.Now()
		for _, g := range left {
			oldest = min(oldest, g.refreshed)
		}
		d.SetTimer(v, expiryTimer, life-(d.Now()-oldest))
	}
}

// remove deletes gradients. A node that loses its last reinforced one tells those that supply it.
func (d *diffusion) remove(v agent.Node, gone func(gradient) bool) {
	n, hadParent := &d.nodes[v], d.Parent(v) != agent.None
	n.gradients = slices.DeleteFunc(n.gradients, gone)
	d.pathsChanged(v)
	if hadParent && d.Parent(v) == agent.None {
		d.sendNegative(v, agent.Broadcast)
	}
}

func (d *diffusion) Sent(v, to agent.Node, _, _ int, acked bool) {
	g := d.nodes[v].gradientTo(to)
	if g == nil || !g.reinforced() || !d.LocalRepair || acked && g.failures == 0 {
		return
	}
	g.failures++
	if acked {
		g.failures = 0
	}
	d.pathsChanged(v)
}

// pathsChanged names the gradient that was reinforced last as v's parent, and starts or ends its search for a path.
func (d *diffusion) pathsChanged(v agent.Node) {
	n := &d.nodes[v]
	works := slices.ContainsFunc(n.gradients, gradient.works)
	if works {
		n.gradients = slices.DeleteFunc(n.gradients, func(g gradient) bool { return g.reinforced() && !g.works() })
	}
	latest := gradient{neighbour: agent.None}
	for _, g := range n.gradients {
		if g.reinforcement > latest.reinforcement {
			latest = g
		}
	}
	d.SetParent(v, latest.neighbour)

	n.hadPath = n.hadPath || works
	wantsPath := !works && len(n.gradients) > 0 && (n.isSource || latest.reinforced()) && (d.LocalRepair || !n.hadPath)
	switch {
	case !wantsPath:
		n.searchWait = 0
		d.StopTimer(v, searchTimer)
	case n.searchWait == 0:
		n.searchWait = d.firstSearch
		d.SetTimer(v, searchTimer, d.Rand().Between(0, n.searchWait))
	}
}
