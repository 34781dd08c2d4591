package sim

import (
	"cmp"
	"math"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/topology"
)

const defaultHeadProbability = 0.05

// LEACH is the clustering protocol of Heinzelman, Chandrakasan and
// Balakrishnan (2000). In round r of an epoch of ⌈1/P⌉ rounds, each node that
// has not yet been head in it becomes one with probability P/(1 − P·r), so
// every living node is head once in each epoch. The others send to the nearest
// head, which merges and sends to the sink; a node with no head in range sends
// to the sink itself. O(P·n²) for each round.
type LEACH struct {
	HeadProbability float64 `json:"head_probability" min:"0" max:"1" doc:"P, the share of nodes that are cluster heads in a round; 0 means 0.05"`
}

// Start implements [Protocol].
func (l LEACH) Start(job Job) (Planner, error) {
	if err := option.Check(l); err != nil {
		return nil, err
	}
	c, err := newClusterPlanner(job)
	if err != nil {
		return nil, err
	}
	p, rng := cmp.Or(l.HeadProbability, defaultHeadProbability), seed.Stream(job.Seed, "leach")
	epoch, lastHead := int(min(math.Ceil(1/p-1e-9), lastRound)), make([]int, len(c.sink))
	c.elect = func(s State) (heads []topology.Node) {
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
