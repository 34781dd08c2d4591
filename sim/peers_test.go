package sim

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/topology"
)

// peerRow is what RPL gave in a peer simulator: means over five seeds.
type peerRow struct {
	deliveryPercent, latencyMS, dutyPercent, joinS, hops, switches, dataFrames float64
}

// peerCase is one row of the comparison with TSCH-Sim (upward routes only) and
// Cooja (Contiki-NG 4.8). A peer that did not run it has a zero row.
type peerCase struct {
	field          string
	p              float64
	mac, objective string
	tschSim, cooja peerRow
}

func peerCases() []peerCase {
	return []peerCase{
		{"line6", 1, "minimal", "mrhof", peerRow{100, 177, 3.154, 146, 3, 0, 302}, peerRow{100, 187, 0, 179, 3, 0, 303}},
		{"line6", 1, "orchestra", "mrhof", peerRow{100, 401, 2.047, 171, 3, 0, 300}, peerRow{100, 413, 0, 120, 3, 0, 300}},
		{"line6", 0.8, "minimal", "mrhof", peerRow{100, 435, 3.160, 179, 3, 0, 485}, peerRow{100, 402, 0, 250, 3, 0, 499}},
		{"line6", 0.8, "orchestra", "mrhof", peerRow{100, 543, 2.058, 220, 3, 0, 464}, peerRow{100, 547, 0, 245, 3, 0, 479}},
		{"grid25", 1, "minimal", "mrhof", peerRow{100, 292, 3.170, 93, 4.17, 3, 2070}, peerRow{100, 294, 0, 156, 4.17, 2.4, 2073}},
		{"grid25", 1, "orchestra", "mrhof", peerRow{99.54, 575, 2.061, 96, 4.16, 3.6, 2121}, peerRow{99.71, 604, 0, 163, 4.19, 6.8, 2145}},
		{"grid25", 0.8, "minimal", "mrhof", peerRow{100, 769, 3.181, 153, 4.17, 6.2, 3382}, peerRow{100, 719, 0, 209, 4.22, 11.2, 3509}},
		{"grid25", 0.8, "orchestra", "mrhof", peerRow{98.83, 806, 2.111, 155, 4.17, 4.6, 3364}, peerRow{98.12, 914, 0, 227, 4.71, 29.4, 3803}},
		{"field50", 1, "minimal", "mrhof", peerRow{100, 230, 3.181, 42, 2.55, 4, 2806}, peerRow{}},
		{"field50", 1, "orchestra", "mrhof", peerRow{96.61, 398, 2.059, 47, 3.10, 17.4, 3813}, peerRow{}},
		{"field50", 0.8, "minimal", "mrhof", peerRow{99.98, 606, 3.194, 58, 2.56, 11.4, 4559}, peerRow{99.92, 528, 0, 71, 2.58, 15.4, 4762}},
		{"field50", 0.8, "orchestra", "mrhof", peerRow{93.59, 733, 2.116, 74, 3.56, 86.2, 6833}, peerRow{77.31, 816, 0, 90, 4.29, 981.6, 9816}},
		{"line6", 0.8, "minimal", "of0", peerRow{100, 427, 3.160, 179, 3, 0, 483}, peerRow{}},
		{"grid25", 0.8, "minimal", "of0", peerRow{100, 790, 3.181, 145, 4.17, 51.4, 3358}, peerRow{}},
		{"field50", 0.8, "minimal", "of0", peerRow{99.90, 681, 3.195, 56, 2.58, 96.2, 4740}, peerRow{}},
		{"line6", 0.8, csma, "mrhof", peerRow{}, peerRow{100, 101, 0, 35, 3, 0, 482}},
		{"grid25", 0.8, csma, "mrhof", peerRow{}, peerRow{100, 140, 0, 37, 4.17, 5, 3160}},
		{"field50", 0.8, csma, "mrhof", peerRow{}, peerRow{100, 86, 0, 24, 2.55, 4.6, 3986}},
	}
}

// job is the peers' set-up: after 900 s each node sends 20 packets, one a minute, unmerged.
func (pc peerCase) job(t testing.TB, seed uint64) Job {
	c := config(cc2420, tsch, disk)
	c.MAC.Schedule = pc.mac
	if pc.mac == csma {
		c.MAC.Reset(csma)
		c.MAC.Retries, c.MAC.MaxBackoffs = 7, 5
	}
	c.Warmup, c.Rounds, c.Period, c.Jitter, c.Channel.Loss = 900*time.Second, 20, time.Minute, time.Minute, 1-pc.p
	var points []topology.Point
	switch pc.field {
	case "line6":
		for i := range 6 {
			points = append(points, topology.Point{X: 40 * float64(i)})
		}
	case "grid25":
		for i := range 25 {
			points = append(points, topology.Point{X: 40 * float64(i%5), Y: 40 * float64(i/5)})
		}
	default:
		network := must(topology.Read(fixture.Data(t, "rpl/"+pc.field+".csv"), topology.ReadOptions{})).Network
		for v := range topology.Node(network.Len()) {
			points = append(points, network.Position(v))
		}
	}
	job := placed(c, 50, points...)
	job.Field = must(NewField(job.Field.network, job.Problem.Sinks(), 50, c, seed))
	protocol := DefaultRPL()
	protocol.Merge, protocol.Objective = false, pc.objective
	job.Protocol, job.Seed = protocol, rand.New(rand.NewPCG(seed, 0)).Uint64()
	return job
}

