package sim

import (
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/topology"
)

// Clustering is a [Planner] that elects cluster heads. Figures mark those of the first round.
type Clustering interface {
	Planner
	// Heads returns the heads of the last plan.
	Heads() []topology.Node
}

// clusterPlanner makes new clusters in each round. Heads merge and send to their nearest sink.
type clusterPlanner struct {
	job Job
	// sink is where each node sends as a head; one without a link to a sink is never head.
	sink []topology.Node
	// elect returns the heads of a round.
	elect func(State) []topology.Node
	// cost ranks the heads that a member is linked to. It is +Inf for one that the member may not join.
	cost  func(member, head topology.Node) float64
	heads []topology.Node
}

// newClusterPlanner returns a planner whose members join the nearest head. The caller sets elect.
func newClusterPlanner(job Job) (*clusterPlanner, error) {
	sink, err := job.sinkLinks(nil)
	return &clusterPlanner{job: job, sink: sink, cost: job.Field.length}, err
}

func (c *clusterPlanner) Heads() []topology.Node { return c.heads }

// candidates returns the living nodes that have a link to a sink.
func (c *clusterPlanner) candidates(s State) []topology.Node {
	nodes := make([]topology.Node, 0, len(c.sink))
	for v, sink := range c.sink {
		if sink != noParent && s.Alive[v] {
			nodes = append(nodes, topology.Node(v))
		}
	}
	return nodes
}

func (c *clusterPlanner) Plan(_ context.Context, s State) (Decision, error) {
	c.heads = c.elect(s)
	parent := slices.Clone(c.sink)
	for _, source := range c.job.Problem.Sources() {
		v := source.Node
		if !s.Alive[v] || c.job.Field.isSink[v] || slices.Contains(c.heads, v) {
			continue
		}
		least := math.Inf(1)
		for _, head := range c.heads {
			if cost := c.cost(v, head); cost < least {
				if _, linked := c.job.Problem.Network().Cost(v, head); linked {
					parent[v], least = head, cost
				}
			}
		}
	}
	return Decision{Plan: c.job.treePlan(parent, s.Alive), Rounds: 1}, nil
}

// relativeBatteries returns each node's battery over the mean of all but the
// sinks. An unlimited battery counts as the largest limited one.
func (f *Field) relativeBatteries() []float64 {
	relative, mean := make([]float64, len(f.batteryJ)), 0.0
	for v, joules := range f.batteryJ {
		if !f.isSink[v] {
			relative[v] = f.charge(joules)
			mean += relative[v]
		}
	}
	mean /= float64(f.sensors())
	for v := range relative {
		relative[v] /= mean
	}
	return relative
}

// charge returns joules as a share of the largest limited battery, and 1 for an unlimited one.
func (f *Field) charge(joules float64) float64 {
	if math.IsInf(joules, 1) {
		return 1
	}
	return joules / f.largestBatteryJ
}

// epochOf returns the rounds in which a node with the probability p is head once: 1/p, rounded.
func epochOf(p float64) int { return int(min(max(math.Round(1/p), 1), lastRound)) }

// threshold is LEACH's T for a round that counts from 1.
func threshold(p float64, round int) float64 {
	return p / (1 - p*float64((round-1)%epochOf(p))) * (1 + 1e-12) // 1 in the last round, whatever the rounding
}
