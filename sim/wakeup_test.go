package sim

import (
	"math"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/mac/mactest"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// slotCharges holds microcoulombs at 3 V.
type slotCharges struct{ sendAcked, sendBroadcast, receiveAcked, receive, idle float64 }

// chargesOf measures the slots of a TSCH network that has joined and sends nothing else. Frames have n bytes before their checksum.
func chargesOf(t *testing.T, radio Radio, n int) (s slotCharges) {
	c := config(radio.Kind, tsch, disk)
	c.MAC.Channels, c.MAC.KeepAlive = 1, 24*time.Hour
	r := mactest.New(t, must(configureTSCH(&c)), mactest.Setup{
		Network: mactest.Clique(3), Sinks: []topology.Node{0}, Radio: func(m *energy.Model) { *m = radio.model(phy.BitRate) },
	})
	r.Run(time.Minute)
	for v := range topology.Node(3) {
		r.MAC.(mac.Synchronised).SetBeaconPeriod(v, 0)
	}
	r.Run(time.Minute)
	// Ten cells of the minimal schedule pass, nine of them idle.
	slot := func() (sender, receiver float64) {
		microcoulombs := func(v topology.Node) float64 { a, _ := r.Nodes.Statement(v); return a.Total() / 3 * 1e6 }
		sender, receiver = microcoulombs(1), microcoulombs(2)
		r.Run(700 * time.Millisecond)
		return microcoulombs(1) - sender - 9*s.idle, microcoulombs(2) - receiver - 9*s.idle
	}
	s.idle, _ = slot()
	s.idle /= 10
	r.Send(1, 2, n-21)
	s.sendAcked, s.receiveAcked = slot()
	r.SendControl(1, phy.Broadcast, n-15)
	s.sendBroadcast, s.receive = slot()
	return s
}

// The measurements are the regressions in TSCH-Sim's energy model.
func TestCC2650SlotsAgreeWithMeasuredCharges(t *testing.T) {
	var radio Radio
	radio.Reset(cc2650)
	radio.PowerDBm = 5
	for _, n := range []int{25, 50, 100, 125} {
		s, x := chargesOf(t, radio, n), float64(n)
		got := []float64{s.sendAcked, s.sendBroadcast, s.receiveAcked, s.receive, s.idle}
		want := []float64{36.55 + 0.345*x, 13.67 + 0.399*x, 38.34 + 0.244*x, 21.82 + 0.259*x, 21.82}
		t.Logf("%3d bytes: %.1f µC, measured %.1f", n, got, want)
		for i, margin := range []float64{0.1, 0.1, 0.1, 0.25, 0.1} {
			wantWithin(t, "charge", got[i], want[i], margin*want[i])
		}
	}
}

// dataSheet is a radio that draws 10 mA to receive, 20 mA to send, and 1 mA for its processor.
func dataSheet() Radio {
	var r Radio
	r.Reset(custom)
	r.ReceiveW, r.SendW, r.ProcessorW = 0.03, 0.06, 0.003
	r.StartUp, r.ProcessorTime = 300*time.Microsecond, time.Millisecond
	return r
}

// Times are in milliseconds. A frame takes 1.856 and an acknowledgement 0.8.
func TestEachUseOfTheRadioInASlotStartsIt(t *testing.T) {
	radio := dataSheet()
	s := chargesOf(t, radio, 50)
	wantWithin(t, "idle", s.idle, 1+10*(0.3+2.2), 0.01)
	// The processor's share of the idle cells is spread over the time asleep, of which a frame takes a little.
	wantWithin(t, "broadcast", s.sendBroadcast, 1+10*0.3+20*1.856, 0.1)
	wantWithin(t, "receive", s.receive, 1+10*(0.3+1.1+1.856), 0.1)
	wantWithin(t, "the wait for an acknowledgement", s.sendAcked-s.sendBroadcast, 10*(0.3+0.2+0.8), 0.1)
	wantWithin(t, "an acknowledgement", s.receiveAcked-s.receive, 10*0.3+20*0.8, 0.1)

	radio.StayOn = true
	on := chargesOf(t, radio, 50)
	wantWithin(t, "idle, staying on", on.idle, s.idle, 0.01)
	wantWithin(t, "send, staying on", on.sendAcked-s.sendAcked, 10*(1.1+0.8-0.3), 0.1)
	wantWithin(t, "receive, staying on", on.receiveAcked-s.receiveAcked, 10*(1-0.3), 0.1)
}

// Dunkels measured ContikiMAC's idle radio at 0.4 to 0.8%.
func TestIdleLPLStartsTheRadioForEachCCA(t *testing.T) {
	c := config(telosB, lpl, disk)
	c.Radio.StartUp = 183 * time.Microsecond
	r := run(t, only(line(c, 2, 10), topology.Source{Node: 0, Weight: 1}))
	wantWithin(t, "duty cycle", r.DutyCycle, 2*(183e-6+122e-6)/0.125, 1e-9)
}

// Node 1 receives a frame and sends one in each of ten rounds.
func TestAPlannedSlotWakesBothEnds(t *testing.T) {
	for _, planned := range []struct {
		mac              string
		wakeups, restart float64
	}{{tdma, 2, 0}, {tsch, 2, 2}} {
		ledger := func(radio Radio) Energy {
			c := config(custom, planned.mac, disk)
			c.Radio, c.Period, c.MAC.Retries = radio, 10*time.Second, 0
			if planned.mac == tsch {
				c.MAC.Schedule = "planned"
			}
			job := line(c, 2, 10)
			busy := run(t, only(job, topology.Source{Node: 2, Weight: 1})).Nodes[1]
			idle := run(t, only(job, topology.Source{Node: 0, Weight: 1})).Nodes[1]
			return Energy{ListenJ: busy.ListenJ - idle.ListenJ, SleepJ: busy.SleepJ - idle.SleepJ}
		}
		instant := dataSheet()
		instant.StartUp, instant.ProcessorTime = 0, 0
		with, without := ledger(dataSheet()), ledger(instant)
		margin := map[string]float64{tdma: 1e-9, tsch: 0.15}[planned.mac] // beacons and keep-alives differ between the runs
		startUpJ, processorJ := 10*(planned.wakeups+planned.restart)*300e-6*0.03, 10*planned.wakeups*1e-3*0.003
		wantWithin(t, planned.mac+" start-up", with.ListenJ-without.ListenJ, startUpJ, margin*startUpJ)
		wantWithin(t, planned.mac+" processor", with.SleepJ-without.SleepJ, processorJ, margin*processorJ)
	}
}

// Eight wake-ups a second keep the radio on for two CCAs and their start-ups, and the processor for a millisecond.
func TestWakeupsAloneEmptyABattery(t *testing.T) {
	c := untilDead(custom, lpl, 0.01)
	c.Radio = dataSheet()
	r := run(t, only(line(c, 1, 10), topology.Source{Node: 0, Weight: 1}))
	if want := math.Ceil(0.01 / (8 * (2*422e-6*0.03 + 1e-3*0.003))); r.FirstDeath != int(want) {
		t.Errorf("it died in round %d, want %v", r.FirstDeath, want)
	}
}
