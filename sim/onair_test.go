package sim

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

func allMACs() []string { return []string{ideal, tdma, csma, lpl, tsch} }

// scripted is an agent whose behaviour a test gives.
type scripted struct {
	start    func(s *Stack[int], v topology.Node)
	timer    func(s *Stack[int], v topology.Node)
	received func(v, from topology.Node, message int)
	merge    bool
	stack    *Stack[int]
}

type scriptedProtocol scripted

func (p scriptedProtocol) Start(job Job) (Planner, error) {
	return OnAir(job, AgentOptions{Merge: p.merge}, func(s *Stack[int]) Agent[int] {
		p.stack = s
		return scripted(p)
	})
}

func (a scripted) Start(v topology.Node)                  { a.start(a.stack, v) }
func (a scripted) Timer(v topology.Node, _ uint8)         { a.timer(a.stack, v) }
func (a scripted) Received(v, from topology.Node, m int)  { a.received(v, from, m) }
func (a scripted) Sent(_, _ topology.Node, _ int, _ bool) {}

// towardsTheSink makes each node of a line the child of the one before.
func towardsTheSink(s *Stack[int], v topology.Node) { s.SetParent(v, v-1) }

func onAirConfig(radio, mac, channel string) Config {
	c := config(radio, mac, channel)
	c.Period = time.Minute
	return c
}

