package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// hourScenario has the density and the channel of the peers' fields.
const hourScenario = `
repetitions: 1
topology: {nodes: 10000, field: [2530, 2530], range: 50, sink: center}
sources: {unreachable: skip, kind: all}
strategies: [{kind: rpl, merge: %v}]
functions: [constant]
simulation:
  warmup: 900s
  rounds: 45
  period: 60s
  jitter: 60s
  radio: telosb
  channel: {kind: disk, loss: 0.2}
  mac: tsch
`

// tschRows hold RPL over TSCH against the peers' rates on the machine of the manual, which docs/performance.md explains.
func tschRows() []row {
	against := func(name, work string, times float64, run peerRun) row {
		return row{"tsch-" + name, "RPL over TSCH, " + work, "The peer's stated rate", timesAsFast(times), run.compare}
	}
	hour := func(name, work string, seconds float64, merge bool) row {
		work = "An hour of 10,000 nodes, to figures; all nodes sources, " + work
		return row{"tsch-hour-" + name, work, "", target{seconds, false, " s"}, anHour(fmt.Sprintf(hourScenario, merge))}
	}
	return []row{
		against("50-minimal", "50 nodes, minimal", 250, peerRun{"field50", "minimal", 900, 129, 68_500}),
		against("50-orchestra", "50 nodes, orchestra", 250, peerRun{"field50", "orchestra", 900, 129, 47_700}),
		against("50-msf", "50 nodes, msf", 1000, peerRun{"field50", "msf", 900, 129, 7_000}),
		against("1000-minimal", "1,000 nodes, minimal", 100, peerRun{"field1000", "minimal", 300, 5, 11_800}),
		against("1000-orchestra", "1,000 nodes, orchestra", 100, peerRun{"field1000", "orchestra", 300, 5, 15_900}),
		hour("merged", "merged", 15, true),
		hour("overloaded", "unmerged", 20, false),
	}
}

// peerRun is a run of the peer's: each node sends a packet a minute, unmerged, over links that lose a fifth.
type peerRun struct {
	field, schedule string
	warmupS, rounds int
	// rate is the peer's, in node-seconds for each second of processor time.
	rate float64
}

func (p peerRun) job() (job sim.Job, err error) {
	data := os.Getenv("AGGSIM_DATA")
	if data == "" {
		return job, fmt.Errorf("AGGSIM_DATA must name a folder with rpl/%s.csv", p.field)
	}
	file, err := topology.Read(filepath.Join(data, "rpl", p.field+".csv"), topology.ReadOptions{})
	if err != nil {
		return job, err
	}
	network, err := file.Network.Connect(50)
	if err != nil {
		return job, err
	}
	var sources []topology.Source
	distance, _ := network.ShortestPaths(0)
	for v := 1; v < network.Len(); v++ {
		if !math.IsInf(distance[v], 1) {
			sources = append(sources, topology.Source{Node: topology.Node(v), Weight: 1})
		}
	}
	c := sim.DefaultConfig()
	c.Radio.Reset("cc2420")
	c.MAC.Reset("tsch")
	c.MAC.Schedule, c.Channel.Loss = p.schedule, 0.2
	c.Warmup, c.Rounds, c.Period, c.Jitter = time.Duration(p.warmupS)*time.Second, p.rounds, time.Minute, time.Minute
	protocol := sim.DefaultRPL()
	protocol.Merge = false
	job = sim.Job{Protocol: protocol, Function: aggregation.Linear(), Seed: 1}
	if job.Problem, err = routing.NewProblem(network, []topology.Node{0}, sources); err != nil {
		return job, err
	}
	job.Field, err = sim.NewField(network, job.Problem.Sinks(), 50, c, 1)
	return job, err
}

func (p peerRun) compare(ctx context.Context, b *bench) (outcome, error) {
	job, err := p.job()
	if err != nil {
		return outcome{}, err
	}
	// Enough runs for the processor's clock to measure, each with another seed.
	nodes := job.Problem.Network().Len()
	runs := max(2, 1000/nodes)
	seconds, _, err := b.inTurn(timed(func() error {
		for job.Seed = 1; job.Seed <= uint64(runs); job.Seed++ {
			if _, err := sim.Run(ctx, job); err != nil {
				return err
			}
		}
		return nil
	}), func() (float64, error) { return 0, nil })
	rate := float64(runs*nodes*(p.warmupS+60*p.rounds)) / seconds
	return outcome{ratio: rate / p.rate, detail: fmt.Sprintf("%.2f million node-seconds a second against %.0f", rate/1e6, p.rate)}, err
}

func anHour(scenario string) func(context.Context, *bench) (outcome, error) {
	return func(ctx context.Context, b *bench) (outcome, error) {
		least, peak := math.Inf(1), 0.0
		for range max(b.repeats, 1) {
			r, err := b.runProgram(ctx, scenario, 1)
			if err != nil {
				return outcome{}, err
			}
			least, peak = min(least, r.seconds), max(peak, r.peakBytes)
		}
		return outcome{ratio: least, detail: fmt.Sprintf("%.2f GB at the peak (target: 1 GB)", peak/1e9), missed: peak > 1e9}, nil
	}
}
