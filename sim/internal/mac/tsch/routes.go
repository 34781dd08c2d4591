package tsch

import (
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// family is what routing has told a node of its place in the tree.
type family struct {
	// parent is nobody while the node has not joined. A plan tells of a parent only once, so plannedParent outlasts that.
	parent, plannedParent topology.Node
	parentChanged         time.Duration
	// hadParent says that it has had one since it joined, and acknowledged that the present one knows it.
	hadParent, acknowledged bool
	// children are kept only if the scheduler follows them.
	children []topology.Node
}

// Relation is what a neighbour is to a node.
type Relation struct {
	TimeSource, Parent, Child bool
	// Acknowledged says of a parent that it knows the node to be its child.
	Acknowledged bool
}

func (m *tsch) relation(v, u topology.Node) Relation {
	n := &m.nodes[v]
	return Relation{
		TimeSource: m.radios[v].timeSource == u, Parent: n.parent == u, Child: slices.Contains(n.children, u),
		Acknowledged: n.parent == u && n.acknowledged,
	}
}

// relate makes a change to what a neighbour is to v, and tells the scheduler. It does nothing if the neighbour is nobody.
func (m *tsch) relate(v, u topology.Node, change func()) {
	if u == phy.Nobody {
		return
	}
	was := m.relation(v, u)
	change()
	if is := m.relation(v, u); is != was && m.radios[v].joined {
		m.scheduler.neighbourChanged(v, u, was, is)
	}
}

// SetTimeSource implements [mac.Synchronised].
func (m *tsch) SetTimeSource(v, parent topology.Node) {
	if m.Nodes.IsSink(v) {
		return
	}
	n := &m.nodes[v]
	if m.Planned {
		n.plannedParent = parent
	}
	if !m.radios[v].joined {
		return
	}
	if parent != phy.Nobody {
		n.hadParent = true
		m.setTimeSource(v, parent)
	}
	m.setParent(v, parent)
}

func (m *tsch) setParent(v, parent topology.Node) {
	n := &m.nodes[v]
	old := n.parent
	if old == parent {
		return
	}
	n.parentChanged = m.clock()
	m.relate(v, old, func() { n.parent, n.acknowledged = phy.Nobody, false })
	m.relate(v, parent, func() { n.parent = parent })
	if !m.followsChildren || m.TellsChildren {
		return
	}
	if !m.Planned {
		m.Note("This schedule needs a parent to know its children, which costs nothing here unless rpl has downward: storing to tell it.")
	}
	if old != phy.Nobody {
		m.SetChild(old, v, false)
	}
	if parent != phy.Nobody {
		m.SetChild(parent, v, true)
		m.ParentKnows(v)
	}
}

// SetChild implements [mac.RouteListener].
func (m *tsch) SetChild(v, child topology.Node, isChild bool) {
	if n := &m.nodes[v]; m.followsChildren && slices.Contains(n.children, child) != isChild {
		m.relate(v, child, func() {
			if n.children = slices.DeleteFunc(n.children, func(u topology.Node) bool { return u == child }); isChild {
				n.children = append(n.children, child)
			}
		})
	}
}

// ParentKnows implements [mac.RouteListener].
func (m *tsch) ParentKnows(v topology.Node) {
	n := &m.nodes[v]
	m.relate(v, n.parent, func() { n.acknowledged = true })
}

// SetBeaconPeriod implements [mac.Synchronised].
func (m *tsch) SetBeaconPeriod(v topology.Node, period time.Duration) {
	m.nodes[v].beaconPeriod = min(period, m.config.BeaconPeriod)
}

// detached reports whether a node has been without a parent for long, and has stopped its beacons, as RPL has it do.
// It then keeps time only by its time source's beacons, which show that the source has a route. So nodes that are cut off leave.
func (m *tsch) detached(n *node) bool {
	const long = 10 * time.Minute // RPL joins afresh after five, and gets as long again for that
	return n.hadParent && n.parent == phy.Nobody && n.beaconPeriod == 0 && m.clock()-n.parentChanged > long
}
