package lpl

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/mac/mactest"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// The figures of the manual, for a packet of 32 bytes.
const (
	us, ms   = time.Microsecond, time.Millisecond
	interval = 125 * ms
	cca      = 122 * us
	// access is the time from a sender's first CCA to its first copy.
	access   = 5*622*us + cca + 192*us
	copyTime = 49 * 32 * us
	copyStep = copyTime + 400*us
	ackTime  = 192*us + 352*us
)

func defaults() Config {
	return Config{
		WakeInterval: interval, LearnPhases: true, Retries: 7, QueuePackets: 16, MinBE: 1, MaxBE: 4, MaxBackoffs: 5, CCAThresholdDBm: -95,
	}
}

// lossy is a disk on which a test sets how each node's frames fare.
type lossy struct {
	phy.Channel
	delivery []float64
}

func (c lossy) Receivers(u topology.Node, at phy.Moment, scratch *phy.Receivers) phy.Receivers {
	r := c.Channel.Receivers(u, at, scratch)
	r.CommonProbability = c.delivery[u]
	return r
}

type rig struct {
	*mactest.Rig
	lossy
	mac *lpl
}

// newRig returns nodes that all hear each other, and wake at the given phases.
func newRig(t *testing.T, c Config, phases ...time.Duration) rig {
	network := mactest.Clique(len(phases))
	channel := lossy{phy.NewDisk(network, 0, -95), slices.Repeat([]float64{1}, len(phases))}
	r := mactest.New(t, c, mactest.Setup{Network: network, Channel: channel})
	m := r.MAC.(*lpl)
	for v, phase := range phases {
		m.nodes[v].phase = phase
	}
	return rig{r, channel, m}
}

// strobes returns how many copies each data frame had so far, with a part of one counted whole.
func (r rig) strobes() (copies []int) {
	for _, f := range r.Records("frame") {
		copies = append(copies, int(math.Ceil(f.AirS/copyStep.Seconds()-1e-6)))
	}
	return copies
}

