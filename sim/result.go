package sim

import (
	"time"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/topology"
)

// Result is what happened in one run.
type Result struct {
	// Plan is the plan of the first round, and Cost its Σ c(e)·size when every
	// reading arrives. Unlike a profile's cost, that holds for spatial(c) too.
	Plan *routing.Plan
	Cost float64
	// Heads are the cluster heads of the first round, if the planner is a [Clustering].
	Heads []topology.Node

	// Rounds counts the rounds run, and Plans the plans that were set up.
	Rounds, Plans int
	// DurationS is the time, from the start of round 1, for which the nodes are charged.
	DurationS float64
	// Overruns counts the rounds that were not over when their period ended.
	Overruns int

	// Energy is what all nodes but the sinks spent. SetupJ is the part of it that set-up traffic took.
	Energy Energy
	SetupJ float64
	// MaxNodeEnergyJ is what the busiest node spent.
	MaxNodeEnergyJ float64
	// HasIdleEnergy and HasFusionEnergy say whether the radio has listen and
	// sleep states or the node other drains, and whether it charges for merging. If not, those parts of
	// Energy do not apply.
	HasIdleEnergy, HasFusionEnergy bool

	// Frames counts the data frames sent, retries included.
	Frames int
	// Readings is Delivered plus all of Lost.
	Readings, Delivered int
	Lost                Losses
	// TotalLatencyS is the sum of the delays of the delivered readings.
	TotalLatencyS float64
	// TotalHops is the sum of their hops.
	TotalHops float64

	// DutyCycle is the mean of the nodes' duty cycles, sinks apart.
	DutyCycle float64
	// ControlFrames counts the frames of the routing protocol and the MAC's own,
	// retries included and acknowledgements not. HasControlFrames says whether either sends any.
	ControlFrames    int
	HasControlFrames bool
	// Warmup is what happened before round 1. No other figure includes it.
	Warmup Warmup
	// Routing is nil unless the protocol ran on the air.
	Routing *Routing

	// The rounds, counted from 1, in which the first node, half of the nodes
	// and the last node had died, sinks apart; 0 if that did not happen.
	FirstDeath, HalfDeath, LastDeath int
	Lifespan                         Lifespan
	// Projection is nil unless some battery is being drained.
	Projection *Projection
	// Curve follows the run in up to 129 states, if the job asks for it. All but the last are equally spaced, by a power of 2.
	Curve []RoundState
	// Exhausted says that the run ended because no further node could die.
	Exhausted bool

	// Nodes holds a ledger for each node of the network.
	Nodes []Ledger
	// FirstFrames are the data frames of the first round, if the job asks for them.
	FirstFrames []Frame
	// Repairs are the plans that followed deaths, up to 20,000 stops in all, if the job asks for frames.
	Repairs []Repair
	// Schedule holds the cells of TSCH at the end of the run, if the job asks for frames.
	Schedule *Schedule
	// ScheduleSlots counts the slots from the first data cell of round 1 to the last, under TSCH's optimized schedule,
	// and is 0 under any other. No schedule of the same cells for the same plan is shorter than ScheduleSlotsAtLeast.
	ScheduleSlots, ScheduleSlotsAtLeast int
	// Notes say what a reader of these figures must know. They hold no figure
	// of this run, so that equal notes of many runs can be shown once.
	Notes []string
}

// DeliveryRatio returns the share of readings that reached a sink, if any were made.
func (r *Result) DeliveryRatio() (ratio float64, ok bool) {
	if r.Readings == 0 {
		return 0, false
	}
	return float64(r.Delivered) / float64(r.Readings), true
}

// LatencyS returns the mean delay of the delivered readings, if there are any.
func (r *Result) LatencyS() (seconds float64, ok bool) {
	if r.Delivered == 0 {
		return 0, false
	}
	return r.TotalLatencyS / float64(r.Delivered), true
}

// Lifespan is what the rounds of the deaths leave out: their times, and what
// became of the sources that outlived their way to a sink. A source is cut off
// when it lives, and no path of living nodes joins it to a sink. A round of 0
// stands for something that did not happen, and its time is then 0 too.
type Lifespan struct {
	// The times of the first, the middle and the last death count from the start of round 1.
	FirstDeathS, HalfDeathS, LastDeathS float64
	// Partition is the round in which the first source was cut off, and PartitionS the time of the last death in it.
	Partition  int
	PartitionS float64
	// The rounds by which half of the sources, and all, were dead or cut off.
	HalfDisconnected, AllDisconnected int
	// SourcesCutOff counts the sources that were ever cut off, and ReadingsCutOff
	// the readings that they made in later rounds, which no protocol could deliver.
	SourcesCutOff, ReadingsCutOff int
	// Undelivered says that some reading had not reached a sink when the round of
	// the first death began. OtherLinks says that a protocol on the air had links, or
	// paid link costs, that the problem lacks. [FirstDeathAtMost] says nothing of such runs.
	Undelivered, OtherLinks bool
}

