package cluster

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/internal/spatial"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/topology"
)

const annealingSteps = 1000

// LEACHC returns the planner of sim.LEACHC.
func LEACHC(job *planner.Job, heads int, stepM float64) (*Planner, error) {
	if !job.Network.HasPositions() {
		return nil, errors.New("the sink chooses heads by where they stand, and the network has no positions")
	}
	c, err := newPlanner(job)
	if err != nil {
		return nil, err
	}
	a := &annealer{clusters: c, rng: seed.Stream(job.Seed, "leach-c"), heads: heads, stepM: stepM}
	c.elect = a.elect
	return c, nil
}

type annealer struct {
	clusters *Planner
	rng      *rand.Rand
	heads    int
	stepM    float64
	// eligible and members are the places of this round's possible heads and living sources.
	eligible, members []spatial.Point
}

func (a *annealer) elect(s planner.State) []topology.Node {
	job := a.clusters.job
	nodes, mean := a.clusters.candidates(s), 0.0
	for _, v := range nodes {
		mean += job.Charge(s.LeftJ[v]) / float64(len(nodes))
	}
	nodes = slices.DeleteFunc(nodes, func(v topology.Node) bool { return job.Charge(s.LeftJ[v]) < mean*(1-1e-9) })
	if len(nodes) <= a.heads {
		return nodes
	}
	a.eligible, a.members = a.eligible[:0], a.members[:0]
	for _, v := range nodes {
		a.eligible = append(a.eligible, spatial.Point(job.Network.Position(v)))
	}
	for _, source := range job.Problem.Sources() {
		if s.Alive[source.Node] && !job.IsSink[source.Node] {
			a.members = append(a.members, spatial.Point(job.Network.Position(source.Node)))
		}
	}
	heads := make([]topology.Node, a.heads)
	for i, chosen := range a.anneal() {
		heads[i] = nodes[chosen]
	}
	slices.Sort(heads)
	return heads
}

// anneal returns the best heads that it met, as indices of eligible.
func (a *annealer) anneal() []int {
	current := a.rng.Perm(len(a.eligible))[:a.heads]
	cost := a.cost(current, math.Inf(1))
	best, least, next := slices.Clone(current), cost, make([]int, 0, a.heads)
	for step := range annealingSteps {
		next = next[:0]
		for _, head := range current {
			to := a.eligible[head]
			to.X, to.Y = to.X+a.stepM*(2*a.rng.Float64()-1), to.Y+a.stepM*(2*a.rng.Float64()-1)
			next = append(next, a.nearest(to, next))
		}
		// The Metropolis rule, with the draw made first so that a hopeless sum can stop early.
		accepted := cost + 1000*math.Exp(-float64(step/20))*a.rng.ExpFloat64()
		if sum := a.cost(next, accepted); sum < accepted {
			current, next, cost = next, current, sum
		}
		if cost < least {
			least = cost
			copy(best, current)
		}
	}
	return best
}

// nearest returns the eligible node nearest to a place, apart from those that are taken.
func (a *annealer) nearest(to spatial.Point, taken []int) int {
	best, least := 0, math.Inf(1)
	for i, at := range a.eligible {
		if d := spatial.Squared(to, at); d < least && !slices.Contains(taken, i) {
			best, least = i, d
		}
	}
	return best
}

// cost returns the sum of squared distances to the nearest head, or a part of it that reaches the limit.
func (a *annealer) cost(heads []int, limit float64) (sum float64) {
	for _, at := range a.members {
		least := math.Inf(1)
		for _, head := range heads {
			least = min(least, spatial.Squared(at, a.eligible[head]))
		}
		sum += least
		if sum >= limit {
			break
		}
	}
	return sum
}
