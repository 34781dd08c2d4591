package mac

import (
	"time"

	"github.com/aggsim/aggsim/topology"
)

// Synchronised is a MAC whose nodes must join the network by its beacons, and keep time with a neighbour.
type Synchronised interface {
	// SetTimeSource has v keep time with the neighbour that it sends to, or says with [phy.Nobody] that it has none.
	SetTimeSource(v, neighbour topology.Node)
	// SetBeaconPeriod asks v to send beacons at least this often. With 0 it sends none, so that
	// nobody joins through it; if it has also lost its parent, it keeps time with nobody.
	SetBeaconPeriod(v topology.Node, period time.Duration)
	// CanSpend reports whether the MAC's own frames could still charge a battery that can run out.
	CanSpend() bool
}

// Observer is a client that wants to know what a [Synchronised] MAC does by itself.
type Observer interface {
	// Joined says that v can now send, and Left that it no longer can.
	Joined(v topology.Node)
	Left(v topology.Node)
	// KeepAliveSent says how a frame of the MAC's own went, which tells of the link like any other.
	KeepAliveSent(v, to topology.Node, attempts int, acked bool)
}

// RouteListener is a MAC whose schedule follows the routing tree. Routing with downward routes tells it what its DAOs do.
type RouteListener interface {
	// SetChild says that v has gained its first route through a neighbour, or lost its last.
	SetChild(v, child topology.Node, isChild bool)
	// ParentKnows says that v's present parent has acknowledged a DAO from it.
	ParentKnows(v topology.Node)
}
