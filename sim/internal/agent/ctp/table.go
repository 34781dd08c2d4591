package ctp

import "github.com/aggsim/aggsim/sim/internal/agent"

const (
	// evictETX is the link estimate from which a neighbour makes room for any other.
	evictETX = 65
	// maxLinkETX is the link estimate from which a neighbour is not taken as a new parent.
	maxLinkETX = 50
	// switchGain is what a new parent must save.
	switchGain = 15
)

// neighbour is an entry of a node's table.
type neighbour struct {
	node agent.Node
	// parent and cost are what it last advertised.
	parent agent.Node
	cost   int32
	link   estimate
}

func (n *node) find(u agent.Node) *neighbour {
	for i := range n.neighbours {
		if n.neighbours[i].node == u {
			return &n.neighbours[i]
		}
	}
	return nil
}

// admit returns the entry of the sender of a beacon, or nil if the table has no place for it.
func (c *ctp) admit(v, from agent.Node, b beacon) *neighbour {
	n := &c.nodes[v]
	if known := n.find(from); known != nil {
		return known
	}
	if len(n.neighbours) < c.Neighbours {
		n.neighbours = append(n.neighbours, neighbour{node: from})
		return &n.neighbours[len(n.neighbours)-1]
	}
	place := c.evict(v, from, b)
	if place != nil {
		*place = neighbour{node: from}
	}
	return place
}

// evict chooses the entry that gives way to a newcomer, or nil. The parent and roots are pinned.
func (c *ctp) evict(v, from agent.Node, b beacon) *neighbour {
	var worst, routeless *neighbour
	beatsOne := false // the compare bit
	c.immature = c.immature[:0]
	for i := range c.nodes[v].neighbours {
		nbr := &c.nodes[v].neighbours[i]
		if nbr.node == c.Parent(v) || nbr.cost == 0 {
			continue
		}
		beatsOne = beatsOne || b.cost < nbr.cost
		if nbr.cost == noRoute {
			routeless = nbr
		}
		if !nbr.link.mature {
			c.immature = append(c.immature, nbr)
		} else if worst == nil || nbr.link.etx > worst.link.etx {
			worst = nbr
		}
	}
	isRoot := b.cost == 0
	switch {
	case worst != nil && (worst.link.etx >= evictETX || isRoot):
		return worst
	case !beatsOne:
		return nil
	case routeless != nil:
		// Nodes that boot together would otherwise fill each other's tables before any has a route.
		return routeless
	case len(c.immature) > 0 && (isRoot || c.CleanSignal(v, from, beaconBytes)): // the white bit
		return c.immature[c.Rand().IntN(len(c.immature))]
	}
	return nil
}

// costVia returns v's cost with nbr as its parent, or noRoute.
func (nbr *neighbour) costVia(v agent.Node) int32 {
	if cost := nbr.cost + nbr.link.etx; nbr.link.mature && nbr.parent != v && cost <= maxCost {
		return cost
	}
	return noRoute
}

// bestParent returns the neighbour that v should send to, or nil, and what that saves over the present one.
func (n *node) bestParent(v, present agent.Node) (best *neighbour, gain int32) {
	var parent *neighbour
	least, now := int32(noRoute), int32(noRoute)
	for i := range n.neighbours {
		nbr := &n.neighbours[i]
		switch cost := nbr.costVia(v); {
		case cost == noRoute:
		case nbr.node == present:
			parent, now = nbr, cost
		case cost < least && nbr.link.etx < maxLinkETX:
			best, least = nbr, cost
		}
	}
	if now-least <= switchGain {
		return parent, 0
	}
	return best, now - least
}
