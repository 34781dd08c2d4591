package sim

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func hasNote(r *Result, part string) bool {
	return slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, part) })
}

// secondsByState returns the time that a node's ledger has paid for, under a radio with states.
func secondsByState(job Job, n Ledger) float64 {
	model := &job.Field.energy
	return n.SendJ/(model.Send*job.Field.link.Framing.BitRate) + (n.ReceiveJ+n.ListenJ)/model.ListenW + n.SleepJ/model.SleepW
}

// With jitter as long as the period, the last readings arrive well after the last round.
func TestAllStrategiesPayForTheSameTime(t *testing.T) {
	for _, mac := range []string{ideal, tdma, csma, lpl, tsch} {
		for _, protocol := range []Protocol{nil, DefaultRPL(), DefaultTAG()} {
			c := config(telosB, mac, disk)
			c.Rounds, c.Period, c.Jitter, c.Warmup = 5, 20*time.Second, 20*time.Second, 10*time.Minute
			job := line(c, 4, 10)
			if protocol != nil {
				job.Protocol = protocol
			}
			r, records := traced(t, job)
			if r.DurationS != 100 || r.Delivered != 20 {
				t.Errorf("%s, %T: %d readings arrive in %v s", mac, protocol, r.Delivered, r.DurationS)
			}
			for _, n := range r.Nodes[1:] {
				wantWithin(t, mac+": the time in all states", secondsByState(job, n), 100, 1e-6)
			}
			if control := events(records, "control"); len(control) > 0 && control[len(control)-1].TimeS > 700 {
				t.Errorf("%s, %T: a control frame counts after the end: %+v", mac, protocol, control[len(control)-1])
			}
		}
	}
}

// A reading of 20 kB is on the air for 0.64 s, and the node next to the sink must pass on six of them in a second.
func TestOverloadShowsAsLosses(t *testing.T) {
	unmerged := DefaultRPL()
	unmerged.Merge = false
	for _, mac := range []string{ideal, tdma, csma, lpl} {
		for _, protocol := range []Protocol{MTE{}, unmerged} {
			c := config(telosB, mac, disk)
			c.Rounds, c.ReadingBytes = 6, 20_000
			job := line(c, 6, 10)
			job.Protocol = protocol
			r := run(t, job)
			if r.DurationS != 6 || delivery(r) > 0.5 {
				t.Errorf("%s, %T: %d of %d readings arrive in %v s; lost %v", mac, protocol, r.Delivered, r.Readings, r.DurationS, r.Lost)
			}
			if mac != csma && (r.Lost[LostQueue] == 0 || !hasNote(r, "lost_queue")) { // under csma they collide first
				t.Errorf("%s, %T: the notes are %q", mac, protocol, r.Notes)
			}
			for _, n := range r.Nodes[1:] {
				wantWithin(t, mac+": the time in all states", secondsByState(job, n), 6, 1e-6)
			}
		}
	}
}

func TestQueuesThatControlFramesFillAreNoted(t *testing.T) {
	c := config(firstOrder, tdma, disk)
	c.Warmup, c.MAC.QueueMessages = 10*time.Second, 4
	chatty := DefaultRPL()
	chatty.DIOIntervalMin, chatty.DIODoublings = time.Millisecond, 0
	job := line(c, 3, 10)
	job.Protocol = chatty
	if r := run(t, job); r.Lost[LostQueue] == 0 || !hasNote(r, "overloaded") {
		t.Errorf("lost %v, with the notes %q", r.Lost, r.Notes)
	}
}

func TestARunShorterThanItsFramesPaysForNoMoreThanItsDuration(t *testing.T) {
	for _, duration := range []time.Duration{3 * time.Millisecond, 1001 * time.Millisecond} {
		c := config(telosB, ideal, disk)
		c.Duration = duration
		job := line(c, 6, 10)
		job.Protocol = MTE{}
		r := run(t, job)
		for _, n := range r.Nodes[1:] {
			wantWithin(t, "the time in all states", secondsByState(job, n), duration.Seconds(), 1e-8)
		}
		if lost := r.Lost[LostQueue]; lost > 0 != (duration < c.Period) {
			t.Errorf("%d readings are lost in %v", lost, duration)
		}
	}
}

func TestAScheduleLongerThanThePeriod(t *testing.T) {
	// One frame of 32 + 17 bytes, after a wake-up of 194 µs, has a slot of 1.762 ms. So a period of 1 ms loses each second round.
	c := config(firstOrder, tdma, disk)
	c.Period = time.Millisecond
	if r := run(t, line(c, 1, 10)); r.Delivered != 5 || r.Lost[LostQueue] != 5 || r.DurationS != 0.01 || !hasNote(r, "schedule is longer") {
		t.Errorf("%+v", r)
	}
	// The wait for jitter is no part of the schedule, which may run on into the next round.
	c.Period, c.Jitter = 2*time.Millisecond, 2*time.Millisecond
	if r := run(t, line(c, 1, 10)); r.Delivered != 10 || r.DurationS != 0.02 || r.Overruns != 10 {
		t.Errorf("%+v", r)
	}
}
