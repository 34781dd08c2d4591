package mac_test

import (
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/mac/csma"
	"github.com/aggsim/aggsim/sim/internal/mac/ideal"
	"github.com/aggsim/aggsim/sim/internal/mac/lpl"
	"github.com/aggsim/aggsim/sim/internal/mac/mactest"
	"github.com/aggsim/aggsim/sim/internal/mac/tdma"
	"github.com/aggsim/aggsim/sim/internal/phy"
)

// unsynchronised returns the MACs whose nodes can send without joining.
func unsynchronised() map[string]mac.Config {
	return map[string]mac.Config{
		"ideal": ideal.Config{BitRate: phy.BitRate},
		"tdma":  tdma.Config{},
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
