package rounds

import (
	"slices"

	"github.com/aggsim/aggsim/topology"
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
	reached   []bool
	queue     []topology.Node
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
	if c.reached == nil {
		c.reached, l.Collector.CutOff = make([]bool, len(alive)), make([]bool, len(alive))
	}
	clear(c.reached)
	c.queue = append(c.queue[:0], l.Problem.Sinks()...)
	for _, t := range c.queue {
		c.reached[t] = true
	}
	for i := 0; i < len(c.queue) && len(c.queue) < len(alive)-len(deaths); i++ {
		neighbours, _ := l.Links.Neighbours(c.queue[i])
		for _, v := range neighbours {
			if alive[v] && !c.reached[v] {
				c.reached[v], c.queue = true, append(c.queue, v)
			}
		}
	}
	c.deaths, c.connected = len(deaths), len(c.queue)-len(l.Problem.Sinks())
	sources, disconnected := 0, 0
	for _, source := range l.Problem.Sources() {
		v := source.Node
		if !l.Nodes.IsSink(v) {
			sources++
		}
		if !c.reached[v] {
			disconnected++
		}
		if alive[v] && !c.reached[v] && !l.Collector.CutOff[v] {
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
