package routing

import (
	"context"
	"errors"
	"fmt"
	"math/bits"

	"github.com/aggsim/aggsim/routing/internal/bounds"
	"github.com/aggsim/aggsim/routing/internal/dreyfuswagner"
	"github.com/aggsim/aggsim/topology"
)

// What [Exact] may spend: about a minute of one core, and 1.5 GB.
const (
	exactSteps = 6e10
	exactBytes = 1.5e9
)

// Exact is told f and returns a proven optimum, by dynamic programming over
// the subsets of sources (Dreyfus and Wagner, 1971). For k sources it takes
// O(3ᵏn + 2ᵏ m log n) time, so past about 16 it refuses at once.
//
// For a canonical f the plan is an ordinary tree. For a table that is not
// concave it is the best plan that keeps each source's readings together, and
// may visit a node twice.
type Exact struct{}

// Plan implements [Strategy].
func (Exact) Plan(ctx context.Context, p *Problem, env Env) (*Plan, error) {
	f := env.Function
	if f.IsZero() {
		return nil, errors.New("exact needs to be told the aggregation function")
	}
	if _, spatial := f.Spatial(); spatial {
		return nil, fmt.Errorf("exact cannot find the optimum for %s, whose messages depend on where the sources stand", f.Name())
	}
	k := len(p.senders())
	if steps, bytes := dreyfuswagner.Effort(p.graph, k); k > 0 && (steps > exactSteps || bytes > exactBytes) {
		return nil, fmt.Errorf("the optimum can be found for at most %d sources on this network of %d nodes, and there are %d; "+
			"use tuned, which takes any number",
			p.maxExactSources(), p.graph.Len(), k)
	}
	_, plan, err := p.optimum(ctx, f.At, env.Workers)
	if canonical, _ := f.Canonical(); canonical && err == nil { // ties can make the walks cross
		return p.Tree(p.untangle(plan, f.At))
	}
	return plan, err
}

// maxExactSources returns how many sources [Exact] takes on p's network.
func (p *Problem) maxExactSources() int {
	for k := 0; ; k++ {
		if steps, bytes := dreyfuswagner.Effort(p.graph, k+1); steps > exactSteps || bytes > exactBytes {
			return k
		}
	}
}

// senders returns the sources that do not stand on the sink.
func (p *Problem) senders() []topology.Source {
	senders := make([]topology.Source, 0, len(p.sources))
	for _, s := range p.sources {
		if s.Node != p.Sink() {
			senders = append(senders, s)
		}
	}
	return senders
}

// subsetSizes returns f of the weight of each subset of the senders.
func subsetSizes(senders []topology.Source, f func(load int) float64) []float64 {
	weight, size := make([]int, 1<<len(senders)), make([]float64, 1<<len(senders))
	for set := 1; set < len(size); set++ {
		weight[set] = weight[set&(set-1)] + senders[bits.TrailingZeros(uint(set))].Weight
		size[set] = f(weight[set])
	}
	return size
}

// optimum returns the least cost under f, rounded down, and a plan that has it.
func (p *Problem) optimum(ctx context.Context, f func(load int) float64, workers int) (float64, *Plan, error) {
	senders := p.senders()
	in := dreyfuswagner.Instance{Graph: p.graph, Sink: p.Sink(), Size: subsetSizes(senders, f)}
	plan := &Plan{Stops: []Stop{{Node: p.Sink(), Parent: -1, Demand: p.weight}}}
	for _, s := range senders {
		in.Sources = append(in.Sources, s.Node)
		plan.Stops[0].Demand -= s.Weight
	}
	least, visits, err := dreyfuswagner.Solve(ctx, in, workers)
	if err != nil {
		return 0, nil, err
	}
	for _, v := range visits[1:] {
		stop := Stop{Node: v.Node, Parent: v.Parent}
		if v.Source >= 0 {
			stop.Demand = senders[v.Source].Weight
		}
		plan.Stops = append(plan.Stops, stop)
	}
	return bounds.RoundDown(least, p.graph.Len()+len(senders)), plan, nil
}