func (pc peerCase) measure(t *testing.T) peerRow {
	const seeds = 10
	var ours peerRow
	for seed := range uint64(seeds) {
		r := run(t, pc.job(t, seed))
		joinS, _ := r.Routing.JoinTimeS()
		ours.deliveryPercent += 100 * delivery(r) / seeds
		ours.latencyMS += 1000 * latency(r) / seeds
		ours.dutyPercent += 100 * r.DutyCycle / seeds
		ours.joinS += joinS / seeds
		ours.hops += r.TotalHops / float64(r.Delivered) / seeds
		ours.switches += float64(r.Routing.ParentChanges) / seeds
		ours.dataFrames += float64(r.Frames) / seeds
	}
	return ours
}

// tolerances are to the nearer peer, and anything between the two passes: delivery in points, the others as shares.
func (pc peerCase) tolerances() (deliveryPoints, latency, hops, frames float64) {
	none := math.Inf(1)
	switch {
	case pc.mac == csma: // Cooja's backoff unit is 6 ms, not 320 µs, so only the routes can be compared
		return none, none, 0.03, none
	case pc.mac == "orchestra" && pc.field == "field50": // unstable, and the peers disagree
		return none, none, none, none
	case pc.mac == "orchestra" && pc.field == "grid25":
		return 2, 0.2, 0.15, 0.15
	case pc.p == 1:
		return 0.2, 0.1, 0.02, 0.05
	}
	return 0.5, 0.25, 0.03, 0.08
}

// With -v this prints the manual's table.
func TestRPLAgreesWithCoojaAndTSCHSim(t *testing.T) {
	for _, pc := range peerCases() {
		t.Run(fmt.Sprint(pc.field, "/", pc.p, "/", pc.mac, "/", pc.objective), func(t *testing.T) {
			ours := pc.measure(t)
			var cells []string
			check := func(name, format string, column func(peerRow) float64, points, share float64) {
				low, high, cell := math.Inf(1), math.Inf(-1), fmt.Sprintf("**"+format+"**", column(ours))
				for _, peer := range []peerRow{pc.tschSim, pc.cooja} {
					if peer == (peerRow{}) || name == "duty cycle" && peer.dutyPercent == 0 {
						cell += ", –"
						continue
					}
					low, high = min(low, column(peer)), max(high, column(peer))
					cell += fmt.Sprintf(", "+format, column(peer))
				}
				cells = append(cells, cell)
				if x := column(ours); low <= high && (x < low*(1-share)-points || x > high*(1+share)+points) {
					t.Errorf("%s is %.4g, and the peers have %.4g to %.4g", name, x, low, high)
				}
			}
			deliveryPoints, latencyShare, hopsShare, framesShare := pc.tolerances()
			check("delivery", "%.2f", func(r peerRow) float64 { return r.deliveryPercent }, deliveryPoints, 0)
			check("latency", "%.0f", func(r peerRow) float64 { return r.latencyMS }, 0, latencyShare)
			check("hops", "%.2f", func(r peerRow) float64 { return r.hops }, 0, hopsShare)
			check("data frames", "%.0f", func(r peerRow) float64 { return r.dataFrames }, 0, framesShare)
			check("duty cycle", "%.2f", func(r peerRow) float64 { return r.dutyPercent }, 0, 0.08)
			check("join time", "%.0f", func(r peerRow) float64 { return r.joinS }, math.Inf(1), 0)
			check("changes of parent", "%.0f", func(r peerRow) float64 { return r.switches }, math.Inf(1), 0)
			if early, late := min(pc.tschSim.joinS, pc.cooja.joinS), max(pc.tschSim.joinS, pc.cooja.joinS); ours.joinS < cmp.Or(early, late)/2 || ours.joinS > 2*late {
				t.Errorf("nodes join after %.0f s, which is not within a factor of two of the peers", ours.joinS)
			}
			t.Logf("| %s | %v | %s | %s | %s |", pc.field, pc.p, pc.mac, pc.objective, strings.Join(cells, " | "))
		})
	}
}

// BenchmarkRPLOverTSCH runs the peers' random field for 8,640 s.
func BenchmarkRPLOverTSCH(b *testing.B) {
	for _, schedule := range []string{"minimal", "orchestra", "msf"} {
		b.Run(schedule, func(b *testing.B) {
			job := peerCase{field: "field50", p: 0.8, mac: schedule, objective: "mrhof"}.job(b, 1)
			job.Field.config.Rounds = 129
			for job.Seed = 1; b.Loop(); job.Seed++ {
				run(b, job)
			}
		})
	}
}
