package objective

import "time"

// MRHOF is the Minimum Rank with Hysteresis Objective Function (RFC 6719), on ETX. Start from [DefaultMRHOF].
// To change only the cost of a link, embed it, and have Assess return [MRHOF.Link].
type MRHOF struct {
	// MaxETX is that of the worst link that is taken.
	MaxETX float64
	// Hysteresis is the gain for which a node changes parent at once. It takes any gain that has lasted for Patience, unless that is 0.
	Hysteresis float64
	Patience   time.Duration
}

// maxPathCost is the RFC's MAX_PATH_COST.
const maxPathCost = 256

// DefaultMRHOF returns the constants of Contiki-NG's RPL Lite. Patience is its addition to the RFC.
func DefaultMRHOF() MRHOF { return MRHOF{MaxETX: 4, Hysteresis: 1.5, Patience: 10 * time.Minute} }

// MinHopRankIncrease implements [Function].
func (MRHOF) MinHopRankIncrease() float64 { return 1 }

// Metrics implements [Function].
func (MRHOF) Metrics() Metrics { return 0 }

// Assess implements [Function].
func (m MRHOF) Assess(n Neighbour) Link { return m.Link(n, n.ETX) }

// Link returns a link of the given cost. Whatever that is, a link above MaxETX is refused, so that a node gives up a dead parent.
func (m MRHOF) Link(n Neighbour, cost float64) Link {
	return Link{Cost: cost, RankIncrease: cost, Refused: n.ETX > m.MaxETX || n.Rank+cost > maxPathCost}
}

// Switches implements [Function].
func (m MRHOF) Switches(gain float64, betterFor time.Duration) bool {
	return gain > 0 && (gain >= m.Hysteresis || m.Patience > 0 && betterFor > m.Patience)
}
