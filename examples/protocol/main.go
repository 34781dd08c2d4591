// Command protocol registers a clustering protocol of its own, and runs a study of lifetime with it.
//
//	go run ./examples/protocol RESULTS-FOLDER
package main

import (
	"cmp"
	"context"
	"errors"
	"log"
	"os"
	"slices"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/plots"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// richest makes the sources with most energy left the cluster heads of each round.
type richest struct {
	// The tags make this an option that scenarios can set and sweep.
	Clusters int `json:"clusters" min:"1" doc:"the number of cluster heads"`
}

func (r richest) Start(job sim.Job) (sim.Planner, error) {
	return &planner{richest: r, problem: job.Problem}, nil
}

// planner holds the state of one run.
type planner struct {
	richest
	problem *routing.Problem
	heads   []topology.Node
}

func (p *planner) Plan(_ context.Context, s sim.State) (sim.Decision, error) {
	living := slices.DeleteFunc(slices.Clone(p.problem.Sources()), func(source topology.Source) bool { return !s.Alive[source.Node] })
	slices.SortStableFunc(living, func(a, b topology.Source) int { return cmp.Compare(s.LeftJ[b.Node], s.LeftJ[a.Node]) })
	plan := &routing.Plan{Stops: []routing.Stop{{Node: p.problem.Sink(), Parent: -1}}}
	p.heads = nil
	for _, source := range living {
		stop := routing.Stop{Node: source.Node, Demand: source.Weight} // its parent is stop 0, the sink
		if len(p.heads) < p.Clusters {
			p.heads = append(p.heads, source.Node)
		} else {
			distance := func(head topology.Node) float64 { return p.problem.Network().Distance(source.Node, head) }
			nearest := slices.MinFunc(p.heads, func(a, b topology.Node) int { return cmp.Compare(distance(a), distance(b)) })
			stop.Parent = 1 + int32(slices.Index(p.heads, nearest))
		}
		plan.Stops = append(plan.Stops, stop)
	}
	return sim.Decision{Plan: plan, Rounds: 1}, nil
}

// Heads lets figures mark the cluster heads.
func (p *planner) Heads() []topology.Node { return p.heads }

const scenario = `
repetitions: 5
figure_format: svg
topology: {nodes: 100, field: [100, 100], range: unlimited, sink: [50, 175]}
strategies: [leach, {kind: richest, clusters: 5}]
functions: [constant]
simulation: {rounds: until-dead, reading_bytes: 250, battery_j: 0.1}
`

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: protocol RESULTS-FOLDER")
	}
	if err := run(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func run(dir string) error {
	protocols := sim.NewRegistry()
	err := protocols.Register(sim.ProtocolEntry{Name: "richest", Summary: "heads by energy left", New: func() sim.Protocol { return &richest{Clusters: 5} }})
	if err != nil {
		return err
	}
	s, err := scenarios.Parse("richest", []byte(scenario), scenarios.Options{Protocols: protocols})
	if err != nil {
		return err
	}
	results, err := experiment.Run(context.Background(), s, experiment.Options{Dir: dir})
	if err != nil {
		return err
	}
	if results.Failed > 0 {
		return errors.New(results.Failures[0].Error)
	}
	if _, err := plots.Report(results); err != nil {
		return err
	}
	return results.WriteTables(os.Stdout, experiment.TableOptions{})
}
