package sim

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// Direct has every source send straight to its nearest sink.
type Direct struct{}

// Start implements [Protocol].
func (Direct) Start(job Job) (Planner, error) {
	sink, err := job.sinkLinks(nil)
	if err != nil {
		return nil, err
	}
	// No death changes another node's route.
	return &rebuilder{rule: Rebuild{Kind: never}, build: func(_ context.Context, s State) (*routing.Plan, error) {
		return job.treePlan(sink, s.Alive), nil
	}}, nil
}

// sinkLinks returns the nearest sink that each node is linked to, or noParent.
// It is an error if a source has none. alsoNeeds, if not nil, returns the range
// that the protocol needs for its other links.
func (job *Job) sinkLinks(alsoNeeds func() float64) ([]topology.Node, error) {
	f := job.Field
	sink := slices.Repeat([]topology.Node{noParent}, f.network.Len())
	for _, t := range job.Problem.Sinks() {
		heads, _ := job.Problem.Network().Neighbours(t)
		for _, v := range heads {
			if !f.isSink[v] && (sink[v] == noParent || f.length(v, t) < f.length(v, sink[v])) {
				sink[v] = t
			}
		}
	}
	farthest, need := noParent, 0.0
	for _, s := range job.Problem.Sources() {
		if sink[s.Node] != noParent || f.isSink[s.Node] {
			continue
		}
		if _, d := job.nearestSink(s.Node); farthest == noParent || d > need {
			farthest, need = s.Node, d
		}
	}
	if farthest != noParent {
		if alsoNeeds != nil {
			need = max(need, alsoNeeds())
		}
		t, _ := job.nearestSink(farthest)
		return nil, job.missingLink("every source needs a link to a sink", farthest, t, need)
	}
	return sink, nil
}

func (job *Job) nearestSink(v topology.Node) (topology.Node, float64) {
	best, least := job.Problem.Sink(), math.Inf(1)
	for _, t := range job.Problem.Sinks() {
		if d := job.Field.length(v, t); d < least {
			best, least = t, d
		}
	}
	return best, least
}

// missingLink explains why u and v have no link, and names the range that would do.
func (job *Job) missingLink(need string, u, v topology.Node, enoughM float64) error {
	f := job.Field
	text := fmt.Sprintf("%s, but none joins %q and %q", need, f.network.ID(u), f.network.ID(v))
	if _, inRange := f.network.Cost(u, v); inRange {
		return fmt.Errorf("%s: the channel carries next to nothing between them, so link_cost: etx dropped it", text)
	}
	if !f.network.HasPositions() {
		return fmt.Errorf("%s, and the network has no positions to make more links from", text)
	}
	enoughM = math.Ceil(enoughM*10) / 10
	if f.rangeM <= 0 {
		return fmt.Errorf("%s; add the links to the file, or give a file of positions alone and a range of %v m", text, enoughM)
	}
	return fmt.Errorf("%s at a range of %.6g m; a range of %v m would do, as would range: unlimited", text, f.rangeM, enoughM)
}
