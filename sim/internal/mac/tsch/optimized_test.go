package tsch

import (
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/mac/mactest"
	"github.com/aggsim/aggsim/topology"
)

// optimizedLine returns a line of four whose last node has a reading in each minute, and a function that runs rounds.
func optimizedLine(t *testing.T, driftPPM float64) (r *rig, rounds func(int)) {
	c := config("optimized")
	c.DriftPPM, c.Traffic = driftPPM, Traffic{Period: time.Minute, Delivery: 0.999}
	r = newRig(t, c, mactest.Line(4))
	r.Run(15 * time.Minute)
	o, transfers := r.MAC.(*optimized), []mac.Transfer{{Next: -1, Readings: 1}}
	for v := range topology.Node(3) {
		transfers = append(transfers, mac.Transfer{From: v + 1, To: v, Next: v, Bytes: 20, Readings: 1})
	}
	if _, err := o.Schedule(t.Context(), transfers, 0); err != nil {
		t.Fatal(err)
	}
	return r, func(n int) {
		for range n {
			delay := o.Delay()
			for _, x := range transfers[1:] {
				r.After(delay+x.Start, func() { r.Send(x.From, x.To, x.Bytes); o.Open(&x) })
			}
			r.Run(time.Minute)
		}
	}
}

func TestOptimizedNodesRejoinAfterAParentRestarts(t *testing.T) {
	for _, ppm := range []float64{0, 40} {
		r, rounds := optimizedLine(t, ppm)
		rounds(2)
		r.m.leave(1)
		r.loses = func(from, to topology.Node, _ bool, _ int) bool { return from == 1 || to == 1 }
		rounds(12)
		want(t, "the child has left", r.m.radios[2].joined, false)
		r.loses = nil
		rounds(60)
		before := len(r.Records("ack"))
		rounds(5)
		want(t, "acknowledgements in five rounds", len(r.Records("ack"))-before, 15)
		want(t, "keep-alives", len(r.frames("keep-alive")), 0)
	}
}

func TestOptimizedCellsHopAndEndWithTheirRound(t *testing.T) {
	r, rounds := optimizedLine(t, 0)
	r.loses = func(from, _ topology.Node, ack bool, _ int) bool { return from == 0 && ack }
	rounds(3)
	want(t, "frames without an acknowledgement", len(by(1, r.frames(""))), 3)
	want(t, "queued", r.m.Queued(1), 0)
	r.loses = nil
	rounds(7)
	channels := map[int]bool{}
	for _, f := range by(1, r.frames("")) {
		channels[f.Channel] = true
	}
	want(t, "channels", len(channels), 4)
}
