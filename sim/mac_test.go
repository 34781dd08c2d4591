package sim

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// With no backoff, 250 bytes take frames of 116, 116 and 18 at known moments.
func TestCSMAFragmentsByHand(t *testing.T) {
	c := config(firstOrder, csma, disk)
	c.Rounds, c.ReadingBytes, c.MAC.MinBackoffExponent = 1, 250, 0
	job := line(c, 1, 10)
	job.KeepFrames = true
	r := run(t, job)
	const µs = time.Microsecond
	const step = (128 + 192 + 133*32 + 192 + 352 + 640) * µs
	want := []Frame{
		{1, 0, 320 * µs, (320 + 133*32) * µs, 1, false},
		{1, 0, step + 320*µs, step + (320+133*32)*µs, 1, false},
		{1, 0, 2*step + 320*µs, 2*step + (320+35*32)*µs, 1, false},
	}
	if !slices.Equal(r.FirstFrames, want) {
		t.Errorf("frames %v, want %v", r.FirstFrames, want)
	}
	wantNear(t, "latency", latency(r), want[2].End.Seconds())
	wantNear(t, "send", r.Energy.SendJ, (133+133+35)*8*60e-9)
	wantNear(t, "receive", r.Energy.ReceiveJ, 3*11*8*50e-9)
}

func TestOneLostFragmentLosesTheMessage(t *testing.T) {
	c := config(firstOrder, tdma, disk)
	c.Rounds, c.ReadingBytes, c.Channel.Loss = 20_000, 3*116, 0.2
	r := run(t, line(c, 1, 10))
	wantWithin(t, "delivery", delivery(r), 0.8*0.8*0.8, 0.012)
	wantWithin(t, "frames", float64(r.Frames)/20_000, 1+0.8+0.8*0.8, 0.02)
}

func TestDuplicatesCountOnce(t *testing.T) {
	c := config(firstOrder, csma, measured)
	c.Channel.Path = writeFile(t, "2 1 1\n") // no acknowledgement comes back
	r, records := traced(t, line(c, 1, 10))
	repeats := slices.DeleteFunc(records, func(r record) bool { return r.Outcome != "duplicate" })
	if r.Delivered != 10 || r.Frames != 40 || len(repeats) != 30 || latency(r) > 0.005 {
		t.Errorf("%d duplicates in %+v", len(repeats), r)
	}
}

// Two senders start together. If they hear each other they collide only when
// they draw the same of 8 backoffs; if not, whenever their frames overlap.
func TestHiddenTerminalsCollide(t *testing.T) {
	c := config(firstOrder, csma, disk)
	c.Rounds, c.MAC.Retries, c.ReadingBytes = 20_000, 0, 116
	ends := []topology.Point{{}, {X: -10}, {X: 10}}
	job := placed(c, 25, ends...)
	job.Protocol = Direct{}
	heard := run(t, job)
	if lost := float64(heard.Lost[LostCollision]) / 40_000; lost < 0.115 || lost > 0.16 {
		t.Errorf("senders in range lose %.3f to collisions; equal backoffs make 0.125, and acknowledgements a little more", lost)
	}
	// A frame lasts 13 backoff units, so hidden senders always overlap.
	if hidden := run(t, placed(c, 10, ends...)); hidden.Lost[LostCollision] != 40_000 {
		t.Errorf("hidden senders lost %v", hidden.Lost)
	}
}

func TestCC2420StatesByHand(t *testing.T) {
	const air, ack, wake = 49 * 32e-6, 352e-6, 194e-6
	for mac, want := range map[string]Energy{
		ideal: {SendJ: 42.24e-3 * 32 * 32e-6, ReceiveJ: 62e-3 * 32 * 32e-6, SleepJ: 1.4e-3 * (1 - 2*32*32e-6)},
		tdma:  {SendJ: 42.24e-3 * air, ReceiveJ: 62e-3 * air, ListenJ: 62e-3 * 2 * wake, SleepJ: 1.4e-3 * (1 - 2*air - 2*wake)},
		csma:  {SendJ: 42.24e-3 * (air + ack), ReceiveJ: 62e-3 * (air + ack), ListenJ: 62e-3 * (1 - 2*air - 2*ack)},
	} {
		c := config(cc2420, mac, disk)
		c.Radio.PowerDBm = -7
		r := run(t, only(line(c, 2, 10), topology.Source{Node: 2, Weight: 1}))
		relay := r.Nodes[1]
		wantNear(t, mac+" send", relay.SendJ, 10*want.SendJ)
		wantNear(t, mac+" receive", relay.ReceiveJ, 10*want.ReceiveJ)
		wantNear(t, mac+" listen", relay.ListenJ, 10*want.ListenJ)
		wantNear(t, mac+" sleep", relay.SleepJ, 10*want.SleepJ)
		if !r.HasIdleEnergy {
			t.Error("the cc2420 has no idle energy")
		}
	}
}

func TestTDMAParentListensToAnEmptySlot(t *testing.T) {
	c := config(cc2420, tdma, disk)
	c.Failures.At, c.Rebuild.Kind = []Failure{{Node: "3"}}, never
	wantNear(t, "listen", run(t, line(c, 2, 10)).Nodes[1].ListenJ, 10*62e-3*(194e-6+192e-6+194e-6))
}

