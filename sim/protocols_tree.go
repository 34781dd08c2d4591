package sim

import (
	"cmp"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/planner/maxlifetime"
	"github.com/aggsim/aggsim/sim/internal/planner/tree"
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
	return builtIn{tree.Follow(job.forPlanner(), f.strategy, f.first, f.seed)}, nil
}

// Direct has every source send straight to its nearest sink.
type Direct struct{}

// Start implements [Protocol].
func (Direct) Start(job Job) (Planner, error) {
	return adapt(tree.Direct(job.forPlanner()))
}

// MTE is minimum transmission energy routing, the multi-hop baseline of
// Heinzelman, Chandrakasan and Balakrishnan (2000). Each message takes the
// path with the least sum of squared hop lengths, and relays pass it on as it
// is. Routes are made again as [Config.Rebuild] says. O(m log n) for each plan,
// plus the length of all paths.
type MTE struct {
	Merge      bool `json:"merge" doc:"let relays merge the messages that they carry"`
	NearestHop bool `json:"nearest_hop" doc:"use the rule of the LEACH authors' code: send to the nearest node on the way to the sink"`
}

// Start implements [Protocol].
func (m MTE) Start(job Job) (Planner, error) {
	return adapt(tree.MTE(job.forPlanner(), m.Merge, m.NearestHop))
}

// PEGASIS is the chain protocol of Lindsey and Raghavendra (2002). The chain
// starts at the source farthest from the sink, and goes on to the nearest
// source not yet in it. Readings merge along it from both ends towards a
// leader, which sends to the sink. Leaders take turns, and the chain is made
// again after one of its nodes dies. O(k²) for each chain.
type PEGASIS struct {
	LeaderLinkM float64 `json:"leader_link_m" min:"0" doc:"a node with a longer chain link than this does not lead, unless all have one; 0 lets all lead"`
}

// Start implements [Protocol].
func (p PEGASIS) Start(job Job) (Planner, error) {
	if err := option.Check(p); err != nil {
		return nil, err
	}
	return adapt(tree.PEGASIS(job.forPlanner(), p.LeaderLinkM))
}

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
	return builtIn{tree.PEDAP(job.forPlanner(), p.PowerAware, cmp.Or(p.RebuildRounds, defaultPEDAPRounds))}, nil
}

// MaxLifetime follows a schedule of trees, chosen so that the first death comes
// as late as it can. It is told the function, and counts every charge of the
// radio, set-up traffic included. After a death it makes a new schedule for the
// survivors. The search has no guarantee, but [FirstDeathAtMost] shows how near it came.
type MaxLifetime struct {
	MaxTrees    int `json:"max_trees" min:"0" max:"100000" doc:"most trees in a schedule; 1 gives a fixed tree, and 0 as many as pay"`
	MaxHops     int `json:"max_hops" min:"0" max:"10000000" doc:"most links between a source and its sink; 0 is no limit"`
	MaxChildren int `json:"max_children" min:"0" max:"10000000" doc:"most children of any node, sinks included; 0 is no limit"`
}

// NeedsFunction implements [FunctionAware].
func (MaxLifetime) NeedsFunction() bool { return true }

// Start implements [Protocol].
func (m MaxLifetime) Start(job Job) (Planner, error) {
	if err := option.Check(m); err != nil {
		return nil, err
	}
	return adapt(maxlifetime.New(job.forPlanner(), maxlifetime.Limits(m), &job.Field.firstSchedules))
}
