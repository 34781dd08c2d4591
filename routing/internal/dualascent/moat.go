package dualascent

import (
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

const (
	levelBits = 64 - graph.NodeBits
	maxLevel  = 1<<levelBits - 1
)

// cell is a node with a level or a cost. Memory limits the bounds of large
// networks, so it is one word.
type cell uint64

func newCell(v int32, level int64) cell { return cell(level)<<graph.NodeBits | cell(v) }

func (c cell) node() int32  { return int32(c & (1<<graph.NodeBits - 1)) }
func (c cell) level() int64 { return int64(c >> graph.NodeBits) }

// moat is the set of nodes that has grown around a group of sources.
type moat struct {
	level int64
	// rings holds the nodes that joined in each turn, with their levels; size counts them.
	rings [][]cell
	size  int
	cut   []cutArc
	// free counts the nodes that it reached over saturated arcs.
	free int

	sources []int32
	// waiting holds the level at which each source joins, until it does or the moat reaches it.
	waiting []cell
	// held lists the sources inside whose own moats were growing when it last looked.
	held []int32
	// total is the group's weight, and weight is at most M.
	total, weight int64
	// remoteness is that of its most remote source.
	remoteness int64
}

// cutArc leaves a moat, which will have paid its whole cost at the level opens.
type cutArc struct {
	opens     int64
	arc, tail int32
}

// Moats are the result of an ascent, in two thirds of the memory of a [dualcheck.Dual].
type Moats struct {
	// Of gives each source's moat.
	Of      []int32
	moats   []moat
	unit    float64
	scratch dualcheck.Potential
}

// Cells returns the number of nodes in all moats together.
func (ms *Moats) Cells() (cells int) {
	for i := range ms.moats {
		cells += ms.moats[i].size
	}
	return cells
}

// Len returns the number of moats.
func (ms *Moats) Len() int { return len(ms.moats) }

// Potential returns a moat's potential, which is valid until the next call.
func (ms *Moats) Potential(i int) dualcheck.Potential {
	m, p := &ms.moats[i], &ms.scratch
	// A group heavier than M pays what one of weight M does, so its potential for each unit is flatter.
	unit := ms.unit * (float64(m.weight) / float64(m.total))
	p.Nodes, p.Values, p.Rest = p.Nodes[:0], p.Values[:0], unit*float64(m.level)
	for _, ring := range m.rings {
		for _, c := range ring {
			if c.level() < m.level {
				p.Nodes, p.Values = append(p.Nodes, c.node()), append(p.Values, unit*float64(c.level()))
			}
		}
	}
	return *p
}

// Dual returns all potentials at once.
func (ms *Moats) Dual() dualcheck.Dual {
	dual := dualcheck.Dual{Of: ms.Of, Potentials: make([]dualcheck.Potential, ms.Len())}
	for i := range dual.Potentials {
		p := ms.Potential(i)
		dual.Potentials[i] = dualcheck.Potential{Nodes: slices.Clone(p.Nodes), Values: slices.Clone(p.Values), Rest: p.Rest}
	}
	return dual
}