// Projection is the first death by an empty battery, at the mean drain that the run measured.
type Projection struct {
	// FirstDeathS counts from the start of round 1. If a battery ran out in the run, it is the time of that.
	FirstDeathS float64
	// Node is the first to die.
	Node topology.Node
	// Settled is false if the drain may not last until then; a note says why.
	Settled bool
}

// RoundState is the network at the end of a round, sinks apart. Round 0 is the start.
type RoundState struct {
	Round int
	// Connected counts the living nodes that a path of living nodes joins to a sink.
	Alive, Connected int
	// LeftJ is what the limited batteries of the living nodes hold.
	LeftJ float64
	// Delivered counts the readings that have reached a sink so far.
	Delivered int
}

// Repair is the plan of the first round after a death. Under a protocol that does not rebuild, it is the plan from before.
type Repair struct {
	Round int
	// Dead are the nodes that have died since the last repair.
	Dead []topology.Node
	Plan *routing.Plan
}

// Warmup is what happened before round 1.
type Warmup struct {
	Length                       time.Duration
	EnergyJ                      float64
	ControlFrames, ParentChanges int
}

// Routing is how a protocol on the air formed and kept its tree.
type Routing struct {
	// ParentChanges counts changes to another parent from round 1 on. A first parent is none, and nor is regaining the last.
	ParentChanges int
	// JoinedAt holds, for each node, the time from the start of the warm-up to its first parent. It is negative if there was none.
	JoinedAt []time.Duration
	// Unjoined counts the nodes that never had a parent, though links join them to a sink.
	Unjoined int
	// Outages counts the times that a death broke a source's route while another was possible.
	// TotalOutageS is the sum of the times until they had one.
	Outages      int
	TotalOutageS float64
	// History holds the first 20,000 changes of parent, if the job asks for frames.
	History []ParentChange
	// Commands counts the sink's commands that arrived or were lost, and CommandsDelivered the former.
	// TotalCommandLatencyS is the sum of their delays.
	Commands, CommandsDelivered int
	TotalCommandLatencyS        float64
}

// ParentChange is a node's taking a parent, or [NoParent], at a time from the start of the warm-up.
type ParentChange struct {
	Node, Parent topology.Node
	Time         time.Duration
}

// JoinTimeS returns the mean time to a first parent, of the nodes that had one.
func (r *Routing) JoinTimeS() (seconds float64, ok bool) {
	joined := 0
	for _, at := range r.JoinedAt {
		if at >= 0 {
			seconds += at.Seconds()
			joined++
		}
	}
	return seconds / float64(max(joined, 1)), joined > 0
}

// Energy is joules by what they were spent on.
type Energy struct{ SendJ, ReceiveJ, ListenJ, SleepJ, FusionJ float64 }

// Total returns the joules of all states.
func (e Energy) Total() float64 { return e.SendJ + e.ReceiveJ + e.ListenJ + e.SleepJ + e.FusionJ }

// Ledger is the account of one node. A sink spends nothing and never dies.
type Ledger struct {
	Energy
	// LeftJ is +Inf for a sink and for an unlimited battery.
	LeftJ float64
	// Frames counts the data frames that the node sent.
	Frames int
	// Death is the round in which the node died, or 0. Failed is true if a failure killed it, and not its battery.
	Death  int
	Failed bool
	// WarmupJ is what it spent before round 1, beside Energy.
	WarmupJ float64
	// ProjectedS is when its battery would be empty at its mean drain, or when it was, from the start
	// of round 1. It is 0 for a node that has no battery to run out, draws nothing, or has failed.
	ProjectedS float64
	// DutyCycle is the share of its life, from round 1 on, for which its radio was on. It is 0 for a sink.
	DutyCycle float64
}

// Frame is one data frame on the air. Times count from the start of its round.
type Frame struct {
	From, To   topology.Node
	Start, End time.Duration
	// Readings is the number in the message that the frame is part of.
	Readings int
	Lost     bool
}

// Cause is why a reading did not reach a sink.
type Cause int

// The causes of loss. Where a frame was tried several times, the last attempt decides.
const (
	LostChannel   Cause = iota // noise, or too weak a signal
	LostCollision              // another frame was in the way
	LostBusy                   // the channel was busy at every check
	LostQueue                  // the sender's queue was full, or the network was overloaded
	LostLate                   // it missed a deadline, and late readings are dropped
	LostDead                   // a node died with it, or it was sent to a dead node
	LostNoRoute                // the plan had no route from its source
	causes
)

// String returns the cause's name in results and traces.
func (c Cause) String() string {
	if c < 0 || c >= causes {
		return "unknown"
	}
	return metrics.Outcome(c).String()
}

// Losses counts lost readings; it is indexed by [Cause].
type Losses [causes]int

// Total returns the readings lost to any cause.
func (l Losses) Total() int {
	total := 0
	for _, n := range l {
		total += n
	}
	return total
}
