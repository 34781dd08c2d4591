package diffusion

import (
	"slices"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

// exploration is one exploratory message. It holds what each node's data cache says of it,
// so that the entries go when the message does. A node reads only its own.
type exploration struct {
	origin agent.Node
	// supplier is, by node, the neighbour from which the message came first, or None.
	supplier []agent.Node
}

// reinforcement retraces the path of an exploratory message. The sink numbers them.
type reinforcement struct {
	*exploration
	number int32
}

// cacheOf returns the node whose data cache v uses: the sinks share one.
func (d *diffusion) cacheOf(v agent.Node) agent.Node {
	if d.IsSink(v) {
		return d.Sinks()[0]
	}
	return v
}

// explore sends an exploratory message down all of v's gradients. A source that has none waits for an interest.
func (d *diffusion) explore(v agent.Node) {
	if len(d.nodes[v].gradients) == 0 {
		return
	}
	if d.nodes[v].isSource {
		d.SetTimer(v, exploratoryTimer, d.around(d.ExploratoryPeriod))
	}
	x := &exploration{v, slices.Repeat([]agent.Node{agent.None}, d.Len())}
	x.supplier[v] = v
	d.spread(v, x)
}

// search explores for want of a path, and backs off.
func (d *diffusion) search(v agent.Node) {
	n := &d.nodes[v]
	n.searchWait = min(2*n.searchWait, d.ExploratoryPeriod)
	d.SetTimer(v, searchTimer, d.around(n.searchWait))
	d.explore(v)
}

func (d *diffusion) spread(v agent.Node, x *exploration) {
	gradients := d.nodes[v].gradients
	switch {
	case d.Unicast:
		for _, g := range gradients {
			d.sendExploratory(v, g.neighbour, x)
		}
	case len(gradients) > 0:
		d.events.After(d.forwardingDelay(exploratoryDelay), exploratoryDue, v, d.delayed.Add(x))
	}
}

// sendExploratory sends a message as long as one reading's.
func (d *diffusion) sendExploratory(v, to agent.Node, x *exploration) {
	d.exploratory.Send(v, to, "exploratory", d.HeaderBytes+d.Application().MessageBytes, x)
}

func (d *diffusion) receiveExploratory(v, from agent.Node, x *exploration) {
	first := &x.supplier[d.cacheOf(v)]
	if *first != agent.None {
		return
	}
	*first = from
	d.noteSupplier(v, from, true)
	if d.IsSink(v) {
		d.events.After(d.Rand().Between(reinforcementDelay*5/6, reinforcementDelay*7/6), reinforcementDue, v, d.delayed.Add(x))
	} else {
		d.spread(v, x)
	}
}

func (d *diffusion) passOn(v agent.Node, r reinforcement) {
	d.positive.Send(v, r.supplier[d.cacheOf(v)], "positive", d.HeaderBytes+taskBytes+nameBytes, r)
}

// receivePositive reinforces a gradient. With merging only the latest reinforcement counts. A node's
// number is then never above its parent's, and is equal only along one path, so there is no loop.
func (d *diffusion) receivePositive(v, from agent.Node, r reinforcement) {
	n := &d.nodes[v]
	if !d.Merge || r.number > n.reinforcement {
		if d.Merge {
			n.unreinforce()
		}
		g := d.refresh(v, from)
		n.reinforcement, g.reinforcement, g.failures = max(n.reinforcement, r.number), max(g.reinforcement, r.number), 0
		d.pathsChanged(v)
	}
	if v != r.origin {
		d.passOn(v, r)
	}
}

func (d *diffusion) sendNegative(v, to agent.Node) {
	d.negative.Send(v, to, "negative", d.HeaderBytes+taskBytes, struct{}{})
}

func (d *diffusion) receiveNegative(v, from agent.Node, _ struct{}) {
	if g := d.nodes[v].gradientTo(from); g != nil && g.reinforced() {
		d.remove(v, func(g gradient) bool { return g.neighbour == from })
	}
}
