package sim

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/topology"
)

// The costs by which HEED ranks heads.
const (
	meanPower     = "power"
	degree        = "degree"
	inverseDegree = "inverse-degree"
)

// HEED is the hybrid energy-efficient distributed clustering of Younis and
// Fahmy (2004). A node starts with a probability in proportion to its energy
// left, which doubles in each iteration. If it hears no head within the cluster
// radius, it announces itself with that probability. The announcement is
// tentative until the probability reaches 1, and is made final if the node is
// then the cheapest head that it hears. A node that ends without hearing a final
// head becomes one. O(m) for each of at most ⌈log₂(1/MinProbability)⌉+1 iterations.
//
// Start from the defaults in [Protocols].
type HEED struct {
	ClusterRadiusM  float64 `json:"cluster_radius_m" above:"0" doc:"how far announcements are heard, and so how far a member is from its head"`
	HeadProbability float64 `json:"head_probability" above:"0" max:"1" doc:"the probability with which a node with a full battery starts"`
	MinProbability  float64 `json:"min_probability" min:"1e-12" max:"1" doc:"the least probability with which any node starts"`
	Cost            string  `json:"cost" enum:"power,degree,inverse-degree" doc:"prefer the head whose neighbours need the least mean power, that has the fewest neighbours, or the most"`
}

func defaultHEED() *HEED {
	return &HEED{ClusterRadiusM: 25, HeadProbability: defaultHeadProbability, MinProbability: 1e-4, Cost: meanPower}
}

// Start implements [Protocol].
func (h HEED) Start(job Job) (Planner, error) {
	if err := option.Check(h); err != nil {
		return nil, err
	}
	c, err := newClusterPlanner(job)
	if err != nil {
		return nil, err
	}
	e := &heedElection{HEED: h, clusters: c, rng: seed.Stream(job.Seed, "heed"), nodes: make([]heedNode, len(c.sink))}
	c.elect = e.elect
	c.cost = func(member, head topology.Node) float64 {
		if job.Field.length(member, head) > h.ClusterRadiusM {
			return math.Inf(1)
		}
		return float64(e.nodes[head].rank)
	}
	return c, nil
}

type heedElection struct {
	HEED
	clusters *clusterPlanner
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
func (e *heedElection) discover(s State, candidates []topology.Node) {
	job, cost := &e.clusters.job, make([]float64, len(e.nodes))
	for _, u := range candidates {
		n, squares := &e.nodes[u], 0.0
		linked, _ := job.Problem.Network().Neighbours(u)
		n.neighbours = n.neighbours[:0]
		for _, v := range linked {
			if d := job.Field.length(u, v); d <= e.ClusterRadiusM && s.Alive[v] && e.clusters.sink[v] != noParent {
				n.neighbours, squares = append(n.neighbours, v), squares+d*d
			}
		}
		switch count := float64(len(n.neighbours)); e.Cost {
		case degree:
			cost[u] = count
		case inverseDegree:
			cost[u] = -count
		default:
			cost[u] = squares / max(count, 1)
		}
	}
	for rank, v := range slices.SortedStableFunc(slices.Values(candidates), func(a, b topology.Node) int { return cmp.Compare(cost[a], cost[b]) }) {
		e.nodes[v].rank = rank
	}
	e.living = len(candidates)
}

func (e *heedElection) elect(s State) (heads []topology.Node) {
	active := e.clusters.candidates(s)
	if len(active) != e.living {
		e.discover(s, active)
	}
	for _, v := range active {
		n := &e.nodes[v]
		n.probability = max(e.HeadProbability*e.clusters.job.Field.charge(s.LeftJ[v]), e.MinProbability)
		n.cheapest, n.final, n.hasFinal = noHead, false, false
	}
	announce := func(v topology.Node, final bool) {
		n := &e.nodes[v]
		if n.cheapest, n.final = min(n.cheapest, n.rank), final; final {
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
			if n := &e.nodes[v]; n.cheapest == noHead && e.rng.Float64() < n.probability || n.cheapest == n.rank && n.probability == 1 {
				announce(v, n.probability == 1)
			}
		}
		active = slices.DeleteFunc(active, func(v topology.Node) bool {
			n := &e.nodes[v]
			done := n.probability == 1
			if n.probability = min(2*n.probability, 1); done && !n.final && !n.hasFinal {
				announce(v, true)
			}
			return done
		})
	}
	slices.Sort(heads)
	return heads
}
