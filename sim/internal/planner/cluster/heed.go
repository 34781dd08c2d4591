package cluster

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/topology"
)

// The costs by which HEED ranks heads.
const (
	MeanPower     = "power"
	Degree        = "degree"
	InverseDegree = "inverse-degree"
)

// HEEDOptions is sim.HEED.
type HEEDOptions struct {
	ClusterRadiusM, HeadProbability, MinProbability float64
	Cost                                            string
}

// HEED returns the planner of sim.HEED.
func HEED(job *planner.Job, h HEEDOptions) (*Planner, error) {
	c, err := newPlanner(job)
	if err != nil {
		return nil, err
	}
	e := &heedElection{HEEDOptions: h, clusters: c, rng: seed.Stream(job.Seed, "heed"), nodes: make([]heedNode, len(c.sink))}
	c.elect = e.elect
	c.cost = func(member, head topology.Node) float64 {
		if job.Length(member, head) > h.ClusterRadiusM {
			return math.Inf(1)
		}
		return float64(e.nodes[head].rank)
	}
	return c, nil
}

type heedElection struct {
	HEEDOptions
	clusters *Planner
	rng      *rand.Rand
	nodes    []heedNode
	// living is the number of candidates for which the neighbours and ranks were found.
	living int
}

type heedNode struct {
	neighbours []topology.Node
	// rank is the node's place by rising cost.
	rank        int
	probability float64
	// cheapest is the least rank of a head that the node has heard, itself included.
	cheapest        int
	final, hasFinal bool
}

const noHead = math.MaxInt

// discover finds the neighbours within the cluster radius, and ranks the nodes by cost.
func (e *heedElection) discover(s planner.State, candidates []topology.Node) {
	job, cost := e.clusters.job, make([]float64, len(e.nodes))
	for _, u := range candidates {
		n, squares := &e.nodes[u], 0.0
		linked, _ := job.Problem.Network().Neighbours(u)
		n.neighbours = n.neighbours[:0]
		for _, v := range linked {
			if d := job.Length(u, v); d <= e.ClusterRadiusM && s.Alive[v] && e.clusters.sink[v] != planner.NoParent {
				n.neighbours, squares = append(n.neighbours, v), squares+d*d
			}
		}
		switch count := float64(len(n.neighbours)); e.Cost {
		case Degree:
			cost[u] = count
		case InverseDegree:
			cost[u] = -count
		default:
			cost[u] = squares / max(count, 1)
		}
	}
	byCost := func(a, b topology.Node) int { return cmp.Compare(cost[a], cost[b]) }
	for rank, v := range slices.SortedStableFunc(slices.Values(candidates), byCost) {
		e.nodes[v].rank = rank
	}
	e.living = len(candidates)
}

func (e *heedElection) elect(s planner.State) (heads []topology.Node) {
	active := e.clusters.candidates(s)
	if len(active) != e.living {
		e.discover(s, active)
	}
	for _, v := range active {
		n := &e.nodes[v]
		n.probability = max(e.HeadProbability*e.clusters.job.Charge(s.LeftJ[v]), e.MinProbability)
		n.cheapest, n.final, n.hasFinal = noHead, false, false
	}
	announce := func(v topology.Node, final bool) {
		n := &e.nodes[v]
		n.cheapest, n.final = min(n.cheapest, n.rank), final
		if final {
			heads = append(heads, v)
		}
		for _, w := range n.neighbours {
			e.nodes[w].cheapest, e.nodes[w].hasFinal = min(e.nodes[w].cheapest, n.rank), e.nodes[w].hasFinal || final
		}
	}
	// Clocks are not synchronised: within an iteration nodes act in a random order, and are heard at once.
	e.rng.Shuffle(len(active), func(i, j int) { active[i], active[j] = active[j], active[i] })
	for len(active) > 0 {
		for _, v := range active {
			n := &e.nodes[v]
			if n.cheapest == noHead && e.rng.Float64() < n.probability || n.cheapest == n.rank && n.probability == 1 {
				announce(v, n.probability == 1)
			}
		}
		active = slices.DeleteFunc(active, func(v topology.Node) bool {
			n := &e.nodes[v]
			done := n.probability == 1
			n.probability = min(2*n.probability, 1)
			if done && !n.final && !n.hasFinal {
				announce(v, true)
			}
			return done
		})
	}
	slices.Sort(heads)
	return heads
}
