// Package dualascent finds dual prices for single-sink rent-or-buy, the problem of
// the best tree for min(x, M). Package dualcheck says what they prove; nothing
// here needs to be right for that proof to hold.
//
// The sources stand on distinct nodes other than the sink, and can reach it.
package dualascent

import "github.com/aggsim/aggsim/routing/internal/dualcheck"

// Limits bound the effort for one M. They count steps, so results repeat.
type Limits struct {
	// Steps is about how many visits to arcs may be made.
	Steps int
	// Bytes is about how much may be kept for single sources, beside what is kept for each node and arc.
	Bytes int
}

// A source heavier than M costs what one of weight M does, but its potential,
// which is per unit of weight, is flatter. The solvers work with weights of at
// most M, and scale their potentials on the way in and out.

func scale(p *dualcheck.Potential, factor float64) {
	if factor == 1 {
		return
	}
	p.Rest *= factor
	for i := range p.Values {
		p.Values[i] *= factor
	}
}

// share returns the part of a weight that counts under min(x, m).
func share(weight, m int) float64 { return float64(min(weight, m)) / float64(weight) }
