package sim

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/topology"
)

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
	c, err := newClusterPlanner(job)
	if err != nil {
		return nil, err
	}
	e := &deecElection{
		DEEC: d, clusters: c, rng: seed.Stream(job.Seed, "deec"), relative: job.Field.relativeBatteries(),
		restsUntil: make([]int, len(c.sink)), lifetime: cmp.Or(float64(d.LifetimeRounds), math.Inf(1)),
	}
	c.elect = e.elect
	return c, nil
}

type deecElection struct {
	DEEC
	clusters *clusterPlanner
	rng      *rand.Rand
	relative []float64
	// restsUntil is the first round in which each node may be head again.
	restsUntil []int
	// lifetime is R.
	lifetime float64
}

func (e *deecElection) elect(s State) (heads []topology.Node) {
	if e.LifetimeRounds == 0 {
		e.estimateLifetime(s)
	}
	f := e.clusters.job.Field
	expected := 1 - float64(s.Round-1)/e.lifetime // Ē over the mean battery
	for _, v := range e.clusters.candidates(s) {
		p := 1.0
		if expected > 0 {
			left := e.relative[v] * f.charge(s.LeftJ[v]) / f.charge(f.batteryJ[v]) // over the mean battery
			p = min(1, cmp.Or(e.HeadProbability, defaultHeadProbability)*e.relative[v]*left/expected)
		}
		if s.Round >= e.restsUntil[v] && e.rng.Float64() < threshold(p, s.Round) {
			e.restsUntil[v], heads = s.Round+epochOf(p), append(heads, v)
		}
	}
	return heads
}

// estimateLifetime takes the energy of a round as the mean of the rounds before
// the first death. The paper's formula for it fits one radio and function only.
func (e *deecElection) estimateLifetime(s State) {
	var total, spent float64
	for v, full := range e.clusters.job.Field.batteryJ {
		if !s.Alive[v] {
			return
		}
		if !math.IsInf(full, 1) {
			total, spent = total+full, spent+full-s.LeftJ[v]
		}
	}
	if spent > 0 && s.Round > 1 {
		e.lifetime = 1.5 * total / spent * float64(s.Round-1)
	}
}
