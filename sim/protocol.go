package sim

import (
	"context"

	"github.com/aggsim/aggsim/internal/subprocess"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/planner"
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
		{"leach", "clusters whose heads are drawn anew in each round",
			func() Protocol { return &LEACH{HeadProbability: defaultHeadProbability} }},
		{"leach-c", "clusters that the sink chooses, among the nodes with most energy left",
			func() Protocol { return &LEACHC{StepM: defaultStepM} }},
		{"heed", "clusters of a given radius, whose heads are elected by energy left and cost", func() Protocol { return defaultHEED() }},
		{"sep", "LEACH in which nodes with larger batteries are head more often",
			func() Protocol { return &SEP{HeadProbability: defaultHeadProbability} }},
		{"deec", "LEACH in which nodes with more energy left are head more often",
			func() Protocol { return &DEEC{HeadProbability: defaultHeadProbability} }},
		{"pegasis", "one chain through all sources, whose leaders take turns", func() Protocol { return &PEGASIS{} }},
		{"pedap", "a minimum spanning tree on link energy, plain or power-aware",
			func() Protocol { return &PEDAP{RebuildRounds: defaultPEDAPRounds} }},
		{"max-lifetime", "told the function, follows a schedule of trees that puts off the first death",
			func() Protocol { return &MaxLifetime{} }},
		{"exec-protocol", "your own program, which stays running and plans each round; needs --allow-exec",
			func() Protocol { return &Exec{Timeout: subprocess.DefaultTimeout} }},
		{"rpl", "RPL on the air, with Trickle, link estimation and repair", func() Protocol { return new(DefaultRPL()) }},
		{"ctp", "the Collection Tree Protocol on the air, with the four-bit link estimator", func() Protocol { return new(DefaultCTP()) }},
		{"tag", "TAG on the air: a flooded tree whose levels send in turn", func() Protocol { return new(DefaultTAG()) }},
		{"diffusion", "directed diffusion on the air: interests, exploration and reinforcement",
			func() Protocol { return new(DefaultDiffusion()) }},
	}
}

// builtIn makes a [Planner] of one from sim/internal/planner.
type builtIn struct{ planner.Planner }

func (b builtIn) Plan(ctx context.Context, s State) (Decision, error) {
	d, err := b.Planner.Plan(ctx, planner.State(s))
	return Decision(d), err
}

func adapt(p planner.Planner, err error) (Planner, error) {
	if err != nil {
		return nil, err
	}
	return builtIn{p}, nil
}

// forPlanner returns what the built-in planners may know of the job.
func (job *Job) forPlanner() *planner.Job {
	f, c := job.Field, &job.Field.config
	rebuild := planner.Rebuild{OnDeath: c.Rebuild.Kind == onDeath, WeighEnergy: c.Rebuild.WeighEnergy}
	if c.Rebuild.Kind == every {
		rebuild.Every = c.Rebuild.Rounds
	}
	return &planner.Job{
		Problem: job.Problem, Function: job.Function, Seed: job.Seed, Rebuild: rebuild,
		Network: f.network, RangeM: f.rangeM, IsSink: f.isSink, BatteryJ: f.batteryJ, LargestBatteryJ: f.largestBatteryJ,
		Energy: &f.energy, LinkEnergy: f.linkEnergy, Framing: f.link.Framing, Period: c.Period,
		ReadingBytes: c.ReadingBytes, HeaderBytes: c.HeaderBytes, SetupBytes: c.SetupBytes,
	}
}
