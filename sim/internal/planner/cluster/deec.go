package cluster

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/topology"
)

// DEEC returns the planner of sim.DEEC, in which the share p of the nodes are head. With 0 lifetimeRounds it estimates R.
func DEEC(job *planner.Job, p float64, lifetimeRounds int) (*Planner, error) {
	c, err := newPlanner(job)
	if err != nil {
		return nil, err
	}
	e := &deecElection{
		p: p, estimates: lifetimeRounds == 0, clusters: c, rng: seed.Stream(job.Seed, "deec"),
		relative: relativeBatteries(job), restsUntil: make([]int, len(c.sink)), lifetime: cmp.Or(float64(lifetimeRounds), math.Inf(1)),
	}
	c.elect = e.elect
	return c, nil
}

type deecElection struct {
	p        float64
	clusters *Planner
	rng      *rand.Rand
	relative []float64
	// restsUntil is the first round in which each node may be head again.
	restsUntil []int
	// lifetime is R, and estimates says that it was not given.
	lifetime  float64
	estimates bool
	// earlyDeaths counts the nodes that died before there was an estimate.
	earlyDeaths int
}

func (e *deecElection) elect(s planner.State) (heads []topology.Node) {
	if e.estimates {
		e.estimateLifetime(s)
	}
	job := e.clusters.job
	expected := 1 - float64(s.Round-1)/e.lifetime // Ē over the mean battery
	for _, v := range e.clusters.candidates(s) {
		p := 1.0
		if expected > 0 {
			left := e.relative[v] * job.Charge(s.LeftJ[v]) / job.Charge(job.BatteryJ[v]) // over the mean battery
			p = min(1, e.p*e.relative[v]*left/expected)
		}
		if s.Round >= e.restsUntil[v] && e.rng.Float64() < threshold(p, s.Round) {
			e.restsUntil[v], heads = s.Round+epochOf(p), append(heads, v)
		}
	}
	return heads
}

// estimateLifetime takes the energy of a round as the mean of the rounds before
// the first death. The paper's formula for it fits one radio and function only.
// Nodes that die before there is any estimate, as in the warm-up, are left out.
func (e *deecElection) estimateLifetime(s planner.State) {
	var total, spent float64
	deaths := 0
	for v, full := range e.clusters.job.BatteryJ {
		if !s.Alive[v] {
			deaths++
		} else if !math.IsInf(full, 1) {
			total, spent = total+full, spent+full-s.LeftJ[v]
		}
	}
	if math.IsInf(e.lifetime, 1) {
		e.earlyDeaths = deaths
	}
	if deaths == e.earlyDeaths && spent > 0 && s.Round > 1 {
		e.lifetime = 1.5 * total / spent * float64(s.Round-1)
	}
}
