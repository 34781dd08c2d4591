package mac_test

import (
	"math"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/mac/csma"
	"github.com/aggsim/aggsim/sim/internal/mac/ideal"
	"github.com/aggsim/aggsim/sim/internal/mac/lpl"
	"github.com/aggsim/aggsim/sim/internal/mac/mactest"
	"github.com/aggsim/aggsim/sim/internal/mac/tdma"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
)

// unsynchronised returns the MACs whose nodes can send without joining.
func unsynchronised() map[string]mac.Config {
	return map[string]mac.Config{
		"ideal": ideal.Config{BitRate: phy.BitRate, QueuePackets: 4},
		"tdma":  tdma.Config{QueuePackets: 4},
		"csma":  csma.Config{Retries: 3, QueuePackets: 4, MinBE: 3, MaxBE: 5, MaxCSMABackoffs: 4, CCAThresholdDBm: -95},
		"lpl":   lpl.Config{WakeInterval: 125 * time.Millisecond, Retries: 3, QueuePackets: 4, MinBE: 1, MaxBE: 4, CCAThresholdDBm: -95},
	}
}

func TestControlFramesAreLeftOutOfTheAccountsWhileDraining(t *testing.T) {
	for name, config := range unsynchronised() {
		setup := mactest.Setup{Network: mactest.Clique(3)}
		idle, r := mactest.New(t, config, setup), mactest.New(t, config, setup)
		r.Draining = true
		r.SendControl(0, 1, 300)
		r.SendControl(0, phy.Broadcast, 20)
		idle.Run(time.Second)
		r.Run(time.Second)
		if len(r.Arrivals) != 3 || r.Counts.ControlFrames != 0 || len(r.Records("control"))+len(r.Records("ack")) != 0 {
			t.Errorf("%s: %d arrivals, %+v, %+v", name, len(r.Arrivals), r.Counts, r.Records("control"))
		}
		for v := range int32(3) {
			got, _ := r.Nodes.Statement(v)
			if want, _ := idle.Nodes.Statement(v); got != want {
				t.Errorf("%s: node %d spent %+v, and idle %+v", name, v, got, want)
			}
		}
		r.Send(0, 1, 20)
		r.Run(time.Second)
		if a, _ := r.Nodes.Statement(0); a.Frames != 1 || len(r.Records("frame")) != 1 {
			t.Errorf("%s: data is not counted: %+v", name, a)
		}
	}
}

func TestQueuesAreBoundedExceptForPlansWithoutContention(t *testing.T) {
	for name, config := range unsynchronised() {
		for _, planned := range []bool{false, true} {
			r, taken, want := mactest.New(t, config, mactest.Setup{Network: mactest.Line(2), Planned: planned}), 0, 4
			if planned && (name == "ideal" || name == "tdma") {
				want = 9
			}
			for range 9 {
				if r.Send(1, 0, 20) != metrics.LostQueue {
					taken++
				}
			}
			queued := r.MAC.Queued(1)
			r.Run(time.Second)
			if taken != want || queued != want || len(r.Arrivals) != want || r.MAC.Queued(1) != 0 {
				t.Errorf("%s, planned %v: %d taken, %d queued and %d delivered, want %d", name, planned, taken, queued, len(r.Arrivals), want)
			}
		}
	}
}

// The longest link of a disk lies 10.9 dB above the sensitivity, and one of a tenth of its length 30 dB above that.
func TestAPacketCarriesEachReceiversStrength(t *testing.T) {
	network := mactest.Row(20, 0, 2, -20)
	for name, config := range unsynchronised() {
		for _, loss := range []float64{0, 0.05} {
			r := mactest.New(t, config, mactest.Setup{Network: network, Channel: phy.NewDisk(network, loss, -95)})
			r.Send(0, 1, 20)
			r.SendControl(0, phy.Broadcast, 20)
			r.SendControl(0, phy.Broadcast, 200)
			r.Run(time.Second)
			for _, a := range r.Arrivals {
				dBm := r.Air.Channel.RSSIDBm(a.From, a.Node, a.Moment())
				if want := map[int32]float64{1: -54.10, 2: -84.10}[a.Node]; math.Abs(dBm-want) > 0.01 || a.Moment().Frequency != phy.DefaultChannel {
					t.Errorf("%s, loss %v: %+v", name, loss, a)
				}
			}
			if len(r.Arrivals) < 3 {
				t.Errorf("%s: %d arrivals", name, len(r.Arrivals))
			}
		}
	}
}
