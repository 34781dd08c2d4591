package sim

import (
	"slices"

	"github.com/aggsim/aggsim/topology"
)

// Lifespan is what the rounds of the deaths leave out: their times, and what
// became of the sources that outlived their way to a sink. A source is cut off
// when it lives, and no path of living nodes joins it to a sink. A round of 0
// stands for something that did not happen, and its time is then 0 too.
type Lifespan struct {
	// The times of the first, the middle and the last death count from the start of round 1.
	FirstDeathS, HalfDeathS, LastDeathS float64
	// Partition is the round in which the first source was cut off, and PartitionS the time of the last death in it.
	Partition  int
	PartitionS float64
	// The rounds by which half of the sources, and all, were dead or cut off.
	HalfDisconnected, AllDisconnected int
	// SourcesCutOff counts the sources that were ever cut off, and ReadingsCutOff
	// the readings that they made in later rounds, which no protocol could deliver.
	SourcesCutOff, ReadingsCutOff int
	// Undelivered says that some reading had not reached a sink when the round of
	// the first death began. OtherLinks says that a protocol on the air had links, or
	// paid link costs, that the problem lacks. [FirstDeathAtMost] says nothing of such runs.
	Undelivered, OtherLinks bool
}

// connectivity follows who still reaches a sink.
type connectivity struct {
	Lifespan
	// deaths is the number of deaths that the rest accounts for.
	deaths int
	// connected counts the living nodes that reach a sink, sinks apart.
	connected int
	reached   []bool
	queue     []topology.Node
}

// observeRound notes what the round that has just ended did to the network.
func (s *simulation) observeRound() {
	if deaths := len(s.Nodes.Deaths); deaths == 0 {
		counts := s.totals.SoFar()
		s.life.Undelivered = counts.Delivered < counts.Readings
	} else if deaths != s.life.deaths {
		s.findConnected()
	}
	if s.curve != nil {
		s.curve.record(s.roundState())
	}
}

// findConnected searches from the sinks, and stops as soon as it has met all living nodes.
func (s *simulation) findConnected() {
	c, alive, deaths := &s.life, s.Nodes.Alive(), s.Nodes.Deaths
	if c.reached == nil {
		c.reached, s.Collector.CutOff = make([]bool, len(alive)), make([]bool, len(alive))
	}
	network := s.Problem.Network()
	if s.host != nil {
		network = s.Network // a protocol on the air may try the links that link_cost drops
	}
	clear(c.reached)
	c.queue = append(c.queue[:0], s.Problem.Sinks()...)
	for _, t := range c.queue {
		c.reached[t] = true
	}
	for i := 0; i < len(c.queue) && len(c.queue) < len(alive)-len(deaths); i++ {
		neighbours, _ := network.Neighbours(c.queue[i])
		for _, v := range neighbours {
			if alive[v] && !c.reached[v] {
				c.reached[v], c.queue = true, append(c.queue, v)
			}
		}
	}
	c.deaths, c.connected = len(deaths), len(c.queue)-s.field.sinks
	sources, disconnected := 0, 0
	for _, source := range s.Problem.Sources() {
		v := source.Node
		if !s.field.isSink[v] {
			sources++
		}
		if !c.reached[v] {
			disconnected++
		}
		if alive[v] && !c.reached[v] && !s.Collector.CutOff[v] {
			s.Collector.CutOff[v] = true
			c.SourcesCutOff++
		}
	}
	round := max(s.Kernel.Round, 1)
	if c.Partition == 0 && c.SourcesCutOff > 0 {
		c.Partition, c.PartitionS = round, slices.Max(s.livedNS)/1e9
	}
	if c.HalfDisconnected == 0 && disconnected > 0 && 2*disconnected >= sources {
		c.HalfDisconnected = round
	}
	if c.AllDisconnected == 0 && disconnected > 0 && disconnected == sources {
		c.AllDisconnected = round
	}
}

func (s *simulation) lifespan() Lifespan {
	l, sensors := s.life.Lifespan, s.field.sensors()
	times := slices.Sorted(slices.Values(s.livedNS))
	timeOf := func(count int) float64 {
		if count == 0 || count > len(times) {
			return 0
		}
		return times[count-1] / 1e9
	}
	l.FirstDeathS, l.HalfDeathS, l.LastDeathS = timeOf(1), timeOf((sensors+1)/2), timeOf(sensors)
	if planned := s.Problem.Network(); s.host != nil && planned != s.Network {
		l.OtherLinks = planned.Links() < s.Network.Links() || s.Nodes.Model.ByLinkCost
	}
	l.ReadingsCutOff = s.totals.Sum().CutOff
	return l
}
