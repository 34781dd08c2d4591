package dualascent

import (
	"math"

	"github.com/aggsim/aggsim/routing/internal/dualcheck"
)

// Order decides which moat grows next. It moves the bound by several per cent.
type Order int

const (
	// RemoteFirst lets moats start in order of their remoteness, and then grow
	// at one speed. Those that must go far cross the arcs near the sink before
	// the others have saturated them. It is the better order for most M.
	RemoteFirst Order = iota
	// SmallestCutFirst is Wong's usual order, which suits Steiner trees.
	SmallestCutFirst
)

// These were tuned on random fields of 2,500 to 100,000 nodes, where the bound is flat around them.
const (
	// Remoteness mixes the distance to the tree's bought links with that to the sink.
	boughtShare, sinkShare = 0.5, 0.3
	// headStart is the level that a moat reaches, for each unit of remoteness, before the nearest ones start.
	headStart = 0.8
	// A turn raises a moat by one part in turnLevels of its level, or of the mean final
	// level if that is more. Under [SmallestCutFirst] it adds one part in turnNodes
	// to its nodes. Longer turns save resuming.
	turnLevels, turnNodes = 16, 4
)

type schedule struct {
	order Order
	// meanLevel is what the moats would reach on average if they proved the tree's cost.
	meanLevel int64
}

// priority is least for the moat that should grow.
func (s schedule) priority(m *moat) float64 {
	if s.order == SmallestCutFirst {
		return float64(len(m.cut))
	}
	return float64(m.level) - headStart*float64(m.remoteness)
}

// endOfTurn returns the level and the number of new nodes at which a moat gives way to the next.
func (s schedule) endOfTurn(m *moat) (level int64, nodes int) {
	if s.order == SmallestCutFirst {
		return math.MaxInt64, 1 + m.size/turnNodes
	}
	return m.level + 1 + max(m.level, s.meanLevel)/turnLevels, math.MaxInt
}

// remoteness estimates each source's final level, but for a constant.
func remoteness(in dualcheck.Instance, o Options, unit float64) []int64 {
	tree := o.Tree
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
	remoteness := make([]int64, len(in.Sources))
	for j, s := range in.Sources {
		remoteness[j] = int64((boughtShare*toBought[s.Node] + sinkShare*o.ToSink[s.Node]) / unit)
	}
	return remoteness
}
