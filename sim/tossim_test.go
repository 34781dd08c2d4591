package sim

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// ctpRow is what CTP gave: means over ten seeds.
type ctpRow struct {
	deliveryPercent, hops, dataFrames, beacons, warmupBeacons, switches, joinS float64
}

func measureCTP(t *testing.T, field string, p float64) (ours ctpRow) {
	const seeds = 10
	for seed := range uint64(seeds) {
		job := peerCase{field: field, p: p, mac: csma}.job(t, seed)
		c := job.Field.config
		c.MAC.Reset(csma)
		c.MAC.Retries = 0
		job.Field, job.Protocol = must(NewField(job.Field.network, job.Problem.Sinks(), 50, c, seed)), unmergedCTP()
		r := run(t, job)
		joinS, _ := r.Routing.JoinTimeS()
		ours.deliveryPercent += 100 * delivery(r) / seeds
		ours.hops += r.TotalHops / float64(r.Delivered) / seeds
		ours.dataFrames += float64(r.Frames) / seeds
		ours.beacons += float64(r.ControlFrames) / seeds
		ours.warmupBeacons += float64(r.Warmup.ControlFrames) / seeds
		ours.switches += float64(r.Routing.ParentChanges) / seeds
		ours.joinS += joinS / seeds
	}
	return ours
}

// The peer is CTP Noe of TinyOS c4fcab72, unchanged, on the fields and traffic of [peerCase]. With -v this prints the manual's table.
func TestCTPAgreesWithTOSSIM(t *testing.T) {
	for _, c := range []struct {
		field  string
		p      float64
		tossim ctpRow
		// beaconError is the standard error of TOSSIM's mean of beacons, where it matters.
		beaconError float64
	}{
		{"line6", 1, ctpRow{100, 3, 300, 15, 111, 0, 1.8}, 0},
		{"line6", 0.8, ctpRow{100, 3, 480, 19, 117, 0, 2.0}, 3.0},
		{"grid25", 1, ctpRow{100, 4.17, 2001, 63, 449, 0, 1.7}, 0},
		{"grid25", 0.8, ctpRow{99.90, 4.19, 3185, 157, 472, 3.9, 1.8}, 17},
		{"field50", 1, ctpRow{100, 2.79, 2734, 123, 900, 0, 2.0}, 0},
		{"field50", 0.8, ctpRow{99.92, 2.77, 4296, 228, 924, 11.3, 1.9}, 19},
	} {
		t.Run(fmt.Sprint(c.field, "/", c.p), func(t *testing.T) {
			ours, peer := measureCTP(t, c.field, c.p), c.tossim
			var cells []string
			check := func(name, format string, got, want, margin float64) {
				wantWithin(t, name, got, want, margin)
				cells = append(cells, fmt.Sprintf("**"+format+"**, "+format, got, want))
			}
			check("delivery", "%.2f", ours.deliveryPercent, peer.deliveryPercent, 0.2)
			check("hops", "%.2f", ours.hops, peer.hops, 0.07*peer.hops)
			check("data frames", "%.0f", ours.dataFrames, peer.dataFrames, 0.07*peer.dataFrames)
			// On lossy links a few resets of Trickle decide, so two means of ten seeds can differ by more than 20% by chance.
			check("beacons", "%.0f", ours.beacons, peer.beacons, max(0.2*peer.beacons, 2*math.Sqrt2*c.beaconError))
			check("beacons in the warm-up", "%.0f", ours.warmupBeacons, peer.warmupBeacons, 0.2*peer.warmupBeacons)
			check("changes of parent", "%.1f", ours.switches, peer.switches, math.Inf(1))
			check("join time", "%.1f", ours.joinS, peer.joinS, math.Inf(1))
			t.Logf("| %s | %v | %s |", c.field, c.p, strings.Join(cells, " | "))
		})
	}
}
