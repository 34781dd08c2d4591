package bounds

import (
	"math/bits"

	"github.com/aggsim/aggsim/routing/internal/facility"
)

// Effort limits the work on the bounds. Sizes are in cells: one cell is one
// potential's value at one node of degree up to 12, or a share of a larger node.
type Effort struct {
	// The bounds start with at most FirstPoints values of M. They take up to
	// Points, while a straight line between two of them loses more than ChordLoss.
	FirstPoints, Points int
	ChordLoss           float64
	// Workers is how many values of M fit in memory at once.
	Workers int
	// Annealing is the effort on the links to buy for one M.
	Annealing facility.Effort
	// Kicks is the effort of the search for one tree, and SearchWork the most links that it may look at.
	Kicks      int
	SearchWork int64
	// Cells is about the size of the prices for one M. Sources share potentials to keep to it.
	Cells int
	// Prices that are not yet within Gap of a tree are improved for up to Sweeps.
	// Sweeps times cells is at most CellSweeps for min(x, M), and a third of that
	// for another function, whose sweeps take longer.
	Gap                float64
	Sweeps, CellSweeps int
}

// minSweeps is about the least number of sweeps that gains anything.
const minSweeps = 72

// EffortFor returns the default effort for a problem of this size, times a factor from 1 up.
func EffortFor(p Problem, factor int) Effort {
	k, size := len(p.Sources), len(p.Graph.Head)+p.Graph.Len()
	e := Effort{
		FirstPoints: 12, Points: 18, ChordLoss: 0.004, Workers: 16, Kicks: min(4*k, 5000), SearchWork: 3e8,
		Annealing: facility.Effort{MovesPerSite: min(5*k, 4000), Work: 2e8},
		Cells:     26e6, Gap: 0.002, Sweeps: 112, CellSweeps: 3.3e8,
	}
	switch {
	case p.Optimum != nil:
		e.Points, e.ChordLoss = 40, 0
	case size > 3e6 || k > 20_000:
		e.FirstPoints, e.Points, e.Workers, e.Kicks = 8, 9, 2, 0
	case size*k > 3e7:
		e.FirstPoints, e.Points, e.Workers, e.Kicks, e.Sweeps = 10, 11, 2, min(3*k, 3000), 160
	case size*k > 5e6:
		e.Workers = 6
	case k >= 64: // the straight lines lose as much as the prices do
		e.Points, e.ChordLoss, e.Sweeps = 24, 0.0015, 128
	}
	if factor > 1 {
		e.Points, e.ChordLoss, e.Gap = e.Points+2*bits.Len(uint(factor-1)), e.ChordLoss/float64(factor), e.Gap/float64(factor)
		e.Kicks, e.SearchWork = max(e.Kicks, 100)*factor, e.SearchWork*int64(factor)
		e.Annealing = facility.Effort{MovesPerSite: e.Annealing.MovesPerSite * factor, Work: e.Annealing.Work * int64(factor)}
		e.Sweeps, e.CellSweeps = e.Sweeps*factor, e.CellSweeps*factor
		e.Cells *= min(factor, 4) // memory grows with this one
	}
	return e
}

// cellsPerNode returns what one potential's value at an average node counts for.
func (p Problem) cellsPerNode() float64 {
	return max(1, float64(len(p.Graph.Head))/float64(12*p.Graph.Len()))
}
