package sim

import (
	"cmp"
	"context"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/sim/internal/rounds"
	"github.com/aggsim/aggsim/topology"
)

func untilDead(radio, mac string, batteryJ float64) Config {
	c := config(radio, mac, disk)
	c.Rounds, c.BatteryJ = UntilDead, batteryJ
	return c
}

func deaths(r *Result) [3]int { return [3]int{r.FirstDeath, r.HalfDeath, r.LastDeath} }

// A node dies in the round that it cannot pay for, even after a billion rounds.
func TestDeathsByHand(t *testing.T) {
	for _, battery := range []float64{0.5, 50, 50_000} {
		job := placed(untilDead(firstOrder, ideal, battery), 100, topology.Point{}, topology.Point{X: 10}, topology.Point{Y: 30}, topology.Point{X: -70})
		job.Protocol = Direct{}
		r := run(t, job)
		lasts := func(d float64) int { return int(battery / (256 * (50e-9 + 100e-12*d*d))) }
		if want := [3]int{lasts(70) + 1, lasts(30) + 1, lasts(10) + 1}; deaths(r) != want || r.Rounds != want[2] {
			t.Errorf("%v J: deaths %v in %d rounds, want %v", battery, deaths(r), r.Rounds, want)
		}
		if r.Delivered != lasts(70)+lasts(30)+lasts(10) || r.Lost[LostDead] != 3 || !near(r.Energy.Total(), 3*battery) {
			t.Errorf("%v J: %+v", battery, r)
		}
	}
}

func TestABatteryPaysForAnExactNumberOfRounds(t *testing.T) {
	for _, jitter := range []time.Duration{0, 1} { // skipped, and played
		c := untilDead(unit, ideal, 700)
		c.Jitter = jitter
		if r := run(t, line(c, 1, 0.1)); r.Delivered != 7000 || r.LastDeath != 7001 {
			t.Errorf("%+v", r)
		}
	}
}

func TestABatteryTooSmallForOnePacket(t *testing.T) {
	for _, mac := range []string{ideal, tdma, csma} {
		r := run(t, star(untilDead(firstOrder, mac, 1e-9), 3))
		if _, ok := r.LatencyS(); ok || deaths(r) != [3]int{1, 1, 1} || r.Frames != 0 || r.Lost[LostDead] != 3 {
			t.Errorf("%s: %+v", mac, r)
		}
	}
}

// The relay's battery pays for receiving but not for sending.
func TestDeathInMidRound(t *testing.T) {
	c := untilDead(firstOrder, ideal, 20e-6)
	r := run(t, only(line(c, 2, 10), topology.Source{Node: 2, Weight: 1}))
	wantNear(t, "receive", r.Nodes[1].ReceiveJ, 256*50e-9)
	wantNear(t, "send", r.Nodes[1].SendJ, 20e-6-256*50e-9)
	if r.Nodes[1].Death != 1 || r.Frames != 1 || r.Lost[LostDead] != 1 || r.Lost[LostNoRoute] != 1 || r.LastDeath != 0 {
		t.Errorf("%+v", r)
	}
}

func TestListeningDrainsABatteryAtAKnownMoment(t *testing.T) {
	job := only(line(untilDead(cc2420, csma, 0.155), 2, 10), topology.Source{Node: 1, Weight: 1})
	r, records := traced(t, job)
	first := events(records, "death")[0]
	wantWithin(t, "moment", first.TimeS, 2.5, 1e-8)
	if first.Node != "3" || deaths(r) != [3]int{3, 3, 3} || !slices.IsSortedFunc(records, func(a, b record) int { return cmp.Compare(a.TimeS, b.TimeS) }) {
		t.Errorf("%+v in %+v", first, r)
	}
}