// The middle node of five broadcasts a packet of one frame and one of three. Only its two neighbours get them, once each.
func TestBroadcastUnderEveryMACAndChannel(t *testing.T) {
	for _, mac := range allMACs() {
		for _, channel := range []string{disk, logDistance, measured} {
			c := onAirConfig(cc2420, mac, channel)
			c.Channel.ShadowingDB, c.MAC.Channels, c.MAC.Schedule = 0, 1, "orchestra"
			c.Channel.Path = writeFile(t, "1 2 1\n2 1 1\n2 3 1\n3 2 1\n3 4 1\n4 3 1\n4 5 1\n5 4 1\n")
			job := only(line(c, 4, 10), topology.Source{Node: 0, Weight: 1})
			var got [][2]int
			job.Protocol = scriptedProtocol{
				start: func(s *Stack[int], v topology.Node) {
					if v == 2 {
						s.SetTimer(v, 0, 10*time.Minute-s.Now())
					}
				},
				timer: func(s *Stack[int], v topology.Node) {
					s.Broadcast(v, "short", 10, 10)
					s.Broadcast(v, "long", 250, 250)
				},
				received: func(v, _ topology.Node, bytes int) { got = append(got, [2]int{bytes, int(v)}) },
			}
			_, records := traced(t, job)
			slices.SortFunc(got, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
			frames := slices.DeleteFunc(records, func(r record) bool { return r.Kind != "long" })
			if want := [][2]int{{10, 1}, {10, 3}, {250, 1}, {250, 3}}; !slices.Equal(got, want) || len(frames) != map[bool]int{true: 1, false: 3}[mac == ideal] {
				t.Errorf("%s on %s: bytes and receivers %v, want %v; the long packet took %d frames", mac, channel, got, want, len(frames))
			}
		}
	}
}

// With the same tree and no loss, merging by what nodes have heard sends the messages that a plan does, from round 1 on.
func TestMergingOnTheAirMatchesThePlan(t *testing.T) {
	for _, f := range []aggregation.Function{aggregation.Constant(), aggregation.Sqrt(), function("spatial(20)")} {
		c := onAirConfig(unit, ideal, disk)
		c.Jitter = 5 * time.Second
		job := onProblem(c, fixture.Field(t, rand.New(rand.NewPCG(3, 3)), 80, 25))
		job.Function = f
		planned := run(t, job)
		_, parent := job.Problem.Network().ShortestPaths(job.Problem.Sinks()...)
		job.Protocol = scriptedProtocol{merge: true, start: func(s *Stack[int], v topology.Node) { s.SetParent(v, parent[v]) }}
		r := run(t, job)
		wantNear(t, "energy", r.Energy.Total(), planned.Energy.Total())
		wantNear(t, "cost", r.Cost, planned.Cost)
		wantWithin(t, "latency", latency(r), latency(planned), 0.01)
		if r.Frames != planned.Frames || r.Delivered != planned.Delivered || r.TotalHops != planned.TotalHops || r.ControlFrames != 0 {
			t.Errorf("%s: on the air %+v, and planned %+v", f.Name(), r, planned)
		}
	}
}

func TestAParentStopsWaitingForASilentChild(t *testing.T) {
	c := onAirConfig(firstOrder, ideal, disk)
	c.HopDeadline, c.Failures.At = 10*time.Second, []Failure{{Node: "3", Round: 3}}
	job := line(c, 2, 10)
	job.Protocol = scriptedProtocol{merge: true, start: towardsTheSink}
	_, records := traced(t, job)
	var waited []int
	for _, r := range events(records, "deliver") {
		if math.Mod(r.TimeS, 60) > 10 {
			waited = append(waited, r.Round)
		}
	}
	if want := []int{3, 4, 5}; !slices.Equal(waited, want) {
		t.Errorf("it waited in rounds %v, want %v", waited, want)
	}
}

func TestALoopEndsAtTheHopLimit(t *testing.T) {
	for _, merge := range []bool{false, true} {
		job := line(onAirConfig(firstOrder, ideal, disk), 2, 10)
		job.Protocol = scriptedProtocol{merge: merge, start: func(s *Stack[int], v topology.Node) { s.SetParent(v, 3-v) }}
		if r := run(t, job); r.Lost[LostNoRoute] != 20 || !merge && r.Frames != 20*255 || len(r.Plan.Stops) != 1 {
			t.Errorf("merge %v: %+v", merge, r)
		}
	}
}

func TestAnAgentsMistakesAreErrors(t *testing.T) {
	for want, mistake := range map[string]func(s *Stack[int], v topology.Node){
		"node number 2 is not its neighbour": func(s *Stack[int], v topology.Node) { s.Send(v, v+2, "x", 1, 0) },
		"node number 9 is not its neighbour": func(s *Stack[int], v topology.Node) { s.SetParent(v, 9) },
		"needs a kind":                       func(s *Stack[int], v topology.Node) { s.Broadcast(v, "", 1, 0) },
		"positive delay":                     func(s *Stack[int], v topology.Node) { s.SetTimer(v, 0, 0) },
		"only its own battery":               func(s *Stack[int], v topology.Node) { s.Battery(v + 1) },
		"own battery and queue":              func(s *Stack[int], _ topology.Node) { s.Queued(-7) },
	} {
		job := line(DefaultConfig(), 2, 10)
		job.Protocol = scriptedProtocol{start: mistake}
		_, err := Run(t.Context(), job)
		wantError(t, err, want)
	}
}

func TestTheWarmupIsCountedApart(t *testing.T) {
	c := onAirConfig(cc2420, csma, disk)
	c.Warmup, c.BatteryJ = 100*time.Second, 1000
	r := run(t, line(c, 2, 10))
	wantNear(t, "warm-up", r.Warmup.EnergyJ, 2*100*62e-3)
	wantWithin(t, "rounds", r.Energy.Total(), 2*600*62e-3, 1e-3)
	c.BatteryJ = 1
	if r := run(t, line(c, 2, 10)); r.LastDeath != 1 || r.Readings != 0 || r.Energy.Total() != 0 {
		t.Errorf("with batteries that the warm-up empties: %+v", r)
	}
}

// Whatever happens on the air, each reading ends once, the ledgers balance, and the first plan is the tree of the run.
func TestOnAirUnderEveryMix(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	for _, mac := range allMACs() {
		for _, channel := range []string{disk, logDistance, measured} {
			t.Run(mac+"/"+channel, func(t *testing.T) {
				for range 6 {
					job := anyJob(t, rng, oneOf(rng, unit, firstOrder, cc2420), mac, channel, false)
					c := job.Field.config
					c.Warmup, c.Period, c.BatteryJ = oneOf(rng, 0, 100*time.Second), oneOf(rng, c.Period, 10*time.Second), c.BatteryJ*oneOf(rng, 1, 300.0)
					c.MAC.Schedule, c.MAC.LearnPhases = oneOf(rng, "minimal", "orchestra", "planned"), rng.IntN(2) == 0
					if c.MAC.Schedule == "planned" {
						c.HopDeadline = 0
					}
					job.Field = must(NewField(job.Field.network, job.Problem.Sinks(), job.Field.rangeM, c, rng.Uint64()))
					onAir := rng.IntN(3) > 0
					if onAir {
						protocol := DefaultRPL()
						protocol.Merge, protocol.Objective = rng.IntN(3) > 0, oneOf(rng, "mrhof", "of0", "aggregation")
						job.Protocol = protocol
					}
					r, records := traced(t, job)
					checkTrace(t, job, r, records)
					if got := len(events(records, "control")); got != r.ControlFrames+r.Warmup.ControlFrames {
						t.Fatalf("%d control frames in the trace, and %+v", got, r)
					}
					if first := must(FirstPlan(t.Context(), job)); onAir && !reflect.DeepEqual(first, r.Plan) || !reflect.DeepEqual(r, run(t, job)) {
						t.Fatalf("the first plan is %v, and the run has %+v", first, r)
					}
				}
			})
		}
	}
}

func hopProblem(t *testing.T, seed uint64, nodes, sources int) *routing.Problem {
	p := fixture.Field(t, rand.New(rand.NewPCG(seed, seed)), nodes, sources)
	hops := must(p.Network().Reprice(func(_, _ topology.Node, _ float64) float64 { return 1 }))
	return must(routing.NewProblem(hops, p.Sinks(), p.Sources()))
}

// A new link starts at an ETX of 2, so MRHOF's hysteresis allows a little more than the least hops.
func TestRPLFindsShortPathsToTheNearestSink(t *testing.T) {
	p := hopProblem(t, 1, 120, 119)
	p = must(routing.NewProblem(p.Network(), append(slices.Clone(p.Sinks()), p.Sources()[0].Node), p.Sources()[1:]))
	c := onAirConfig(firstOrder, ideal, disk)
	c.Warmup = time.Hour
	job := onProblem(c, p)
	least := run(t, job)
	for _, objective := range []string{"mrhof", "of0"} {
		protocol := DefaultRPL()
		protocol.Objective = objective
		job.Protocol = protocol
		if r := run(t, job); r.Delivered != r.Readings || r.TotalHops < least.TotalHops || r.TotalHops > 1.05*least.TotalHops {
			t.Errorf("%s: %d of %d readings took %v hops, and shortest paths take %v", objective, r.Delivered, r.Readings, r.TotalHops, least.TotalHops)
		}
	}
}

// The source's parent fails. It takes the other relay by its own messages, and the trace shows how long that took.
func TestRPLRecoversFromAFailure(t *testing.T) {
	for _, mac := range allMACs() {
		c := onAirConfig(cc2420, mac, disk)
		c.Rounds, c.Period = 60, 10*time.Second
		job := diamond(c)
		job.Protocol = DefaultRPL()
		plan := must(FirstPlan(t.Context(), job))
		c.Failures.At = []Failure{{Node: job.Field.network.ID(plan.Stops[1].Node), Round: 10}}
		job.Field = diamond(c).Field
		r, records := traced(t, job)
		changes := slices.DeleteFunc(events(records, "parent"), func(x record) bool { return x.Round == 0 || x.Node != "4" })
		if r.Routing.Outages != 1 || len(changes) == 0 || r.Lost.Total() > 12 || events(records, "deliver")[r.Delivered-1].Round != 60 {
			t.Fatalf("%s: %+v, with %+v", mac, r, r.Routing)
		}
		wantWithin(t, mac, r.Routing.TotalOutageS, changes[len(changes)-1].TimeS-events(records, "death")[0].TimeS, 1e-6)
	}
}

// A lone root sends one DIO in each Trickle interval, in its second half.
func TestTrickleDoublesItsInterval(t *testing.T) {
	c := onAirConfig(firstOrder, ideal, disk)
	c.Warmup, c.Channel.Loss = 2*time.Hour, 1
	job := line(c, 1, 10)
	job.Protocol = DefaultRPL()
	_, records := traced(t, job)
	dios := slices.DeleteFunc(records, func(r record) bool { return r.Kind != "dio" })
	start, interval := 0.0, 4.096
	for i, r := range dios {
		if sent := r.TimeS - r.AirS; sent < start+interval/2 || sent >= start+interval {
			t.Fatalf("DIO %d at %v s is not in the second half of %v s from %v s", i+1, sent, interval, start)
		}
		start, interval = start+interval, min(2*interval, 4.096*256)
	}
	if len(dios) < 14 {
		t.Errorf("only %d DIOs", len(dios))
	}
}

// The trees are certified, so the ratios are proven bounds.
func TestTheAggregationObjectiveDrawsRoutesTogether(t *testing.T) {
	p := hopProblem(t, 2, 300, 32)
	bounds := must(p.Bounds(t.Context(), 1))
	job := onProblem(onAirConfig(cc2420, csma, disk), p)
	worst := map[string]float64{}
	for _, objective := range []string{"mrhof", "aggregation"} {
		protocol := DefaultRPL()
		protocol.Objective = objective
		job.Protocol = protocol
		plan := must(FirstPlan(t.Context(), job))
		if err := p.Validate(plan); err != nil {
			t.Fatal(err)
		}
		worst[objective] = bounds.Certify(p.Profile(plan)).AtMost
	}
	if worst["aggregation"] > 1.35 || worst["mrhof"] < worst["aggregation"]+0.2 {
		t.Errorf("worst ratios: %v", worst)
	}
}

// Each attempt arrives with probability 0.97. A message of two readings gets three, and one of a single reading only one.
func TestTheAggregationObjectiveResendsMergedMessages(t *testing.T) {
	for weight, want := range map[int]float64{1: 0.97, 2: 1 - 0.03*0.03*0.03} {
		c := onAirConfig(firstOrder, ideal, disk)
		c.Rounds, c.Period, c.Channel.Loss = 4000, time.Second, 0.03
		job := only(line(c, 1, 10), topology.Source{Node: 1, Weight: weight})
		protocol := DefaultRPL()
		protocol.Objective = "aggregation"
		job.Protocol = protocol
		r := run(t, job)
		wantWithin(t, "delivery with a route", float64(r.Delivered)/float64(r.Readings-r.Lost[LostNoRoute]), want, 0.008)
	}
}

// Unmerged data says nothing of subtrees, but it shows that a child is still there.
func TestTheAggregationObjectiveKeepsItsLoadsWithoutMerging(t *testing.T) {
	job := line(onAirConfig(firstOrder, ideal, disk), 4, 10)
	protocol := DefaultRPL()
	protocol.Objective, protocol.Merge = "aggregation", false
	job.Protocol = protocol
	_, records := traced(t, job)
	if i := slices.IndexFunc(records, func(r record) bool { return r.Kind == "subtree" && r.Round > 0 }); i >= 0 {
		t.Errorf("a load changed: %+v", records[i])
	}
}
