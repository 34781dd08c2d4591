package sim

import (
	"testing"

	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

func TestRebuildsWithinLimitsServeWhomTheyCan(t *testing.T) {
	// When relay 1 fails, source 2 is left with a way through source 4 and relay 3, where source 5 hangs too.
	p := fixture.Problem(t, []topology.Link{
		{U: 0, V: 1, Cost: 1}, {U: 1, V: 2, Cost: 1}, {U: 0, V: 3, Cost: 1}, {U: 3, V: 4, Cost: 1}, {U: 4, V: 2, Cost: 5}, {U: 3, V: 5, Cost: 1},
	}, topology.Source{Node: 2, Weight: 1}, topology.Source{Node: 4, Weight: 1}, topology.Source{Node: 5, Weight: 1})
	c := DefaultConfig()
	c.Rounds, c.Failures.At = 5, []Failure{{Node: p.Network().ID(1), Round: 2}}
	for hops, want := range map[int]int{2: 3, 3: 0} {
		job := onProblem(c, p)
		job.Protocol = Follow(routing.Tuned{MaxHops: hops, MaxChildren: 2}, nil, 1)
		if r := must(Run(t.Context(), job)); r.Lost[LostNoRoute] != want {
			t.Errorf("max_hops %d: %v readings had no route, want %d", hops, r.Lost[LostNoRoute], want)
		}
	}
}