func TestUntilDeadAlwaysEnds(t *testing.T) {
	free := fixture.Problem(t, []topology.Link{{U: 0, V: 1}}, topology.Source{Node: 1, Weight: 1})
	lossy, capped, rare := untilDead(unit, csma, 1), untilDead(firstOrder, csma, 1e9), untilDead(firstOrder, ideal, 1)
	rebuilt := untilDead(firstOrder, ideal, 1e12)
	rebuilt.Rebuild.Reset(every)
	lossy.Channel.Loss, capped.MaxRounds = 0.5, 77
	rare.Reporting = Reporting{Kind: onEvents, RadiusM: 1, Probability: 1e-12}
	for name, c := range map[string]struct {
		job    Job
		rounds int
		note   string
	}{
		"unlimited batteries":            {line(untilDead(firstOrder, ideal, math.Inf(1)), 2, 10), 10, "set battery_j"},
		"a vast battery":                 {line(untilDead(firstOrder, ideal, 1e30), 2, 10), lastRound, "gave up"},
		"the same, with random backoffs": {line(untilDead(firstOrder, csma, 1e12), 2, 10), 2048, "gave up"},
		"the same, rebuilt":              {line(rebuilt, 2, 10), 204_701, "gave up"},
		"vast counts":                    {only(line(untilDead(unit, ideal, 1e30), 1, 10), topology.Source{Node: 1, Weight: 1e9}), 1 << 62 / int(1e9), "gave up"},
		"nothing spent":                  {onProblem(untilDead(unit, ideal, 1), free), 1, "nothing was left"},
		"nothing spent, lossy":           {onProblem(lossy, free), 1, "nothing was left"},
		"a source on the sink":           {only(line(untilDead(firstOrder, ideal, 1), 2, 10), topology.Source{Node: 0, Weight: 1}), 1, "nothing was left"},
		"max_rounds":                     {line(capped, 2, 10), 77, "gave up"},
		"events that never hit":          {line(rare, 2, 10), rounds.MaxSimulated, "gave up"},
	} {
		if r := run(t, c.job); r.Rounds != c.rounds || deaths(r) != [3]int{} || !strings.Contains(strings.Join(r.Notes, ""), c.note) {
			t.Errorf("%s: %+v", name, r)
		}
	}
}

func TestALongTraceSumsUpRepeats(t *testing.T) {
	r, records := traced(t, line(untilDead(firstOrder, ideal, 100), 1, 10))
	repeats, last := events(records, "repeat"), records[len(records)-1]
	if len(repeats) != 1 || len(events(records, "frame"))+repeats[0].Rounds != r.Frames || last.Round != r.Rounds || last.TimeS != float64(r.Rounds-1) {
		t.Errorf("%+v, ending with %+v, for %+v", repeats, last, r)
	}
}

// diamond has one source, with a near relay "2" and a farther relay "3".
func diamond(c Config) Job {
	return only(placed(c, 12, topology.Point{}, topology.Point{X: 10, Y: 1}, topology.Point{X: 10, Y: -4}, topology.Point{X: 20}), topology.Source{Node: 3, Weight: 1})
}

func TestRebuildingAfterAFailure(t *testing.T) {
	for _, want := range []struct {
		rule        Rebuild
		lost, plans int
	}{
		{Rebuild{Kind: never}, 16, 1},
		{Rebuild{Kind: onDeath}, 1, 2},
		{Rebuild{Kind: every, Rounds: 8}, 4, 3},
	} {
		c := DefaultConfig()
		c.Rounds, c.Rebuild, c.Failures.At = 20, want.rule, []Failure{{Node: "2", Round: 5}}
		r := run(t, diamond(c))
		if r.Lost[LostDead] != want.lost || r.Delivered != 20-want.lost || r.Plans != want.plans || !r.Nodes[1].Failed || r.FirstDeath != 5 {
			t.Errorf("%s: %+v", want.rule.Kind, r)
		}
	}
}

func TestAFailureInMidFrame(t *testing.T) {
	c := DefaultConfig()
	c.Failures.At = []Failure{{Node: "2", Time: 3*time.Second + 500*time.Microsecond}}
	if r := run(t, line(c, 1, 10)); r.LastDeath != 4 || r.Delivered != 3 || r.Lost[LostDead] != 1 || r.Rounds != 10 {
		t.Errorf("%+v", r)
	}
}

func TestSourcesThatAreCutOffCountAsLost(t *testing.T) {
	c := DefaultConfig()
	c.Failures.At = []Failure{{Node: "3", Round: 4}}
	if r := run(t, line(c, 3, 10)); r.Lost[LostDead] != 1 || r.Lost[LostNoRoute] != 6 || r.Delivered != 3*3+7 {
		t.Errorf("%+v", r)
	}
}

