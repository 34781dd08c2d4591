// Package sample holds the details of one trial, which a results folder keeps
// for the figures of single networks and for the viewer. It is part of the
// stored format: add keys, never change them.
package sample

import (
	"math"
	"slices"

	"github.com/aggsim/aggsim/topology"
)

// Trial is the first trial of an experiment, in detail. Nodes are counted
// within the sample: a large network keeps only the nodes that some plan
// visits and a share of the others.
type Trial struct {
	// Label names the trial's sweep values and repetition.
	Label string `json:"label"`
	// Nodes and Links count the whole network.
	Nodes int `json:"nodes"`
	Links int `json:"links"`

	IDs []string  `json:"ids"`
	X   []float32 `json:"x"`
	Y   []float32 `json:"y"`
	// Metres is false where X and Y are a layout for drawing only.
	Metres  bool    `json:"metres"`
	Sinks   []int32 `json:"sinks"`
	Sources []int32 `json:"sources"`
	// Mains are the nodes, sinks apart, that have mains power.
	Mains []int32 `json:"mains"`
	// Background holds the two ends of every link in turn; it is empty where there are too many to draw.
	Background []int32 `json:"background"`

	// Bounds are present if the scenario asks for certificates.
	Bounds []Bound `json:"bounds"`
	Plans  []Plan  `json:"plans"`
	Runs   []Run   `json:"runs"`
}

// Bound encloses the optimum for min(x, M).
type Bound struct {
	M     int     `json:"m"`
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
}

// Plan is the plan of the first round, stop by stop.
type Plan struct {
	Node   []int32 `json:"node"`
	Parent []int32 `json:"parent"`
	Load   []int   `json:"load"`
	// Ratios is the plan's certified ratio against M.
	Ratios []Ratio `json:"ratios"`
}

// Ratio encloses a plan's cost over the optimum for min(x, M).
type Ratio struct {
	M       int     `json:"m"`
	AtLeast float64 `json:"at_least"`
	AtMost  float64 `json:"at_most"`
}

// Run is one strategy simulated under one function. Functions come in the
// scenario's order; a large sample keeps the runs of the first few only.
type Run struct {
	Strategy string `json:"strategy"`
	Function string `json:"function"`
	// Plan is an index into Trial.Plans.
	Plan   int `json:"plan"`
	Rounds int `json:"rounds"`
	// EnergyJ is what each node of the sample spent in the whole run.
	EnergyJ []float32 `json:"energy_j"`
	// Death is the round in which each node of the sample died, 0 if it did
	// not; it is empty if none did.
	Death []int `json:"death"`
	// LifeDays is when each node's battery is empty at the measured drain, or NaN, and FirstToDie the id of the earliest.
	// Both are empty without batteries.
	LifeDays   []float32 `json:"life_days"`
	FirstToDie string    `json:"first_to_die"`
	// Alive steps through the number of living nodes in the whole network, sinks apart.
	Alive []Alive `json:"alive"`
	// Heads are the cluster heads of the first round.
	Heads []int32 `json:"heads"`
	// Frames are the first round's data frames; they are empty for a large network.
	Frames []Frame `json:"frames"`

	// Repairs are the first plans that followed deaths; they are empty for a large network.
	Repairs []Repair `json:"repairs"`
	// PeriodS is the length of a round.
	PeriodS float64 `json:"period_s"`

	// DutyCycle is each node's. WarmupS is the length of the warm-up.
	DutyCycle []float32 `json:"duty_cycle"`
	WarmupS   float64   `json:"warmup_s"`
	// JoinedS holds when each node first had a parent, or a negative number. It is empty unless the protocol ran on the air.
	JoinedS []float32 `json:"joined_s"`
	// Parents are such a protocol's first changes of parent, in order; they are empty for a large network.
	Parents []ParentChange `json:"parents"`

	// Cells are those of TSCH's slotframe for unicasts, of so many slots, or 0 if it spans a round. They are empty if there are too many.
	Cells     []Cell `json:"-"`
	Slotframe int    `json:"-"`
}

// Cell is a slot in which a node sends or listens.
type Cell struct {
	Node, Slot     int32
	Sends, Listens bool
}

// Repair is the plan from a round on, and the nodes that have died since the last.
type Repair struct {
	Round int     `json:"round"`
	Dead  []int32 `json:"dead"`
	Plan  Plan    `json:"plan"`
}

// ParentChange is a node's taking a parent, or losing it (−1), at a time from the start of the warm-up.
type ParentChange struct {
	Node   int32   `json:"node"`
	Parent int32   `json:"parent"`
	TimeS  float64 `json:"time_s"`
}

// Alive is the number of nodes that live at the end of a round, and until the next entry.
type Alive struct {
	Round int `json:"round"`
	Nodes int `json:"nodes"`
}

// Frame is one data frame on the air.
type Frame struct {
	From     int32   `json:"from"`
	To       int32   `json:"to"`
	StartS   float64 `json:"start_s"`
	EndS     float64 `json:"end_s"`
	Readings int     `json:"readings"`
	Lost     bool    `json:"lost"`
}

// Mains returns the nodes, sinks apart, that a network gives mains power.
func Mains(n *topology.Network, sinks []topology.Node) (nodes []topology.Node) {
	for v := range topology.Node(n.Len()) {
		if joules, _ := n.Battery(v); math.IsInf(joules, 1) && !slices.Contains(sinks, v) {
			nodes = append(nodes, v)
		}
	}
	return nodes
}
