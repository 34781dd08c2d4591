// Package cluster has the planners of LEACH and its relatives, which differ only in how they elect the cluster heads.
package cluster

import (
	"context"
	"math"
	"slices"

	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/topology"
)

// Planner makes new clusters in each round. Heads merge and send to their nearest sink.
type Planner struct {
	job *planner.Job
	// sink is where each node sends as a head; one without a link to a sink is never head.
	sink []topology.Node
	// elect returns the heads of a round.
	elect func(planner.State) []topology.Node
	// cost ranks the heads that a member is linked to. It is +Inf for one that the member may not join.
	cost  func(member, head topology.Node) float64
	heads []topology.Node
}

// newPlanner returns a planner whose members join the nearest head. The caller sets elect.
func newPlanner(job *planner.Job) (*Planner, error) {
	sink, err := job.SinkLinks(nil)
	return &Planner{job: job, sink: sink, cost: job.Length}, err
}

// Heads returns the heads of the last plan.
func (c *Planner) Heads() []topology.Node { return c.heads }

// candidates returns the living nodes that have a link to a sink.
func (c *Planner) candidates(s planner.State) []topology.Node {
	nodes := make([]topology.Node, 0, len(c.sink))
	for v, sink := range c.sink {
		if sink != planner.NoParent && s.Alive[v] {
			nodes = append(nodes, topology.Node(v))
		}
	}
	return nodes
}

// Plan implements [planner.Planner].
func (c *Planner) Plan(_ context.Context, s planner.State) (planner.Decision, error) {
	c.heads = c.elect(s)
	parent := slices.Clone(c.sink)
	for _, source := range c.job.Problem.Sources() {
		v := source.Node
		if !s.Alive[v] || c.job.IsSink[v] || slices.Contains(c.heads, v) {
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
	return planner.Decision{Plan: c.job.TreePlan(parent, s.Alive), Rounds: 1}, nil
}

// relativeBatteries returns each node's battery over the mean of all but the sinks.
func relativeBatteries(job *planner.Job) []float64 {
	relative, mean := make([]float64, len(job.BatteryJ)), 0.0
	for v, joules := range job.BatteryJ {
		if !job.IsSink[v] {
			relative[v] = job.Charge(joules)
			mean += relative[v]
		}
	}
	mean /= float64(len(relative) - len(job.Problem.Sinks()))
	for v := range relative {
		relative[v] /= mean
	}
	return relative
}

// epochOf returns the rounds in which a node with the probability p is head once: 1/p, rounded.
func epochOf(p float64) int { return int(min(max(math.Round(1/p), 1), planner.MaxRounds)) }

// threshold is LEACH's T for a round that counts from 1.
func threshold(p float64, round int) float64 {
	return p / (1 - p*float64((round-1)%epochOf(p))) * (1 + 1e-12) // 1 in the last round, whatever the rounding
}
