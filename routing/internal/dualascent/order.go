package dualascent

import (
	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

// Order decides which moat grows next. It moves the bound by several per cent.
type Order int

const (
	// RemoteFirst lets moats start in order of their remoteness, and then grow
	// at one speed. Those that must go far cross the arcs near the sink before
	// the others have saturated them. It is the better order for most M.
	RemoteFirst Order = iota
	// RemoteFromTreeFirst is [RemoteFirst] with little regard to the sink. Where the
	// network is far wider than a moat, it proves about as much with smaller moats.
	RemoteFromTreeFirst
	// SmallestCutFirst is Wong's usual order, which suits Steiner trees.
	SmallestCutFirst
)

// These were tuned on random fields of 2,500 to 100,000 nodes, where the bound is flat around them.
const (
	// Remoteness mixes the distance to the tree's bought links with that to the sink.
	boughtShare, sinkShare = 0.5, 0.3
	// headStart is the level that a moat reaches, for each unit of remoteness, before the nearest ones start.
	headStart = 0.8
	// A turn lasts until the moat is ahead of the next by this share of the mean
	// remoteness, or by this factor in the size of its cut. Longer turns save resuming.
	turnLevels, turnFactor = 0.05, 1.25
	// These take the place of sinkShare and turnLevels for [RemoteFromTreeFirst].
	smallSinkShare, shortTurnLevels = 0.07, 0.02
)

type schedule struct {
	order      Order
	turnLength float64
}

func newSchedule(order Order, remoteness []float64) schedule {
	s, levels := schedule{order: order}, turnLevels
	if order == RemoteFromTreeFirst {
		levels = shortTurnLevels
	}
	for _, r := range remoteness {
		s.turnLength += levels * r / float64(len(remoteness))
	}
	return s
}

// priority is least for the moat that should grow.
func (s schedule) priority(m *moat, cutSize int32) float64 {
	if s.order == SmallestCutFirst {
		return float64(cutSize)
	}
	return m.Rest - headStart*m.remoteness
}

// endOfTurn returns the priority at which a moat gives way to the next, whose priority is given.
func (s schedule) endOfTurn(next float64) float64 {
	if s.order == SmallestCutFirst {
		return turnFactor * next
	}
	return next + s.turnLength
}

// remoteness estimates each source's final level, but for a constant.
func remoteness(in dualcheck.Instance, tree []int32, order Order) []float64 {
	load := make([]int, len(tree))
	for _, s := range in.Sources {
		for v := s.Node; v != in.Sink && load[v] < in.M; v = tree[v] {
			load[v] += s.Weight
		}
	}
	bought := []int32{in.Sink}
	isBought := make([]bool, len(tree))
	for v := range int32(len(tree)) {
		for u := v; load[v] >= in.M && u != in.Sink && !isBought[u]; u = tree[u] {
			isBought[u], bought = true, append(bought, u)
		}
	}
	toBought, _ := in.Graph.ShortestPaths(bought...)
	toSink, _ := in.Graph.ShortestPaths(in.Sink)
	remoteness, share := make([]float64, len(in.Sources)), sinkShare
	if order == RemoteFromTreeFirst {
		share = smallSinkShare
	}
	for j, s := range in.Sources {
		remoteness[j] = boughtShare*toBought[s.Node] + share*toSink[s.Node]
	}
	return remoteness
}
