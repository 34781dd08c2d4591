package agent_test

import (
	"slices"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
	"github.com/aggsim/aggsim/sim/internal/agent/agenttest"
)

// trickle returns a started timer of 1 to 8 s, and the times at which it transmits.
func trickle(t *testing.T, seed uint64, redundancy int) (*agenttest.Host, *agent.Trickle, *[]time.Duration) {
	h, sent := agenttest.New(t, 1, seed), new([]time.Duration)
	timer := agent.NewTrickle(h, time.Second, 8*time.Second, redundancy, func(agent.Node) { *sent = append(*sent, h.Now()) })
	timer.Reset(0)
	return h, timer, sent
}

func TestTrickleTransmitsInTheSecondHalfOfIntervalsThatDouble(t *testing.T) {
	ends := []time.Duration{0, 1, 3, 7, 15, 23, 31}
	var shares []float64
	for seed := range uint64(50) {
		h, timer, sent := trickle(t, seed, 0)
		doubled := 0
		timer.Doubled = func(agent.Node) { doubled++ }
		h.Run(31*time.Second + 1)
		if len(*sent) != 6 || doubled != 6 {
			t.Fatalf("transmissions at %v in %d intervals, want 6 of each", *sent, doubled)
		}
		for i, at := range *sent {
			shares = append(shares, (at.Seconds()-float64(ends[i]))/float64(ends[i+1]-ends[i]))
		}
	}
	if low, high := slices.Min(shares), slices.Max(shares); low < 0.5 || low > 0.52 || high < 0.98 || high >= 1 {
		t.Errorf("transmissions came from %v to %v of their intervals", low, high)
	}
}

func TestTrickleIsSilentAfterHearingEnoughInThatInterval(t *testing.T) {
	for _, c := range []struct{ redundancy, heard, want int }{{2, 1, 2}, {2, 2, 1}, {1, 1, 1}, {0, 100, 2}} {
		h, timer, sent := trickle(t, 1, c.redundancy)
		for range c.heard {
			timer.Consistent(0)
		}
		if h.Run(3 * time.Second); len(*sent) != c.want {
			t.Errorf("%+v: %d transmissions in two intervals", c, len(*sent))
		}
	}
}

func TestTrickleResetsOnlyFromALongerInterval(t *testing.T) {
	h, timer, sent := trickle(t, 1, 0)
	for range 9 {
		h.Run(110 * time.Millisecond)
		timer.Reset(0)
	}
	if h.Run(11 * time.Millisecond); len(*sent) != 1 || timer.Interval(0) != 2*time.Second {
		t.Fatalf("resets in the least interval: transmissions at %v, and then an interval of %v", *sent, timer.Interval(0))
	}
	timer.Reset(0)
	if h.Run(time.Second - 1); len(*sent) != 2 || timer.Interval(0) != time.Second {
		t.Errorf("a reset in the second interval: transmissions at %v, and an interval of %v", *sent, timer.Interval(0))
	}
}

func TestAStoppedTrickleIsSilent(t *testing.T) {
	h, timer, sent := trickle(t, 1, 0)
	timer.Stop(0)
	if h.Run(time.Minute); len(*sent) > 0 || timer.Interval(0) != 0 {
		t.Errorf("transmissions at %v, and an interval of %v", *sent, timer.Interval(0))
	}
}
