// Package lifetime solves the maximum lifetime data gathering problem of
// Kalpakis, Dasgupta and Namjoshi (2003) from both sides. [Ceiling] proves how
// many rounds no protocol can exceed, and [Plan] finds a schedule of trees that
// comes close to it.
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

// maxTabulated is the number of readings up to which sizes are kept in a table.
const maxTabulated = 1 << 16

// table holds the values of a function at 0, 1, 2 and so on.
type table[T any] struct {
	values   []T
	function func(int) T
}

// tabulate returns f for arguments up to most. Its value at 0 is the zero value.
func tabulate[T any](most int, f func(int) T) table[T] {
	t := table[T]{values: make([]T, min(most, maxTabulated)+1), function: f}
	for x := 1; x < len(t.values); x++ {
		t.values[x] = f(x)
	}
	return t
}

func (t *table[T]) at(x int) T {
	if x < len(t.values) {
		return t.values[x]
	}
	return t.function(x)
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
