package sim

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// The far node sends 32 bytes over 10 m; the near one merges two readings and sends 46.
func TestThreeNodesInALineByHand(t *testing.T) {
	c := DefaultConfig()
	c.Rounds, c.HeaderBytes, c.BatteryJ = 3, 4, 1
	job := line(c, 2, 10)
	job.Function = aggregation.Sqrt()
	r := run(t, job)
	const perBit = 50e-9 + 100e-12*10*10
	near, far := r.Nodes[1], r.Nodes[2]
	wantNear(t, "far send", far.SendJ, 3*36*8*perBit)
	wantNear(t, "far total", far.Total(), far.SendJ)
	wantNear(t, "near receive", near.ReceiveJ, 3*36*8*50e-9)
	wantNear(t, "near fusion", near.FusionJ, 3*2*32*8*5e-9)
	wantNear(t, "near send", near.SendJ, 3*50*8*perBit)
	wantNear(t, "busiest", r.MaxNodeEnergyJ, near.Total())
	wantNear(t, "latency", latency(r), (36+50)*32e-6)
	if r.Rounds != 3 || r.Frames != 6 || r.Delivered != 6 || r.FirstDeath != 0 || r.HasIdleEnergy || !r.HasFusionEnergy || len(r.Notes) > 0 {
		t.Errorf("result %+v", r)
	}
}

func TestTwoRayChangesLawAtTheCrossover(t *testing.T) {
	for metres, amplifier := range map[float64]float64{87: 10e-12 * 87 * 87, 88: 0.0013e-12 * 88 * 88 * 88 * 88} {
		r := run(t, line(config(twoRay, ideal, disk), 1, metres))
		wantNear(t, "energy", r.Energy.Total(), 10*256*(50e-9+amplifier))
	}
}

func TestUnitEnergyIsThePlansCost(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	functions := []aggregation.Function{aggregation.Constant(), aggregation.Sqrt(), aggregation.Linear(), aggregation.Min(3)}
	for _, entry := range routing.NewRegistry().Entries() {
		if entry.Name == "file" || entry.Name == "exec" {
			continue
		}
		for draw := range 24 {
			p := fixture.Small(t, rng, fixture.Shape{Nodes: 14, Sources: 7, Weight: 1 + draw%3*4, Sinks: 1 + draw%2*2})
			f := functions[draw%len(functions)]
			plan := must(routing.Build(t.Context(), entry.New(), p, routing.Env{Rand: rng, Function: f}))
			c := config(unit, []string{ideal, ideal, tdma}[draw%3], disk)
			c.Rounds, c.HeaderBytes, c.Jitter = 3, 7, time.Duration(draw/12)*time.Millisecond
			job := onProblem(c, p)
			job.Protocol, job.Function = Follow(nil, plan, 0), f
			r, cost := run(t, job), p.Profile(plan).Cost(f)
			if !near(r.Energy.Total(), 3*cost) || !near(r.Cost, cost) || r.Delivered != 3*p.Weight() || r.Plan != plan {
				t.Fatalf("%s, draw %d: energy %v and cost %v for a plan of cost %v; %d of %d readings", entry.Name, draw, r.Energy.Total(), r.Cost, cost, r.Delivered, 3*p.Weight())
			}
		}
	}
}

func TestAPlanMayPassThroughTheSink(t *testing.T) {
	p := fixture.Problem(t, []topology.Link{{U: 0, V: 1, Cost: 2}, {U: 0, V: 2, Cost: 5}}, topology.Source{Node: 1, Weight: 1}, topology.Source{Node: 2, Weight: 1})
	job := onProblem(config(unit, ideal, disk), p)
	job.Function = aggregation.Constant()
	job.Protocol = Follow(nil, &routing.Plan{Stops: []routing.Stop{{Node: 0, Parent: -1}, {Node: 2, Parent: 0, Demand: 1}, {Node: 0, Parent: 1}, {Node: 1, Parent: 2, Demand: 1}}}, 0)
	r := run(t, job)
	if r.Nodes[1].SendJ != 20 || r.Nodes[2].ReceiveJ != 50 || r.Nodes[2].SendJ != 50 {
		t.Errorf("ledgers %+v", r.Nodes)
	}
	wantNear(t, "latency", latency(r), 3*32*32e-6)
}

func TestEnergyCostsAreWhatARunCharges(t *testing.T) {
	p := fixture.Field(t, rand.New(rand.NewPCG(2, 2)), 150, 30)
	for _, radio := range []string{firstOrder, twoRay, cc2420} {
		c := config(radio, ideal, disk)
		c.Rounds, c.Radio.FusionJPerBit, c.Radio.SleepW = 1, 0, 0
		job := onProblem(c, p)
		job.Problem = must(routing.NewProblem(must(job.Field.EnergyCosts()), p.Sinks(), p.Sources()))
		r := run(t, job)
		wantNear(t, radio, r.Energy.Total(), 256*job.Problem.Profile(r.Plan).Cost(job.Function))
	}
}

func TestStopsOnOneNodeShareItsRadio(t *testing.T) {
	job := line(DefaultConfig(), 2, 10)
	job.Protocol = MTE{}
	job = only(job, topology.Source{Node: 1, Weight: 3}, topology.Source{Node: 2, Weight: 1})
	// The near node sends its own three readings for 3 units of time, and then the far one's for 1.
	wantNear(t, "latency", latency(run(t, job)), (3*3+4)/4.0*32*32e-6)
}

