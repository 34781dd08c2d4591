package sim

import (
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

const defaultPEDAPRounds = 100

// PEDAP is the protocol of Tan and Körpeoğlu (2003): Prim's tree, grown from
// the sinks over all living nodes, with each link priced at the energy of a
// bit. The power-aware form divides that by the energy that the sender has
// left. The tree is made again after one of its nodes dies, and the
// power-aware one at fixed intervals too. O(m log n) for each tree.
type PEDAP struct {
	PowerAware    bool `json:"power_aware" doc:"divide each link's energy by what its sender has left"`
	RebuildRounds int  `json:"rebuild_rounds" min:"0" max:"1000000000" doc:"rounds from one power-aware tree to the next; 0 means 100"`
}

// Start implements [Protocol].
func (p PEDAP) Start(job Job) (Planner, error) {
	if err := option.Check(p); err != nil {
		return nil, err
	}
	if p.RebuildRounds == 0 {
		p.RebuildRounds = defaultPEDAPRounds
	}
	return &pedapPlanner{PEDAP: p, job: job}, nil
}

type pedapPlanner struct {
	PEDAP
	job  Job
	plan *routing.Plan
}

func (p *pedapPlanner) Plan(_ context.Context, s State) (Decision, error) {
	var d Decision
	due := p.plan == nil || visitsDead(p.plan, s.Alive)
	if p.PowerAware {
		age := (s.Round - 1) % p.RebuildRounds
		due, d.Rounds = due || age == 0, p.RebuildRounds-age
	}
	if due {
		p.plan = p.job.treePlan(p.prim(s), s.Alive)
	}
	d.Plan = p.plan
	return d, nil
}

func (p *pedapPlanner) prim(s State) []topology.Node {
	f, n := p.job.Field, len(s.Alive)
	parent, price := slices.Repeat([]topology.Node{noParent}, n), slices.Repeat([]float64{math.Inf(1)}, n)
	joined := make([]bool, n)
	var queue graph.Heap
	for _, t := range p.job.Problem.Sinks() {
		queue.Push(-1, t)
	}
	for queue.Len() > 0 {
		u := queue.Pop().Node
		if joined[u] {
			continue
		}
		joined[u] = true
		heads, costs := p.job.Problem.Network().Neighbours(u)
		for i, v := range heads {
			if joined[v] || !s.Alive[v] || f.isSink[v] {
				continue
			}
			cost := costs[i]
			if !f.energy.ByLinkCost {
				cost = f.linkEnergy(v, u, f.length(v, u))
			}
			if p.PowerAware {
				cost *= p.job.drain(s.LeftJ[v])
			}
			if cost < price[v] {
				parent[v], price[v] = u, cost
				queue.Push(cost, v)
			}
		}
	}
	return parent
}
