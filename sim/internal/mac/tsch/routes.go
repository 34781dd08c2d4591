package tsch

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// family is what routing has told a node of its place in the tree.
type family struct {
	// parent is nobody while the node has not joined. A plan tells of a parent only once, so plannedParent outlasts that.
	parent, plannedParent topology.Node
	// hadParent says that it has had one since it joined.
	hadParent bool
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
	m.checkDetached(v)
}

func (m *tsch) setParent(v, parent topology.Node) { m.nodes[v].parent = parent }

// SetBeaconPeriod implements [mac.Synchronised].
func (m *tsch) SetBeaconPeriod(v topology.Node, period time.Duration) {
	m.nodes[v].beaconPeriod = min(period, m.config.BeaconPeriod)
	m.checkDetached(v)
}

// checkDetached takes the time source from a node that has lost its parent and
// stopped its beacons, as RPL has it do. It leaves, unless it finds a parent in time.
func (m *tsch) checkDetached(v topology.Node) {
	if n := &m.nodes[v]; m.radios[v].joined && n.hadParent && n.parent == phy.Nobody && n.beaconPeriod == 0 {
		m.setTimeSource(v, phy.Nobody)
	}
}
