// Scheduler shows how to write a TSCH scheduler, and compare it with the built-in ones.
//
//	go run ./examples/scheduler results/scheduler
package main

import (
	"context"
	"errors"
	"log"
	"os"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/plots"
	"github.com/aggsim/aggsim/scenarios"
	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

// uplinks gives each node a slot in which to send to its parent. All else goes in one shared cell.
type uplinks struct {
	table *sim.CellTable
	frame int
}

func newUplinks(t *sim.CellTable) sim.Scheduler {
	s := &uplinks{table: t, frame: t.AddSlotframe(t.Slotframe())}
	t.Add(sim.Cell{
		Node: sim.Everyone, Neighbour: sim.Everyone, Slotframe: s.frame,
		Beacons: true, Broadcasts: true, Unicasts: true, Listen: true, Shared: true,
	})
	return s
}

func (s *uplinks) Joined(topology.Node) {}

func (s *uplinks) NeighbourChanged(v, u topology.Node, _, is sim.Relation) {
	s.table.Remove(v, func(c sim.Cell) bool { return c.Neighbour == u })
	// Both ends work the cell out from the child's number, so they need not negotiate.
	cell := func(child topology.Node) sim.Cell {
		slots := max(1, s.table.Slotframe()-1)
		return sim.Cell{Node: v, Neighbour: u, Slotframe: s.frame, Slot: 1 + int(child)%slots, ChannelOffset: int(child) / slots}
	}
	if is.Child {
		c := cell(u)
		c.Listen = true
		s.table.Add(c)
	}
	if is.Parent && is.Acknowledged {
		c := cell(v)
		c.Unicasts, c.Shared = true, true
		s.table.Add(c)
	}
}

const scenario = `
repetitions: 3
figure_format: svg
topology: {nodes: 30, field: [120, 120], range: 40}
sources: all
strategies: [{kind: rpl, merge: false}]
functions: [linear]
simulation: {period: 15s, jitter: 15s, rounds: 20, radio: telosb, mac: {kind: tsch, slotframe: 23}}
sweep: {simulation.mac.schedule: [uplinks, minimal, orchestra]}
`

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: scheduler RESULTS-FOLDER")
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
	registry := sim.NewRegistry()
	entry := sim.SchedulerEntry{Name: "uplinks", Slotframe: 17, NeedsChildren: true, New: newUplinks}
	if err := registry.RegisterScheduler(entry); err != nil {
		return nil, err
	}
	s, err := scenarios.Parse("uplinks", []byte(scenario), scenarios.Options{Protocols: registry})
	if err != nil {
		return nil, err
	}
	results, err := experiment.Run(context.Background(), s, experiment.Options{Dir: dir})
	if err == nil && results.Failed > 0 {
		err = errors.New(results.Failures[0].Error)
	}
	return results, err
}
