package routing_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

func islands(t *testing.T) *topology.Network {
	t.Helper()
	network, err := topology.New(topology.Parts{
		IDs: []string{"a", "b", "c", "d"}, Links: []topology.Link{{U: 0, V: 1, Cost: 1}, {U: 2, V: 3, Cost: 1}},
	})
	if err != nil {
		t.Fatal(err)
	}
	return network
}

func TestNewProblemNamesEachFault(t *testing.T) {
	first := []topology.Node{0}
	for _, c := range []struct {
		sinks   []topology.Node
		sources []topology.Source
		want    string
	}{
		{nil, unitSources(1), "there is no sink"},
		{first, nil, "there is no source"},
		{[]topology.Node{4}, unitSources(1), "sink 4 is not among the 4 nodes"},
		{first, unitSources(-1), "source -1 is not among"},
		{first, []topology.Source{{Node: 1}}, `source "b" has weight 0`},
		{first, []topology.Source{{Node: 0, Weight: 1}, {Node: 1, Weight: routing.MaxWeight}}, "weigh more than"},
		{first, []topology.Source{{Node: 0, Weight: 1}, {Node: 1, Weight: math.MaxInt}}, "weigh more than"},
		{first, unitSources(1, 3), `no path joins source "d" to the sink`},
	} {
		if _, err := routing.NewProblem(islands(t), c.sinks, c.sources); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	_, err := routing.NewProblem(islands(t), first, unitSources(3, 2, 1))
	if cutOff, ok := errors.AsType[*routing.UnreachableError](err); !ok ||
		*cutOff != (routing.UnreachableError{Node: 2, ID: "c", Count: 2}) {
		t.Errorf("got %v", err)
	}
}

func TestNewProblemMergesRepeats(t *testing.T) {
	given := unitSources(3, 1, 3)
	p, err := routing.NewProblem(islands(t), []topology.Node{2, 0, 2}, given)
	if err != nil {
		t.Fatal(err)
	}
	sources := []topology.Source{{Node: 1, Weight: 1}, {Node: 3, Weight: 2}}
	if !slices.Equal(p.Sources(), sources) || p.Weight() != 3 || p.Sink() != 2 || !slices.Equal(p.Sinks(), []topology.Node{2, 0}) {
		t.Errorf("sources %v of weight %d, sinks %v", p.Sources(), p.Weight(), p.Sinks())
	}
	if !slices.Equal(given, unitSources(3, 1, 3)) {
		t.Errorf("the caller's sources became %v", given)
	}
}

func TestWalksThroughSinksEndThere(t *testing.T) {
	// With the sinks a and c merged, the reading of b can pass them and come back from d.
	p, err := routing.NewProblem(islands(t), []topology.Node{0, 2}, unitSources(1))
	if err != nil {
		t.Fatal(err)
	}
	plan := validPlan(t, fixedPlan{{Parent: -1}, {Node: 3}, {Node: 0, Parent: 1}, {Node: 1, Parent: 2, Demand: 1}}, p, routing.Env{})
	if want := []routing.Stop{{Parent: -1}, {Node: 1, Demand: 1}}; !slices.Equal(plan.Stops, want) {
		t.Errorf("stops %v, want %v", plan.Stops, want)
	}
}
