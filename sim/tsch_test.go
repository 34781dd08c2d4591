package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

func tschConfig(schedule string) Config {
	c := onAirConfig(cc2420, tsch, disk)
	c.MAC.Schedule = schedule
	return c
}

// Beacons are made rare, so that idle cells are nearly all.
func TestTSCHIdleDutyCycle(t *testing.T) {
	for schedule, cells := range map[string]float64{
		"minimal": 1.0 / 7, "orchestra": 1 - 396.0/397*16/17*30/31, "planned": 1 - 396.0/397*100/101,
	} {
		c := tschConfig(schedule)
		c.MAC.Channels, c.MAC.BeaconPeriod, c.MAC.KeepAlive = 1, 10*time.Minute, time.Hour
		r := run(t, only(line(c, 1, 10), topology.Source{Node: 0, Weight: 1}))
		wantWithin(t, schedule, r.DutyCycle, 0.22*cells, 1e-5)
	}
}

func TestTSCHScansUntilItHearsABeacon(t *testing.T) {
	c := tschConfig("minimal")
	c.Channel.Loss = 1
	if r := run(t, line(c, 1, 10)); r.DutyCycle != 1 || r.Lost[LostNoRoute] != 10 || r.Frames != 0 {
		t.Errorf("%+v", r)
	}
}

// Every frame starts 2,120 µs into a slot of its cell, on the channel that the hopping sequence gives that cell.
func TestTSCHFramesKeepToTheirCells(t *testing.T) {
	sequence := []int{16, 17, 23, 18, 26, 15, 25, 22, 19, 11, 12, 13, 24, 14, 20, 21}
	for _, schedule := range []string{"minimal", "orchestra"} {
		c := tschConfig(schedule)
		c.Warmup, c.MAC.Channels = time.Hour, 16
		job := line(c, 2, 10)
		job.Protocol = DefaultRPL()
		r, records := traced(t, job)
		for _, f := range events(records, "frame", "control") {
			slots := (f.TimeS - f.AirS - 2120e-6) / 0.01
			slot := int(math.Round(slots))
			var from, to int
			_, _ = fmt.Sscan(f.Node+" "+f.To, &from, &to)
			length, place, offset := 7, 0, 0
			switch {
			case schedule == "minimal":
			case f.Kind == "eb":
				length, place = 397, from
			case to == 0:
				length, offset = 31, 1
			default:
				length, place, offset = 17, to, 2+to
			}
			if math.Abs(slots-float64(slot)) > 1e-6 || slot%length != place || f.Channel != sequence[(slot+offset)%16] {
				t.Fatalf("%s: %+v in slot %v", schedule, f, slots)
			}
		}
		if r.Delivered != 20 {
			t.Errorf("%s: %+v", schedule, r)
		}
	}
}

// Two senders start in the same cell. After the first collision each draws one of four cells.
func TestTSCHBackoffSeparatesSenders(t *testing.T) {
	for _, c := range []struct {
		schedule, backoff string
		again             float64
	}{{"minimal", "all-cells", 0.25}, {"orchestra", "receiver-cells", 0.25}, {"orchestra", "all-cells", 1}} {
		config := tschConfig(c.schedule)
		config.Rounds, config.Period, config.MAC.Backoff, config.MAC.BeaconPeriod = 600, 10*time.Second, c.backoff, 50*time.Second
		config.Warmup = time.Hour
		_, records := traced(t, star(config, 2))
		var attempts [4]float64
		for _, f := range events(records, "frame") {
			attempts[min(f.Attempt, 3)] += map[bool]float64{true: 1}[f.Attempt <= 3]
		}
		wantWithin(t, c.schedule+" second attempts", attempts[2]/attempts[1], 1, 0.03)
		wantWithin(t, c.schedule+" third attempts", attempts[3]/attempts[2], c.again, 0.06)
	}
}

func TestTSCHNodeLeavesASilentTimeSource(t *testing.T) {
	c := tschConfig("minimal")
	c.Failures.At, c.Rebuild.Kind = []Failure{{Node: "2"}}, never
	r, records := traced(t, line(c, 2, 10))
	keepAlives := slices.DeleteFunc(records, func(x record) bool { return x.Kind != "keep-alive" || x.Round == 0 })
	if len(keepAlives) == 0 || keepAlives[len(keepAlives)-1].TimeS > 900+120 {
		t.Errorf("keep-alives: %+v", keepAlives)
	}
	// It last heard a beacon up to 16 s before the failure, and scans from 120 s after that.
	wantWithin(t, "duty cycle", r.Nodes[2].DutyCycle, (600-112+0.0314*112)/600, 0.015)
}

// The frames are checked against the geometry, not against the scheduler's own tables.
func TestDedicatedCellsNeverCollide(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for draw := range 6 {
		c := tschConfig("planned")
		c.Rounds, c.Jitter, c.MAC.Retries, c.MAC.Channels = 2, oneOf(rng, 0, 13*time.Millisecond), 3, oneOf(rng, 4, 16)
		c.Warmup, c.Period = time.Hour, 5*time.Minute+7*time.Millisecond
		job := onProblem(c, fixture.Field(t, rng, 60, 20))
		job.Protocol, job.Function = Follow(oneOf[routing.Strategy](rng, routing.SPT{}, routing.Matching{}), nil, 1), oneOf(rng, aggregation.Linear(), aggregation.Constant())
		r, records := traced(t, job)
		frames, together := events(records, "frame"), 0
		for i, a := range frames {
			for _, b := range frames[:i] {
				if math.Abs(a.TimeS-a.AirS-b.TimeS+b.AirS) < 1e-3 {
					together++
				}
			}
			if a.Outcome != "received" || a.Attempt > 1 {
				t.Fatalf("draw %d: %+v", draw, a)
			}
		}
		if together == 0 || r.Delivered != 40 {
			t.Errorf("draw %d: %d pairs of frames share a slot in %+v", draw, together, r)
		}
	}
}

