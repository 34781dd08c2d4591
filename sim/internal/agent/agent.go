// Package agent runs routing protocols on the air. A protocol is told of its
// start, its timers, and the packets that it receives and sends; a [Host] gives
// it the rest of the stack. One value serves all nodes, with state in slices,
// but what it does for a node may rest only on what that node has heard.
package agent

import (
	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// Node is a node's index.
type Node = topology.Node

// Addresses that are no node.
const (
	None      = phy.Nobody
	Broadcast = phy.Broadcast
)

// Protocol is a routing protocol. It is called for living nodes only, and gets its control messages through a [Control].
type Protocol interface {
	// Start says that v can send: at once, or when it has joined a synchronised MAC.
	Start(v Node)
	// Timer says that a timer has run out.
	Timer(v Node, id uint8)
	// Sent says how a unicast went, of any kind. frames is the number that it needed if none was lost.
	Sent(v, to Node, frames, attempts int, acked bool)
}

// Restarter is a protocol that starts afresh at a node which has lost its
// synchronisation. Start is called again when the node is back.
type Restarter interface{ Stop(v Node) }

// Forwarder is a protocol that does more with data than send it to the parent.
// It must pass on every message: to [Host.SendData], or to the host's Drop, Release or Deliver.
type Forwarder interface {
	Forward(v Node, m *collection.Message)
}

// Inspector is a protocol that looks at the data that a node receives.
type Inspector interface {
	// Inspect returns true if it keeps the message, which otherwise goes on to be merged and forwarded.
	Inspect(v, from Node, m *collection.Message) (kept bool)
}

// Retrier is a protocol that may send data again after the MAC has given up.
type Retrier interface {
	// DataSent comes after Sent, also for a node that has died. It returns true if it keeps the message.
	DataSent(v Node, m *collection.Message, attempts int, outcome metrics.Outcome) (kept bool)
}

// LoadWatcher is a protocol that wants to know when a node's [collection.Subtree] changes.
type LoadWatcher interface{ LoadChanged(v Node) }

// Options are what all protocols on the air have in common.
type Options struct {
	// Merge lets relays merge readings.
	Merge bool
	// Reports has nodes tell their parents of their subtrees even without Merge.
	Reports bool
	// HeaderBytes is what the protocol adds to each data message.
	HeaderBytes int
}
