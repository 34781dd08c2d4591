package rpl

import (
	"math"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/objective"
)

// searcher is an objective that also moves nodes by a search of its own, with state at each node.
type searcher interface {
	// attach returns the search of one run, and the agent that runs RPL with it.
	attach(r *rpl) (search, agent.Agent)
}

// search is what such an objective adds to RPL.
type search interface {
	// route returns what v's DIO lists.
	route(v agent.Node, multicast bool) *route
	// review returns the parent that v takes, given the one that RPL would.
	review(v agent.Node, parent *neighbour) *neighbour
	// knows reports whether a rank is all that is missing to judge a neighbour.
	knows(nbr *neighbour) bool
	// outdated reports whether v's neighbours should soon hear of its route.
	outdated(v agent.Node) bool
	// restless reports whether v changes parent too often to probe each.
	restless(v agent.Node) bool
}

// noSearch leaves all to RPL.
type noSearch struct{}

func (noSearch) route(agent.Node, bool) *route                     { return nil }
func (noSearch) review(_ agent.Node, parent *neighbour) *neighbour { return parent }
func (noSearch) knows(*neighbour) bool                             { return true }
func (noSearch) outdated(agent.Node) bool                          { return false }
func (noSearch) restless(agent.Node) bool                          { return false }

// NeedsLoads reports whether the objective goes by the loads of subtrees, whether or not readings merge.
func (c Config) NeedsLoads() bool {
	_, searches := c.Objective.(searcher)
	return searches
}

// MRHOF returns that objective with the constants of RPL Lite or of RPL Classic.
func MRHOF(classic bool) objective.MRHOF {
	if classic {
		return objective.MRHOF{MaxETX: 8, Hysteresis: 0.75}
	}
	return objective.DefaultMRHOF()
}

// maxLinkETX is that of the worst link which a downward route may take.
func (c Config) maxLinkETX() int32 { return rankUnits(MRHOF(c.Classic).MaxETX) }

// offer is what a neighbour would mean as a parent.
type offer struct {
	// via is the node's rank with it, and pathCost what neighbours are compared by.
	via, pathCost int32
	acceptable    bool
}

// rankUnits turns transmissions into 128ths, from 0 to the infinite rank.
func rankUnits(transmissions float64) int32 {
	switch units := transmissions * etxUnit; {
	case units <= 0:
		return 0
	case units < infiniteRank:
		return int32(units + 0.5)
	}
	return infiniteRank
}

func transmissions(units int32) float64 { return float64(units) / etxUnit }

// The notes on costs that an objective should not give.
const (
	negativeNote = "RPL's objective gave some links a negative cost, which counts as 0; a hop always raises the rank, or routes would loop."
	nanNote      = "RPL's objective gave some links a cost that is no number, as 0/0 and log(-1) are; those links were refused."
	hugeNote     = "RPL's objective gave some links so high a cost that the path exceeds the limit of 256; " +
		"those links were refused. Scale the cost so that a good link has about 1."
)

// offerOf applies the objective to a neighbour, over a link of the given ETX.
func (r *rpl) offerOf(nbr *neighbour, etx int32) offer {
	if nbr.rank == infiniteRank {
		return offer{via: infiniteRank, pathCost: infiniteRank + etx}
	}
	n := objective.Neighbour{ETX: transmissions(etx), RSSIDBm: float64(nbr.link.rssiDBm), Rank: transmissions(nbr.rank)}
	nbr.metrics.fill(&n)
	link := r.Objective.Assess(n)
	switch cost := link.Cost; {
	case math.IsNaN(cost) || math.IsNaN(link.RankIncrease):
		r.Note(nanNote)
		link.Refused = true
	case math.IsInf(cost, 1):
		link.Refused = true
	case cost < 0:
		r.Note(negativeNote)
	case link.Refused && cost > 8 && n.ETX <= 4 && n.Rank+cost > 256:
		r.Note(hugeNote) // not for a link that is merely bad, or for a loop that counts up by its ETX
	}
	via := min(nbr.rank+max(rankUnits(link.RankIncrease), r.step), infiniteRank)
	return offer{via: via, pathCost: nbr.rank + rankUnits(link.Cost), acceptable: !link.Refused}
}

// assess is due whenever anything has changed that a node knows of a neighbour.
func (r *rpl) assess(nbr *neighbour) { nbr.offer = r.offerOf(nbr, nbr.link.etx) }

// switches reports whether a node leaves its parent for the cheapest other neighbour.
func (r *rpl) switches(parent, other *neighbour, now time.Duration) bool {
	betterFor := time.Duration(0)
	if other.betterSince > 0 {
		betterFor = now - other.betterSince
	}
	return r.Objective.Switches(transmissions(parent.pathCost-other.pathCost), betterFor)
}
