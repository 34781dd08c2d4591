package csma

import (
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/mac/mactest"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
)

// The times of IEEE 802.15.4. A packet of 32 bytes takes frame.
const (
	us     = time.Microsecond
	access = 128*us + 192*us
	frame  = 49 * 32 * us
	ack    = 192*us + 352*us
)

// prompt never backs off.
func prompt() Config { return Config{Retries: 3, QueuePackets: 32, MaxCSMABackoffs: 4} }

func want[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestFramesAreAnInterframeSpaceApart(t *testing.T) {
	// A packet of 7 bytes makes a frame of 18 after its header.
	for bytes, space := range map[int]time.Duration{7: 192 * us, 8: 640 * us} {
		r, air := mactest.New(t, prompt(), mactest.Setup{Network: mactest.Line(2)}), time.Duration(bytes+17)*32*us
		r.Send(1, 0, bytes)
		r.SendControl(1, phy.Broadcast, bytes)
		r.Send(1, 0, bytes)
		r.Run(time.Second)
		want(t, "first frame", r.Arrivals[0].At, access+air)
		want(t, "after a unicast", r.Arrivals[1].At-r.Arrivals[0].At, ack+space+access+air)
		want(t, "after a broadcast", r.Arrivals[2].At-r.Arrivals[1].At, space+access+air)
	}
}

func TestAFrameIsRepeatedAfterTheWaitForItsAcknowledgement(t *testing.T) {
	network := mactest.Line(2)
	r := mactest.New(t, prompt(), mactest.Setup{Network: network, Channel: phy.NewDisk(network, 1, -95)})
	r.Send(1, 0, 32)
	r.Run(time.Second)
	want(t, "given up at", r.Reports[0].At, 4*(access+frame+864*us))
	want(t, "outcome", r.Reports[0].Outcome, metrics.LostChannel)
}

// The five backoffs are below 8, 16, 32, 32 and 32 units, and the retries stay unused.
func TestTheBackoffGrowsUntilTheFrameIsGivenUp(t *testing.T) {
	const packets = 2000
	c := prompt()
	c.MinBE, c.MaxBE, c.QueuePackets = 3, 5, packets
	r := mactest.New(t, c, mactest.Setup{Network: mactest.Line(3)})
	r.MAC.(*csma).medium.StartCarrier(2)
	for range packets {
		r.Send(1, 0, 32)
	}
	r.Run(time.Minute)
	got, mean := r.Reports[packets-1].At/packets, (7+15+3*31)*320*us/2+5*128*us
	if (got-mean).Abs() > mean/50 || slices.ContainsFunc(r.Reports, func(r mactest.Report) bool { return r.Outcome != metrics.LostBusy }) {
		t.Errorf("a packet took %v, want %v; the first has the outcome %v", got, mean, r.Reports[0].Outcome)
	}
}

// A node that is turning round to send cannot be sensed yet, and cannot hear.
func TestSendersCollideWithinTheTurnaround(t *testing.T) {
	for later, collide := range map[time.Duration]bool{192 * us: true, 193 * us: false} {
		c := prompt()
		c.Retries = 0
		r := mactest.New(t, c, mactest.Setup{Network: mactest.Clique(3)})
		r.Send(1, 0, 32)
		r.After(later, func() { r.Send(2, 0, 32) })
		r.Run(time.Second)
		want(t, "collision", r.Records("frame")[0].Cause == "collision", collide)
	}
	r := mactest.New(t, prompt(), mactest.Setup{Network: mactest.Line(2)})
	r.Send(0, 1, 32)
	r.Send(1, 0, 32)
	r.Run(time.Second)
	want(t, "frames that nodes received while they sent", len(r.Arrivals), 0)
}

// Node 1 gets a packet of its own just as it has received a frame.
func TestAnAcknowledgementGoesFirst(t *testing.T) {
	r := mactest.New(t, prompt(), mactest.Setup{Network: mactest.Line(3)})
	r.Send(2, 1, 32)
	r.After(access+frame-10*us, func() { r.Send(1, 0, 32) })
	r.Run(time.Second)
	want(t, "acknowledged at", r.Reports[0].At, access+frame+ack)
	want(t, "its own frame", r.Arrivals[1].At, access+frame+ack+192*us+access+frame)
}

// Node 1 waits for an acknowledgement that a dead node will never send, and meanwhile acknowledges a short frame of node 2.
func TestAWaitThatIsCutShortIsAFailedAttempt(t *testing.T) {
	c := prompt()
	c.Retries = 0
	r := mactest.New(t, c, mactest.Setup{Network: mactest.Line(3)})
	r.Nodes.Fail(0)
	r.Send(1, 0, 32)
	r.After(access+frame-128*us+2, func() { r.Send(2, 1, 1) })
	r.Run(time.Second)
	want(t, "arrivals", len(r.Arrivals), 1)
	want(t, "frames", r.Counts.Frames, 2)
}

// Node 2 hears node 0 well, but no link joins them.
func TestBroadcastsKeepToTheLinks(t *testing.T) {
	network := mactest.Line(3)
	channel := phy.NewLogDistance(network, phy.PathLoss{SensitivityDBm: -95, NoiseDBm: -100, Exponent: 2, Loss1mDB: 40, CutoffDB: 10})
	r := mactest.New(t, prompt(), mactest.Setup{Network: network, Channel: channel})
	r.SendControl(0, phy.Broadcast, 32)
	r.Run(time.Second)
	want(t, "arrivals", len(r.Arrivals), 1)
	want(t, "time that node 2 received", r.Time(2, energy.Receiving), frame)
}
