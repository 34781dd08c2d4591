package sim

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// forCTPTAGAndDiffusion runs a test for each of the three, with merging and without.
func forCTPTAGAndDiffusion(t *testing.T, test func(t *testing.T, p Protocol)) {
	t.Helper()
	for _, merge := range []bool{true, false} {
		c, g, d := DefaultCTP(), DefaultTAG(), DefaultDiffusion()
		c.Merge, g.Merge, d.Merge = merge, merge, merge
		for _, p := range []Protocol{c, g, d} {
			t.Run(fmt.Sprintf("%T/merge=%v", p, merge), func(t *testing.T) { test(t, p) })
		}
	}
}

// under returns the job with another protocol.
func under(p Protocol, job Job) Job {
	job.Protocol = p
	return job
}

// where returns the records that meet a condition.
func where(records []record, keep func(record) bool) []record {
	return slices.DeleteFunc(slices.Clone(records), func(r record) bool { return !keep(r) })
}

// twoSinks returns a field with hops as its costs, in which all but two nodes are sources.
func twoSinks(t *testing.T, c Config, nodes int) Job {
	t.Helper()
	p := hopProblem(t, 1, nodes, nodes-1)
	return onProblem(c, must(routing.NewProblem(p.Network(), append(slices.Clone(p.Sinks()), p.Sources()[0].Node), p.Sources()[1:])))
}

// depths returns the hops from each node of a plan to its root.
func depths(plan *routing.Plan) map[topology.Node]int {
	byNode := map[topology.Node]int{}
	for _, s := range plan.Stops {
		if s.Parent >= 0 {
			byNode[s.Node] = byNode[plan.Stops[s.Parent].Node] + 1
		}
	}
	return byNode
}

// The function differs between the two runs of the warm-up, since FirstPlan has none.
func TestCTPTAGAndDiffusionKeepEveryReadingUnderEveryMix(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	forCTPTAGAndDiffusion(t, func(t *testing.T, p Protocol) {
		for _, mac := range allMACs() {
			for _, channel := range []string{disk, logDistance, measured} {
				job := anyJob(t, rng, oneOf(rng, unit, firstOrder, telosB), mac, channel, false)
				c := job.Field.config
				c.Warmup, c.Period, c.BatteryJ = oneOf(rng, 0, 100*time.Second, 100*time.Second), oneOf(rng, c.Period, 10*time.Second), c.BatteryJ*oneOf(rng, 1, 300.0)
				c.MAC.Schedule = oneOf(rng, "minimal", "orchestra")
				job.Field, job.Protocol = must(NewField(job.Field.network, job.Problem.Sinks(), job.Field.rangeM, c, rng.Uint64())), p
				r, records := traced(t, job)
				checkTrace(t, job, r, records)
				if first := must(FirstPlan(t.Context(), job)); !reflect.DeepEqual(first, r.Plan) || !reflect.DeepEqual(r, run(t, job)) {
					t.Fatalf("%s on %s: the first plan is %v, and the run has %+v", mac, channel, first, r)
				}
			}
		}
	})
}

func TestCTPTAGAndDiffusionServeTwoSinksUnderEveryMAC(t *testing.T) {
	forCTPTAGAndDiffusion(t, func(t *testing.T, p Protocol) {
		for _, mac := range allMACs() {
			c := onAirConfig(telosB, mac, disk)
			c.Jitter = 30 * time.Second
			job := under(p, twoSinks(t, c, 16))
			job.Function = aggregation.Constant()
			r, records := traced(t, job)
			sinks := map[string]bool{}
			for _, x := range events(records, "deliver") {
				sinks[x.Node] = true
			}
			if delivery(r) < 0.9 || mac == ideal && (delivery(r) < 1 || len(sinks) != 2) || len(depths(r.Plan)) != 14 {
				t.Errorf("%s: %v of the readings reached the sinks %v, by the tree %v; lost %v", mac, delivery(r), sinks, r.Plan, r.Lost)
			}
		}
	})
}

func TestCTPTAGAndDiffusionRecoverFromAFailure(t *testing.T) {
	forCTPTAGAndDiffusion(t, func(t *testing.T, p Protocol) {
		for _, mac := range allMACs() {
			c := onAirConfig(telosB, mac, disk)
			c.Rounds = 15
			job := under(p, diamond(c))
			c.Failures.At = []Failure{{Node: job.Field.network.ID(must(FirstPlan(t.Context(), job)).Stops[1].Node)}}
			job.Field = diamond(c).Field
			r, records := traced(t, job)
			delivered := events(records, "deliver")
			if r.Routing.Outages != 1 || r.Routing.TotalOutageS > 300 || r.Lost.Total() > 5 || delivered[len(delivered)-1].Round != 15 {
				t.Errorf("%s: lost %v, with %+v", mac, r.Lost, r.Routing)
			}
		}
	})
}

// A ring hangs on one relay. When that dies the ring's routes can only loop, and the run must still end, with little traffic.
func TestCTPTAGAndDiffusionGiveUpWhenCutOff(t *testing.T) {
	points := []topology.Point{{X: -20}, {X: -10}, {}, {X: 5, Y: 8}, {X: 15, Y: 8}, {X: 20}, {X: 15, Y: -8}, {X: 5, Y: -8}}
	forCTPTAGAndDiffusion(t, func(t *testing.T, p Protocol) {
		c := onAirConfig(telosB, csma, disk)
		c.Rounds, c.Jitter, c.Failures.At = 120, 10*time.Second, []Failure{{Node: "2", Round: 3}}
		r, records := traced(t, under(p, placed(c, 10, points...)))
		if r.Delivered != 2*7 {
			t.Errorf("%d readings were delivered, want those of two rounds", r.Delivered)
		}
		late := where(records, func(x record) bool { return x.Round > 100 && x.Node != "1" && x.AirS > 0 })
		if len(late) > 20*21 { // a round of unmerged readings takes at most 21 frames
			t.Errorf("the six nodes that are cut off still sent %d frames in 20 rounds", len(late))
		}
	})
}

func TestCTPTAGAndDiffusionRunUntilDead(t *testing.T) {
	forCTPTAGAndDiffusion(t, func(t *testing.T, p Protocol) {
		c := onAirConfig(firstOrder, ideal, disk)
		c.Rounds, c.BatteryJ = UntilDead, 0.02
		if r := run(t, under(p, line(c, 4, 10))); !r.Exhausted || r.FirstDeath < 10 || r.Delivered < 4*(r.FirstDeath-1) {
			t.Errorf("%+v", r)
		}
	})
}

// On a line there is one tree, so the frames have a closed form.
func TestCTPTAGAndDiffusionOnALine(t *testing.T) {
	forCTPTAGAndDiffusion(t, func(t *testing.T, p Protocol) {
		r := run(t, under(p, line(onAirConfig(firstOrder, ideal, disk), 6, 10)))
		want := 10 * 6 * 7 / 2
		if reflect.ValueOf(p).FieldByName("Merge").Bool() {
			want = 10 * 6
		}
		if r.Delivered != 60 || r.Frames != want || r.TotalHops != 10*6*7/2 {
			t.Errorf("%d readings took %v hops in %d frames, want %d frames", r.Delivered, r.TotalHops, r.Frames, want)
		}
	})
}
