package sim

import (
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/topology"
)

func TestTAGFloodsATreeOfLeastHops(t *testing.T) {
	job := twoSinks(t, onAirConfig(firstOrder, ideal, disk), 150)
	least := depths(run(t, job).Plan)
	r, records := traced(t, under(DefaultTAG(), job))
	if got := depths(r.Plan); !maps.Equal(got, least) {
		t.Errorf("the levels are %v, and the least hops %v", got, least)
	}
	// Each node speaks once in each flood, and on links that lose nothing no later flood changes a parent.
	said := map[string]int{}
	for _, x := range where(records, func(x record) bool { return x.Kind == "level" }) {
		said[x.Node]++
	}
	floods := said[job.Field.network.ID(job.Problem.Sink())]
	for node, n := range said {
		if n != floods {
			t.Errorf("node %s spoke %d times in %d floods", node, n, floods)
		}
	}
	if len(said) != 150 || floods < 8 || r.Routing.ParentChanges+r.Warmup.ParentChanges > 0 || r.Frames != 10*148 || r.Delivered != r.Readings {
		t.Errorf("%d floods reached %d nodes; %+v", floods, len(said), r)
	}
}

// Five levels share an epoch of 60 s, which begins when sensing has ended. A short warm-up is enough for the root to learn the depth.
func TestTAGLevelsSendInTheirIntervals(t *testing.T) {
	for _, interval := range []time.Duration{-1, time.Second} {
		c := onAirConfig(firstOrder, ideal, disk)
		c.Jitter, c.Warmup = 7*time.Second, 20*time.Second
		protocol := DefaultTAG()
		protocol.Interval = interval
		job := under(protocol, line(c, 5, 10))
		r, records := traced(t, job)
		length := max(interval.Seconds(), 0)
		if interval < 0 {
			length = 12
		}
		for _, x := range events(records, "frame") {
			level, _ := job.Field.network.Node(x.Node)
			begins := 20 + 60*float64(x.Round-1) + 7 + float64(5-level)*length
			if sent := x.TimeS - x.AirS; sent < begins-1e-6 || sent > begins+length/2 || x.Readings != 6-int(level) {
				t.Fatalf("level %d has the interval of %v s from %v s, but sent %+v", level, length, begins, x)
			}
		}
		if r.Frames != 50 || r.Delivered != 50 {
			t.Errorf("%d frames delivered %d readings", r.Frames, r.Delivered)
		}
	}
}

// No flood comes to help: the warm-up is long enough for their period to have grown.
func TestTAGReplacesASilentParent(t *testing.T) {
	c := onAirConfig(firstOrder, ideal, disk)
	c.Warmup, c.Period = 10*time.Hour, time.Second
	protocol := DefaultTAG()
	protocol.FloodPeriod, protocol.SilentMessages = 5*time.Hour, 3
	job := under(protocol, diamond(c))
	c.Failures.At = []Failure{{Node: job.Field.network.ID(must(FirstPlan(t.Context(), job)).Stops[1].Node), Round: 2}}
	job.Field = diamond(c).Field
	r, records := traced(t, job)
	if floods := where(records, func(x record) bool { return x.Round > 0 && x.Node == "1" && x.Kind == "level" }); len(floods) > 0 || r.Lost[LostDead] != 3 || r.Delivered != 7 {
		t.Errorf("%d readings were delivered and %v lost, with the floods %v", r.Delivered, r.Lost, floods)
	}
}

// On a ladder, node 4 loses its parent and takes node 5, of its own level. Its child follows it down, and the root floods the new depth.
func TestTAGRepairDeepensTheTree(t *testing.T) {
	c := onAirConfig(firstOrder, ideal, disk)
	c.Warmup, c.Period, c.Rounds, c.Failures.At = 10*time.Hour, time.Second, 20, []Failure{{Node: "2"}}
	protocol := DefaultTAG()
	protocol.FloodPeriod = 5 * time.Hour
	ladder := placed(c, 10, topology.Point{}, topology.Point{X: 7, Y: 5}, topology.Point{X: 7, Y: -5}, topology.Point{X: 16, Y: 4.5}, topology.Point{X: 16, Y: -4.5}, topology.Point{X: 23, Y: 9})
	r, records := traced(t, under(protocol, only(ladder, topology.Source{Node: 5, Weight: 1})))
	var speakers []string
	for _, x := range where(records, func(x record) bool { return x.Round > 0 && x.Kind == "level" }) {
		speakers = append(speakers, x.Node)
	}
	if want := []string{"4", "6", "1", "3", "5", "4", "6"}; !slices.Equal(speakers, want) || r.Delivered != 18 {
		t.Errorf("%d readings were delivered, and the nodes %v announced their levels; want %v", r.Delivered, speakers, want)
	}
}

// In a ring of six, the two nodes of level 2 are not neighbours. One whose parent dies has no other but its own child, and needs a flood.
func TestTAGRepairsByFloodWhereItCannotLocally(t *testing.T) {
	c := onAirConfig(firstOrder, ideal, disk)
	c.Rounds, c.Failures.At = 20, []Failure{{Node: "2", Round: 2}}
	ring := placed(c, 10, topology.Point{}, topology.Point{X: 5, Y: 8}, topology.Point{X: 15, Y: 8}, topology.Point{X: 20}, topology.Point{X: 15, Y: -8}, topology.Point{X: 5, Y: -8})
	r, records := traced(t, under(DefaultTAG(), only(ring, topology.Source{Node: 2, Weight: 1})))
	flood := where(records, func(x record) bool { return x.Round > 1 && x.Node == "1" && x.Kind == "level" })[0]
	if r.Routing.Outages != 1 || r.Delivered < 13 {
		t.Fatalf("%d readings were delivered, with %+v", r.Delivered, r.Routing)
	}
	wantWithin(t, "outage", r.Routing.TotalOutageS, flood.TimeS+4*0.2-events(records, "death")[0].TimeS, 0.2)
}