// Each hop has a cell for each attempt and a slot to spare. The relay listens in all four of its child's.
func TestDedicatedCellsByHand(t *testing.T) {
	c := tschConfig("planned")
	c.MAC.Retries, c.MAC.Channels, c.MAC.BeaconPeriod, c.MAC.KeepAlive, c.Warmup = 3, 1, 10*time.Minute, time.Hour, time.Hour
	busy := run(t, only(line(c, 2, 10), topology.Source{Node: 2, Weight: 1}))
	idle := run(t, only(line(c, 2, 10), topology.Source{Node: 0, Weight: 1}))
	const frame, ack = (6 + 23 + 32) * 32e-6, 25 * 32e-6
	wantWithin(t, "latency", latency(busy), 0.06+2120e-6+frame, 1e-6)
	wantWithin(t, "the relay's time on", (busy.Nodes[1].DutyCycle-idle.Nodes[1].DutyCycle)*60, 3.5*2200e-6+2*frame+2*ack+200e-6, 0.0005)
}

// Channel 15 of the link fails after half the run. A node that hops loses a quarter of its attempts from then on.
func TestReplayGoesByChannelAndTime(t *testing.T) {
	rows := `{"start_date": "2020-01-01T00:00:00.0", "node_count": 3, "channels": [15, 20, 25, 26]}` + "\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n"
	for _, channel := range []int{15, 20, 25, 26} {
		rows += fmt.Sprintf("2020-01-01T00:00:00.0,1,2,%d,-70,1,100\n2020-01-01T00:00:00.0,2,1,%[1]d,-70,1,100\n", channel)
	}
	rows += "2020-01-01T01:00:00.0,2,1,15,-95,0,100\n"
	c := onAirConfig(cc2420, tsch, measured)
	c.Rounds, c.Period, c.Jitter, c.MAC.Schedule, c.Channel.Path = 540, 10*time.Second, 5*time.Second, "orchestra", writeFile(t, rows)
	_, records := traced(t, line(c, 1, 10))
	lost := 0
	for _, f := range events(records, "frame") {
		if want := f.Channel == 15 && f.TimeS > 3600; want != (f.Cause == "channel") && f.Cause != "collision" {
			t.Fatalf("%+v", f)
		} else if want {
			lost++
		}
	}
	wantWithin(t, "lost frames", float64(lost), 270.0/4, 25)
}

// No reading is sent, and most rounds have no frame at all.
func TestBeaconsAloneEmptyABattery(t *testing.T) {
	r := run(t, only(line(untilDead(firstOrder, tsch, 0.01), 1, 10), topology.Source{Node: 0, Weight: 1}))
	// A beacon of 43 bytes goes out and one comes in every 14 s.
	wantWithin(t, "seconds", float64(900+r.LastDeath), 14*0.01/(8*43*(60e-9+50e-9)), 200)
}

func TestTSCHHopsOverTheChannelsOfATrace(t *testing.T) {
	rows := `{"start_date": "2020-01-01T00:00:00.0", "node_count": 3, "channels": [17, 18, 19]}` +
		"\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n"
	for channel := 17; channel <= 19; channel++ {
		rows += fmt.Sprintf("2020-01-01T00:00:00.0,1,2,%d,-70,1,100\n2020-01-01T00:00:00.0,2,1,%[1]d,-70,1,100\n", channel)
	}
	c := onAirConfig(cc2420, tsch, measured)
	c.Channel.Path = writeFile(t, rows)
	r, records := traced(t, line(c, 1, 10))
	used := map[int]bool{}
	for _, f := range events(records, "frame", "control") {
		used[f.Channel] = true
	}
	if r.Delivered != 10 || fmt.Sprint(used) != "map[17:true 18:true 19:true]" {
		t.Errorf("%d readings arrive over the channels %v", r.Delivered, used)
	}
}

// The two last nodes of a line lose their way to the sink, and could keep time with each other.
func TestTSCHNodesThatRPLDetachesLeave(t *testing.T) {
	c := tschConfig("minimal")
	c.Failures.At = []Failure{{Node: "2"}}
	job := line(c, 3, 10)
	job.Protocol = DefaultRPL()
	job.Field.config.Rounds = 60
	if r := run(t, job); r.Nodes[2].DutyCycle < 0.7 || r.Nodes[3].DutyCycle < 0.7 {
		t.Errorf("they scan for too little of the hour: %+v", r.Nodes[2:])
	}
}

// With DAOs, a node's readings go in its own slot, where its parent has learned to listen.
func TestDAOsGiveOrchestrasSenderRuleItsCells(t *testing.T) {
	c := tschConfig("orchestra")
	c.MAC.Rule = "sender"
	job, rpl := line(c, 3, 10), DefaultRPL()
	rpl.Downward = "storing"
	job.Protocol = rpl
	r, records := traced(t, job)
	for _, f := range events(records, "frame") {
		if fmt.Sprint(int(f.TimeS*100)%17) != f.Node {
			t.Fatalf("%+v is not in its sender's slot", f)
		}
	}
	if r.Delivered != 30 || slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, "children") }) {
		t.Errorf("%+v", r)
	}
}
