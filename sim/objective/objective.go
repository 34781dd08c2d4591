// Package objective is the interface between RPL and its objective functions, which turn links into ranks
// and say when to change parent. To run one of your own, give it to the StartWith method of sim.RPL.
//
// Ranks and costs are counted in transmissions. RPL carries them in 128ths, as in RFC 6551, and rounds to those.
package objective

import "time"

// Function is an objective function (RFC 6550, section 14). All nodes share it, and so may runs in parallel: it must keep no state.
type Function interface {
	// MinHopRankIncrease is the rank of the root, and the least that a hop adds to it. It is from 1/128 to 64.
	MinHopRankIncrease() float64
	// Metrics says what nodes must tell their neighbours for Assess.
	Metrics() Metrics
	// Assess says what it would mean to have a neighbour as parent. It is called whenever that neighbour's figures change.
	Assess(n Neighbour) Link
	// Switches reports whether a node leaves its parent for the neighbour whose rank and link cost are least. gain is what that
	// saves, and may be negative. betterFor is how long the neighbour has offered a lower rank than the parent without a break.
	Switches(gain float64, betterFor time.Duration) bool
}

// Neighbour is what a node knows of a neighbour.
type Neighbour struct {
	// ETX is the node's estimate of the transmissions that a frame needs. RSSIDBm is a moving mean of the strength of the neighbour's DIOs.
	ETX, RSSIDBm float64
	// Rank is as the neighbour's last DIO gave it. So are the rest, which hold only if [Function.Metrics] asks for them.
	Rank float64
	// Battery is the share of its energy that it has left, in whole percent. It is 1 where that cannot run out.
	Battery float64
	// Hops is its distance from the root, Children counts its children other than this node, and Queue the packets that its MAC holds.
	Hops, Children, Queue int
}

// Metrics is a set of the fields of [Neighbour] that DIOs carry only on demand. Each makes them longer.
type Metrics uint8

// The metrics, to be joined with |.
const (
	Battery Metrics = 1 << iota
	Hops
	Children
	Queue
)

// Link is the judgement of a neighbour as a parent.
type Link struct {
	// Cost, with the neighbour's rank, is the path cost by which neighbours are compared. A negative one counts
	// as 0, and NaN refuses the neighbour, each with a note in the results. +Inf refuses it without one.
	Cost float64
	// RankIncrease is what the node's rank would be above the neighbour's. Less than MinHopRankIncrease counts as that.
	RankIncrease float64
	// Refused rules the neighbour out for now.
	Refused bool
}
