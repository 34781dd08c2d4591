// Package routing builds aggregation trees, prices them, and proves how near
// they are to the optimum.
package routing

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/topology"
)

// MaxWeight bounds the total weight of a problem's sources.
const MaxWeight = 1_000_000_000

// Problem is a network, its sinks and its weighted sources. It never changes,
// so goroutines may share it.
type Problem struct {
	network *topology.Network
	graph   graph.Graph
	sinks   []topology.Node
	sources []topology.Source
	weight  int

	// Results that several strategies need are made once.
	paths  func() (dist []float64, parent []int32)
	merged func() (*Problem, error)
	bounds cache[int, *Bounds] // by effort
}

// UnreachableError names a source that no path joins to a sink.
type UnreachableError struct {
	Node topology.Node
	ID   string
	// Count is the number of such sources.
	Count int
}

func (e *UnreachableError) Error() string {
	if e.Count > 1 {
		return fmt.Sprintf("no path joins source %q, or %d more, to the sink", e.ID, e.Count-1)
	}
	return fmt.Sprintf("no path joins source %q to the sink", e.ID)
}

// NewProblem checks and returns a problem. A reading may go to any of the
// sinks. Sources on one node are merged; a source may stand on a sink.
func NewProblem(network *topology.Network, sinks []topology.Node, sources []topology.Source) (*Problem, error) {
	if len(sinks) == 0 {
		return nil, errors.New("there is no sink")
	}
	if len(sources) == 0 {
		return nil, errors.New("there is no source: at least one node must send readings")
	}
	p := &Problem{network: network}
	p.graph.First, p.graph.Head, p.graph.Cost = network.Arcs()
	isSink := make([]bool, network.Len())
	for _, t := range sinks {
		if t < 0 || int(t) >= network.Len() {
			return nil, fmt.Errorf("sink %d is not among the %d nodes", t, network.Len())
		}
		if !isSink[t] {
			p.sinks, isSink[t] = append(p.sinks, t), true
		}
	}
	if err := p.setSources(sources); err != nil {
		return nil, err
	}
	p.paths = sync.OnceValues(func() ([]float64, []int32) { return p.graph.ShortestPaths(p.sinks...) })
	p.merged = sync.OnceValues(p.mergeSinks)
	if err := p.checkReach(); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Problem) setSources(sources []topology.Source) error {
	sorted := slices.Clone(sources)
	slices.SortFunc(sorted, func(a, b topology.Source) int { return int(a.Node) - int(b.Node) })
	for _, s := range sorted {
		if s.Node < 0 || int(s.Node) >= p.network.Len() {
			return fmt.Errorf("source %d is not among the %d nodes", s.Node, p.network.Len())
		}
		if s.Weight < 1 {
			return fmt.Errorf("source %q has weight %d; a weight is at least 1", p.network.ID(s.Node), s.Weight)
		}
		if s.Weight > MaxWeight-p.weight {
			return fmt.Errorf("the sources weigh more than %d in all; count demand in larger units", MaxWeight)
		}
		p.weight += s.Weight
		if last := len(p.sources) - 1; last >= 0 && p.sources[last].Node == s.Node {
			p.sources[last].Weight += s.Weight
		} else {
			p.sources = append(p.sources, s)
		}
	}
	return nil
}

func (p *Problem) checkReach() error {
	reached := p.graph.Reach(p.sinks...)
	var cutOff *UnreachableError
	for _, s := range p.sources {
		if reached[s.Node] {
			continue
		}
		if cutOff == nil {
			cutOff = &UnreachableError{Node: s.Node, ID: p.network.ID(s.Node)}
		}
		cutOff.Count++
	}
	if cutOff != nil {
		return cutOff
	}
	return nil
}

// Network returns the problem's network.
func (p *Problem) Network() *topology.Network { return p.network }

// Sink returns the first sink. A [Strategy] run through [Build] meets no other.
func (p *Problem) Sink() topology.Node { return p.sinks[0] }

// Sinks returns all sinks. Do not change the slice.
func (p *Problem) Sinks() []topology.Node { return p.sinks }

// Sources returns the sources in the order of their nodes. Do not change the slice.
func (p *Problem) Sources() []topology.Source { return p.sources }

// Weight returns the total weight of the sources: the paper's k.
func (p *Problem) Weight() int { return p.weight }

// demands returns each node's weight.
func (p *Problem) demands() []int {
	demand := make([]int, p.graph.Len())
	for _, s := range p.sources {
		demand[s.Node] = s.Weight
	}
	return demand
}

// sinkSet reports for each node whether it is a sink.
func (p *Problem) sinkSet() []bool {
	isSink := make([]bool, p.graph.Len())
	for _, t := range p.sinks {
		isSink[t] = true
	}
	return isSink
}
