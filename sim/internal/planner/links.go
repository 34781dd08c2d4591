package planner

import (
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// Length returns the metres between two nodes. Without positions it is the cost of their link, or +Inf if they have none.
func (job *Job) Length(u, v topology.Node) float64 { return phy.Length(job.Network, u, v) }

// LivingLinks returns the problem's network without the dead, at new prices.
func (job *Job) LivingLinks(alive []bool, price func(u, v topology.Node, cost float64) float64) (*topology.Network, error) {
	return job.Problem.Network().Reprice(func(u, v topology.Node, cost float64) float64 {
		if !alive[u] || !alive[v] {
			return math.Inf(1)
		}
		return price(u, v, cost)
	})
}

// SinkLinks returns the nearest sink that each node is linked to, or NoParent.
// It is an error if a source has none. alsoNeeds, if not nil, returns the range
// that the protocol needs for its other links.
func (job *Job) SinkLinks(alsoNeeds func() float64) ([]topology.Node, error) {
	sink := slices.Repeat([]topology.Node{NoParent}, job.Network.Len())
	for _, t := range job.Problem.Sinks() {
		heads, _ := job.Problem.Network().Neighbours(t)
		for _, v := range heads {
			if !job.IsSink[v] && (sink[v] == NoParent || job.Length(v, t) < job.Length(v, sink[v])) {
				sink[v] = t
			}
		}
	}
	farthest, need := NoParent, 0.0
	for _, s := range job.Problem.Sources() {
		if sink[s.Node] != NoParent || job.IsSink[s.Node] {
			continue
		}
		if _, d := job.NearestSink(s.Node); farthest == NoParent || d > need {
			farthest, need = s.Node, d
		}
	}
	if farthest != NoParent {
		if alsoNeeds != nil {
			need = max(need, alsoNeeds())
		}
		t, _ := job.NearestSink(farthest)
		return nil, job.MissingLink("every source needs a link to a sink", farthest, t, need)
	}
	return sink, nil
}

// NearestSink returns the sink nearest to v, linked or not, and its distance.
func (job *Job) NearestSink(v topology.Node) (topology.Node, float64) {
	best, least := job.Problem.Sink(), math.Inf(1)
	for _, t := range job.Problem.Sinks() {
		if d := job.Length(v, t); d < least {
			best, least = t, d
		}
	}
	return best, least
}

// MissingLink explains why u and v have no link, and names the range that would do.
func (job *Job) MissingLink(need string, u, v topology.Node, enoughM float64) error {
	text := fmt.Sprintf("%s, but none joins %q and %q", need, job.Network.ID(u), job.Network.ID(v))
	if _, inRange := job.Network.Cost(u, v); inRange {
		return fmt.Errorf("%s: the channel carries next to nothing between them, so link_cost: etx dropped it", text)
	}
	if !job.Network.HasPositions() {
		return fmt.Errorf("%s, and the network has no positions to make more links from", text)
	}
	enoughM = math.Ceil(enoughM*10) / 10
	if job.RangeM <= 0 {
		return fmt.Errorf("%s; add the links to the file, or give a file of positions alone and a range of %v m", text, enoughM)
	}
	return fmt.Errorf("%s at a range of %.6g m; a range of %v m would do, as would range: unlimited", text, job.RangeM, enoughM)
}
