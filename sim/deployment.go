package sim

import (
	"time"

	"github.com/aggsim/aggsim/topology"
)

// Deployment is a fixed tree with its TSCH cells, and what to expect of it. Figures are expectations over lost frames.
type Deployment struct {
	// Network is the field's, and then the candidate sites that got a gateway.
	Network *topology.Network
	// Config has the period, the radio and the MAC's settings that the cells need. Hopping is the hopping sequence.
	Config  Config
	Hopping []int
	// LeaveAfter is the silence of its time source after which a node must scan again.
	LeaveAfter time.Duration
	// Function names the aggregation function that the cells have room for.
	Function string

	// Sinks are all gateways. The last AddedSinks of them were chosen by the plan.
	Sinks      []topology.Node
	AddedSinks int
	// Nodes has an entry for each node of the network.
	Nodes []DeployedNode

	// Slotframes holds their lengths. Where a node's cells overlap, that of the earlier slotframe goes first.
	Slotframes []int
	Cells      []DeployedCell
	// Slots is the length of a round's data cells, and SlotsAtLeast a lower bound on that for this tree.
	Slots, SlotsAtLeast int

	// FirstDeathDays is the least of the nodes' Days. No fixed tree with any schedule exceeds FirstDeathDaysAtMost.
	FirstDeathDays, FirstDeathDaysAtMost float64
	// Delivery is the share of the readings that arrive, LatencyS their mean delay, and WorstLatencyS the longest.
	Delivery, LatencyS, WorstLatencyS float64

	Assumptions []Assumption
	// Advice is ranked, the longest life first.
	Advice []Advice
}

// DeployedNode is one node's part in a [Deployment].
type DeployedNode struct {
	// Parent is [NoParent] at a sink and at a node that the tree does not need.
	// SecondParent, which has no cells and is never in the node's subtree, is NoParent if there is none.
	Parent, SecondParent topology.Node
	// Readings is how many it makes in a period, and MessageBytes what it sends to its parent, without the MAC's headers.
	Readings, MessageBytes int
	// LinkDelivery is the probability that one frame reaches the parent, and AckDelivery that its acknowledgement comes back.
	LinkDelivery, AckDelivery float64

	// BatteryJ and Days are +Inf for a sink and for mains power.
	BatteryJ, Days float64
	// The mean power: the radio in data cells, the radio in all other cells, the
	// sleeping node, the sensor with the processor's own work, and the battery's self-discharge.
	DataW, SyncW, SleepW, SensorW, SelfDischargeW float64

	// CutsOff counts the other sources that no path joins to a sink if this node fails.
	CutsOff int
}

// DeployedCell is one slot of one node in a [Deployment]. Its Node is never [Everyone].
type DeployedCell struct {
	Cell
	// Use is "data", "sync" or "shared".
	Use string
}

// Assumption is a figure that a [Deployment]'s years rest on.
type Assumption struct {
	Name  string
	Value float64
	Unit  string
	// Key is the dotted key of [Config] that changes it.
	Key string
}

// Advice is one change to the site, and the first death of a plan with that change alone.
type Advice struct {
	// Kind is "gateway", "mains" or "relay".
	Kind string
	// Site is the id of a node or of a candidate site. At is its position, if the network has positions.
	Site           string
	At             topology.Point
	FirstDeathDays float64
}
