package sim

import (
	"cmp"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/topology"
)

// SEP is the stable election protocol of Smaragdakis, Matta and Bestavros
// (2004): LEACH in which each node has a probability of its own, P times its
// battery over the mean battery, and so an epoch of its own. If a share m of the
// nodes has 1+α times the energy, those are the paper's P/(1+αm) and
// P(1+α)/(1+αm). O(P·n²) for each round.
type SEP struct {
	HeadProbability float64 `json:"head_probability" min:"0" max:"1" doc:"P, the share of nodes that are cluster heads in a round; 0 means 0.05"`
}

// Start implements [Protocol].
func (p SEP) Start(job Job) (Planner, error) {
	if err := option.Check(p); err != nil {
		return nil, err
	}
	c, err := newClusterPlanner(job)
	if err != nil {
		return nil, err
	}
	relative, rng, lastHead := job.Field.relativeBatteries(), seed.Stream(job.Seed, "sep"), make([]int, len(c.sink))
	c.elect = func(s State) (heads []topology.Node) {
		for _, v := range c.candidates(s) {
			own := min(1, cmp.Or(p.HeadProbability, defaultHeadProbability)*relative[v])
			if epochStart := s.Round - (s.Round-1)%epochOf(own); lastHead[v] < epochStart && rng.Float64() < threshold(own, s.Round) {
				lastHead[v], heads = s.Round, append(heads, v)
			}
		}
		return heads
	}
	return c, nil
}
