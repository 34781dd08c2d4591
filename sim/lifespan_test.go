package sim

import (
	"context"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/topology"
)

// Of four sources in a row the last fails, which cuts nobody off, and then the first.
func TestSourcesThatAreCutOffAreToldApart(t *testing.T) {
	c := untilDead(firstOrder, ideal, 100)
	c.Period, c.Failures.At = time.Minute, []Failure{{Node: "5", Round: 3, Time: 30 * time.Second}, {Node: "2", Round: 6, Time: 15 * time.Second}}
	want := Lifespan{FirstDeathS: 150, HalfDeathS: 315, Partition: 6, PartitionS: 315, HalfDisconnected: 6, AllDisconnected: 6, SourcesCutOff: 2}
	for rounds, last := range map[int]int{UntilFirstDeath: 3, UntilPartition: 6, UntilDead: 7, 10: 10} {
		c.Rounds = rounds
		r := run(t, line(c, 4, 10))
		want := want
		if want.ReadingsCutOff = 2 * (last - 6); rounds == UntilFirstDeath {
			want = Lifespan{FirstDeathS: 150}
		}
		if r.Rounds != last || r.Lifespan != want || r.Exhausted != (rounds == UntilDead) || r.Delivered != r.Readings-want.ReadingsCutOff {
			t.Errorf("rounds %d: %d were run, with %+v", rounds, r.Rounds, r.Lifespan)
		}
	}
	c.Channel.Loss = 0.5
	if !run(t, line(c, 4, 10)).Lifespan.Undelivered {
		t.Error("no loss was noticed")
	}
}

// Each state of a curve must be the end of a run of that many rounds.
func TestCurvesAgreeWithShorterRuns(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for draw := range 40 {
		job := anyJob(t, rng, oneOf(rng, firstOrder, unit, cc2420), oneOf(rng, ideal, tdma), disk, draw%4 > 0)
		if job.Field.config.Rounds, job.KeepCurve = 50+rng.IntN(200)*(1+min(draw%4, 1)*3), true; draw%8 == 1 {
			job = distantSink(untilDead(firstOrder, ideal, 2), 1, PEGASIS{})
			job = only(job, job.Problem.Sources()[:7]...)
			job.KeepCurve = true
		}
		curve := run(t, job).Curve
		if job.Trace = io.Discard; !reflect.DeepEqual(run(t, job).Curve, curve) || len(curve) > 128+1 {
			t.Fatalf("draw %d: a trace changes the curve, or its %d states are too many", draw, len(curve))
		}
		for range 3 {
			state := curve[1+rng.IntN(len(curve)-1)]
			job.Field.config.Rounds, job.Trace, job.KeepCurve = state.Round, nil, false
			r, want := run(t, job), RoundState{Round: state.Round}
			if r.Overruns > 0 && job.Field.config.MAC.Kind == tdma {
				continue // the shorter run goes on until its last schedule has ended
			}
			living := must(job.forPlanner().LivingLinks(aliveIn(r), func(_, _ topology.Node, cost float64) float64 { return cost }))
			distance, _ := living.ShortestPaths(job.Problem.Sinks()...)
			for v, n := range r.Nodes {
				if n.Death > 0 || job.Field.isSink[v] {
					continue
				}
				if want.Alive++; !math.IsInf(distance[v], 1) {
					want.Connected++
				}
				if !math.IsInf(n.LeftJ, 1) {
					want.LeftJ += n.LeftJ
				}
			}
			wantWithin(t, "energy left", state.LeftJ, want.LeftJ, 1e-9*curve[0].LeftJ)
			if want.LeftJ, want.Delivered = state.LeftJ, r.Delivered; state != want {
				t.Fatalf("draw %d: the curve has %+v, and a run that ends there %+v", draw, state, want)
			}
		}
	}
}

func aliveIn(r *Result) (alive []bool) {
	for _, n := range r.Nodes {
		alive = append(alive, n.Death == 0)
	}
	return alive
}

func TestTheCurveOfABillionRoundsIsShort(t *testing.T) {
	job := line(untilDead(firstOrder, ideal, 1e5), 2, 10)
	job.KeepCurve = true
	r := run(t, job)
	if half := r.Curve[len(r.Curve)/2]; r.Rounds < 1e9 || len(r.Curve) <= 128/2 || len(r.Curve) > 128+1 || half.Delivered != 2*half.Round {
		t.Errorf("%d states for %d rounds, among them %+v", len(r.Curve), r.Rounds, half)
	}
}

func TestProgressRisesThroughARun(t *testing.T) {
	for _, rounds := range []int{2000, UntilDead, UntilFirstDeath} {
		c := untilDead(firstOrder, ideal, 1)
		c.Rounds = rounds
		job := distantSink(c, 1, LEACH{})
		var told []float64
		job.Progress = func(done float64) { told = append(told, done) }
		if run(t, job); len(told) < 5 || !slices.IsSorted(told) || told[0] > 0.1 || told[len(told)-1] < 0.85 || told[len(told)-1] > 1 {
			t.Errorf("rounds %d: %.2f", rounds, told)
		}
	}
}

func TestBatteriesByNode(t *testing.T) {
	batteries := func(change func(*Config)) []float64 {
		c := DefaultConfig()
		change(&c)
		return distantSink(c, 1, nil).Field.batteryJ[1:]
	}
	wantNear(t, "2,500 mAh at 3 V", batteries(func(c *Config) { c.Batteries.CapacityMAh = 2500 })[0], 27_000)
	few, many := batteries(func(c *Config) { *c = twoLevels(0.1, 3) }), batteries(func(c *Config) { *c = twoLevels(0.3, 3) })
	var fewJ, manyJ, drawnJ float64
	drawn := batteries(func(c *Config) { c.Batteries.RangeJ = []float64{1, 3} })
	for v := range few {
		if fewJ, manyJ, drawnJ = fewJ+few[v], manyJ+many[v], drawnJ+drawn[v]; few[v] > many[v] || drawn[v] < 1 || drawn[v] > 3 {
			t.Errorf("node %d has %v, %v and %v J", v+1, few[v], many[v], drawn[v])
		}
	}
	if fewJ != 65 || manyJ != 95 || math.Abs(drawnJ-200) > 20 || slices.Max(drawn)-slices.Min(drawn) < 1.8 {
		t.Errorf("%v, %v and %v J in all", fewJ, manyJ, drawnJ)
	}
}

// forever gives a new plan in every round, so that nothing proves that the rounds repeat.
type forever struct{ job Job }

func (forever) Start(job Job) (Planner, error) { return forever{job}, nil }

func (f forever) Plan(_ context.Context, s State) (Decision, error) {
	return Decision{Plan: f.job.forPlanner().TreePlan([]topology.Node{-1, 0, 0}, s.Alive), Rounds: 1}, nil
}

func TestARunEndsWhenOnlyUnlimitedBatteriesAreLeft(t *testing.T) {
	job := star(untilDead(firstOrder, ideal, 1e-3), 2)
	job.Protocol, job.Field.batteryJ[2] = forever{}, math.Inf(1)
	if r := run(t, job); r.FirstDeath == 0 || r.Rounds > r.FirstDeath+1 || !r.Exhausted {
		t.Errorf("%d rounds, with the only possible death in round %d", r.Rounds, r.FirstDeath)
	}
}

func twoLevels(share, extra float64) Config {
	c := DefaultConfig()
	c.BatteryJ, c.Batteries.AdvancedShare, c.Batteries.AdvancedExtra = 0.5, share, extra
	return c
}
