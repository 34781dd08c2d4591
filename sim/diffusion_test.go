package sim

import (
	"testing"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/topology"
)

// originalDiffusion has none of the additions to ns-2's.
func originalDiffusion() Diffusion {
	d := DefaultDiffusion()
	d.Merge, d.LocalRepair, d.ExploreBy = false, false, "unicast"
	return d
}

func countKind(records []record, kind, node string) int {
	return len(where(records, func(r record) bool { return r.Kind == kind && (node == "" || r.Node == node) }))
}

// On a line of six, with the source in the middle, every message has a closed form.
func TestDiffusionMessagesOnALine(t *testing.T) {
	c := onAirConfig(firstOrder, ideal, disk)
	c.Period, c.Rounds = 5*time.Second, 2400
	for _, protocol := range []Diffusion{DefaultDiffusion(), originalDiffusion()} {
		r, records := traced(t, under(protocol, only(line(c, 5, 10), topology.Source{Node: 3, Weight: 1})))
		interests, explorations := countKind(records, "interest", "1"), countKind(records, "positive", "1")
		perFlood := 5 // all nodes but the sink
		if protocol.ExploreBy == "unicast" {
			perFlood = 9 // their gradients
		}
		for kind, want := range map[string]int{"interest": 6 * interests, "exploratory": perFlood * explorations, "positive": 3 * explorations, "negative": 0} {
			if got := countKind(records, kind, ""); got != want {
				t.Errorf("%s: %d %s messages, want %d", protocol.ExploreBy, got, kind, want)
			}
		}
		wantWithin(t, "time between interests", (900+12000)/float64(interests), 30, 1.5)
		wantWithin(t, "time between exploratory messages", (900+12000)/float64(explorations), 60, 4)
		if r.Delivered != 2400 || r.Frames != 3*2400 {
			t.Errorf("%d readings were delivered in %d frames", r.Delivered, r.Frames)
		}
	}
}

// A hop takes 37.5 to 62.5 ms and the frame's time, so the first copy to arrive has come at most 5/3 of the least hops.
func TestDiffusionReinforcesAQuickPath(t *testing.T) {
	c := onAirConfig(firstOrder, ideal, disk)
	c.Rounds = 1
	for seed := range uint64(10) {
		job := onProblem(c, hopProblem(t, seed, 100, 1))
		least := run(t, job).TotalHops
		if r := run(t, under(DefaultDiffusion(), job)); r.Delivered != r.Readings || r.TotalHops < least || r.TotalHops > least*5/3 {
			t.Errorf("field %d: %v hops, and the least are %v", seed, r.TotalHops, least)
		}
	}
}

// Reinforcements for many sources change parents all the time, and yet every reading follows one path to a sink.
func TestMergingDiffusionNeverLoops(t *testing.T) {
	c := onAirConfig(firstOrder, ideal, disk)
	c.Period, c.Warmup, c.Rounds = time.Second, 20*time.Second, 20
	protocol := DefaultDiffusion()
	protocol.ExploratoryPeriod = 2 * time.Second
	job := under(protocol, twoSinks(t, c, 40))
	job.Function = aggregation.Constant()
	r, records := traced(t, job)
	parent := map[string]string{}
	for _, x := range events(records, "parent") {
		parent[x.Node] = x.To
		for v, hops := x.Node, 0; v != ""; v, hops = parent[v], hops+1 {
			if hops > 40 {
				t.Fatalf("%+v closes a loop", x)
			}
		}
	}
	if r.Delivered != r.Readings || r.Routing.ParentChanges < 50 {
		t.Errorf("%d of %d readings were delivered, through %d changes of parent", r.Delivered, r.Readings, r.Routing.ParentChanges)
	}
}

// Exploration reinforces now one way round the diamond, now the other. Data takes both, until the sink has seen only duplicates from one.
func TestDiffusionPrunesADuplicatePath(t *testing.T) {
	c := onAirConfig(firstOrder, ideal, disk)
	c.Period, c.Rounds = time.Second, 1200
	protocol := DefaultDiffusion()
	protocol.Merge = false
	r, records := traced(t, under(protocol, diamond(c)))
	frames := make([]int, c.Rounds+1)
	for _, x := range events(records, "frame") {
		frames[x.Round]++
	}
	doubled, longest := 0, 0
	for _, n := range frames[1:] {
		if doubled++; n == 2 {
			doubled = 0
		}
		longest = max(longest, doubled)
	}
	// The check in which a neighbour was first with an exploratory message spares it, and the next does not.
	fromSink, passedOn := countKind(records, "negative", "1"), countKind(records, "negative", "2")+countKind(records, "negative", "3")
	if r.Delivered != 1200 || longest < 5 || longest > 27 || fromSink < 3 || passedOn != fromSink {
		t.Errorf("%d delivered; both paths ran for up to %d rounds; %d negative reinforcements, of which %d were passed on", r.Delivered, longest, fromSink, passedOn)
	}
}

func TestDiffusionRepairsLocallyOrByItsNextExploration(t *testing.T) {
	for _, local := range []bool{true, false} {
		c := onAirConfig(firstOrder, ideal, disk)
		c.Period, c.Rounds, c.Warmup = time.Second, 2000, 20*time.Second
		protocol := DefaultDiffusion()
		protocol.LocalRepair, protocol.ExploratoryPeriod, protocol.InterestPeriod = local, 1000*time.Second, 1000*time.Second
		job := under(protocol, diamond(c))
		c.Failures.At = []Failure{{Node: job.Field.network.ID(must(FirstPlan(t.Context(), job)).Stops[1].Node), Round: 2}}
		job.Field = diamond(c).Field
		// Two messages fail, the search begins within 10 s, and a reinforcement takes under one.
		least, most := 1.0, 12.0
		if !local {
			least, most = 480, 1500
		}
		if r := run(t, job); r.Routing.Outages != 1 || r.Routing.TotalOutageS < least || r.Routing.TotalOutageS > most {
			t.Errorf("local repair %v: %+v", local, r.Routing)
		}
	}
}

// With the sink's only neighbour dead, gradients last five interest periods, and the source is then told that its data has nowhere to go.
func TestDiffusionGradientsExpire(t *testing.T) {
	c := onAirConfig(firstOrder, ideal, disk)
	c.Period, c.Rounds, c.Failures.At = time.Second, 300, []Failure{{Node: "2"}}
	r, records := traced(t, under(originalDiffusion(), only(line(c, 4, 10), topology.Source{Node: 4, Weight: 1})))
	heard := where(records, func(x record) bool { return x.Node == "2" && (x.Kind == "interest" || x.Kind == "positive") })
	lost := where(events(records, "parent"), func(x record) bool { return x.To == "" })
	if len(lost) != 3 || r.Lost[LostDead]+r.Lost[LostNoRoute] != 300 {
		t.Fatalf("the parents were lost in %+v, and the readings by %v", lost, r.Lost)
	}
	for _, x := range lost {
		wantWithin(t, "the end of node "+x.Node+"'s path", x.TimeS, heard[len(heard)-1].TimeS+150, 0.01)
	}
}
