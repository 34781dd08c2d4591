package maxlifetime

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"strconv"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/internal/treelimit"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/lifetime"
	"github.com/aggsim/aggsim/sim/internal/planner"
)

// firstScheduleKey names all that the first schedule on a field depends on.
type firstScheduleKey struct {
	limits      Limits
	problem     *routing.Problem
	seed, sizes uint64
}

// schedule returns trees for the living nodes. An experiment asks for the first
// plan and then for a run, so the field keeps a first schedule until its second use.
func (p *Planner) schedule(ctx context.Context, s planner.State) ([]lifetime.Tree, error) {
	if s.Round > 1 || !s.AllAlive() || !slices.Equal(s.LeftJ, p.job.BatteryJ) {
		return p.search(ctx, s)
	}
	sizes := fnv.New64a()
	fmt.Fprint(sizes, p.job.Function.Name())
	for t := 1; t <= p.job.Problem.Weight(); t += 1 + t>>16 {
		fmt.Fprintln(sizes, p.job.Function.At(t))
	}
	key := firstScheduleKey{p.Limits, p.job.Problem, p.job.Seed, sizes.Sum64()}
	if kept, ok := p.firstSchedules.LoadAndDelete(key); ok {
		return kept.([]lifetime.Tree), nil
	}
	trees, err := p.search(ctx, s)
	if err == nil {
		p.firstSchedules.Store(key, trees)
	}
	return trees, err
}

func (p *Planner) search(ctx context.Context, s planner.State) ([]lifetime.Tree, error) {
	job, net := p.job, *p.network
	arcs := byRisingCost(p.network, s.Alive)
	net.First, net.Head, net.SendJ, net.Weight = arcs.First, arcs.Head, arcs.Cost, slices.Clone(net.Weight)
	problem := lifetime.Problem{
		Network: &net, ReadingBytes: float64(job.ReadingBytes), Size: p.size, Effort: 1,
		MaxTrees: p.MaxTrees, MaxHops: p.MaxHops, MaxChildren: p.MaxChildren,
	}
	net.BatteryJ = slices.Clone(s.LeftJ)
	var fullJ, leftJ float64
	for v, alive := range s.Alive {
		switch {
		case !alive:
			net.BatteryJ[v], net.Weight[v] = math.Inf(1), 0
		case !job.HasBatteries():
			net.BatteryJ[v] = 1 // spare the busiest node
		case !math.IsInf(s.LeftJ[v], 1):
			fullJ, leftJ = fullJ+job.BatteryJ[v], leftJ+s.LeftJ[v]
		}
	}
	switch {
	case !job.HasBatteries():
		problem.MaxTrees = 1
	case job.Energy.ByLinkCost:
		problem.SetupBytes = float64(job.SetupBytes) / float64(job.ReadingBytes)
	case job.SetupBytes > 0:
		problem.SetupBytes = float64(job.Framing.TotalBytes(job.SetupBytes))
	}
	if p.trees != nil { // there may be a new schedule for every death
		problem.Effort = max(1.0/32, leftJ/max(fullJ, math.SmallestNonzeroFloat64)/2)
	}
	var err error
	if problem.Start, err = p.startTree(ctx, s, arcs, net.Weight); err != nil {
		return nil, err
	}
	return lifetime.Plan(ctx, problem, seed.Stream(p.job.Seed, "max-lifetime", strconv.Itoa(s.Round)))
}

func (p *Planner) size(readings int) lifetime.Size {
	job, size := p.job, p.job.Function.At(readings)
	if job.Energy.ByLinkCost {
		return lifetime.Size{Bytes: size}
	}
	payload := collection.Payload(job.ReadingBytes, size)
	return lifetime.Size{Payload: float64(payload), Bytes: float64(job.Framing.TotalBytes(payload + job.HeaderBytes))}
}

// startTree returns a tree within the limits. The first must serve every source.
// After a death it serves those that it can, and the weights of the others become 0.
func (p *Planner) startTree(ctx context.Context, s planner.State, arcs graph.Graph, weight []int) ([]int32, error) {
	mustServeAll := p.trees == nil && s.AllAlive()
	search := graph.BreadthFirst{MaxHops: p.MaxHops}
	dropUnreached := func() {
		for v, reached := range search.Reached {
			if !reached {
				weight[v] = 0
			}
		}
	}
	if !mustServeAll {
		search.Run(arcs, p.job.Problem.Sinks()...)
		dropUnreached()
	}
	search.MaxChildren = p.MaxChildren
	search.Run(arcs, p.job.Problem.Sinks()...)
	complete := true
	for v, w := range weight {
		complete = complete && (w == 0 || search.Reached[v])
	}
	if complete {
		return search.Parents(), nil
	}
	living, err := p.job.LivingLinks(s.Alive, func(_, _ int32, cost float64) float64 { return cost })
	if err != nil {
		return nil, err
	}
	parent, err := treelimit.Find(ctx, treelimit.Problem{
		Graph: graph.Of(living.Arcs()), Sinks: p.job.Problem.Sinks(), Demand: weight, ID: living.ID,
		Limits: treelimit.Limits{Hops: p.MaxHops, Children: p.MaxChildren},
	})
	if mustServeAll || !errors.As(err, new(*treelimit.NoTreeError)) {
		return parent, err
	}
	dropUnreached()
	return search.Parents(), nil
}