func want[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func wantNear(t *testing.T, what string, got, want, margin time.Duration) {
	t.Helper()
	if (got - want).Abs() > margin {
		t.Errorf("%s: got %v, want %v ± %v", what, got, want, margin)
	}
}

func TestAWakeUpIsTwoCCAsInEachInterval(t *testing.T) {
	c := defaults()
	c.WakeInterval = 500 * ms
	r := newRig(t, c, 0)
	r.Run(10 * time.Second)
	wantNear(t, "radio on", r.OnTime(0), 20*2*cca, 1)
}

func TestPhasesAreUniformForSinksToo(t *testing.T) {
	const nodes = 1000
	setup := mactest.Setup{Network: mactest.Line(nodes)}
	for v := range topology.Node(nodes) {
		setup.Sinks = append(setup.Sinks, v)
	}
	var fifths [5]int
	for _, n := range mactest.New(t, defaults(), setup).MAC.(*lpl).nodes {
		fifths[5*n.phase/interval]++
	}
	if slices.Min(fifths[:]) < 160 {
		t.Errorf("phases by fifths of the interval: %v", fifths)
	}
}

// The receiver wakes at 50 ms, during the 24th copy, and takes the next.
func TestAUnicastIsRepeatedUntilItIsAcknowledged(t *testing.T) {
	r := newRig(t, defaults(), 50*ms, 100*ms)
	r.Send(1, 0, 32)
	r.Run(time.Second)
	arrives := access + 24*copyStep + copyTime
	want(t, "arrival", r.Arrivals[0].At, arrives)
	want(t, "report", r.Reports[0].At, arrives+ackTime)
	want(t, "frames", r.Counts.Frames, 1)
	want(t, "sending", r.Time(1, energy.Sending), 25*copyTime)
	wantNear(t, "sender's listening", r.Time(1, energy.Listening), 8*2*cca+6*cca+24*400*us+192*us, 2)
	wantNear(t, "receiver on", r.OnTime(0), 7*2*cca+arrives+ackTime-50*ms, 2)
}

func TestAStrobeLastsAnIntervalAndAMargin(t *testing.T) {
	const copies = 65 // ⌈127.5 ms / 1.968 ms⌉
	c := defaults()
	c.Retries = 0
	unanswered, broadcast := newRig(t, c, 50*ms, 0), newRig(t, c, 10*ms, 0, 120*ms)
	unanswered.delivery[1] = 0
	unanswered.Send(1, 0, 32)
	broadcast.SendControl(1, phy.Broadcast, 32)
	for _, r := range []rig{unanswered, broadcast} {
		r.Run(time.Second)
		want(t, "sending", r.Time(1, energy.Sending), copies*copyTime)
		want(t, "report", r.Reports[0].At, access+copies*copyStep)
	}
	want(t, "outcome", unanswered.Reports[0].Outcome, metrics.LostChannel)
	want(t, "receivers of the broadcast", len(broadcast.Arrivals), 2)
	want(t, "broadcasts", broadcast.Counts.ControlFrames, 1)
}

func TestShortFramesArePadded(t *testing.T) {
	r := newRig(t, defaults(), 50*ms, 0)
	r.Send(1, 0, 1)
	r.Run(time.Second)
	want(t, "bytes with the header of 6", r.Records("frame")[0].Bytes, 6+43)
}

func TestALearnedPhaseShortensTheStrobe(t *testing.T) {
	for _, learn := range []bool{true, false} {
		c := defaults()
		c.LearnPhases, c.Retries = learn, 0
		r := newRig(t, c, 50*ms, 0)
		r.Send(1, 0, 32)
		r.Run(time.Second)
		r.delivery[1] = 0
		r.Send(1, 0, 32)
		r.Run(time.Second)
		begins, copies := time.Second, 65
		if met := access + 24*copyStep; learn {
			begins, copies = time.Second+met-16*ms, 9 // ⌈16.7 ms / 1.968 ms⌉
		}
		want(t, "end of the second strobe", r.Reports[1].At, begins+access+time.Duration(copies)*copyStep)
	}
}

func TestAPhaseIsForgotten(t *testing.T) {
	// Failures that are 8 s apart have lasted 30 s at the fifth.
	for apart, failures := range map[time.Duration]int{time.Second: 16, 8 * time.Second: 5} {
		c := defaults()
		c.Retries = 0
		r := newRig(t, c, 50*ms, 0)
		for range failures + 2 {
			r.Send(1, 0, 32)
			r.Run(apart)
			r.delivery[1] = 0
		}
		if got := r.strobes()[1:]; !slices.Equal(got, append(slices.Repeat([]int{9}, failures), 65)) {
			t.Errorf("failures %v apart had %v copies", apart, got)
		}
	}
}

func TestABystanderStaysOnForAWholeCopy(t *testing.T) {
	r := newRig(t, defaults(), 50*ms, 100*ms, 20*ms)
	r.Send(1, 0, 32)
	r.Run(time.Second)
	wantNear(t, "bystander on", r.OnTime(2), 7*2*cca+access+9*copyStep+copyTime-20*ms, 2)
	want(t, "arrivals", len(r.Arrivals), 1)
}

// Of the copies that start after the wake-up, the sixth ends 12.06 ms after it, and the seventh beyond 12.5 ms.
func TestAReceiverTriesDamagedCopiesForAWhile(t *testing.T) {
	c := defaults()
	c.Retries = 0
	r := newRig(t, c, 50*ms, 0)
	r.delivery[1] = 0
	r.Send(1, 0, 32)
	r.Run(time.Second)
	want(t, "receiving", r.Time(0, energy.Receiving), 7*copyTime)
}

func TestAReceiverStaysAwakeForTheNextFrame(t *testing.T) {
	r := newRig(t, defaults(), 50*ms, 0, 100*ms)
	r.Send(1, 0, 32)
	r.Send(1, 0, 32)
	r.Send(1, 2, 32)
	r.Run(time.Second)
	want(t, "second frame after the first", r.Arrivals[1].At-r.Arrivals[0].At, ackTime+640*us+copyTime)
	wantNear(t, "frame for another neighbour", r.Arrivals[2].At, 100*ms+copyTime+copyStep/2, copyStep/2)
}

func TestALostAcknowledgementGivesNoDuplicate(t *testing.T) {
	r := newRig(t, defaults(), 50*ms, 0)
	r.delivery[0] = 0
	r.Send(1, 0, 32)
	r.Run(time.Minute)
	want(t, "arrivals", len(r.Arrivals), 1)
	want(t, "attempts", r.Reports[0].Attempts, 8)
	want(t, "outcome", r.Reports[0].Outcome, metrics.LostChannel)
}

func TestTheBackoffDoublesUpToItsLimit(t *testing.T) {
	const packets = 200
	r := newRig(t, defaults(), 50*ms, 0)
	r.delivery[1] = 0
	for range packets {
		r.Send(1, 0, 32)
		r.Run(20 * time.Second)
	}
	frames := r.Records("frame")
	for failures, window := range []time.Duration{2, 4, 8, 16, 16, 16, 16} {
		var sum, longest time.Duration
		for i := range packets {
			before, after := frames[8*i+failures], frames[8*i+failures+1]
			wait := time.Duration((after.TimeS-after.AirS-before.TimeS)*1e9) - access
			sum, longest = sum+wait, max(longest, wait)
		}
		window *= interval
		wantNear(t, "mean backoff", sum/packets, window/2, window/12)
		wantNear(t, "longest backoff", longest, window-window/40, window/40)
	}
}

// Each of the 8 attempts has 6 tries, and each try ends at its first CCA.
func TestSixBusyChannelsAreOneAttempt(t *testing.T) {
	r := newRig(t, defaults(), 50*ms, 0, 0)
	r.mac.medium.StartCarrier(2)
	r.Send(1, 0, 32)
	r.Run(100 * time.Second)
	want(t, "outcome", r.Reports[0].Outcome, metrics.LostBusy)
	wantNear(t, "radio on", r.OnTime(1), 800*2*cca+8*6*cca, 2)
	want(t, "frames", r.Counts.Frames, 0)
}

// Another sender starts after the fifth of the six CCAs.
func TestTheLastCCAStillDefers(t *testing.T) {
	r := newRig(t, defaults(), 50*ms, 0, 0)
	r.Send(1, 0, 32)
	r.After(4*622*us+1, func() { r.mac.medium.StartCarrier(2) })
	r.Run(time.Second)
	want(t, "frames", r.Counts.Frames, 0)
}

// Both senders pass their CCAs, 100 µs apart. The first senses the second after one copy.
func TestAUnicastEndsOnSensingAnotherSender(t *testing.T) {
	c := defaults()
	c.Retries = 0
	r := newRig(t, c, 50*ms, 0, 0)
	r.Send(1, 0, 32)
	r.After(100*us, func() { r.Send(2, 0, 32) })
	r.Run(time.Second)
	first := r.Records("frame")[0]
	if first.Node != "2" || first.Cause != "collision" || r.strobes()[0] != 1 {
		t.Errorf("first strobe: %+v", first)
	}
	want(t, "arrivals without a retry", len(r.Arrivals), 2)
}

// The second sender passes its CCAs before the first starts, and then finds the channel busy in its own first gap.
func TestABroadcastIsNotBrokenOff(t *testing.T) {
	r := newRig(t, defaults(), 50*ms, 0, 0)
	r.SendControl(1, phy.Broadcast, 32)
	r.After(100*us, func() { r.Send(2, 0, 32) })
	r.Run(10 * time.Second)
	want(t, "sending of the broadcast", r.Time(1, energy.Sending), 65*copyTime)
	want(t, "copies of the first unicast", r.strobes()[0], 1)
}

func TestABusyRoomLosesNothing(t *testing.T) {
	const senders = 12
	r := mactest.New(t, defaults(), mactest.Setup{Network: mactest.Clique(senders + 1), Seed: 3})
	for range 20 {
		for v := range topology.Node(senders) {
			r.Send(v+1, 0, 32)
		}
		r.Run(time.Minute)
	}
	want(t, "arrivals", len(r.Arrivals), 20*senders)
}

// The signal is −80 dBm at the addressee and −89 dBm at a bystander.
func TestOnlyFramesThatReachTheThresholdWakeANode(t *testing.T) {
	network := mactest.Row(100, 0, 10, 20)
	channel := phy.NewLogDistance(network, phy.PathLoss{SensitivityDBm: -95, NoiseDBm: -100, Exponent: 3, Loss1mDB: 50, CutoffDB: 10})
	for threshold, woken := range map[float64][2]bool{-90: {true, true}, -85: {true, false}, -79: {false, false}} {
		c := defaults()
		c.CCAThresholdDBm = threshold
		r := mactest.New(t, c, mactest.Setup{Network: network, Channel: channel})
		m := r.MAC.(*lpl)
		m.nodes[1].phase, m.nodes[2].phase = 50*ms, 20*ms
		r.Send(0, 1, 32)
		r.Run(time.Second)
		want(t, "woken", [2]bool{len(r.Arrivals) > 0, r.OnTime(2) > 8*2*cca}, woken)
	}
}

// With no retries, the five backoffs between six busy channels are below 2, 4, 8, 16 and 16 intervals.
func TestTheBackoffGrowsWithBusyChannelsToo(t *testing.T) {
	const packets = 500
	c := defaults()
	c.Retries, c.QueuePackets = 0, packets
	r := newRig(t, c, 50*ms, 0, 0)
	r.mac.medium.StartCarrier(2)
	for range packets {
		r.Send(1, 0, 32)
	}
	r.Run(time.Hour)
	wantNear(t, "time for a packet", r.Reports[packets-1].At/packets, 23*interval, interval)
}

// The receiver's first CCA comes just before the first copy, and its second senses it.
func TestTheSecondCCAOfAWakeUpCounts(t *testing.T) {
	r := newRig(t, defaults(), access-600*us, 0)
	r.Send(1, 0, 32)
	r.Run(time.Second)
	want(t, "arrival", r.Arrivals[0].At, access+copyTime)
}

// Two hidden senders repeat their frames, so the receiver senses energy and makes out no frame. It gives up after ten CCA periods.
func TestAReceiverSleepsSoonerOnNoise(t *testing.T) {
	c := defaults()
	c.Retries = 0
	r := mactest.New(t, c, mactest.Setup{Network: mactest.Line(3)})
	m := r.MAC.(*lpl)
	m.nodes[1].phase = 50 * ms
	m.medium.StartCarrier(2)
	r.Send(0, 1, 32)
	r.Run(time.Second)
	wantNear(t, "radio on", r.OnTime(1)-7*2*cca, 6220*us+copyStep/2, copyStep/2)
	want(t, "outcome", r.Reports[0].Outcome, metrics.LostCollision)
}

// The radio starts for each of the six CCAs and for each copy, but the turnaround and the gaps bound that time.
func TestASenderStartsItsRadioForEachCCAAndCopy(t *testing.T) {
	listening := func(startUp time.Duration) time.Duration {
		setup := mactest.Setup{Network: mactest.Line(2), Radio: func(m *energy.Model) { m.StartUp = startUp }}
		r := mactest.New(t, defaults(), setup)
		r.SendControl(1, phy.Broadcast, 32)
		r.Run(time.Second)
		return r.Time(1, energy.Listening)
	}
	wantNear(t, "at 100 µs", listening(100*us)-listening(0), (8*2+6+1+64)*100*us, 2)
	wantNear(t, "at 450 µs", listening(450*us)-listening(0), (8*2+6)*450*us+192*us+64*400*us, 2)
}

// Node 1 starts its CCAs between the copy that it has received and its acknowledgement, when the channel is clear.
func TestANodeDoesNotSendWhileItReceives(t *testing.T) {
	r := newRig(t, defaults(), 100*ms, 50*ms, 0)
	r.Send(2, 1, 32)
	r.After(access+24*copyStep+copyTime+us, func() { r.Send(1, 0, 32) })
	r.Run(time.Second)
	want(t, "start of its strobe", time.Duration(math.Round((r.Records("frame")[1].TimeS-r.Records("frame")[1].AirS)*1e9)),
		access+24*copyStep+copyTime+ackTime+access)
}
