package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// The rows against ns-2 compare answers, not speed. Each takes the sums over several fields.
const (
	diffusionFields = 5
	diffusionNodes  = 25
	diffusionSideM  = 750
	// ns-2's default radio reaches 250 m, and its sources read every 5 s.
	ns2RangeM       = 250
	ns2Period       = 5 * time.Second
	diffusionWarmup = 2 * time.Minute
	diffusionRounds = 120
	diffusionEnd    = diffusionWarmup + diffusionRounds*ns2Period
	// deliverySlack is how far the delivery ratios may differ.
	deliverySlack = 0.03
)

func ns2Rows() []row {
	const peer = "ns-2 diffusion3, two-phase pull"
	near := target{1.25, false, "× apart in messages"}
	return []row{
		{"ns2-diffusion-1", "Directed diffusion, 1 source", peer, near, diffusionCase{sources: 1}.compare},
		{"ns2-diffusion-5", "Directed diffusion, 5 sources", peer, near, diffusionCase{sources: 5}.compare},
		{"ns2-diffusion-15", "Directed diffusion, 15 sources", peer, near, diffusionCase{sources: 15}.compare},
		{"ns2-diffusion-deaths", "Directed diffusion, 5 sources, 8 relays die", peer, near, diffusionCase{sources: 5, deaths: 8}.compare},
	}
}

// diffusionCase makes node 0 the sink, the next nodes sources, and lets those after them die one by one.
type diffusionCase struct{ sources, deaths int }

// messages counts what one side did after the warm-up. A message counts once for each hop, whatever the MAC's retries.
type messages struct {
	readings, delivered                          float64
	interests, exploratory, reinforcements, data float64
}

func (m messages) total() float64 { return m.interests + m.exploratory + m.reinforcements + m.data }

func (m messages) String() string {
	n := m.readings
	return fmt.Sprintf("%.3f, %.2f, %.2f, %.2f, %.2f", m.delivered/n, m.interests/n, m.exploratory/n, m.reinforcements/n, m.data/n)
}

// compare judges by the ideal MAC, which stands for an 802.11 that is nearly idle. It adds csma, to show what contention changes.
func (c diffusionCase) compare(ctx context.Context, b *bench) (outcome, error) {
	var ours, contended, theirs messages
	for field, found := uint64(1), 0; found < diffusionFields; field++ {
		rng, positions := seed.Stream(field, "placement"), make([]topology.Point, diffusionNodes)
		for v := range positions {
			positions[v] = topology.Point{X: diffusionSideM * rng.Float64(), Y: diffusionSideM * rng.Float64()}
		}
		network, err := topology.New(topology.Parts{Positions: positions})
		if err != nil {
			return outcome{}, err
		}
		if network, err = network.Connect(ns2RangeM); err != nil {
			return outcome{}, err
		}
		if !c.staysConnected(network) {
			continue
		}
		found++
		if err := errors.Join(c.inAggsim(ctx, network, "ideal", field, &ours), c.inAggsim(ctx, network, "csma", field, &contended)); err != nil {
			return outcome{}, err
		}
		if err := c.inNS2(ctx, b, network, &theirs); err != nil {
			return outcome{}, err
		}
	}
	ratio := ours.total() / ours.readings / (theirs.total() / theirs.readings)
	return outcome{
		ratio:  max(ratio, 1/ratio),
		detail: fmt.Sprintf("delivery, and interests, exploratory, reinforcements and data a reading: %v against %v; under csma %v", ours, theirs, contended),
		missed: !(math.Abs(ours.delivered/ours.readings-theirs.delivered/theirs.readings) <= deliverySlack),
	}, nil
}

// death returns how long after the warm-up v dies, or a negative time.
func (c diffusionCase) death(v int) time.Duration {
	if k := v - c.sources; k >= 1 && k <= c.deaths {
		return time.Duration(k) * diffusionRounds * ns2Period / time.Duration(c.deaths+1)
	}
	return -1
}

// staysConnected reports whether all survivors can reach the sink. A source of ns-2 that is cut off stops reading, which would hide its losses.
func (c diffusionCase) staysConnected(network *topology.Network) bool {
	left, err := network.Reprice(func(u, v topology.Node, cost float64) float64 {
		if c.death(int(u)) >= 0 || c.death(int(v)) >= 0 {
			return math.Inf(1)
		}
		return cost
	})
	if err != nil {
		return false
	}
	dist, _ := left.ShortestPaths(0)
	return !math.IsInf(slices.Max(slices.Delete(dist, c.sources+1, c.sources+1+c.deaths)), 1)
}

