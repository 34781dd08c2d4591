package rpl

import "time"

// Objective is an objective function: it turns links into ranks, and says when to change parent.
type Objective interface {
	minHopRankIncrease() int32
	acceptable(nbr *neighbour) bool
	// rankVia returns a node's rank with nbr as its parent.
	rankVia(nbr *neighbour) int32
	// switches reports whether a node leaves its parent for the cheapest other neighbour.
	switches(parent, other *neighbour, now time.Duration) bool
}

// pathCost is the neighbour's rank and the ETX of the link to it.
func (nbr *neighbour) pathCost() int32 { return nbr.rank + nbr.link.etx }

// MRHOF is the Minimum Rank with Hysteresis Objective Function (RFC 6719), on ETX.
type MRHOF struct{}

const (
	maxLinkMetric         = 4 * etxUnit
	maxPathCost           = 32768
	parentSwitchThreshold = 192
	// lastingGain is Contiki-NG's addition: any gain that lasts so long is taken.
	lastingGain = 10 * time.Minute
)

func (MRHOF) minHopRankIncrease() int32 { return 128 }

func (MRHOF) acceptable(nbr *neighbour) bool {
	return nbr.link.etx <= maxLinkMetric && nbr.pathCost() <= maxPathCost
}

func (o MRHOF) rankVia(nbr *neighbour) int32 {
	return min(max(nbr.pathCost(), nbr.rank+o.minHopRankIncrease()), infiniteRank)
}

func (MRHOF) switches(parent, other *neighbour, now time.Duration) bool {
	gain := parent.pathCost() - other.pathCost()
	return gain >= parentSwitchThreshold || gain > 0 && other.betterSince > 0 && now-other.betterSince > lastingGain
}

// OF0 is Objective Function Zero (RFC 6552), with RFC 8180's step of 3·ETX − 2.
// As in Contiki-NG it has no hysteresis.
type OF0 struct{}

func (OF0) minHopRankIncrease() int32 { return 256 }

func stepOfRank(nbr *neighbour) int32 { return 3*nbr.link.etx/etxUnit - 2 }

func (OF0) acceptable(nbr *neighbour) bool { return stepOfRank(nbr) >= 1 && stepOfRank(nbr) <= 9 }

func (o OF0) rankVia(nbr *neighbour) int32 {
	return min(nbr.rank+stepOfRank(nbr)*o.minHopRankIncrease(), infiniteRank)
}

func (OF0) switches(parent, other *neighbour, _ time.Duration) bool {
	return other.pathCost() < parent.pathCost()
}
