// Package column names the numeric columns of runs.csv.
package column

// ID is a column's place among the numeric columns.
type ID int

// The columns, in order. Stored results go by name, so new ones may come anywhere.
const (
	Cost ID = iota
	Rounds
	Energy
	MaxNodeEnergy
	Frames
	Delivery
	Latency
	FirstDeath
	HalfDeath
	LastDeath
	LowerBound
	RatioAtMost
	WorstAtLeast
	WorstAtMost
	WorstM
	SendEnergy
	ReceiveEnergy
	ListenEnergy
	SleepEnergy
	FusionEnergy
	SetupEnergy
	Readings
	LostChannel
	LostCollision
	LostBusy
	LostQueue
	LostLate
	LostDead
	LostNoRoute
	Plans
	Nodes
	Links
	Sources
	Range
	Draws
	Delivered
	EnergyPerDelivered
	TrafficEnergy
	MeanHops
	DutyCycle
	ControlFrames
	ParentChanges
	JoinTime
	Unjoined
	RecoveryTime
	WarmupEnergy
	WarmupControlFrames
	WarmupParentChanges
	FirstDeathAtMost
	FirstDeathShare
	FirstDeathDays
	HalfDeathDays
	LastDeathDays
	Partition
	PartitionDays
	HalfDisconnected
	AllDisconnected
	SourcesCutOff
	ReadingsCutOff
	ConnectedDelivery
	Depth
	MaxChildren
	RoundEnergyAtLeast
	EnergyRatioAtMost
	Count
)

// Column describes one column.
type Column struct {
	Name, Label, Unit string
	HigherIsBetter    bool
	// Descriptive marks a column that is no merit of a strategy, and so is not compared.
	Descriptive bool
}

