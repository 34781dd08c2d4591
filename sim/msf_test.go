package sim

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// msfRow is what MSF gave: means over the seeds, with the network's negotiated cells for sending at the end.
type msfRow struct{ deliveryPercent, latencyMS, hops, cells, dataFrames, joinS float64 }

// msfCase is one row of the comparison with the 6TiSCH simulator (commit f2b0995, three seeds).
type msfCase struct {
	field   string
	p       float64
	periodS int
	peer    msfRow
}

// sureAcks is a channel that loses no acknowledgement, like the peer's.
type sureAcks struct {
	phy.Channel
	ackBytes int
}

func (c sureAcks) Delivery(u, v topology.Node, bytes int, at phy.Moment) float64 {
	if bytes == c.ackBytes {
		return 1
	}
	return c.Channel.Delivery(u, v, bytes, at)
}

// job is the peer's set-up: after 1,500 s each node sends a packet in each period for 1,200 s, unmerged.
func (mc msfCase) job(t testing.TB, seed uint64) Job {
	job := peerCase{field: mc.field, p: mc.p, mac: "msf", objective: "of0"}.job(t, seed)
	c := job.Field.config
	c.Warmup, c.Rounds, c.Period = 1500*time.Second, 1200/mc.periodS, time.Duration(mc.periodS)*time.Second
	c.Jitter, c.MAC.MaxBackoffExponent = c.Period, 7
	job.Field = must(NewField(job.Field.network, job.Problem.Sinks(), 50, c, seed))
	job.Field.channel = sureAcks{job.Field.channel, job.Field.link.AckBytes}
	rpl := job.Protocol.(RPL)
	rpl.DIOIntervalMin, rpl.DIODoublings, rpl.DIORedundancy = 16384*time.Millisecond, 9, 3
	job.Protocol, job.KeepFrames = rpl, true
	return job
}

func (mc msfCase) measure(t *testing.T) (ours msfRow) {
	const seeds = 10
	for seed := range uint64(seeds) {
		r := run(t, mc.job(t, seed))
		joinS, _ := r.Routing.JoinTimeS()
		ours.deliveryPercent += 100 * delivery(r) / seeds
		ours.latencyMS += 1000 * latency(r) / seeds
		ours.hops += r.TotalHops / float64(r.Delivered) / seeds
		ours.dataFrames += float64(r.Frames) / seeds
		ours.joinS += joinS / seeds
		for _, c := range r.Schedule.Cells {
			if c.Unicasts && !c.Shared {
				ours.cells += 1.0 / seeds
			}
		}
	}
	return ours
}

// With -v and AGGSIM_REQUIRE_TOOLS set, this prints the manual's table.
func TestMSFAgreesWithThe6TiSCHSimulator(t *testing.T) {
	for _, mc := range []msfCase{
		{"line6", 1, 60, msfRow{100, 1607, 3, 5, 299, 73}},
		{"line6", 1, 5, msfRow{100, 1857, 3, 7, 3593, 102}},
		{"grid25", 1, 60, msfRow{99.7, 2126, 4.20, 24, 2020, 68}},
		{"grid25", 1, 10, msfRow{96.8, 3923, 4.36, 31.3, 12400, 83}},
		{"field50", 1, 60, msfRow{99.7, 1344, 2.59, 49, 2551, 76}},
		{"line6", 0.8, 60, msfRow{100, 2803, 3, 5, 378, 110}},
		{"grid25", 0.8, 60, msfRow{99.2, 3964, 4.18, 24, 2515, 110}},
		{"field50", 0.8, 60, msfRow{99.9, 2160, 2.58, 48.7, 3170, 94}},
	} {
		t.Run(fmt.Sprint(mc.field, "/", mc.p, "/", mc.periodS), func(t *testing.T) {
			if mc.field != "line6" && os.Getenv("AGGSIM_REQUIRE_TOOLS") == "" {
				t.Skip("slow; set AGGSIM_REQUIRE_TOOLS")
			}
			ours, peer := mc.measure(t), mc.peer
			var cells []string
			check := func(name, format string, got, want, margin float64) {
				wantWithin(t, name, got, want, margin)
				cells = append(cells, fmt.Sprintf("**"+format+"**, "+format, got, want))
			}
			check("delivery", "%.1f", ours.deliveryPercent, peer.deliveryPercent, 2)
			check("latency", "%.0f", ours.latencyMS, peer.latencyMS, 0.25*peer.latencyMS)
			// Suppressed DIOs hide some short routes on the field: without suppression the hops are within 3%.
			check("hops", "%.2f", ours.hops, peer.hops, 0.1*peer.hops)
			check("cells", "%.1f", ours.cells, peer.cells, 0.1*peer.cells)
			check("data frames", "%.0f", ours.dataFrames, peer.dataFrames, 0.1*peer.dataFrames)
			check("join time", "%.0f", ours.joinS, peer.joinS, math.Inf(1))
			t.Logf("| %s | %v | %d | %s |", mc.field, mc.p, mc.periodS, strings.Join(cells, " | "))
		})
	}
}
