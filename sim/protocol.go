package sim

import (
	"context"
	"math"

	"github.com/aggsim/aggsim/internal/subprocess"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// Protocol chooses the plans of a run. Its options are its exported fields
// with a json tag; runs may share it, so its state belongs in the [Planner].
type Protocol interface {
	// Start returns the planner for one run, or says why the protocol cannot work on this job.
	Start(job Job) (Planner, error)
}

// Planner is asked for a plan in round 1, when its last decision has run out,
// and in the round after any death.
type Planner interface {
	Plan(ctx context.Context, s State) (Decision, error)
}

// State is what a planner sees at the start of a round. Its slices are indexed
// by node and are the simulator's own: do not change or keep them.
type State struct {
	// Round counts from 1.
	Round int
	Alive []bool
	// LeftJ is +Inf for a sink and for an unlimited battery.
	LeftJ []float64
}

// Decision is a planner's answer.
type Decision struct {
	// Plan need not carry every source: the readings of the others are lost.
	// A plan must not change once given. Giving it again keeps it, at no cost.
	Plan *routing.Plan
	// Rounds is how long the plan holds if no node dies; 0 is for ever.
	Rounds int
	// Cycle, if not 0, promises that the decisions depend on the round's number
	// alone and recur after this many rounds, until a node dies. Whole cycles can then be skipped.
	Cycle int
	// Agreed marks a new plan that the nodes know already, so that it costs no set-up traffic.
	Agreed bool
}

// ProtocolEntry describes a built-in protocol to scenarios and the command line.
type ProtocolEntry struct {
	Name, Summary string
	// New returns a pointer to the protocol with its default options.
	New func() Protocol
}

// Protocols returns the built-in protocols.
func Protocols() []ProtocolEntry {
	return []ProtocolEntry{
		{"direct", "every source sends straight to the sink", func() Protocol { return &Direct{} }},
		{"mte", "minimum transmission energy: many short hops, and no merging", func() Protocol { return &MTE{} }},
		{"leach", "clusters whose heads are drawn anew in each round", func() Protocol { return &LEACH{HeadProbability: defaultHeadProbability} }},
		{"leach-c", "clusters that the sink chooses, among the nodes with most energy left", func() Protocol { return &LEACHC{StepM: defaultStepM} }},
		{"heed", "clusters of a given radius, whose heads are elected by energy left and cost", func() Protocol { return defaultHEED() }},
		{"sep", "LEACH in which nodes with larger batteries are head more often", func() Protocol { return &SEP{HeadProbability: defaultHeadProbability} }},
		{"deec", "LEACH in which nodes with more energy left are head more often", func() Protocol { return &DEEC{HeadProbability: defaultHeadProbability} }},
		{"pegasis", "one chain through all sources, whose leaders take turns", func() Protocol { return &PEGASIS{} }},
		{"pedap", "a minimum spanning tree on link energy, plain or power-aware", func() Protocol { return &PEDAP{RebuildRounds: defaultPEDAPRounds} }},
		{"max-lifetime", "told the function, follows a schedule of trees that puts off the first death", func() Protocol { return &MaxLifetime{} }},
		{"exec-protocol", "your own program, which stays running and plans each round; needs --allow-exec", func() Protocol { return &Exec{Timeout: subprocess.DefaultTimeout} }},
		{"rpl", "RPL on the air, with Trickle, link estimation and repair", func() Protocol { return new(DefaultRPL()) }},
		{"ctp", "the Collection Tree Protocol on the air, with the four-bit link estimator", func() Protocol { return new(DefaultCTP()) }},
		{"tag", "TAG on the air: a flooded tree whose levels send in turn", func() Protocol { return new(DefaultTAG()) }},
		{"diffusion", "directed diffusion on the air: interests, exploration and reinforcement", func() Protocol { return new(DefaultDiffusion()) }},
	}
}

// noParent marks a sink, or a node without a route, in a table of parents.
const noParent topology.Node = -1

// treePlan returns the plan in which each node sends to its parent, for the
// living sources that a sink is reached from.
func (job *Job) treePlan(parent []topology.Node, alive []bool) *routing.Plan {
	plan := &routing.Plan{Stops: make([]routing.Stop, 1, len(job.Problem.Sources())+1)}
	plan.Stops[0] = routing.Stop{Node: job.Problem.Sink(), Parent: -1}
	stop := make([]int32, len(parent)) // 1 + the index of each node's stop
	stop[job.Problem.Sink()] = 1
	var path []topology.Node
	for _, s := range job.Problem.Sources() {
		if !alive[s.Node] || parent[s.Node] == noParent && !job.Field.isSink[s.Node] {
			continue
		}
		v := s.Node
		for path = path[:0]; v != noParent && stop[v] == 0; v = parent[v] {
			path = append(path, v)
		}
		above := int32(-1)
		if v != noParent {
			above = stop[v] - 1
		}
		for i := len(path) - 1; i >= 0; i-- {
			plan.Stops = append(plan.Stops, routing.Stop{Node: path[i], Parent: above})
			above = int32(len(plan.Stops) - 1)
			stop[path[i]] = above + 1
		}
		plan.Stops[stop[s.Node]-1].Demand = s.Weight
	}
	return plan
}

// drain returns the largest limited battery over the energy left: 1 for an
// unlimited battery, and a large finite number for an empty one.
func (job *Job) drain(leftJ float64) float64 {
	if math.IsInf(leftJ, 1) {
		return 1
	}
	return min(job.Field.largestBatteryJ/leftJ, 1e6)
}

// livingLinks returns the problem's network without the dead, at new prices.
func (job *Job) livingLinks(alive []bool, price func(u, v topology.Node, cost float64) float64) (*topology.Network, error) {
	return job.Problem.Network().Reprice(func(u, v topology.Node, cost float64) float64 {
		if !alive[u] || !alive[v] {
			return math.Inf(1)
		}
		return price(u, v, cost)
	})
}
