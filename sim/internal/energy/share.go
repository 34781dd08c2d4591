package energy

import (
	"math"

	"github.com/aggsim/aggsim/topology"
)

// Share returns the share of a battery of fullJ that v has left now, or 1 if it cannot run out. It charges nothing.
func (n *Nodes) Share(v topology.Node, fullJ float64) float64 {
	if math.IsInf(fullJ, 1) {
		return 1
	}
	leftJ := n.left[v] - n.idleDebt(v, n.kernel.Elapsed())
	if !n.alive[v] || leftJ <= 0 {
		return 0
	}
	return min(1, leftJ/fullJ)
}
