package energy

import (
	"math"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
)

// oneNode returns a sink and a node whose radio draws 10 W to listen and 1 W to sleep, in a round of 100 s.
func oneNode(batteryJ float64) *Nodes {
	k := &kernel.Kernel{Round: 1, Span: 100 * time.Second, Period: 100 * time.Second}
	return New(k, Model{ListenW: 10, SleepW: 1, HasStates: true}, []bool{true, false}, []float64{math.Inf(1), batteryJ})
}

func wantAccount(t *testing.T, n *Nodes, sendJ, listenJ, sleepJ, onS float64) {
	t.Helper()
	a, _ := n.Statement(1)
	got, want := [...]float64{a.Joules[Sending], a.Joules[Listening], a.Joules[Sleeping], a.OnNS / 1e9}, [...]float64{sendJ, listenJ, sleepJ, onS}
	for i := range got {
		if math.Abs(got[i]-want[i]) > 1e-6 {
			t.Fatalf("joules to send, listen and sleep, and seconds on: got %v, want %v", got, want)
		}
	}
}

func TestFramesTakeThePlaceOfSleepAndOfTheListeningThatTheyDisplace(t *testing.T) {
	n := oneNode(math.Inf(1))
	n.SetListening(1, 0.1)
	n.Send(1, 60, 3*time.Second)
	n.Displace(1, time.Second)
	n.EndRound(true)
	wantAccount(t, n, 60, 9*10, 100-9-3, 9+3)
}

func TestIdlingEmptiesABatteryAtAKnownMoment(t *testing.T) {
	n := oneNode(110)
	n.SetListening(1, 0.5)
	n.EndRound(true)
	if wantAccount(t, n, 0, 100, 10, 10); len(n.Deaths) != 1 || (n.Deaths[0].At-20*time.Second).Abs() > time.Microsecond {
		t.Errorf("110 J at 5.5 W give the deaths %+v", n.Deaths)
	}
}

func TestANodeThatCannotPaySpendsWhatItHasAndDies(t *testing.T) {
	n := oneNode(5)
	if n.Send(1, 6, time.Second) || n.Lives(1) || !n.Send(0, 1e9, time.Second) {
		t.Error("the node must die, and the sink must not")
	}
	wantAccount(t, n, 5, 0, 0, 0)
}

func TestFramesAfterTheEndTakeThePlaceOfIdleTime(t *testing.T) {
	for _, c := range []struct{ listening, listenJ, sleepJ, onS float64 }{{0, 0, 70, 30}, {1, 700, 0, 100}, {0.8, 700, 0, 100}} {
		n := oneNode(math.Inf(1))
		n.SetListening(1, c.listening)
		n.EndRound(true)
		n.kernel.Span = 0
		n.StartDrain(100e9)
		n.Send(1, 600, 30*time.Second)
		if n.Saturated() {
			t.Fatal("30 s of 100 saturate the radio")
		}
		n.Send(1, 1420, 71*time.Second)
		if wantAccount(t, n, 600, c.listenJ, c.sleepJ, c.onS); !n.Saturated() {
			t.Error("101 s of 100 do not saturate the radio")
		}
	}
}
