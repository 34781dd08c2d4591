package tree

import (
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/topology"
)

// PEGASIS returns the planner of sim.PEGASIS.
func PEGASIS(job *planner.Job, leaderLinkM float64) (planner.Planner, error) {
	sink, err := job.SinkLinks(func() float64 { return span(job) })
	if err != nil {
		return nil, err
	}
	return &pegasis{job: job, leaderLinkM: leaderLinkM, sink: sink, parent: slices.Clone(sink)}, nil
}

type pegasis struct {
	leaderLinkM  float64
	job          *planner.Job
	sink, parent []topology.Node
	chain        []topology.Node
	// leaders are places in the chain, by rising node. The one at index turn leads in round since.
	leaders     []int
	turn, since int
	led         topology.Node
}

func (p *pegasis) Plan(_ context.Context, s planner.State) (planner.Decision, error) {
	agreed := s.Round > 1 && !slices.ContainsFunc(p.chain, func(v topology.Node) bool { return !s.Alive[v] })
	if !agreed {
		if err := p.makeChain(s); err != nil {
			return planner.Decision{}, err
		}
		p.chooseLeaders(s.Round)
	}
	if len(p.chain) == 0 {
		return planner.Decision{Plan: p.job.TreePlan(p.sink, s.Alive)}, nil
	}
	leader := p.leaders[(p.turn+s.Round-p.since)%len(p.leaders)]
	for i, v := range p.chain {
		switch {
		case i < leader:
			p.parent[v] = p.chain[i+1]
		case i > leader:
			p.parent[v] = p.chain[i-1]
		default:
			p.parent[v], p.led = p.sink[v], v
		}
	}
	return planner.Decision{Plan: p.job.TreePlan(p.parent, s.Alive), Rounds: 1, Cycle: len(p.leaders), Agreed: agreed}, nil
}

func (p *pegasis) makeChain(s planner.State) error {
	p.chain = p.chain[:0]
	for _, source := range p.job.Problem.Sources() {
		if s.Alive[source.Node] && !p.job.IsSink[source.Node] {
			p.chain = append(p.chain, source.Node)
		}
	}
	for i := range p.chain {
		next, least := i, math.Inf(1)
		for j := i; j < len(p.chain); j++ {
			v := p.chain[j]
			var d float64
			if i == 0 {
				d = -p.job.Length(v, p.sink[v])
			} else {
				d = p.job.Length(p.chain[i-1], v)
			}
			if d < least {
				next, least = j, d
			}
		}
		p.chain[i], p.chain[next] = p.chain[next], p.chain[i]
		if i == 0 {
			continue
		}
		if _, linked := p.job.Problem.Network().Cost(p.chain[i-1], p.chain[i]); !linked {
			return p.job.MissingLink("neighbours in the chain need a link", p.chain[i-1], p.chain[i], span(p.job))
		}
	}
	return nil
}

// span returns a range that gives every link that any chain may need: the
// largest distance between two sources, or for very many a bound on it.
func span(job *planner.Job) float64 {
	sources, most := job.Problem.Sources(), 0.0
	from, factor := sources, 1.0
	if len(sources) > 10_000 {
		from, factor = sources[:1], 2
	}
	for _, u := range from {
		for _, v := range sources {
			most = max(most, job.Length(u.Node, v.Node))
		}
	}
	return factor * most
}

// chooseLeaders lists who may lead. Turns go by node number, so that on a new
// chain they go on from the last leader and nobody loses or gains one.
func (p *pegasis) chooseLeaders(round int) {
	long := func(i int) bool {
		return i > 0 && i < len(p.chain) && p.job.Length(p.chain[i-1], p.chain[i]) > p.leaderLinkM
	}
	p.leaders = make([]int, len(p.chain))
	for i := range p.leaders {
		p.leaders[i] = i
	}
	fit := slices.DeleteFunc(slices.Clone(p.leaders), func(i int) bool { return long(i) || long(i+1) })
	if p.leaderLinkM > 0 && len(fit) > 0 {
		p.leaders = fit
	}
	slices.SortFunc(p.leaders, func(i, j int) int { return int(p.chain[i] - p.chain[j]) })
	p.turn, p.since = 0, round
	if round > 1 {
		p.turn = max(0, slices.IndexFunc(p.leaders, func(i int) bool { return p.chain[i] > p.led }))
	}
}
