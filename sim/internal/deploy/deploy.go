// Package deploy plans a deployment: one fixed tree with its TSCH cells, for the latest first death. Package
// lifetime searches for the tree, package schedule fits the cells, and package deploycheck proves the ceiling.
//
// Errors name the settings to change in backquotes, so that a caller can put its own words for them.
package deploy

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/internal/treelimit"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/agent/planned"
	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/schedule"
	"github.com/aggsim/aggsim/topology"
)

const none = graph.None

// Site is a network with its traffic, its batteries and the limits on a plan.
type Site struct {
	// Input has no transfers. Its radio is one with states, and its Latency and MaxCells are limits.
	Input schedule.Input
	// Weight is the readings that a node makes in a period. It is 0 at a sink, and BatteryJ +Inf.
	Weight   []int
	BatteryJ []float64
	// Function is canonical.
	Function    aggregation.Function
	Application collection.Settings
	Limits      treelimit.Limits
	Seed        uint64
}

// Plan is a tree with its schedule.
type Plan struct {
	*Site
	*schedule.Schedule
	// Parent is -1 at the sinks and at nodes that carry no reading.
	Parent []topology.Node
	// Load is the readings that a node sends, and LifeS how long its battery lasts.
	Load  []int
	LifeS []float64
	// WorstDelivery is the least, over the sources, of the probability that a reading arrives.
	WorstDelivery float64
}

// FirstDeathS returns the shortest life.
func (p *Plan) FirstDeathS() float64 { return slices.Min(p.LifeS) }

// Sinks returns the sinks in rising order.
func (s *Site) Sinks() (sinks []topology.Node) {
	for v, isSink := range s.Input.IsSink {
		if isSink {
			sinks = append(sinks, topology.Node(v))
		}
	}
	return sinks
}

func (s *Site) nodes() topology.Node { return topology.Node(len(s.Weight)) }

func (s *Site) id(v topology.Node) string { return s.Input.Network.ID(v) }

func (s *Site) readings() (total int) {
	for _, w := range s.Weight {
		total += w
	}
	return total
}

// size returns the bytes of a message before they are rounded up.
func (s *Site) size(readings int) float64 {
	return float64(s.Application.HeaderBytes) + float64(float64(s.Application.ReadingBytes)*s.Function.At(readings))
}

// Bytes returns the size of a message.
func (s *Site) Bytes(readings int) int {
	return s.Application.HeaderBytes + collection.Payload(s.Application.ReadingBytes, s.Function.At(readings))
}

// SensorW returns what v's readings cost to make.
func (s *Site) SensorW(v topology.Node) float64 {
	return float64(s.Weight[v]) * s.Input.Energy.ReadingJ / s.Input.Period.Seconds()
}

// steadyW returns what v draws under any tree and schedule.
func (s *Site) steadyW(v topology.Node) float64 {
	return s.Input.Energy.SleepW + s.SensorW(v) + s.Input.Energy.SelfDischargeW(s.BatteryJ[v])
}

// schedule fits cells to a tree, as a simulation of it does. It does not check the limits on latency and cells.
func (s *Site) schedule(ctx context.Context, parent []topology.Node) (*Plan, error) {
	in := s.Input
	var sources []topology.Source
	for v, w := range s.Weight {
		if w > 0 {
			sources = append(sources, topology.Source{Node: topology.Node(v), Weight: w})
		}
	}
	problem, err := routing.NewProblem(in.Network, s.Sinks(), sources)
	if err != nil {
		return nil, err
	}
	stops, treeErr := problem.Tree(parent)
	sizes, sizeErr := collection.NewSizer(s.Function, s.Application.ReadingBytes, problem.Weight(), in.Network)
	if err := errors.Join(treeErr, sizeErr); err != nil {
		return nil, err
	}
	if in.Transfers, err = planned.Transfers(ctx, problem, stops, &collection.Collector{Settings: s.Application, Sizes: sizes}); err != nil {
		return nil, err
	}
	in.Latency, in.MaxCells = 0, 0
	p := &Plan{Site: s, Parent: slices.Repeat([]topology.Node{none}, len(parent)), Load: make([]int, len(parent)), WorstDelivery: 1}
	if p.Schedule, err = schedule.Design(ctx, &in); err != nil {
		return nil, err
	}
	arrives := make([]float64, len(in.Transfers))
	for i, t := range in.Transfers {
		if arrives[i] = 1; t.Next >= 0 {
			arrives[i] = arrives[t.Next] * p.Runs[i].Delivery
			p.Parent[t.From], p.Load[t.From], p.WorstDelivery = t.To, t.Readings, min(p.WorstDelivery, arrives[i])
		}
	}
	p.LifeS = slices.Repeat([]float64{math.Inf(1)}, len(parent))
	for v := range s.nodes() {
		if !math.IsInf(s.BatteryJ[v], 1) {
			p.LifeS[v] = s.BatteryJ[v] / (p.Power[v].TotalW() - p.Power[v].SleepW + s.steadyW(v))
		}
	}
	return p, nil
}

// slots returns how many whole slots a time has.
func slots(d time.Duration) int { return int(d / schedule.Slot) }
