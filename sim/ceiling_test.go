package sim

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

func ceilingOf(t testing.TB, job Job) int {
	t.Helper()
	round, whyNot, err := FirstDeathAtMost(t.Context(), job)
	if err != nil || whyNot != "" {
		t.Fatal(err, whyNot)
	}
	return round
}

// anyProvableJob draws a small job, with every setting that the bound covers at random.
func anyProvableJob(rng *rand.Rand) Job {
	kind, _ := reflect.TypeFor[Radio]().FieldByName("Kind")
	radio, nodes := oneOf(rng, append(strings.Split(kind.Tag.Get("enum"), ","), firstOrder)...), 2+rng.IntN(8)
	c := untilDead(radio, ideal, math.Inf(1))
	c.Rounds, c.Period = UntilFirstDeath, oneOf(rng, 100*time.Millisecond, time.Millisecond)
	c.ReadingBytes, c.HeaderBytes, c.SetupBytes = oneOf(rng, 3, 32, 150), oneOf(rng, 0, 0, 40), oneOf(rng, 0, 0, 20)
	c.HopDeadline, c.Jitter = oneOf(rng, 0, 0, 0, time.Microsecond), oneOf(rng, 0, 0, 0, c.Period/2)
	if radio == custom {
		c.Radio.SendW, c.Radio.ReceiveW = 0.04, 0.03
	}
	c.Radio.FusionJPerBit *= oneOf(rng, 0.0, 1, 30)
	c.Radio.SleepW *= oneOf(rng, 0.0, 1, 100)
	c.Rebuild.Reset("every")
	c.Rebuild.Rounds, c.Rebuild.WeighEnergy = 5, true
	joules := map[string]float64{unit: 2000, firstOrder: 1e-4 * float64(c.ReadingBytes), twoRay: 1e-4 * float64(c.ReadingBytes)}[radio]
	if joules == 0 { // a radio that is charged by time
		joules = 3e-3 + 1e-4*float64(c.ReadingBytes)
		// It loses the frames that do not fit in a period, and the bound is for runs that lose none.
		c.Period += time.Duration(8*nodes*(c.ReadingBytes+c.HeaderBytes+c.SetupBytes)) * 32 * time.Microsecond
	}
	c.Batteries.RangeJ = []float64{joules, joules * oneOf(rng, 1.0, 3)}
	network := must(must(topology.New(topology.Parts{Positions: scattered(rng, topology.Point{X: -20}, nodes, 70)})).Connect(math.Inf(1)))
	sinks, all := oneOf(rng, []int32{0}, []int32{0, 1}), rng.IntN(2) == 0
	var sources []topology.Source
	for v := range int32(nodes + 1) {
		if v == 2 || all || rng.IntN(2) > 0 {
			sources = append(sources, topology.Source{Node: v, Weight: oneOf(rng, 1, 1, 1, 3)})
		}
	}
	return Job{
		Field: must(NewField(network, sinks, math.Inf(1), c, rng.Uint64())), Problem: must(routing.NewProblem(network, sinks, sources)),
		Function: oneOf(rng, aggregation.Constant(), aggregation.Sqrt(), aggregation.Linear(), aggregation.Log(), aggregation.Min(2)),
		Seed:     rng.Uint64(),
	}
}

func TestNoProtocolOutlivesTheCeiling(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	protocols := []Protocol{
		Follow(routing.SPT{}, nil, 1), Follow(routing.Matching{}, nil, 1), Follow(routing.FRT{}, nil, 1),
		Direct{}, MTE{}, MTE{NearestHop: true},
		LEACH{HeadProbability: 0.3}, defaultHEED(), SEP{HeadProbability: 0.3}, DEEC{HeadProbability: 0.3}, PEGASIS{},
		PEDAP{PowerAware: true, RebuildRounds: 1}, MaxLifetime{MaxTrees: 1}, MaxLifetime{},
	}
	var shares []float64
	for draw := range 40 {
		job := anyProvableJob(rng)
		ceiling, latest := ceilingOf(t, job), 0
		for _, job.Protocol = range protocols {
			r := run(t, job)
			latest = max(latest, r.FirstDeath)
			if r.FirstDeath == 0 || r.FirstDeath > ceiling || r.Lifespan.Undelivered {
				t.Fatalf("draw %d: the ceiling is %d, and %T has its first death in round %d: %+v",
					draw, ceiling, job.Protocol, r.FirstDeath, job.Field.config)
			}
		}
		shares = append(shares, float64(latest)/float64(ceiling))
	}
	slices.Sort(shares)
	if shares[len(shares)/2] < 0.93 {
		t.Errorf("the best protocols reach these shares of the ceiling: %.2f", shares)
	}
}

func TestTheCeilingHoldsOnTheAir(t *testing.T) {
	c := untilDead(firstOrder, ideal, 0.05)
	c.Rounds = UntilFirstDeath
	job := line(c, 3, 10)
	job.Protocol, job.KeepCurve = DefaultRPL(), true
	r := run(t, job)
	if r.FirstDeath == 0 || r.FirstDeath > ceilingOf(t, job) || r.Lifespan.Undelivered ||
		r.Lifespan.OtherLinks || r.Rounds != r.FirstDeath {
		t.Errorf("the ceiling is %d, and the first death in round %d: %+v", ceilingOf(t, job), r.FirstDeath, r.Lifespan)
	}
	if first, last := r.Curve[0], r.Curve[len(r.Curve)-1]; first.Connected != 3 ||
		!near(first.LeftJ+r.Warmup.EnergyJ, 0.15) || last.Connected != 0 {
		t.Errorf("the curve goes from %+v to %+v", first, last)
	}
}

func TestTheCeilingOfALineIsExact(t *testing.T) {
	// The relay receives 32 bytes and sends 64 over 10 m.
	const roundJ = 8 * (32*50e-9 + 64*60e-9)
	c := untilDead(firstOrder, ideal, 1000*roundJ)
	c.Radio.FusionJPerBit = 0
	if job := line(c, 2, 10); ceilingOf(t, job) != 1001 || run(t, job).FirstDeath != 1001 {
		t.Errorf("the ceiling is %d", ceilingOf(t, job))
	}
	c = untilDead(cc2420, ideal, 10)
	if job := line(c, 2, 10); ceilingOf(t, job) != run(t, job).FirstDeath {
		t.Errorf("with sleep the ceiling is %d, and the first death in round %d", ceilingOf(t, job), run(t, job).FirstDeath)
	}
}

func TestThereIsNoCeilingWhereNoneIsProven(t *testing.T) {
	events, spatial := untilDead(firstOrder, ideal, 1), line(untilDead(firstOrder, ideal, 1), 2, 10)
	events.Reporting.Reset("event")
	spatial.Function = function("spatial(10)")
	for want, job := range map[string]Job{
		"no battery can run out":                             line(DefaultConfig(), 2, 10),
		"the bound is proven for the ideal MAC only":         line(untilDead(firstOrder, tdma, 1), 2, 10),
		"the bound is proven for periodic reporting only":    line(events, 2, 10),
		"the bound is proven for canonical functions only":   spatial,
		"no battery is proven to run out within 10¹² rounds": line(untilDead(firstOrder, ideal, 1e12), 2, 10),
	} {
		if round, whyNot, err := FirstDeathAtMost(t.Context(), job); round != 0 || whyNot != want || err != nil {
			t.Errorf("got round %d, %q and %v; want %q", round, whyNot, err, want)
		}
	}
}