// inAggsim runs diffusion as ns-2 has it.
func (c diffusionCase) inAggsim(ctx context.Context, network *topology.Network, mac string, runSeed uint64, sum *messages) error {
	config := sim.DefaultConfig()
	config.MAC.Reset(mac)
	config.Period, config.Jitter, config.Warmup, config.Rounds = ns2Period, ns2Period, diffusionWarmup, diffusionRounds
	var sources []topology.Source
	for v := range topology.Node(network.Len()) {
		if v >= 1 && int(v) <= c.sources {
			sources = append(sources, topology.Source{Node: v, Weight: 1})
		} else if at := c.death(int(v)); at >= 0 {
			config.Failures.At = append(config.Failures.At, sim.Failure{Node: network.ID(v), Round: 1 + int(at/ns2Period), Time: at % ns2Period})
		}
	}
	protocol := sim.DefaultDiffusion()
	protocol.Merge, protocol.LocalRepair, protocol.ExploreBy = false, false, "unicast"
	var trace bytes.Buffer
	job := sim.Job{Protocol: protocol, Function: aggregation.Linear(), Seed: runSeed, Trace: &trace}
	var err error
	if job.Problem, err = routing.NewProblem(network, []topology.Node{0}, sources); err != nil {
		return err
	}
	if job.Field, err = sim.NewField(network, []topology.Node{0}, ns2RangeM, config, 1); err != nil {
		return err
	}
	r, err := sim.Run(ctx, job)
	if err != nil {
		return err
	}
	sum.readings, sum.delivered = sum.readings+float64(r.Readings), sum.delivered+float64(r.Delivered)
	counters := map[string]*float64{"": &sum.data, "interest": &sum.interests, "exploratory": &sum.exploratory, "positive": &sum.reinforcements, "negative": &sum.reinforcements}
	for lines := json.NewDecoder(&trace); lines.More(); {
		var line struct {
			Round, Attempt     int
			Event, Kind, Cause string
		}
		if err := lines.Decode(&line); err != nil {
			return err
		}
		// 802.11 sends nothing to a node that does not answer its RTS.
		if line.Round > 0 && (line.Event == "frame" || line.Event == "control") && line.Attempt == 1 && line.Cause != "dead" {
			*counters[line.Kind]++
		}
	}
	return nil
}

// firstReading spreads the sources evenly over a period.
func (c diffusionCase) firstReading(v int) time.Duration {
	if v < 1 || v > c.sources {
		return -time.Second
	}
	return (time.Duration(v) * ns2Period / time.Duration(c.sources+1)).Round(time.Millisecond)
}

func (c diffusionCase) inNS2(ctx context.Context, b *bench, network *topology.Network, sum *messages) error {
	script, err := peerSources.ReadFile("peers/diffusion.tcl")
	if err != nil {
		return err
	}
	var nodes []byte
	for v := range network.Len() {
		at, dies := network.Position(topology.Node(v)), -1.0
		if c.death(v) >= 0 {
			dies = (diffusionWarmup + c.death(v)).Seconds()
		}
		nodes = fmt.Appendln(nodes, at.X, at.Y, c.firstReading(v).Seconds(), dies)
	}
	if err := os.MkdirAll(b.dir, 0o755); err != nil {
		return err
	}
	for name, text := range map[string][]byte{"diffusion.tcl": script, "diffusion.txt": nodes} {
		if err := os.WriteFile(filepath.Join(b.dir, name), text, 0o644); err != nil {
			return err
		}
	}
	// The last readings get a second to arrive.
	ns := exec.CommandContext(ctx, "ns", "diffusion.tcl", "diffusion.txt", fmt.Sprint(diffusionEnd.Seconds()+1))
	var complaints bytes.Buffer
	ns.Dir, ns.Stderr = b.dir, &complaints
	trace, err := ns.StdoutPipe()
	if err != nil {
		return err
	}
	if err := ns.Start(); err != nil {
		return fmt.Errorf("this row needs Debian's ns2: %w", err)
	}
	countErr := c.countNS2(trace, sum)
	_, _ = io.Copy(io.Discard, trace) // so that ns can end, whatever was made of its trace
	if err := ns.Wait(); err != nil {
		return fmt.Errorf("ns: %w\n%s", err, &complaints)
	}
	return countErr
}

// ns2Reading is what the trace has shown of one reading.
type ns2Reading struct {
	counted, exploratory, delivered bool
	hops                            float64
}

// countNS2 reads lines such as
//
//	s 5.011199006 _2_ MAC  --- 1374534836 diffusion 58 [13a 9 2 800] ...
//
// They do not name a message's type, so that is told from its number. A reading is the first
// packet that a source's agent sends at its time to read, and is exploratory if the sink sends it on.
// An interest is a broadcast that the sink's agent numbered.
// Reinforcements get their numbers from the filter, and so from no agent.
func (c diffusionCase) countNS2(trace io.Reader, sum *messages) error {
	readings, bySink := map[string]*ns2Reading{}, map[string]bool{}
	lastRead := make([]time.Duration, c.sources+1)
	lines := bufio.NewScanner(trace)
	for lines.Scan() {
		f := strings.Fields(lines.Text())
		if len(f) < 10 || f[6] != "diffusion" {
			continue
		}
		now, err := time.ParseDuration(f[1] + "s")
		if err != nil {
			return err
		}
		v, err := strconv.Atoi(strings.Trim(f[2], "_"))
		if err != nil {
			return err
		}
		id, counted := f[5], now >= diffusionWarmup && now < diffusionEnd
		switch r, event := readings[id], f[0]+" "+f[3]; {
		case event == "s AGT" && v == 0:
			bySink[id] = true
		case event == "s AGT" && v <= c.sources && now > lastRead[v] && (now-c.firstReading(v))%ns2Period == time.Microsecond && now > ns2Period:
			readings[id], lastRead[v] = &ns2Reading{counted: counted}, now
		case event == "r AGT" && v == 0 && r != nil:
			r.delivered = true
		case event == "s MAC" && r != nil:
			r.hops, r.exploratory = r.hops+1, r.exploratory || v == 0
		case event != "s MAC" || !counted:
		case bySink[id] && f[9] == "ffffffff":
			sum.interests++
		default:
			sum.reinforcements++
		}
	}
	for _, r := range readings {
		r.addTo(sum)
	}
	return lines.Err()
}

func (r *ns2Reading) addTo(sum *messages) {
	if !r.counted {
		return
	}
	sum.readings++
	if r.delivered {
		sum.delivered++
	}
	if r.exploratory {
		sum.exploratory += r.hops
	} else {
		sum.data += r.hops
	}
}