func TestWeighingEnergySharesTheLoad(t *testing.T) {
	c := untilDead(firstOrder, ideal, 0.1)
	c.Rebuild = Rebuild{Kind: every, Rounds: 10}
	plain := run(t, diamond(c))
	c.Rebuild.WeighEnergy = true
	if weighed := run(t, diamond(c)); float64(weighed.FirstDeath) < 1.7*float64(plain.FirstDeath) {
		t.Errorf("first death in round %d, and %d without weighing", weighed.FirstDeath, plain.FirstDeath)
	}
}

func TestRandomFailuresAreGeometric(t *testing.T) {
	c := untilDead(firstOrder, ideal, math.Inf(1))
	c.Failures.Probability = 0.01
	r, sum := run(t, star(c, 1000)), 0.0
	for _, n := range r.Nodes {
		sum += float64(n.Death)
	}
	wantWithin(t, "mean life", sum/1000, 100, 10)
	wantWithin(t, "half life", float64(r.HalfDeath), 69, 10)
	if c.Failures.Probability = 1; run(t, star(c, 5)).LastDeath != 1 || r.LastDeath != r.Rounds {
		t.Errorf("the last death is in round %d of %d", r.LastDeath, r.Rounds)
	}
}

func TestSetupIsChargedForEachPlan(t *testing.T) {
	c := DefaultConfig()
	c.Rebuild = Rebuild{Kind: every, Rounds: 4}
	free := run(t, line(c, 2, 10))
	c.SetupBytes = 10
	r := run(t, line(c, 2, 10))
	// Three plans; of the four ends of the two hops, three are not the sink's.
	wantNear(t, "set-up", r.SetupJ, 3*3*80*(60e-9+50e-9))
	wantNear(t, "energy", r.Energy.Total(), free.Energy.Total()+r.SetupJ)
	if free.SetupJ != 0 || r.Frames != free.Frames {
		t.Errorf("%+v and %+v", free, r)
	}
}

// However rounds vary, a run ends in the round after its last possible death, and not before it.
func TestUntilDeadEndsWhenNoDeathIsPossible(t *testing.T) {
	for name, vary := range map[string]func(*Config){
		"periodic":    func(*Config) {},
		"events":      func(c *Config) { c.Reporting.Reset(onEvents) },
		"rare events": func(c *Config) { c.Reporting = Reporting{Kind: onEvents, RadiusM: 40, Probability: 2e-4} },
		"jitter":      func(c *Config) { c.Jitter = time.Millisecond },
		"rebuilt":     func(c *Config) { c.Rebuild = Rebuild{Kind: every, Rounds: 1} },
	} {
		c := untilDead(firstOrder, ideal, 3e-4)
		vary(&c)
		// The relay dies, and then the far source can send to nobody.
		if r := run(t, line(c, 2, 10)); r.FirstDeath == 0 || r.Nodes[2].Death != 0 || r.Rounds != r.FirstDeath+1 {
			t.Errorf("%s: the relay died in round %d, and the run ended in %d", name, r.FirstDeath, r.Rounds)
		}
	}
}

// pausing sends nothing for five rounds, and then goes straight to the sink.
type pausing struct{ job Job }

func (pausing) Start(job Job) (Planner, error) { return pausing{job}, nil }

func (p pausing) Plan(_ context.Context, s State) (Decision, error) {
	if s.Round <= 5 {
		return Decision{Plan: planner.EmptyPlan(p.job.Problem), Rounds: 6 - s.Round}, nil
	}
	return Decision{Plan: p.job.forPlanner().TreePlan([]topology.Node{-1, 0}, s.Alive)}, nil
}

func TestUntilDeadWaitsForALaterPlan(t *testing.T) {
	job := line(untilDead(unit, ideal, 30), 1, 10)
	job.Protocol = pausing{}
	if r := run(t, job); r.LastDeath != 5+3+1 {
		t.Errorf("%+v", r)
	}
}

// A trace spells out a thousand cycles, which is more rounds than it takes to give up.
func TestATraceDoesNotMakeARunGiveUp(t *testing.T) {
	job := star(untilDead(firstOrder, ideal, 1e5), 3)
	job.Protocol = PEGASIS{}
	plain := run(t, job)
	job.Trace = io.Discard
	if withTrace := run(t, job); plain.LastDeath < 1e9 || !reflect.DeepEqual(plain, withTrace) {
		t.Errorf("without a trace %+v, and with one %+v", plain, withTrace)
	}
}
