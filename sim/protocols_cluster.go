package sim

import (
	"cmp"
	"math"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/sim/internal/planner/cluster"
	"github.com/aggsim/aggsim/topology"
)

// Clustering is a [Planner] that elects cluster heads. Figures mark those of the first round.
type Clustering interface {
	Planner
	// Heads returns the heads of the last plan.
	Heads() []topology.Node
}

// clustering is a built-in planner that elects heads.
type clustering struct {
	builtIn
	heads func() []topology.Node
}

func (c clustering) Heads() []topology.Node { return c.heads() }

func adaptClusters(p *cluster.Planner, err error) (Planner, error) {
	if err != nil {
		return nil, err
	}
	return clustering{builtIn{p}, p.Heads}, nil
}

const (
	defaultHeadProbability = 0.05
	defaultStepM           = 10
)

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
	return adaptClusters(cluster.LEACH(job.forPlanner(), cmp.Or(l.HeadProbability, defaultHeadProbability)))
}

// LEACHC is LEACH-C, the centralised LEACH of Heinzelman, Chandrakasan and
// Balakrishnan (2002). In each round the sink chooses k heads among the nodes
// with at least the mean energy, so that the sum of the sources' squared
// distances to their nearest heads is small. It does so by the simulated
// annealing of the authors' ns-2 code. O(1000·k·n) for each round.
type LEACHC struct {
	Clusters int     `json:"clusters" min:"0" max:"10000000" doc:"k, the number of cluster heads; 0 means 5% of the nodes"`
	StepM    float64 `json:"step_m" min:"0" doc:"how far a step of the annealing may move a head along each axis; 0 means 10"`
}

// Start implements [Protocol].
func (l LEACHC) Start(job Job) (Planner, error) {
	if err := option.Check(l); err != nil {
		return nil, err
	}
	heads := cmp.Or(l.Clusters, max(1, int(math.Round(defaultHeadProbability*float64(job.Field.sensors())))))
	return adaptClusters(cluster.LEACHC(job.forPlanner(), heads, cmp.Or(l.StepM, defaultStepM)))
}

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
	return &HEED{ClusterRadiusM: 25, HeadProbability: defaultHeadProbability, MinProbability: 1e-4, Cost: cluster.MeanPower}
}

// Start implements [Protocol].
func (h HEED) Start(job Job) (Planner, error) {
	if err := option.Check(h); err != nil {
		return nil, err
	}
	return adaptClusters(cluster.HEED(job.forPlanner(), cluster.HEEDOptions(h)))
}

// SEP is the stable election protocol of Smaragdakis, Matta and Bestavros
// (2004): LEACH in which each node has a probability of its own, P times its
// battery over the mean battery, and so an epoch of its own. If a share m of the
// nodes has 1+α times the energy, those are the paper's P/(1+αm) and
// P(1+α)/(1+αm). O(P·n²) for each round.
type SEP struct {
	HeadProbability float64 `json:"head_probability" min:"0" max:"1" doc:"P, the share of nodes that are cluster heads in a round; 0 means 0.05"`
}

// Start implements [Protocol].
func (s SEP) Start(job Job) (Planner, error) {
	if err := option.Check(s); err != nil {
		return nil, err
	}
	return adaptClusters(cluster.SEP(job.forPlanner(), cmp.Or(s.HeadProbability, defaultHeadProbability)))
}

// DEEC is the distributed energy-efficient clustering of Qing, Zhu and Wang
// (2006). Node i uses LEACH's threshold with pᵢ = P · (its battery / the mean
// battery) · (its energy left / Ē), and after being head rests for 1/pᵢ − 1
// rounds. Ē estimates the mean energy left: it falls in a straight line from the
// mean battery to nothing in round R. O(P·n²) for each round.
type DEEC struct {
	HeadProbability float64 `json:"head_probability" min:"0" max:"1" doc:"P, the share of nodes that are cluster heads in a round; 0 means 0.05"`
	LifetimeRounds  int     `json:"lifetime_rounds" min:"0" max:"1000000000000" doc:"R, the lifetime that nodes expect; 0 means 1.5 times all energy over that of a round"`
}

// Start implements [Protocol].
func (d DEEC) Start(job Job) (Planner, error) {
	if err := option.Check(d); err != nil {
		return nil, err
	}
	return adaptClusters(cluster.DEEC(job.forPlanner(), cmp.Or(d.HeadProbability, defaultHeadProbability), d.LifetimeRounds))
}
