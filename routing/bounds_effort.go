package routing

import (
	"github.com/aggsim/aggsim/routing/internal/dreyfuswagner"
	"github.com/aggsim/aggsim/routing/internal/dualascent"
)

// effort limits the making of bounds. It follows from the problem's size
// alone, so the bounds are the same on any machine.
type effort struct {
	// exact says that the exact optimum is quick enough to take the place of the search and the prices.
	exact bool
	// The ladder starts with at most firstRungs values of M. It grows to at
	// most rungs, while a line between two of them loses more than bulge.
	firstRungs, rungs int
	bulge             float64
	// workers is how many Ms fit in memory at once.
	workers int
	// kicks is the effort of the local search for each M; -1 leaves it out.
	kicks int
	// Prices are polished for so many sweeps, unless they are within gap of a tree.
	sweeps         int
	gap            float64
	ascent, polish dualascent.Limits
}

func (p *Problem) effort() effort {
	const bytes = 400 << 20
	k, size := len(p.sources), len(p.graph.Head)+p.graph.Len()
	e := effort{
		firstRungs: 12, rungs: 18, bulge: 0.005, workers: 16, kicks: min(3*k, 12_000), sweeps: 80, gap: 0.002,
		ascent: dualascent.Limits{Steps: 3e8, Bytes: bytes},
		polish: dualascent.Limits{Steps: 3e8, Bytes: bytes},
	}
	switch {
	case p.exactIsQuick():
		e.exact, e.rungs, e.bulge = true, 40, 0
	case size > 3e6 || k > 20_000:
		e.firstRungs, e.rungs, e.workers, e.kicks = 8, 9, 2, -1
	case size*k > 3e7:
		e.firstRungs, e.rungs, e.workers = 10, 11, 2
	case size*k > 5e6:
		e.workers = 6
	}
	return e
}

// exactIsQuick reports whether the exact optimum takes at most about 50 ms.
func (p *Problem) exactIsQuick() bool {
	steps, _ := dreyfuswagner.Effort(p.graph, len(p.senders()))
	return steps <= 5e7
}
