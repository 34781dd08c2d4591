// Package ctp is the Collection Tree Protocol (TEP 123), with the constants
// of CTP Noe in TinyOS (Gnawali and others, 2009). Every sink is a root.
package ctp

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

// Config holds the settings of CTP.
type Config struct {
	// Trickle's least and greatest interval.
	BeaconIntervalMin, BeaconIntervalMax time.Duration
	// The sizes of the neighbour table and of the forwarding queue.
	Neighbours, Queue int
	// Attempts is how often a node transmits a message in vain before it gives up.
	Attempts int
	// Merge says that each hop makes new messages.
	Merge bool
}

const (
	// noRoute is the cost of a node without a parent.
	noRoute = 0xffff
	// maxCost ends the counting to infinity in a part of the network that is cut off.
	maxCost = 255 * etxUnit
	// resetGain is the gain of a new parent that neighbours should hear of at once.
	resetGain = 20

	// TinyOS's 128 and 8192 binary milliseconds.
	leastInterval = 125 * time.Millisecond
	routePeriod   = 8 * time.Second

	// A beacon has the routing and LEEP headers, and lists as many neighbours as fit 28 bytes.
	beaconBytes = 5 + 2
	entryBytes  = 3
	maxListed   = 7
)

// LeastInterval returns Trickle's least interval for a MAC whose shared cells are so far apart, or 0 if it has none. Beacons in
// such cells are sent blindly, and at TinyOS's rate would fill them all. Any other MAC holds a beacon back until the channel is free.
func LeastInterval(sharedCellPeriod time.Duration) time.Duration {
	return max(leastInterval, 4*sharedCellPeriod)
}

// routeTimer is the one timer of the routing engine.
const routeTimer uint8 = 0

// beacon is a routing frame. One with the cost noRoute has the pull bit set.
type beacon struct {
	parent   agent.Node
	cost     int32
	sequence uint8
}

type ctp struct {
	agent.Host
	Config
	trickle *agent.Trickle
	beacons *agent.Control[beacon]
	nodes   []node
	forwarding
	// immature is scratch space.
	immature []*neighbour
}

type node struct {
	neighbours []neighbour
	// sequence numbers the beacons, of which the MAC holds at most one.
	sequence  uint8
	beaconing bool
	// advertised is the cost in the last.
	advertised int32
}

// New returns the agent for a host.
func (config Config) New(h agent.Host) agent.Agent {
	c := &ctp{Host: h, Config: config, nodes: make([]node, h.Len())}
	c.trickle = agent.NewTrickle(h, c.BeaconIntervalMin, c.BeaconIntervalMax, 0, c.sendBeacon)
	c.beacons = agent.NewControl(h, c.receiveBeacon)
	c.beacons.Done = func(v agent.Node) { c.nodes[v].beaconing = false }
	c.initForwarding()
	return c
}

func (c *ctp) Start(v agent.Node) { c.trickle.Reset(v) }

// Stop implements [agent.Restarter].
func (c *ctp) Stop(v agent.Node) {
	c.nodes[v].neighbours = c.nodes[v].neighbours[:0]
	c.SetParent(v, agent.None)
	c.trickle.Stop(v)
	c.StopTimer(v, routeTimer)
}

func (c *ctp) Timer(v agent.Node, _ uint8) { c.updateRoute(v) }

// cost returns the ETX of v's route as v knows it now, or noRoute.
func (c *ctp) cost(v agent.Node) int32 {
	if c.IsSink(v) {
		return 0
	}
	if parent := c.nodes[v].find(c.Parent(v)); parent != nil {
		return parent.costVia(v)
	}
	return noRoute
}

func (c *ctp) sendBeacon(v agent.Node) {
	c.updateRoute(v)
	n := &c.nodes[v]
	if n.beaconing {
		return
	}
	n.beaconing = true
	n.sequence++
	n.advertised = c.cost(v)
	bytes := beaconBytes + entryBytes*min(len(n.neighbours), maxListed)
	if !c.beacons.Send(v, agent.Broadcast, "beacon", bytes, beacon{c.Parent(v), n.advertised, n.sequence}) {
		n.beaconing = false
	}
}

func (c *ctp) receiveBeacon(v, from agent.Node, b beacon) {
	// Only a node with a route answers a pull, or nodes that are cut off would keep each other beaconing for ever.
	if b.cost == noRoute && c.cost(v) != noRoute {
		c.trickle.Reset(v)
	}
	nbr := c.admit(v, from, b)
	if nbr == nil {
		return
	}
	nbr.parent, nbr.cost = b.parent, b.cost
	nbr.link.beacon(b.sequence)
	if from == c.Parent(v) && nbr.costVia(v) == noRoute {
		c.updateRoute(v)
	} else {
		c.updateRouteLater(v)
	}
	// Merging nodes in a loop wait for each other, so too little data goes round to drive the count to maxCost.
	if c.Merge && from == c.Parent(v) && c.cost(v)-c.nodes[v].advertised > resetGain {
		c.trickle.Reset(v)
	}
}

// Sent feeds the link estimator: the ack bit.
func (c *ctp) Sent(v, to agent.Node, frames, attempts int, acked bool) {
	nbr := c.nodes[v].find(to)
	if nbr == nil {
		return
	}
	// The MAC does not say in what order the attempts failed; the last decided the outcome.
	acks := frames
	if !acked {
		acks--
	}
	for i := range attempts {
		nbr.link.transmission(acked && i >= attempts-acks || !acked && i < acks)
	}
	if attempts > acks {
		c.updateRoute(v)
	} else {
		c.updateRouteLater(v)
	}
}

// updateRouteLater stands for the periodic update, which finds nothing new while the table is unchanged.
func (c *ctp) updateRouteLater(v agent.Node) {
	if !c.IsSink(v) && !c.TimerRunning(v, routeTimer) {
		c.SetTimer(v, routeTimer, routePeriod-c.Now()%routePeriod)
	}
}

func (c *ctp) updateRoute(v agent.Node) {
	if c.IsSink(v) {
		return
	}
	present := c.Parent(v)
	best, gain := c.nodes[v].bestParent(v, present)
	switch {
	case best == nil && present != agent.None:
		// TinyOS would go on sending, and so learn when a broken link is back. Here only beacons can show that.
		if parent := c.nodes[v].find(present); parent.link.etx >= maxLinkETX {
			parent.link = estimate{}
		}
		c.SetParent(v, agent.None)
		c.trickle.Reset(v)
	case best != nil && best.node != present:
		best.link.sent, best.link.acked = 0, 0
		c.SetParent(v, best.node)
		if gain > resetGain {
			c.trickle.Reset(v)
		}
		c.routeFound(v)
	}
}
