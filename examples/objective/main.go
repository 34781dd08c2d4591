// Command objective registers an objective function for RPL, and compares its lifetime with MRHOF's.
//
//	go run ./examples/objective RESULTS-FOLDER
package main

import (
	"context"
	"log"
	"os"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/sim/objective"
)

// reserve is RPL with an option of its own, which scenarios can set and sweep like RPL's.
type reserve struct {
	sim.RPL
	Share float64 `json:"share" min:"0" max:"1" doc:"a relay with less of its battery left is avoided"`
}

func (r reserve) Start(job sim.Job) (sim.Planner, error) {
	return r.StartWith(job, sparing{r.MRHOF(), r.Share})
}

// sparing is MRHOF, except that a link to a relay on its reserve costs up to eight transmissions more.
type sparing struct {
	objective.MRHOF
	share float64
}

func (sparing) Metrics() objective.Metrics { return objective.Battery }

func (s sparing) Assess(n objective.Neighbour) objective.Link {
	cost := n.ETX
	if n.Battery < s.share {
		cost += 8 * (1 - n.Battery/s.share)
	}
	return s.Link(n, cost)
}

const scenario = `
repetitions: 5
topology: {nodes: 20, field: [80, 80], range: 30, sink: center}
sources: all
strategies: [{kind: rpl, merge: false}, {kind: reserve, merge: false, share: 0.6}]
functions: [linear]
simulation: {rounds: until-first-death, period: 10s, jitter: 10s, battery_j: 5, radio: telosb, mac: lpl}
`

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: objective RESULTS-FOLDER")
	}
	results, err := compare(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	if err := results.WriteTables(os.Stdout, experiment.TableOptions{}); err != nil {
		log.Fatal(err)
	}
}

func compare(dir string) (*experiment.Results, error) {
	protocols := sim.NewRegistry()
	entry := sim.ProtocolEntry{Name: "reserve", New: func() sim.Protocol { return &reserve{RPL: sim.DefaultRPL(), Share: 0.5} }}
	if err := protocols.Register(entry); err != nil {
		return nil, err
	}
	s, err := scenarios.Parse("reserve", []byte(scenario), scenarios.Options{Protocols: protocols})
	if err != nil {
		return nil, err
	}
	return experiment.Run(context.Background(), s, experiment.Options{Dir: dir})
}
