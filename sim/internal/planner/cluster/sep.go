package cluster

import (
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/topology"
)

// SEP returns the planner of sim.SEP, in which the share p of the nodes are head.
func SEP(job *planner.Job, p float64) (*Planner, error) {
	c, err := newPlanner(job)
	if err != nil {
		return nil, err
	}
	relative, rng, lastHead := relativeBatteries(job), seed.Stream(job.Seed, "sep"), make([]int, len(c.sink))
	c.elect = func(s planner.State) (heads []topology.Node) {
		for _, v := range c.candidates(s) {
			own := min(1, p*relative[v])
			epochStart := s.Round - (s.Round-1)%epochOf(own)
			if lastHead[v] < epochStart && rng.Float64() < threshold(own, s.Round) {
				lastHead[v], heads = s.Round, append(heads, v)
			}
		}
		return heads
	}
	return c, nil
}
