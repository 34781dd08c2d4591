package sim

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

func TestADurationIsMetExactly(t *testing.T) {
	for _, mac := range []string{ideal, tdma, csma, lpl, tsch} {
		c := config(telosB, mac, disk)
		c.Period = 40 * time.Second
		byRounds := run(t, line(c, 3, 10))
		c.Duration = 400 * time.Second
		if r := run(t, line(c, 3, 10)); r.Energy != byRounds.Energy || r.Rounds != 10 || r.DurationS != 400 {
			t.Errorf("%s: ten periods give %+v, and ten rounds %+v", mac, r, byRounds)
		}
		c.Duration, c.Failures.At = 410*time.Second, []Failure{{Node: "2", Time: 415 * time.Second}}
		job := line(c, 3, 10)
		r := run(t, job)
		if r.Rounds != 11 || r.Delivered != 33 || r.DurationS != 410 || r.FirstDeath != 0 {
			t.Errorf("%s: %+v", mac, r)
		}
		for _, n := range r.Nodes[1:] {
			wantWithin(t, mac+": the time in all states", secondsByState(job, n), 410, 1e-6)
		}
	}
}

func TestSourcesSenseInAShortLastRoundOnlyIfTheirMomentHasCome(t *testing.T) {
	c := config(firstOrder, ideal, disk)
	c.Period, c.Jitter, c.Duration = time.Minute, time.Minute, 75*time.Second
	r, records := traced(t, star(c, 400))
	sensed := events(records, "sense")
	// 400 and a quarter of 400, within four standard deviations.
	if wantWithin(t, "readings", float64(r.Readings), 500, 35); sensed[len(sensed)-1].TimeS >= 75 || r.Delivered != r.Readings {
		t.Errorf("%d of %d readings arrive, and the last is %+v", r.Delivered, r.Readings, sensed[len(sensed)-1])
	}
}

func TestADurationTakesThePlaceOfRounds(t *testing.T) {
	c := DefaultConfig()
	c.Duration, c.Rounds = time.Hour, UntilDead
	wantError(t, c.Validate(), "one of the two")
	c.Rounds, c.Period = DefaultConfig().Rounds, time.Microsecond
	wantError(t, c.Validate(), "a billion periods")
}

// The relay receives 256 bits and sends 512 over 10 m in each round, after merging two inputs of 256.
func TestTheProjectionOfAnEvenDrainIsExact(t *testing.T) {
	c := config(firstOrder, ideal, disk)
	c.BatteryJ, c.Period = 1000, time.Minute
	r := run(t, line(c, 2, 10))
	roundJ := 256*50e-9 + 512*(50e-9+100e-12*100) + 512*5e-9
	wantNear(t, "the relay's life", r.Projection.FirstDeathS, 60*1000/roundJ)
	wantNear(t, "the leaf's life", r.Nodes[2].ProjectedS, 60*1000/(256*(50e-9+100e-12*100)))
	if p := r.Projection; p.Node != 1 || !p.Settled || r.Nodes[0].ProjectedS != 0 || len(r.Notes) > 0 {
		t.Errorf("%+v, with the notes %q", p, r.Notes)
	}
}

func TestProjectionsAgreeWithFullRuns(t *testing.T) {
	for _, mac := range []string{ideal, tdma, csma, lpl, tsch} {
		for _, protocol := range []Protocol{Follow(routing.SPT{}, nil, 1), DefaultRPL(), DefaultCTP()} {
			c := config(telosB, mac, disk)
			c.Period, c.Jitter, c.Duration, c.Channel.Loss = time.Minute, 30*time.Second, 2*time.Hour, 0.05
			simulate := func() *Result {
				job := line(c, 4, 10)
				job.Protocol = protocol
				return run(t, job)
			}
			c.BatteryJ = 12 * simulate().MaxNodeEnergyJ // about a day
			short := simulate()
			c.Duration, c.Rounds = 0, UntilFirstDeath
			full := simulate()
			wantWithin(t, mac+": the projection over the first death", short.Projection.FirstDeathS/full.Lifespan.FirstDeathS, 1, 0.03)
			wantNear(t, mac+": the projection of a run that sees the death", full.Projection.FirstDeathS, full.Lifespan.FirstDeathS)
			if !short.Projection.Settled || full.Nodes[full.Projection.Node].Death != full.FirstDeath {
				t.Errorf("%s, %T: %+v, %q; in full %+v", mac, protocol, short.Projection, short.Notes, full.Projection)
			}
		}
	}
}

func TestAnUnsettledDrainIsNamed(t *testing.T) {
	c := config(firstOrder, ideal, disk)
	c.BatteryJ = 0.5
	single, brief := c, c
	single.Rounds, brief.Duration = 1, 5*time.Minute
	onAir := line(brief, 1, 10)
	onAir.Field.config.Period, onAir.Protocol = 100*time.Millisecond, DefaultCTP()
	onAir.Field.application.Period = onAir.Field.config.Period
	onAir.Field.batteryJ[1] = 100
	for want, job := range map[string]Job{
		"only one round":      line(single, 2, 10),
		"differs by more":     distantSink(c, 1, LEACH{HeadProbability: 0.1}),
		"change its routes":   distantSink(c, 1, PEDAP{PowerAware: true, RebuildRounds: 100}),
		"of under 30 minutes": onAir,
	} {
		if r := run(t, job); r.Projection.Settled || !hasNote(r, want) {
			t.Errorf("%s: %+v, with the notes %q", want, r.Projection, r.Notes)
		}
	}
}

func TestARunThatCannotReachADeathGivesItsProjection(t *testing.T) {
	c := config(telosB, lpl, disk)
	c.Rounds, c.Period, c.Jitter, c.BatteryJ = UntilFirstDeath, time.Minute, 30*time.Second, 28_000
	long := run(t, line(c, 2, 10))
	c.BatteryJ /= 500
	short := run(t, line(c, 2, 10))
	wantWithin(t, "the projection over that of a full run, scaled", long.Projection.FirstDeathS/(500*short.Lifespan.FirstDeathS), 1, 0.01)
	if long.Rounds > 5000 || !hasNote(long, "gave up") || !long.Projection.Settled || hasNote(short, "gave up") {
		t.Errorf("after %d rounds: %q", long.Rounds, long.Notes)
	}
}

func TestAMainsNodePaysAndNeverRunsEmpty(t *testing.T) {
	c := config(firstOrder, ideal, disk)
	c.Rounds, c.BatteryJ, c.Batteries.AdvancedShare = UntilDead, 0.01, 0.5
	path := filepath.Join(t.TempDir(), "motes.csv")
	if err := os.WriteFile(path, []byte("id,x,y,battery_j\nsink,0,0,\na,10,0,mains\nb,20,0,\nc,10,10,\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	network := must(must(topology.Read(path, topology.ReadOptions{})).Network.Connect(10))
	sources := []topology.Source{{Node: 2, Weight: 1}, {Node: 3, Weight: 1}}
	job := onProblem(c, must(routing.NewProblem(network, []int32{0}, sources)))
	r := run(t, job)
	if mains := r.Nodes[1]; mains.Death != 0 || mains.ProjectedS != 0 || mains.Total() < 0.02 || !r.Exhausted || len(job.Field.Notes()) > 0 {
		t.Errorf("%+v, with the notes %q", r, job.Field.Notes())
	}
	wantNear(t, "one plain and one advanced battery", r.Nodes[2].Total()+r.Nodes[3].Total(), 0.03)
}
