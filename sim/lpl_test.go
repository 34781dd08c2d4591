package sim

import (
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/topology"
)

// lplConfig spreads the moments of sensing over the wake-up interval.
func lplConfig(learn bool) Config {
	c := config(cc2420, lpl, disk)
	c.Rounds, c.Period, c.Jitter, c.MAC.LearnPhases = 4000, 10*time.Second, 5*time.Second, learn
	return c
}

func TestLPLIdleDutyCycle(t *testing.T) {
	for _, interval := range []time.Duration{125 * time.Millisecond, time.Second} {
		c := lplConfig(true)
		c.Rounds, c.MAC.WakeInterval = 10, interval
		r := run(t, only(line(c, 2, 10), topology.Source{Node: 0, Weight: 1}))
		want := 2 * 122e-6 / interval.Seconds()
		wantWithin(t, "duty cycle", r.DutyCycle, want, 1e-9)
		wantWithin(t, "energy", r.Energy.Total(), 2*100*(want*62e-3+(1-want)*1.4e-3), 1e-9)
	}
}

const (
	// The sender's six CCAs and its turnaround; a frame of one reading; that and the gap to the next copy.
	lplAccess = 5*622e-6 + 122e-6 + 192e-6
	lplFrame  = 49 * 32e-6
	lplCopy   = lplFrame + 400e-6
)

// The receiver wakes after half an interval on average, and takes the next whole copy. The sender is on all that time.
func TestLPLHopWithoutPhases(t *testing.T) {
	r := run(t, line(lplConfig(false), 1, 10))
	strobe := 0.125/2 + lplCopy/2 + lplFrame
	wantWithin(t, "latency", latency(r), lplAccess+strobe, 0.002)
	wantWithin(t, "radio on for a frame", (r.DutyCycle-2*122e-6/0.125)*10, 6*122e-6+strobe+192e-6+352e-6, 0.002)
	if r.Delivered != 4000 || r.Frames != 4000 {
		t.Errorf("%+v", r)
	}
}

// The sender sleeps until 16 ms before the phase, which it misses if it comes later than that.
func TestLPLHopWithPhases(t *testing.T) {
	r := run(t, line(lplConfig(true), 1, 10))
	wantWithin(t, "latency", latency(r), 0.125/2+0.016+lplFrame, 0.003)
	wantWithin(t, "radio on for a frame", (r.DutyCycle-2*122e-6/0.125)*10, 6*122e-6+0.016-lplAccess+lplFrame+192e-6+352e-6, lplCopy)
}

// Phases are independent, so over many fields each hop takes as long as the first.
func TestLPLLatencyGrowsByTheHop(t *testing.T) {
	c := lplConfig(false)
	c.Rounds = 2
	job, sum := only(line(c, 5, 10), topology.Source{Node: 5, Weight: 1}), 0.0
	for job.Seed = 0; job.Seed < 500; job.Seed++ {
		sum += latency(run(t, job)) / 500
	}
	wantWithin(t, "latency", sum, 5*(lplAccess+0.125/2+lplCopy/2+lplFrame)+4*(192e-6+352e-6), 0.012)
}

// A broadcast is repeated for an interval and 2.5 ms, and each neighbour takes one copy.
func TestLPLBroadcastCost(t *testing.T) {
	c := lplConfig(true)
	c.Rounds, c.Warmup = 100, 0
	job, received := only(line(c, 2, 10), topology.Source{Node: 0, Weight: 1}), 0
	job.Protocol = scriptedProtocol{
		start: func(s *Stack[int], v topology.Node) {
			if v == 1 {
				s.SetTimer(v, 0, time.Second)
			}
		},
		timer: func(s *Stack[int], v topology.Node) {
			s.Broadcast(v, "test", 32, 0)
			s.SetTimer(v, 0, 10*time.Second+time.Millisecond)
		},
		received: func(_, _ topology.Node, _ int) { received++ },
	}
	r := run(t, job)
	const copies = 65 // ⌈127.5 ms / 1.968 ms⌉
	wantNear(t, "send", r.Nodes[1].SendJ, 100*copies*lplFrame*57.42e-3)
	wantNear(t, "receive", r.Nodes[2].ReceiveJ, 100*lplFrame*62e-3)
	if received != 200 || r.ControlFrames != 100 {
		t.Errorf("%d broadcasts were received %d times", r.ControlFrames, received)
	}
}

func TestLPLSendsFragmentsInABurst(t *testing.T) {
	c := lplConfig(false)
	c.Rounds, c.ReadingBytes = 1000, 5*116
	const full = 133 * 32e-6
	first := lplAccess + 0.125/2 + (full+400e-6)/2 + full
	wantWithin(t, "latency", latency(run(t, line(c, 1, 10))), first+4*(192e-6+352e-6+640e-6+full), 0.005)
}

// At 30 m the signal is −90.45 dBm, well above the sensitivity.
func TestPlansKnowWhichLinksWakeNobody(t *testing.T) {
	for threshold, links := range map[float64]int{-91: 1, -90: 0} {
		c := config(telosB, lpl, logDistance)
		c.Channel.ShadowingDB, c.MAC.CCAThresholdDBm = 0, threshold
		job := line(c, 1, 30)
		r := run(t, job)
		warned := strings.Contains(strings.Join(r.Notes, ""), "link_cost: etx")
		if got := must(job.Field.ETXCosts()).Links(); got != links || r.Delivered != 10*links || warned != (links == 0) {
			t.Errorf("at %v dBm, %d links have an ETX: %+v", threshold, got, r)
		}
	}
}