// All returns the columns by [ID].
func All() [Count]Column {
	return [Count]Column{
		Cost:          {Name: "cost", Label: "Cost"},
		Rounds:        {Name: "rounds", Label: "Rounds run", HigherIsBetter: true},
		Energy:        {Name: "energy_j", Label: "Energy", Unit: "J"},
		MaxNodeEnergy: {Name: "max_node_energy_j", Label: "Energy of the busiest node", Unit: "J"},
		Frames:        {Name: "frames", Label: "Data frames"},
		Delivery:      {Name: "delivery_ratio", Label: "Delivery ratio", HigherIsBetter: true},
		Latency:       {Name: "latency_s", Label: "Latency", Unit: "s"},
		FirstDeath:    {Name: "first_death", Label: "First death", Unit: "round", HigherIsBetter: true},
		HalfDeath:     {Name: "half_death", Label: "Half dead", Unit: "round", HigherIsBetter: true},
		LastDeath:     {Name: "last_death", Label: "Last death", Unit: "round", HigherIsBetter: true},
		LowerBound:    {Name: "lower_bound", Label: "Lower bound on the cost", Descriptive: true},
		RatioAtMost:   {Name: "ratio_at_most", Label: "Ratio to the optimum, at most"},
		WorstAtLeast:  {Name: "worst_ratio_at_least", Label: "Worst ratio, at least"},
		WorstAtMost:   {Name: "worst_ratio_at_most", Label: "Worst ratio, at most"},
		WorstM:        {Name: "worst_m", Label: "Worst M", Descriptive: true},
		SendEnergy:    {Name: "energy_send_j", Label: "Energy to send", Unit: "J"},
		ReceiveEnergy: {Name: "energy_receive_j", Label: "Energy to receive", Unit: "J"},
		ListenEnergy:  {Name: "energy_listen_j", Label: "Energy to listen", Unit: "J"},
		SleepEnergy:   {Name: "energy_sleep_j", Label: "Energy asleep", Unit: "J"},
		FusionEnergy:  {Name: "energy_fusion_j", Label: "Energy to merge", Unit: "J"},
		SetupEnergy:   {Name: "setup_energy_j", Label: "Energy of set-up traffic", Unit: "J"},
		Readings:      {Name: "readings", Label: "Readings made", HigherIsBetter: true},
		LostChannel:   {Name: "lost_channel", Label: "Readings lost to the channel"},
		LostCollision: {Name: "lost_collision", Label: "Readings lost to collisions"},
		LostBusy:      {Name: "lost_busy", Label: "Readings lost to a busy channel"},
		LostQueue:     {Name: "lost_queue", Label: "Readings lost to a full queue"},
		LostLate:      {Name: "lost_late", Label: "Readings dropped as late"},
		LostDead:      {Name: "lost_dead", Label: "Readings lost with dead nodes"},
		LostNoRoute:   {Name: "lost_no_route", Label: "Readings without a route"},
		Plans:         {Name: "plans", Label: "Plans set up"},
		Nodes:         {Name: "nodes", Label: "Nodes", Descriptive: true},
		Links:         {Name: "links", Label: "Links", Descriptive: true},
		Sources:       {Name: "sources", Label: "Sources", Descriptive: true},
		Range:         {Name: "range_m", Label: "Range", Unit: "m", Descriptive: true},
		Draws:         {Name: "draws", Label: "Networks drawn", Descriptive: true},

		Delivered:          {Name: "delivered", Label: "Readings delivered", HigherIsBetter: true},
		EnergyPerDelivered: {Name: "energy_per_delivered_j", Label: "Energy per delivered reading", Unit: "J"},
		TrafficEnergy:      {Name: "traffic_energy_j", Label: "Energy of traffic", Unit: "J"},

		MeanHops:            {Name: "mean_hops", Label: "Hops of a delivered reading"},
		DutyCycle:           {Name: "duty_cycle", Label: "Radio duty cycle"},
		ControlFrames:       {Name: "control_frames", Label: "Control frames"},
		ParentChanges:       {Name: "parent_changes", Label: "Changes of parent"},
		JoinTime:            {Name: "join_time_s", Label: "Time to join", Unit: "s"},
		Unjoined:            {Name: "unjoined", Label: "Nodes that never joined"},
		RecoveryTime:        {Name: "recovery_time_s", Label: "Time to recover a route", Unit: "s"},
		WarmupEnergy:        {Name: "warmup_energy_j", Label: "Energy of the warm-up", Unit: "J"},
		WarmupControlFrames: {Name: "warmup_control_frames", Label: "Control frames in the warm-up"},
		WarmupParentChanges: {Name: "warmup_parent_changes", Label: "Changes of parent in the warm-up"},

		FirstDeathAtMost:   {Name: "first_death_at_most", Label: "First death of any protocol, at most", Unit: "round", HigherIsBetter: true, Descriptive: true},
		FirstDeathShare:    {Name: "first_death_share", Label: "First death as a share of the ceiling", HigherIsBetter: true},
		FirstDeathDays:     {Name: "first_death_days", Label: "Time to the first death", Unit: "days", HigherIsBetter: true},
		HalfDeathDays:      {Name: "half_death_days", Label: "Time until half are dead", Unit: "days", HigherIsBetter: true},
		LastDeathDays:      {Name: "last_death_days", Label: "Time to the last death", Unit: "days", HigherIsBetter: true},
		Partition:          {Name: "partition", Label: "First source cut off", Unit: "round", HigherIsBetter: true},
		PartitionDays:      {Name: "partition_days", Label: "Time until a source is cut off", Unit: "days", HigherIsBetter: true},
		HalfDisconnected:   {Name: "half_disconnected", Label: "Half of the sources dead or cut off", Unit: "round", HigherIsBetter: true},
		AllDisconnected:    {Name: "all_disconnected", Label: "All sources dead or cut off", Unit: "round", HigherIsBetter: true},
		SourcesCutOff:      {Name: "sources_cut_off", Label: "Sources cut off while alive"},
		ReadingsCutOff:     {Name: "readings_cut_off", Label: "Readings made while cut off"},
		ConnectedDelivery:  {Name: "connected_delivery_ratio", Label: "Delivery ratio of connected sources", HigherIsBetter: true},
		Depth:              {Name: "depth", Label: "Depth of the tree, in hops", Descriptive: true},
		MaxChildren:        {Name: "max_children", Label: "Most children of a node", Descriptive: true},
		RoundEnergyAtLeast: {Name: "round_energy_at_least_j", Label: "Lower bound on the energy of a round", Unit: "J", Descriptive: true},
		EnergyRatioAtMost:  {Name: "energy_ratio_at_most", Label: "Energy over the least possible, at most"},
	}
}

// Names returns the names of the columns by [ID].
func Names() []string {
	var names []string
	for _, c := range All() {
		names = append(names, c.Name)
	}
	return names
}

// Name returns the column's name in runs.csv.
func (id ID) Name() string { return All()[id].Name }
