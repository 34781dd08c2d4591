package tsch

import "github.com/aggsim/aggsim/topology"

// Snapshot is the whole schedule at one moment.
type Snapshot struct {
	// Slotframes holds the lengths. One that does not repeat has 0, and its slots count from the start of a round.
	Slotframes []int
	Cells      []NodeCell
}

// NodeCell is a cell of one node, or of [Anyone] if all have it.
type NodeCell struct {
	Node topology.Node
	Cell
}

// Snapshot returns the cells that the nodes have now. Those that move are where they are in this slotframe.
func (m *tsch) Snapshot() Snapshot {
	var s Snapshot
	for _, f := range m.slotframes {
		s.Slotframes = append(s.Slotframes, int(f.length))
	}
	for _, c := range m.common {
		s.Cells = append(s.Cells, NodeCell{Anyone, c})
	}
	for v := range topology.Node(len(m.nodes)) {
		for _, c := range m.cells(v) {
			if f := &m.slotframes[c.Slotframe]; f.move != nil {
				c.Slot, c.ChannelOffset = f.move(c.Slot, m.now()/f.length)
			}
			if m.repeats(&c) {
				s.Cells = append(s.Cells, NodeCell{v, c})
			}
		}
	}
	if r, ok := m.scheduler.(reserver); ok {
		s.Cells = append(s.Cells, r.roundCells()...)
	}
	for i := range s.Cells {
		s.Cells[i].ChannelOffset %= uint8(len(m.hopping))
	}
	return s
}
