package cluster

import (
	"math"

	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/topology"
)

// LEACH returns the planner of sim.LEACH, in which the share p of the nodes are head.
func LEACH(job *planner.Job, p float64) (*Planner, error) {
	c, err := newPlanner(job)
	if err != nil {
		return nil, err
	}
	rng := seed.Stream(job.Seed, "leach")
	epoch, lastHead := int(min(math.Ceil(1/p-1e-9), planner.MaxRounds)), make([]int, len(c.sink))
	c.elect = func(s planner.State) (heads []topology.Node) {
		r := (s.Round - 1) % epoch
		threshold := p / (1 - p*float64(r))
		if r == epoch-1 {
			threshold = 1 // whatever the rounding
		}
		for _, v := range c.candidates(s) {
			if lastHead[v] < s.Round-r && rng.Float64() < threshold {
				lastHead[v], heads = s.Round, append(heads, v)
			}
		}
		return heads
	}
	return c, nil
}
