package column

import (
	"math"

	"github.com/aggsim/aggsim/sim"
)

// The topics, which head the tables of the manual.
const (
	network   = "Network and plan"
	energy    = "Energy"
	traffic   = "Traffic"
	protocols = "[Protocols on the air](on-air/README.md#results)"
	lifetime  = "Lifetime"
	proofs    = "With `certify`"
)

// The numeric columns of runs.csv, in its order. A new one goes at the end, and a row may name only those above it.
var (
	Cost = add(Column{
		Name: "cost", Label: "Cost", Best: "has the lowest cost",
		Topic: network, Meaning: "Σ c(e)·f(load) over the links of the first round's plan",
		Of: func(r *Run) float64 { return r.Cost },
	})
	Rounds = add(Column{
		Name: "rounds", Label: "Rounds run", HigherIsBetter: true,
		Topic: network, Meaning: "The rounds that were run",
		Of: simulated(func(r *sim.Result) int { return r.Rounds }),
	})
	Energy = add(Column{
		Name: "energy_j", Label: "Energy", Unit: "J", Total: true, Best: "uses the least energy",
		Topic: energy, Meaning: "The energy of all nodes but the sinks",
		Of: simulated(func(r *sim.Result) float64 { return r.Energy.Total() }),
	})
	MaxNodeEnergy = add(Column{
		Name: "max_node_energy_j", Label: "Energy of the busiest node", Unit: "J", Total: true,
		Topic: energy, Meaning: "That of the busiest node",
		Of: simulated(func(r *sim.Result) float64 { return r.MaxNodeEnergyJ }),
	})
	Frames = add(Column{
		Name: "frames", Label: "Data frames", Total: true, Whole: FramesByKind, Part: "data",
		Topic: traffic, Meaning: "Data frames sent, retries included",
		Of: simulated(func(r *sim.Result) int { return r.Frames }),
	})
	Delivery = add(Column{
		Name: "delivery_ratio", Label: "Delivery ratio",
		HigherIsBetter: true, Missing: NoReadings,
		Ratio: true, Percent: "Readings delivered", Best: "has the highest delivery ratio",
		Topic: traffic, Meaning: "The share of the readings that reached a sink",
		Of: simulated(func(r *sim.Result) float64 { return per(r.Delivered, r.Readings) }),
	})
	Latency = add(Column{
		Name: "latency_s", Label: "Latency", Unit: "s", Missing: NoReadings, Best: "has the lowest latency",
		Topic: traffic, Meaning: "The mean delay of a delivered reading",
		Of: simulated(func(r *sim.Result) float64 { return when(r.LatencyS()) }),
	})
	FirstDeath = add(Column{
		Name: "first_death", Label: "First death", Unit: "round",
		HigherIsBetter: true, Missing: Censored,
		Whole: StagesOfLife, Part: "first node dies", Best: "has the latest first death",
		Topic: lifetime, Meaning: "The round in which the first node died; empty if the run ended before",
		Of: simulated(func(r *sim.Result) float64 { return positive(r.FirstDeath) }),
	})
	HalfDeath = add(Column{
		Name: "half_death", Label: "Half dead", Unit: "round",
		HigherIsBetter: true, Missing: Censored,
		Whole: StagesOfLife, Part: "half have died",
		Topic: lifetime, Meaning: "The round by which half of the nodes had died",
		Of: simulated(func(r *sim.Result) float64 { return positive(r.HalfDeath) }),
	})
	LastDeath = add(Column{
		Name: "last_death", Label: "Last death", Unit: "round",
		HigherIsBetter: true, Missing: Censored,
		Whole: StagesOfLife, Part: "last node dies", Best: "has the latest last death",
		Topic: lifetime, Meaning: "The round in which the last node died",
		Of: simulated(func(r *sim.Result) float64 { return positive(r.LastDeath) }),
	})
	LowerBound = add(Column{
		Name: "lower_bound", Label: "Lower bound on the cost", Descriptive: true,
		Topic: proofs, Meaning: "A proven lower bound on the cost of any plan under this function",
		Of: only(isCertified, func(r *Run) float64 { return r.LowerBound }),
	})
	RatioAtMost = add(Column{
		Name: "ratio_at_most", Label: "Ratio to the optimum, at most", Ratio: true, Bound: Upper,
		Topic: proofs, Meaning: "A proven upper bound on `cost` divided by the optimum",
		Of: only(isCertified, (*Run).ratioAtMost),
	})
	WorstAtLeast = add(Column{
		Name: "worst_ratio_at_least", Label: "Worst ratio, at least", Ratio: true, Bound: Lower,
		Topic: proofs, Meaning: "The lower end of the [certificate](certificates.md) over all concave functions",
		Of: only(isCertified, func(r *Run) float64 { return r.Certificate.AtLeast }),
	})
	WorstAtMost = add(Column{
		Name: "worst_ratio_at_most", Label: "Worst ratio, at most", Ratio: true, Bound: Upper,
		Topic: proofs, Meaning: "Its upper end",
		Of: only(isCertified, func(r *Run) float64 { return r.Certificate.AtMost }),
	})
	WorstM = add(Column{
		Name: "worst_m", Label: "Worst M", Descriptive: true,
		Topic: proofs, Meaning: "The least M at which min(x, M) gives that upper end",
		Of: only(isCertified, func(r *Run) int { return r.Certificate.WorstM }),
	})
	SendEnergy = add(Column{
		Name: "energy_send_j", Label: "Energy to send", Unit: "J", Total: true, Whole: EnergyByState, Part: "send",
		Topic: energy, Meaning: "The part of `energy_j` spent on sending",
		Of: simulated(func(r *sim.Result) float64 { return r.Energy.SendJ }),
	})
	ReceiveEnergy = add(Column{
		Name: "energy_receive_j", Label: "Energy to receive", Unit: "J", Total: true, Whole: EnergyByState, Part: "receive",
		Topic: energy, Meaning: "The part spent on receiving",
		Of: simulated(func(r *sim.Result) float64 { return r.Energy.ReceiveJ }),
	})
	ListenEnergy = add(Column{
		Name: "energy_listen_j", Label: "Energy to listen", Unit: "J", Total: true, Whole: EnergyByState, Part: "listen",
		Topic: energy, Meaning: "The part spent on idle listening",
		Of: simulated(func(r *sim.Result) float64 { return when(r.Energy.ListenJ, r.HasIdleEnergy) }),
	})
	SleepEnergy = add(Column{
		Name: "energy_sleep_j", Label: "Energy asleep", Unit: "J", Total: true, Whole: EnergyByState, Part: "sleep",
		Topic: energy, Meaning: "The part spent asleep",
		Of: simulated(func(r *sim.Result) float64 { return when(r.Energy.SleepJ, r.HasIdleEnergy) }),
	})
	FusionEnergy = add(Column{
		Name: "energy_fusion_j", Label: "Energy to merge", Unit: "J", Total: true, Whole: EnergyByState, Part: "fusion",
		Topic: energy, Meaning: "The part spent on merging",
		Of: simulated(func(r *sim.Result) float64 { return when(r.Energy.FusionJ, r.HasFusionEnergy) }),
	})
	SetupEnergy = add(Column{
		Name: "setup_energy_j", Label: "Energy of set-up traffic", Unit: "J", Total: true,
		Topic: energy, Meaning: "How much of `energy_j` went on setting up plans",
		Of: only(isSimulated, func(r *Run) float64 { return when(r.Result.SetupJ, r.Config.SetupBytes > 0) }),
	})
	Readings = add(Column{
		Name: "readings", Label: "Readings made", HigherIsBetter: true, Total: true,
		Topic: traffic, Meaning: "The readings that were made",
		Of: simulated(func(r *sim.Result) int { return r.Readings }),
	})
	LostChannel   = add(lost(sim.LostChannel, "channel", "Readings lost to the channel", "to noise, or to too weak a signal"))
	LostCollision = add(lost(sim.LostCollision, "collision", "Readings lost to collisions", "to a collision"))
	LostBusy      = add(lost(sim.LostBusy, "busy", "Readings lost to a busy channel", "as the channel was busy at every check"))
	LostQueue     = add(lost(sim.LostQueue, "queue", "Readings lost to a full queue", "to a full queue"))
	LostLate      = add(lost(sim.LostLate, "late", "Readings dropped as late", "as they missed a deadline"))
	LostDead      = add(lost(sim.LostDead, "dead", "Readings lost with dead nodes", "with a node that died, or sent to a dead one"))
	LostNoRoute   = add(lost(sim.LostNoRoute, "no route", "Readings without a route", "for want of a route"))
	Plans         = add(Column{
		Name: "plans", Label: "Plans set up", Total: true,
		Topic: network, Meaning: "The plans that were set up",
		Of: simulated(func(r *sim.Result) int { return r.Plans }),
	})
	Nodes = add(Column{
		Name: "nodes", Label: "Nodes", Descriptive: true,
		Topic: network, Meaning: "The nodes of the trial's network",
		Of: always(func(r *Run) int { return r.Problem.Network().Len() }),
	})
	Links = add(Column{
		Name: "links", Label: "Links", Descriptive: true,
		Topic: network, Meaning: "Its links",
		Of: always(func(r *Run) int { return r.Problem.Network().Links() }),
	})
	Sources = add(Column{
		Name: "sources", Label: "Sources", Descriptive: true,
		Topic: network, Meaning: "Its sources",
		Of: always(func(r *Run) int { return len(r.Problem.Sources()) }),
	})
	Range = add(Column{
		Name: "range_m", Label: "Range", Unit: "m", Descriptive: true,
		Topic: network, Meaning: "Its radio range",
		Of: func(r *Run) float64 { return positive(r.RangeM) },
	})
	Draws = add(Column{
		Name: "draws", Label: "Networks drawn", Descriptive: true,
		Topic: network, Meaning: "How many random fields were drawn until one joined the sources to the sink",
		Of: always(func(r *Run) int { return r.Draws }),
	})
	Delivered = add(Column{
		Name: "delivered", Label: "Readings delivered", HigherIsBetter: true, Total: true,
		Topic: traffic, Meaning: "The readings that reached a sink",
		From: func(v Values) float64 { return math.Round(orZero(v[Delivery]) * v[Readings]) },
	})
	EnergyPerDelivered = add(Column{
		Name: "energy_per_delivered_j", Label: "Energy per delivered reading", Unit: "J",
		Missing: NoReadings,
		Best:    "uses the least energy per delivered reading",
		Topic:   energy, Meaning: "`energy_j` divided by `delivered`",
		From: func(v Values) float64 { return per(v[Energy], v[Delivered]) },
	})
	TrafficEnergy = add(Column{
		Name: "traffic_energy_j", Label: "Energy of traffic", Unit: "J", Total: true, Best: "uses the least energy for traffic",
		Topic: energy, Meaning: "Where idle radios draw power: the energy to send, receive and merge",
		From: func(v Values) float64 {
			return when(v[SendEnergy]+v[ReceiveEnergy]+orZero(v[FusionEnergy]), v.Has(ListenEnergy))
		},
	})
	MeanHops = add(Column{
		Name: "mean_hops", Label: "Hops of a delivered reading", Missing: NoReadings,
		Topic: traffic, Meaning: "The mean number of hops of a delivered reading",
		Of: simulated(func(r *sim.Result) float64 { return per(r.TotalHops, r.Delivered) }),
	})
	DutyCycle = add(Column{
		Name: "duty_cycle", Label: "Radio duty cycle", Percent: "Radio duty cycle",
		Topic: energy, Meaning: "The share of time that a radio is on: the mean over all nodes but the sinks",
		Of: simulated(func(r *sim.Result) float64 { return r.DutyCycle }),
	})
	ControlFrames = add(Column{
		Name: "control_frames", Label: "Control frames", Total: true, Whole: FramesByKind, Part: "control",
		Topic: protocols, Meaning: "Frames of the routing protocol and the MAC, counted from round 1 like `frames` and energy",
		Of: simulated(func(r *sim.Result) float64 { return when(r.ControlFrames, r.HasControlFrames) }),
	})
	ParentChanges = add(Column{
		Name: "parent_changes", Label: "Changes of parent", Total: true,
		Topic: protocols, Meaning: "Changes to another parent, from round 1",
		Of: distributed(func(r *sim.Result) int { return r.Routing.ParentChanges }),
	})
	JoinTime = add(Column{
		Name: "join_time_s", Label: "Time to join", Unit: "s",
		Topic: protocols, Meaning: "The mean time from the start of the warm-up to a node's first parent",
		Of: distributed(func(r *sim.Result) float64 { return when(r.Routing.JoinTimeS()) }),
	})
	Unjoined = add(Column{
		Name: "unjoined", Label: "Nodes that never joined",
		Topic: protocols, Meaning: "The nodes that never had a parent",
		Of: distributed(func(r *sim.Result) int { return r.Routing.Unjoined }),
	})
	RecoveryTime = add(Column{
		Name: "recovery_time_s", Label: "Time to recover a route", Unit: "s", Missing: NoEvent,
		Topic: protocols, Meaning: "The mean time to repair a route that a death broke; empty if none broke",
		Of: distributed(func(r *sim.Result) float64 { return per(r.Routing.TotalOutageS, r.Routing.Outages) }),
	})
	WarmupEnergy = add(Column{
		Name: "warmup_energy_j", Label: "Energy of the warm-up", Unit: "J",
		Topic: protocols, Meaning: "The energy of the warm-up before round 1",
		Of: simulated(func(r *sim.Result) float64 { return when(r.Warmup.EnergyJ, r.Warmup.Length > 0) }),
	})
	WarmupControlFrames = add(Column{
		Name: "warmup_control_frames", Label: "Control frames in the warm-up", Whole: FramesByKind, Part: "control in the warm-up",
		Topic: protocols, Meaning: "Its control frames",
		Of: simulated(func(r *sim.Result) float64 {
			return when(r.Warmup.ControlFrames, r.HasControlFrames && r.Warmup.Length > 0)
		}),
	})
	WarmupParentChanges = add(Column{
		Name: "warmup_parent_changes", Label: "Changes of parent in the warm-up",
		Topic: protocols, Meaning: "Its changes of parent",
		Of: distributed(func(r *sim.Result) float64 { return when(r.Warmup.ParentChanges, r.Warmup.Length > 0) }),
	})
	FirstDeathAtMost = add(Column{
		Name: "first_death_at_most", Label: "First death of any protocol, at most", Unit: "round",
		HigherIsBetter: true, Descriptive: true,
		Topic: proofs, Meaning: "The [ceiling](lifetime.md#the-ceiling) on the first death",
		Of: func(r *Run) float64 { return positive(r.Ceiling) },
	})
	FirstDeathShare = add(Column{
		Name: "first_death_share", Label: "First death as a share of the ceiling",
		HigherIsBetter: true, Percent: "Share of the ceiling",
		Topic: proofs, Meaning: "`first_death` divided by that ceiling",
		From: func(v Values) float64 { return v[FirstDeath] / v[FirstDeathAtMost] },
	})
	FirstDeathDays = add(Column{
		Name: "first_death_days", Label: "Time to the first death", Unit: "days", HigherIsBetter: true,
		Topic: lifetime, Meaning: "The moment of `first_death`, in days from the start of round 1",
		Of: mortal(func(r *sim.Result) float64 { return daysTo(r.Lifespan.FirstDeathS, r.FirstDeath) }),
	})
	HalfDeathDays = add(Column{
		Name: "half_death_days", Label: "Time until half are dead", Unit: "days", HigherIsBetter: true,
		Topic: lifetime, Meaning: "The moment of `half_death`",
		Of: mortal(func(r *sim.Result) float64 { return daysTo(r.Lifespan.HalfDeathS, r.HalfDeath) }),
	})
	LastDeathDays = add(Column{
		Name: "last_death_days", Label: "Time to the last death", Unit: "days", HigherIsBetter: true,
		Topic: lifetime, Meaning: "The moment of `last_death`",
		Of: mortal(func(r *sim.Result) float64 { return daysTo(r.Lifespan.LastDeathS, r.LastDeath) }),
	})
	Partition = add(Column{
		Name: "partition", Label: "First source cut off", Unit: "round", HigherIsBetter: true,
		Topic: lifetime, Meaning: "The round in which a living source first had no path to a sink",
		Of: mortal(func(r *sim.Result) float64 { return positive(r.Lifespan.Partition) }),
	})
	PartitionDays = add(Column{
		Name: "partition_days", Label: "Time until a source is cut off", Unit: "days", HigherIsBetter: true,
		Topic: lifetime, Meaning: "The moment of that round's last death",
		Of: mortal(func(r *sim.Result) float64 { return daysTo(r.Lifespan.PartitionS, r.Lifespan.Partition) }),
	})
	HalfDisconnected = add(Column{
		Name: "half_disconnected", Label: "Half of the sources dead or cut off", Unit: "round", HigherIsBetter: true,
		Topic: lifetime, Meaning: "The round by which half of the sources were dead or cut off",
		Of: mortal(func(r *sim.Result) float64 { return positive(r.Lifespan.HalfDisconnected) }),
	})
	AllDisconnected = add(Column{
		Name: "all_disconnected", Label: "All sources dead or cut off", Unit: "round", HigherIsBetter: true,
		Topic: lifetime, Meaning: "The round by which all were",
		Of: mortal(func(r *sim.Result) float64 { return positive(r.Lifespan.AllDisconnected) }),
	})
	SourcesCutOff = add(Column{
		Name: "sources_cut_off", Label: "Sources cut off while alive",
		Topic: lifetime, Meaning: "The sources that were [cut off](lifetime.md#sources-that-are-cut-off) while alive",
		Of: mortal(func(r *sim.Result) int { return r.Lifespan.SourcesCutOff }),
	})
	ReadingsCutOff = add(Column{
		Name: "readings_cut_off", Label: "Readings made while cut off", Total: true,
		Topic: lifetime, Meaning: "The readings that they made afterwards",
		Of: mortal(func(r *sim.Result) int { return r.Lifespan.ReadingsCutOff }),
	})
	ConnectedDelivery = add(Column{
		Name: "connected_delivery_ratio", Label: "Delivery ratio of connected sources",
		HigherIsBetter: true, Missing: NoReadings, Ratio: true,
		Topic: lifetime, Meaning: "`delivery_ratio` without those readings",
		Of: mortal(func(r *sim.Result) float64 { return per(r.Delivered, r.Readings-r.Lifespan.ReadingsCutOff) }),
	})
	Depth = add(Column{
		Name: "depth", Label: "Depth of the tree, in hops", Descriptive: true,
		Topic: network, Meaning: "In the first round's plan, the most links that a reading crosses",
		Of: always(func(r *Run) int { return r.Depth }),
	})
	MaxChildren = add(Column{
		Name: "max_children", Label: "Most children of a node", Descriptive: true,
		Topic: network, Meaning: "In that plan, the most nodes that send to one node",
		Of: always(func(r *Run) int { return r.MaxChildren }),
	})
	RoundEnergyAtLeast = add(Column{
		Name: "round_energy_at_least_j", Label: "Lower bound on the energy of a round", Unit: "J", Descriptive: true,
		Topic: proofs, Meaning: "A proven [lower bound on the joules of a round](certificates.md#simulated-energy)",
		Of: only(hasEnergyBound, func(r *Run) float64 { return *r.LeastRoundJ }),
	})
	EnergyRatioAtMost = add(Column{
		Name: "energy_ratio_at_most", Label: "Energy over the least possible, at most", Ratio: true, Bound: Upper,
		Topic: proofs, Meaning: "The run's mean energy for a round, divided by that bound",
		Of: only(hasEnergyBound, func(r *Run) float64 {
			return when(per(per(r.Result.Energy.Total(), r.Result.Rounds), *r.LeastRoundJ), r.Flawless())
		}),
	})
	Sinks = add(Column{
		Name: "sinks", Label: "Sinks", Descriptive: true,
		Topic: network, Meaning: "The sinks among the nodes",
		Of: always(func(r *Run) int { return len(r.Problem.Sinks()) }),
	})
	Duration = add(Column{
		Name: "duration_s", Label: "Duration", Unit: "s", Descriptive: true,
		Topic: network, Meaning: "The time from the start of round 1 for which the nodes are charged",
		Of: simulated(func(r *sim.Result) float64 { return r.DurationS }),
	})
	Power = add(Column{
		Name: "power_w", Label: "Mean power per node", Unit: "W", Best: "draws the least power",
		Topic: energy, Meaning: "`energy_j` divided by `duration_s`, and by the nodes but the sinks. A dead node draws nothing",
		From: func(v Values) float64 { return v.powerPerNode(v[Energy]) },
	})
	MaxNodePower = add(Column{
		Name: "max_node_power_w", Label: "Power of the busiest node", Unit: "W",
		Topic: energy, Meaning: "`max_node_energy_j` divided by `duration_s`",
		From: func(v Values) float64 { return per(v[MaxNodeEnergy], v[Duration]) },
	})
	BatteryLife = add(Column{
		Name: "projected_first_death_days", Label: "Battery life", Unit: "days", HigherIsBetter: true,
		Best:  "has the longest battery life",
		Topic: lifetime, Meaning: "With batteries: when the first is empty, or would be at the measured drain",
		Of: only(isDrained, func(r *Run) float64 { return r.Result.Projection.FirstDeathS / secondsPerDay }),
	})
	CommandDelivery = add(Column{
		Name: "command_delivery_ratio", Label: "Delivery ratio of commands", Percent: "Commands delivered", HigherIsBetter: true, Missing: NoEvent,
		Topic: protocols, Meaning: "The share of the sink's [commands](on-air/rpl.md#commands) that reached their node",
		Of: distributed(func(r *sim.Result) float64 { return per(r.Routing.CommandsDelivered, r.Routing.Commands) }),
	})
	CommandLatency = add(Column{
		Name: "command_latency_s", Label: "Latency of commands", Unit: "s", Missing: NoEvent,
		Topic: protocols, Meaning: "Their mean delay",
		Of: distributed(func(r *sim.Result) float64 { return per(r.Routing.TotalCommandLatencyS, r.Routing.CommandsDelivered) }),
	})
	ScheduleSlots = add(Column{
		Name: "schedule_slots", Label: "Length of the schedule", Unit: "slots", Missing: NoEvent,
		Topic: protocols, Meaning: "The slots from the first data cell to the last of round 1's [optimized schedule](tsch.md#optimized)",
		Of: simulated(func(r *sim.Result) float64 { return when(r.ScheduleSlots, r.ScheduleSlots > 0) }),
	})
	ScheduleSlotsAtLeast = add(Column{
		Name: "schedule_slots_at_least", Label: "Lower bound on the schedule", Unit: "slots", Missing: NoEvent, Bound: Lower, Descriptive: true,
		Topic: protocols, Meaning: "No schedule of those cells for that plan is shorter",
		Of: simulated(func(r *sim.Result) float64 { return when(r.ScheduleSlotsAtLeast, r.ScheduleSlots > 0) }),
	})
)
