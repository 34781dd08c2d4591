package rounds

import (
	"slices"

	"github.com/aggsim/aggsim/internal/graph"
)

// Connectivity follows who still reaches a sink. Its exported fields are those of sim.Lifespan.
type Connectivity struct {
	Partition                         int
	PartitionS                        float64
	HalfDisconnected, AllDisconnected int
	SourcesCutOff                     int
	Undelivered                       bool

	// deaths is the number of deaths that the rest accounts for.
	deaths int
	// connected counts the living nodes that reach a sink, sinks apart.
	connected int
	search    graph.BreadthFirst
}

// observeRound notes what the round that has just ended did to the network.
func (l *Loop) observeRound() {
	if deaths := len(l.Nodes.Deaths); deaths == 0 {
		counts := l.Totals.SoFar()
		l.Connectivity.Undelivered = counts.Delivered < counts.Readings
	} else if deaths != l.Connectivity.deaths {
		l.findConnected()
	}
	if l.curve != nil {
		l.curve.record(l.roundState())
	}
}

// findConnected searches from the sinks, and stops as soon as it has met all living nodes.
func (l *Loop) findConnected() {
	c, alive, deaths := &l.Connectivity, l.Nodes.Alive(), l.Nodes.Deaths
	if l.Collector.CutOff == nil {
		l.Collector.CutOff = make([]bool, len(alive))
	}
	c.search.Usable, c.search.Enough = alive, len(alive)-len(deaths)
	c.search.Run(graph.Of(l.Links.Arcs()), l.Problem.Sinks()...)
	c.deaths, c.connected = len(deaths), len(c.search.Order)-len(l.Problem.Sinks())
	sources, disconnected := 0, 0
	for _, source := range l.Problem.Sources() {
		v := source.Node
		if !l.Nodes.IsSink(v) {
			sources++
		}
		if !c.search.Reached[v] {
			disconnected++
		}
		if alive[v] && !c.search.Reached[v] && !l.Collector.CutOff[v] {
			l.Collector.CutOff[v] = true
			c.SourcesCutOff++
		}
	}
	round := max(l.Kernel.Round, 1)
	if c.Partition == 0 && c.SourcesCutOff > 0 {
		c.Partition, c.PartitionS = round, slices.Max(l.LivedNS)/1e9
	}
	if c.HalfDisconnected == 0 && disconnected > 0 && 2*disconnected >= sources {
		c.HalfDisconnected = round
	}
	if c.AllDisconnected == 0 && disconnected > 0 && disconnected == sources {
		c.AllDisconnected = round
	}
}
