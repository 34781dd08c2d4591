package sim

import (
	"context"
	"math"
	"slices"
	"strconv"

	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// Follow makes a protocol of a strategy. Round 1 runs the plan first, which is
// built here if it is nil. Later plans are built for the living nodes when
// [Config.Rebuild] says so, from rebuildSeed. With a nil strategy the first plan stays.
// The strategy finds the job's Function in its [routing.Env].
func Follow(s routing.Strategy, first *routing.Plan, rebuildSeed uint64) Protocol {
	return follower{s, first, rebuildSeed}
}

type follower struct {
	strategy routing.Strategy
	first    *routing.Plan
	seed     uint64
}

func (f follower) Start(job Job) (Planner, error) {
	rule := job.Field.config.Rebuild
	if f.strategy == nil {
		rule.Reset(never)
	}
	return &rebuilder{rule: rule, build: func(ctx context.Context, s State) (*routing.Plan, error) {
		if s.Round == 1 && f.first != nil || f.strategy == nil {
			return f.first, nil
		}
		return f.build(ctx, &job, s)
	}}, nil
}

// build runs the strategy for the sources that live and can still reach a sink.
func (f follower) build(ctx context.Context, job *Job, s State) (*routing.Plan, error) {
	network, err := job.livingLinks(s.Alive, func(u, v topology.Node, cost float64) float64 { return job.weigh(s, u, v, cost) })
	if err != nil {
		return nil, err
	}
	dist, _ := network.ShortestPaths(job.Problem.Sinks()...)
	sources := slices.DeleteFunc(slices.Clone(job.Problem.Sources()), func(source topology.Source) bool { return math.IsInf(dist[source.Node], 1) })
	if len(sources) == 0 {
		return job.emptyPlan(), nil
	}
	p, err := routing.NewProblem(network, job.Problem.Sinks(), sources)
	if err != nil {
		return nil, err
	}
	env := routing.Env{Rand: seed.Stream(f.seed, strconv.Itoa(s.Round)), Function: job.Function}
	if s.Round == 1 {
		return routing.Build(ctx, f.strategy, p, env)
	}
	return f.rebuild(ctx, p, env)
}

// weigh multiplies a link's cost by the mean drain of its ends, if the scenario asks for that.
func (job *Job) weigh(s State, u, v topology.Node, cost float64) float64 {
	if !job.Field.config.Rebuild.WeighEnergy {
		return cost
	}
	return cost * (job.drain(s.LeftJ[u]) + job.drain(s.LeftJ[v])) / 2
}

func (job *Job) emptyPlan() *routing.Plan {
	return &routing.Plan{Stops: []routing.Stop{{Node: job.Problem.Sink(), Parent: -1}}}
}

// rebuilder is the planner that keeps a plan until a rule calls for a new one.
type rebuilder struct {
	rule  Rebuild
	build func(context.Context, State) (*routing.Plan, error)
	plan  *routing.Plan
}

func (r *rebuilder) Plan(ctx context.Context, s State) (Decision, error) {
	var d Decision
	due := r.plan == nil
	switch r.rule.Kind {
	case onDeath:
		due = due || visitsDead(r.plan, s.Alive)
	case every:
		age := (s.Round - 1) % r.rule.Rounds
		due, d.Rounds = due || age == 0, r.rule.Rounds-age
	}
	if due {
		var err error
		if r.plan, err = r.build(ctx, s); err != nil {
			return d, err
		}
	}
	d.Plan = r.plan
	return d, nil
}

func visitsDead(plan *routing.Plan, alive []bool) bool {
	return slices.ContainsFunc(plan.Stops, func(s routing.Stop) bool { return !alive[s.Node] })
}