// The frames are checked against the geometry, not against the scheduler's own tables.
func TestTDMAFramesNeverCollide(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for draw := range 24 {
		c := config(cc2420, tdma, oneOf(rng, disk, logDistance))
		c.Rounds, c.Jitter, c.MAC.Retries = 1, oneOf(rng, 0, 5*time.Millisecond), draw%3
		c.Channel.Loss, c.Channel.ShadowingDB, c.Radio.PowerDBm, c.Channel.CutoffDB = 0.1*float64(draw%3), 0, -7, 0
		job := onProblem(c, fixture.Field(t, rng, 200, 60))
		job.Protocol, job.KeepFrames = Follow(oneOf[routing.Strategy](rng, routing.SPT{}, routing.Matching{}), nil, 1), true
		job.Function = oneOf(rng, aggregation.Linear(), function("spatial(20)"), bumpy(1, 9, 2, 30, 1, 1))
		r := run(t, job)
		hears := func(from, to int32) bool {
			_, linked := job.Field.network.Cost(from, to)
			return from == to || linked || c.Channel.Kind == logDistance && job.Field.length(from, to) < math.Pow(10, 38/24.0)
		}
		together := 0
		for i, a := range r.FirstFrames {
			for _, b := range r.FirstFrames[:i] {
				if a.Start >= b.End || b.Start >= a.End {
					continue
				}
				if together++; a.From == b.From || hears(a.From, b.To) || hears(b.From, a.To) {
					t.Fatalf("draw %d: %+v and %+v collide", draw, a, b)
				}
			}
		}
		if together == 0 || r.Lost.Total() != r.Lost[LostChannel] || draw%3 == 0 && r.Delivered != 60 {
			t.Errorf("draw %d: %d pairs of frames share their time, and %v readings are lost", draw, together, r.Lost)
		}
	}
}

func TestTDMAStarHasNoGaps(t *testing.T) {
	const senders, slot = 100, 194e-6 + 49*32e-6
	wantWithin(t, "latency", latency(run(t, star(config(cc2420, tdma, disk), senders))), slot*(senders+1)/2, 1e-6)
}

// Two fragments with one retry each cross with probability (1 − loss²)². One retry for both would give 0.5.
func TestEachFragmentHasItsOwnRetries(t *testing.T) {
	c := config(firstOrder, tdma, disk)
	c.Rounds, c.ReadingBytes, c.Channel.Loss, c.MAC.Retries = 10_000, 2*116, 0.5, 1
	wantWithin(t, "delivery", delivery(run(t, line(c, 1, 10))), 0.75*0.75, 0.015)
}

// The sender has a second frame waiting when its first is acknowledged.
func TestInterframeSpaceDependsOnTheFrame(t *testing.T) {
	for payload, space := range map[int]time.Duration{7: 192 * time.Microsecond, 8: 640 * time.Microsecond} {
		c := config(firstOrder, csma, disk)
		c.Rounds, c.ReadingBytes, c.MAC.MinBackoffExponent = 1, payload, 0
		job := line(c, 1, 10)
		twice := &routing.Plan{Stops: []routing.Stop{{Node: 0, Parent: -1}, {Node: 1, Demand: 1}, {Node: 1, Demand: 1}}}
		job = only(job, topology.Source{Node: 1, Weight: 2})
		job.Protocol, job.KeepFrames = Follow(nil, twice, 0), true
		frames := run(t, job).FirstFrames
		if gap, want := frames[1].Start-frames[0].End, (192+352+128+192)*time.Microsecond+space; gap != want {
			t.Errorf("%d bytes: %v between the frames, want %v", payload, gap, want)
		}
	}
}

// A hidden sender overlaps every frame. If it is far weaker than the noise the link is to blame, and if it is strong, the collision.
func TestLossesAreBlamedOnWhatDidMoreHarm(t *testing.T) {
	for name, c := range map[string]struct {
		own, other float64
		want       Cause
	}{"weak link": {88, 300, LostChannel}, "strong interferer": {45, 42, LostCollision}} {
		config := config(firstOrder, csma, logDistance)
		config.Rounds, config.MAC.Retries, config.MAC.MinBackoffExponent, config.ReadingBytes = 300, 0, 0, 116
		config.Channel.ShadowingDB, config.Channel.CutoffDB, config.Radio.SensitivityDBm = 0, 20, -110
		job := placed(config, 1000, topology.Point{}, topology.Point{X: c.own}, topology.Point{X: -c.other})
		job.Protocol = Direct{}
		_, records := traced(t, job)
		causes := map[string]int{}
		for _, r := range events(records, "frame") {
			if r.Node == "2" && r.Outcome == "lost" {
				causes[r.Cause]++
			}
		}
		if len(causes) != 1 || causes[c.want.String()] < 50 {
			t.Errorf("%s: frames were lost to %v", name, causes)
		}
	}
}

func TestAMACFilledInByHandNeedsNoQueue(t *testing.T) {
	c := config(firstOrder, tdma, disk)
	c.MAC = MAC{Kind: tdma}
	job := under(DefaultRPL(), line(c, 2, 10))
	if r := run(t, job); r.Delivered != 20 {
		t.Errorf("%+v", r)
	}
}