func TestWithoutPositionsCostStandsForMetres(t *testing.T) {
	p := fixture.Problem(t, []topology.Link{{U: 0, V: 1, Cost: 30}}, topology.Source{Node: 1, Weight: 2})
	job := onProblem(DefaultConfig(), p)
	wantNear(t, "send", run(t, job).Energy.SendJ, 10*512*(50e-9+100e-12*900))
	if notes := job.Field.Notes(); len(notes) != 1 || !strings.Contains(notes[0], "metres") {
		t.Errorf("notes %q", notes)
	}
}

func TestARoundLongerThanThePeriod(t *testing.T) {
	c := config(firstOrder, ideal, disk)
	slow := run(t, line(c, 8, 10))
	c.Period = time.Millisecond
	fast := run(t, line(c, 8, 10))
	if fast.Delivered != 80 || fast.Energy != slow.Energy || fast.TotalLatencyS != slow.TotalLatencyS ||
		fast.Overruns != 10 || len(fast.Notes) != 1 || slow.Overruns != 0 {
		t.Errorf("%+v", fast)
	}
	// Under CSMA one sender needs 4.768 ms a frame on average, and its queue overflows.
	c = config(firstOrder, csma, disk)
	c.Rounds, c.Period, c.ReadingBytes = 20_000, 2*time.Millisecond, 50
	r := run(t, line(c, 1, 10))
	wantWithin(t, "delivery", delivery(r), 2/4.768, 0.005)
	wantWithin(t, "latency", latency(r), 32*4.768e-3, 0.005)
	if r.Lost[LostQueue] != r.Lost.Total() {
		t.Errorf("lost %v", r.Lost)
	}
}

// The clock wraps round after 584 of these rounds.
func TestManyRoundsOfALongPeriod(t *testing.T) {
	const year = 365 * 24 * time.Hour
	for mac, rounds := range map[string]int{ideal: 1_000_000, csma: 3000} {
		c := config(cc2420, mac, disk)
		c.Rounds, c.Jitter = rounds, time.Millisecond
		short := run(t, line(c, 2, 10))
		c.Period = year
		long := run(t, line(c, 2, 10))
		if long.TotalLatencyS != short.TotalLatencyS || long.Delivered != short.Delivered || long.Frames != short.Frames || long.Overruns > 0 {
			t.Errorf("%s: a period of a second gives %+v, one of a year %+v", mac, short, long)
		}
		watts := map[string]float64{ideal: 1.4e-3, csma: 62e-3}[mac]
		wantWithin(t, mac+" mean power", long.Energy.Total()/2/float64(rounds)/year.Seconds(), watts, 1e-9)
	}
}

func TestRoundsAllocateNothing(t *testing.T) {
	for _, mac := range []string{ideal, tdma, csma} {
		allocations := func(rounds int) float64 {
			c := config(cc2420, mac, logDistance)
			c.Rounds, c.Jitter = rounds, time.Millisecond
			job := line(c, 6, 20)
			return testing.AllocsPerRun(1, func() { run(t, job) })
		}
		if few, many := allocations(100), allocations(2100); many > few+20 {
			t.Errorf("%s: %v allocations in 100 rounds, %v in 2,100", mac, few, many)
		}
	}
}

func TestRunHonoursItsContext(t *testing.T) {
	c := config(firstOrder, csma, disk)
	c.Rounds = 1_000_000_000
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := Run(ctx, line(c, 3, 10)); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestBadJobsAreRefused(t *testing.T) {
	plan := func(stops ...routing.Stop) func(*Job) {
		return func(j *Job) { j.Protocol = Follow(nil, &routing.Plan{Stops: stops}, 0) }
	}
	root := routing.Stop{Parent: -1}
	for want, spoil := range map[string]func(*Job){
		"needs a Field":          func(j *Job) { j.Field = nil },
		"needs a Function":       func(j *Job) { j.Function = aggregation.Function{} },
		"not those of the field": func(j *Job) { j.Problem = line(DefaultConfig(), 3, 10).Problem },
		"gave no plan":           func(j *Job) { j.Protocol = Follow(nil, nil, 0) },
		"no link joins":          plan(root, routing.Stop{Node: 2, Demand: 1}),
		"is no sink":             plan(root, routing.Stop{Node: 1, Parent: -1, Demand: 1}),
		"not an earlier stop":    plan(root, routing.Stop{Node: 1, Parent: 1, Demand: 1}),
		"has 1 to give":          plan(root, routing.Stop{Node: 1, Demand: 2}),
		"not among":              plan(root, routing.Stop{Node: 9}),
		"at most 1":              func(j *Job) { j.Protocol = LEACH{HeadProbability: 2} },
		"too large to count":     func(j *Job) { j.Field.energy.Amplifier = math.MaxFloat64 },
		"over 73 years": func(j *Job) {
			c := DefaultConfig()
			c.ReadingBytes = 1e9
			*j = only(line(c, 2, 10), topology.Source{Node: 2, Weight: 1e9})
		},
	} {
		job := line(DefaultConfig(), 2, 10)
		spoil(&job)
		_, err := Run(t.Context(), job)
		wantError(t, err, want)
	}
}

func BenchmarkMillionNodes(b *testing.B) {
	job := onProblem(DefaultConfig(), fixture.Field(b, rand.New(rand.NewPCG(3, 3)), 1_000_000, 65_536))
	job.Protocol, job.Function = Follow(nil, must(FirstPlan(b.Context(), job)), 0), aggregation.Sqrt()
	for b.Loop() {
		must(Run(b.Context(), job))
	}
}
