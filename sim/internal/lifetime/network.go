// Package lifetime solves the maximum lifetime data gathering problem of
// Kalpakis, Dasgupta and Namjoshi (2003) from both sides. [Ceiling] proves how
// many rounds no protocol can exceed, and [Plan] finds a schedule of trees that
// comes close to it. [Fixed] is the same search for one tree whose hops have cells.
package lifetime

import (
	"github.com/aggsim/aggsim/sim/internal/lifetimecheck"
)

// Network is the nodes, the arcs and what they cost. A link is an arc in each
// direction, both with the same SendJ, and each source has a path to a sink.
type Network = lifetimecheck.Instance

const none int32 = -1

// totalWeight returns the number of readings in a round.
func totalWeight(net *Network) int {
	total := 0
	for _, w := range net.Weight {
		total += w
	}
	return total
}

// inverseBatteries returns 1/battery for each node, and 0 for those that cannot run out.
func inverseBatteries(net *Network) []float64 {
	inverse := make([]float64, len(net.Sink))
	for v, joules := range net.BatteryJ {
		if !net.Sink[v] {
			inverse[v] = 1 / max(joules, 1e-100)
		}
	}
	return inverse
}
