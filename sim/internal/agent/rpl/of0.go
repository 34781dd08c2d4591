package rpl

import (
	"math"
	"time"

	"github.com/aggsim/aggsim/sim/objective"
)

// OF0 is Objective Function Zero (RFC 6552), with RFC 8180's step of 3·ETX − 2. As in Contiki-NG it has no hysteresis.
type OF0 struct{}

const maxStepOfRank = 9

// MinHopRankIncrease implements [objective.Function].
func (OF0) MinHopRankIncrease() float64 { return 2 }

// Metrics implements [objective.Function].
func (OF0) Metrics() objective.Metrics { return 0 }

// Assess implements [objective.Function].
func (o OF0) Assess(n objective.Neighbour) objective.Link {
	step := math.Floor(3*n.ETX) - 2
	return objective.Link{Cost: n.ETX, RankIncrease: step * o.MinHopRankIncrease(), Refused: step < 1 || step > maxStepOfRank}
}

// Switches implements [objective.Function].
func (OF0) Switches(gain float64, _ time.Duration) bool { return gain > 0 }
