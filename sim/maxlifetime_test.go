package sim

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/sim/internal/lifetime"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/sim/internal/planner/maxlifetime"
	"github.com/aggsim/aggsim/topology"
)

func scheduledField(c Config, p MaxLifetime, sink topology.Point, nodes int, side, rangeM float64) Job {
	c.ReadingBytes = 250
	job := placed(c, rangeM, scattered(rand.New(rand.NewPCG(3, 7)), sink, nodes, side)...)
	job.Protocol, job.Function = p, aggregation.Constant()
	return job
}

func untilFirstDeath() Config {
	c := untilDead(firstOrder, ideal, 0.5)
	c.Rounds = UntilFirstDeath
	return c
}

func TestMaxLifetimeComesNearTheCeiling(t *testing.T) {
	for _, c := range []struct {
		f            aggregation.Function
		fusion, want float64
	}{
		{aggregation.Constant(), 0, 0.97}, {aggregation.Constant(), 5e-9, 0.93},
		{aggregation.Linear(), 5e-9, 0.9}, {aggregation.Sqrt(), 5e-9, 0.9},
	} {
		for _, sink := range []topology.Point{{X: 50, Y: 50}, {X: 50, Y: 175}} {
			config := untilFirstDeath()
			config.Radio.FusionJPerBit = c.fusion
			job := scheduledField(config, MaxLifetime{}, sink, 25, 100, math.Inf(1))
			job.Function = c.f
			if r, ceiling := run(t, job), ceilingOf(t, job); float64(r.FirstDeath) < c.want*float64(ceiling) || r.FirstDeath > ceiling {
				t.Errorf("%s, fusion %v, sink at %v: first death in round %d of at most %d",
					c.f.Name(), c.fusion, sink, r.FirstDeath, ceiling)
			}
		}
	}
}

// The search's own account of energy must be the simulator's, or nodes would die before the schedule ends.
func TestAScheduleLastsAsLongAsPlanned(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for draw := range 60 {
		job := anyProvableJob(rng)
		if c := job.Field.config; c.HopDeadline > 0 || job.Field.energy.HasStates &&
			(c.Period < 1e8 || c.Radio.SleepW > 0.01 || c.SetupBytes > 0) {
			continue // late readings go on alone, and a radio that never rests saves no sleep
		}
		job.Protocol = MaxLifetime{MaxTrees: 4}
		follower := must(maxlifetime.New(job.forPlanner(), maxlifetime.Limits{MaxTrees: 4}, &job.Field.firstSchedules))
		must(follower.Plan(t.Context(),
			planner.State{Round: 1, Alive: slices.Repeat([]bool{true}, len(job.Field.isSink)), LeftJ: job.Field.batteryJ}))
		planned := lifetime.Rounds(follower.Schedule())
		if r := run(t, job); r.FirstDeath != planned+1 || r.Plans > 4 {
			t.Errorf("draw %d: %d rounds were planned, and the first death came in round %d after %d plans",
				draw, planned, r.FirstDeath, r.Plans)
		}
	}
}

func TestExpensiveSetUpMeansFewerTrees(t *testing.T) {
	c, sink := untilFirstDeath(), topology.Point{X: 50, Y: 50}
	free := run(t, scheduledField(c, MaxLifetime{}, sink, 25, 100, 60))
	c.SetupBytes = 5000
	expensive, fixed := run(t, scheduledField(c, MaxLifetime{}, sink, 25, 100, 60)),
		run(t, scheduledField(c, MaxLifetime{MaxTrees: 1}, sink, 25, 100, 60))
	if expensive.Plans >= free.Plans || expensive.SetupJ == 0 || fixed.Plans != 1 || expensive.FirstDeath < fixed.FirstDeath {
		t.Errorf("%d plans with free set-up, else %d until round %d; %d until round %d with max_trees 1",
			free.Plans, expensive.Plans, expensive.FirstDeath, fixed.Plans, fixed.FirstDeath)
	}
}

func TestMaxLifetimeKeepsItsLimitsThroughDeaths(t *testing.T) {
	c := untilDead(firstOrder, ideal, 0.02)
	c.Failures.Probability = 0.005
	job := scheduledField(c, MaxLifetime{MaxHops: 3, MaxChildren: 4}, topology.Point{X: 50, Y: 50}, 25, 100, 45)
	r, records := traced(t, job)
	parent, children := map[int]map[string]string{}, map[int]map[string]int{}
	for _, f := range events(records, "frame") {
		if parent[f.Round] == nil {
			parent[f.Round], children[f.Round] = map[string]string{}, map[string]int{}
		}
		parent[f.Round][f.Node] = f.To
		children[f.Round][f.To]++
		if children[f.Round][f.To] > 4 {
			t.Fatalf("round %d: node %s has too many children", f.Round, f.To)
		}
	}
	for round, up := range parent {
		for v := range up {
			if _, further := up[up[up[up[v]]]]; further {
				t.Fatalf("round %d: node %s is over 3 hops away", round, v)
			}
		}
	}
	if r.HalfDeath == 0 || r.Lifespan.Undelivered || !reflect.DeepEqual(r, run(t, job)) {
		t.Errorf("the run is short, loses readings or does not repeat: %+v", r.Lifespan)
	}
	job.Protocol = MaxLifetime{MaxHops: 1}
	_, err := Run(t.Context(), job)
	wantError(t, err, "no tree can exist with max_hops 1")
}

func TestMaxLifetimeGoesRoundItsScheduleAgainWhenEventsAreRare(t *testing.T) {
	c := untilFirstDeath()
	c.BatteryJ = 0.05
	periodic := run(t, scheduledField(c, MaxLifetime{}, topology.Point{X: 25, Y: 150}, 15, 50, 200))
	c.Reporting = Reporting{Kind: "event", RadiusM: 100, Probability: 0.1}
	if r := run(t, scheduledField(c, MaxLifetime{}, topology.Point{X: 25, Y: 150}, 15, 50, 200)); r.FirstDeath < 7*periodic.FirstDeath {
		t.Errorf("the first death comes in round %d, and in round %d with a tenth of the readings", periodic.FirstDeath, r.FirstDeath)
	}
}
