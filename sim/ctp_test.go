package sim

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/aggsim/aggsim/topology"
)

func unmergedCTP() CTP {
	c := DefaultCTP()
	c.Merge = false
	return c
}

// linkFile writes rows of sender, receiver and probability for a measured channel.
func linkFile(t *testing.T, rows string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "links.csv")
	if err := os.WriteFile(path, []byte("sender,receiver,probability\n"+rows), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func beaconsOf(records []record, node string) []record {
	return where(records, func(r record) bool { return r.Kind == "beacon" && r.Node == node })
}

// A parent is kept unless another saves two hops, so a node's path is at most a hop longer than through its best neighbour.
func TestCTPPathsAreShortUpToItsHysteresis(t *testing.T) {
	job := twoSinks(t, onAirConfig(firstOrder, ideal, disk), 100)
	least := run(t, job)
	protocol := DefaultCTP()
	protocol.Neighbours = 100
	r := run(t, under(protocol, job))
	depth := depths(r.Plan)
	for v, hops := range depth {
		neighbours, _ := job.Problem.Network().Neighbours(v)
		for _, u := range neighbours {
			if hops > depth[u]+2 {
				t.Errorf("node %d is %d hops from a sink, and its neighbour %d only %d", v, hops, u, depth[u])
			}
		}
	}
	if r.Delivered != r.Readings || r.TotalHops < least.TotalHops || r.TotalHops > 1.3*least.TotalHops {
		t.Errorf("%d of %d readings took %v hops, and shortest paths take %v", r.Delivered, r.Readings, r.TotalHops, least.TotalHops)
	}
}

func TestCTPJoinsAFieldThatOverflowsItsTables(t *testing.T) {
	var points []topology.Point
	for i := range 300 {
		points = append(points, topology.Point{X: float64(i)})
	}
	protocol := DefaultCTP()
	protocol.Neighbours = 4
	if r := run(t, under(protocol, placed(onAirConfig(firstOrder, ideal, disk), 10, points...))); r.Delivered != r.Readings {
		t.Errorf("%d of %d readings were delivered, with %d nodes unjoined", r.Delivered, r.Readings, r.Routing.Unjoined)
	}
}

func TestCTPBeaconsByTrickle(t *testing.T) {
	c := onAirConfig(firstOrder, ideal, disk)
	c.Channel.Loss, c.Warmup = 1, time.Hour
	_, records := traced(t, under(DefaultCTP(), line(c, 1, 10)))
	beacons, start, interval := beaconsOf(records, "1"), 0.0, 0.125
	for i, r := range beacons {
		if sent := r.TimeS - r.AirS; sent < start+interval/2 || sent >= start+interval || r.Bytes != 7 {
			t.Fatalf("beacon %d is %+v, in an interval of %v s from %v s", i+1, r, interval, start)
		}
		start, interval = start+interval, min(2*interval, 500)
	}
	if len(beacons) < 19 {
		t.Errorf("only %d beacons", len(beacons))
	}
}

func TestCTPRefusesIntervalsInTheWrongOrder(t *testing.T) {
	protocol := DefaultCTP()
	protocol.BeaconIntervalMin = 10 * time.Minute
	_, err := Run(t.Context(), under(protocol, line(DefaultConfig(), 1, 10)))
	wantError(t, err, "above beacon_interval_max")
}

// The direct link loses four frames in five. The beacons alone cannot show that, since they come the other way.
func TestCTPLeavesALinkThatAcknowledgementsShowToBePoor(t *testing.T) {
	c := onAirConfig(firstOrder, ideal, measured)
	c.Rounds, c.Channel.Path = 100, linkFile(t, "1,2,1\n2,1,1\n2,3,1\n3,2,1\n1,3,1\n3,1,0.2\n")
	job := only(placed(c, 20, topology.Point{}, topology.Point{X: 10}, topology.Point{X: 20}), topology.Source{Node: 2, Weight: 1})
	r, records := traced(t, under(DefaultCTP(), job))
	parents := where(events(records, "parent"), func(x record) bool { return x.Node == "3" })
	if first, last := parents[0], parents[len(parents)-1]; first.To != "1" || last.To != "2" || last.Round == 0 || r.Delivered < 99 {
		t.Errorf("%d readings were delivered, by the parents %+v", r.Delivered, parents)
	}
}

func TestCTPRetriesUpToItsAttempts(t *testing.T) {
	c := onAirConfig(firstOrder, ideal, measured)
	c.Rounds, c.Period, c.Channel.Path = 2000, time.Second, linkFile(t, "1,2,1\n2,1,0.4\n")
	protocol := DefaultCTP()
	protocol.Attempts = 3
	r := run(t, under(protocol, line(c, 1, 10)))
	arrives := 1 - 0.6*0.6*0.6
	wantWithin(t, "delivery", delivery(r), arrives, 0.03)
	wantWithin(t, "frames for each reading", float64(r.Frames)/2000, arrives/0.4, 0.06)
}

func TestCTPTakesAMessageToItsNewParent(t *testing.T) {
	c := onAirConfig(firstOrder, csma, disk)
	job := under(DefaultCTP(), diamond(c))
	c.Failures.At = []Failure{{Node: job.Field.network.ID(must(FirstPlan(t.Context(), job)).Stops[1].Node), Round: 5}}
	job.Field = diamond(c).Field
	if r := run(t, job); r.Delivered != 10 || r.Routing.ParentChanges != 1 || r.Routing.TotalOutageS > 1 {
		t.Errorf("%d readings were delivered, with %+v", r.Delivered, r.Routing)
	}
}

// Half of the relay's acknowledgements are lost, so the source repeats messages that have arrived.
func TestCTPSuppressesDuplicates(t *testing.T) {
	c := onAirConfig(firstOrder, csma, measured)
	c.Rounds, c.MAC.Retries, c.Channel.Path = 100, 0, linkFile(t, "1,2,1\n2,1,1\n3,2,1\n2,3,0.5\n")
	for _, protocol := range []CTP{DefaultCTP(), unmergedCTP()} {
		r, records := traced(t, under(protocol, only(line(c, 2, 10), topology.Source{Node: 2, Weight: 1})))
		received := func(from string) int {
			return len(where(records, func(x record) bool { return x.Event == "frame" && x.Node == from && x.Outcome == "received" }))
		}
		// The relay too repeats a message if the source's repeat spoils its acknowledgement.
		if r.Delivered != 100 || received("3") < 170 || received("2") > 115 {
			t.Errorf("merge %v: the relay got %d copies of %d readings, and passed on %d", protocol.Merge, received("3"), r.Delivered, received("2"))
		}
	}
}

// Twenty sources hand their readings to one relay at the same instant.
func TestCTPQueueOverflows(t *testing.T) {
	points, sources := []topology.Point{{}, {X: 10}}, []topology.Source(nil)
	for i := range 20 {
		points, sources = append(points, topology.Point{X: 19, Y: float64(i) / 10}), append(sources, topology.Source{Node: int32(i + 2), Weight: 1})
	}
	protocol := unmergedCTP()
	protocol.Neighbours = 30
	r := run(t, under(protocol, only(placed(onAirConfig(firstOrder, ideal, disk), 10, points...), sources...)))
	if r.Delivered != 10*13 || r.Lost[LostQueue] != 10*7 {
		t.Errorf("%d readings were delivered, and %v lost", r.Delivered, r.Lost)
	}
}

// A link is usable after three beacons, which take a wake interval each, and the route is chosen within 8 s.
func TestCTPJoinsALineOfSlowSleepers(t *testing.T) {
	c := onAirConfig(telosB, lpl, disk)
	c.MAC.WakeInterval, c.Rounds, c.Jitter = time.Second, 3, 30*time.Second
	r := run(t, under(DefaultCTP(), line(c, 9, 10)))
	if joinS, _ := r.Routing.JoinTimeS(); joinS > 5*2*(3+8) || r.Delivered != r.Readings {
		t.Errorf("nodes five hops away on average joined after %v s, and %d of %d readings arrived", joinS, r.Delivered, r.Readings)
	}
}

// Three nodes that all hear each other hang on one relay. Their cost counts up to 255, by about one for each beacon.
func TestCTPEndsALoopWithinMinutesUnderEveryMAC(t *testing.T) {
	points := []topology.Point{{X: -10}, {}, {X: 8, Y: 4}, {X: 8, Y: -4}, {X: 15}}
	for _, mac := range allMACs() {
		c := onAirConfig(telosB, mac, disk)
		c.Rounds, c.Jitter, c.Failures.At = 20, 30*time.Second, []Failure{{Node: "2", Round: 2}}
		_, records := traced(t, under(unmergedCTP(), placed(c, 10, points...)))
		frames := events(records, "frame")
		if lasted := frames[len(frames)-1].TimeS - events(records, "death")[0].TimeS; lasted > 600 {
			t.Errorf("%s: data was sent for %.0f s after the death", mac, lasted)
		}
	}
}
