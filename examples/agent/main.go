// Command agent registers a routing protocol that runs on the air, and compares it with RPL.
//
//	go run ./examples/agent RESULTS-FOLDER
package main

import (
	"context"
	"errors"
	"log"
	"os"
	"time"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/plots"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// gradient has each node send to the neighbour that announces the fewest hops.
type gradient struct {
	// The tags make these options that scenarios can set and sweep.
	sim.AgentOptions
	Period time.Duration `json:"period" min:"1s" doc:"mean time between a node's beacons"`
}

func (g gradient) Start(job sim.Job) (sim.Planner, error) {
	return sim.OnAir(job, g.AgentOptions, func(s *sim.Stack[beacon]) sim.Agent[beacon] {
		return &agent{Stack: s, period: g.Period, hops: make([]int, s.Nodes())}
	})
}

type beacon struct{ hops int }

// agent holds the state of all nodes in one run.
type agent struct {
	*sim.Stack[beacon]
	period time.Duration
	hops   []int
}

func (a *agent) Start(v topology.Node) { a.Timer(v, 0) }

func (a *agent) Timer(v topology.Node, id uint8) {
	if a.IsSink(v) || a.Parent(v) != sim.NoParent {
		a.Broadcast(v, "beacon", 2, beacon{a.hops[v]})
	}
	a.SetTimer(v, id, a.period/2+time.Duration(a.Rand().Int64N(int64(a.period))))
}

func (a *agent) Received(v, from topology.Node, b beacon) {
	if parent := a.Parent(v); !a.IsSink(v) && (parent == sim.NoParent || parent == from || b.hops+1 < a.hops[v]) {
		a.hops[v] = b.hops + 1
		a.SetParent(v, from)
	}
}

// Sent drops a parent that does not answer. The next beacon brings another.
func (a *agent) Sent(v, to topology.Node, _ int, acked bool) {
	if !acked && to == a.Parent(v) {
		a.SetParent(v, sim.NoParent)
	}
}

const scenario = `
repetitions: 3
figure_format: svg
topology: {nodes: 50, field: [150, 150], range: 40}
strategies: [rpl, {kind: gradient, period: 2m}]
functions: [sqrt]
simulation: {period: 60s, jitter: 10s, radio: telosb, mac: lpl}
`

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: agent RESULTS-FOLDER")
	}
	results, err := run(os.Args[1])
	if err == nil {
		_, err = plots.Report(results)
	}
	if err == nil {
		err = results.WriteTables(os.Stdout, experiment.TableOptions{})
	}
	if err != nil {
		log.Fatal(err)
	}
}

func run(dir string) (*experiment.Results, error) {
	protocols := sim.NewRegistry()
	err := protocols.Register(sim.ProtocolEntry{Name: "gradient", Summary: "fewest hops, by periodic beacons", New: func() sim.Protocol {
		return &gradient{AgentOptions: sim.AgentOptions{Merge: true}, Period: time.Minute}
	}})
	if err != nil {
		return nil, err
	}
	s, err := scenarios.Parse("gradient", []byte(scenario), scenarios.Options{Protocols: protocols})
	if err != nil {
		return nil, err
	}
	results, err := experiment.Run(context.Background(), s, experiment.Options{Dir: dir})
	if err == nil && results.Failed > 0 {
		err = errors.New(results.Failures[0].Error)
	}
	return results, err
}
