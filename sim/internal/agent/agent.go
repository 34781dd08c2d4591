// Package agent is the contract between a distributed routing protocol and the node that runs it. An [Agent] is told of its
// start, its timers, and the packets that it receives and sends. All that it can do or know goes through a [Host].
//
// One value serves all nodes, with state in slices, but what it does for a node may rest only on what that node has heard.
package agent

import (
	"time"

	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// These types are shared with other layers. None leads to the state of a run.
type (
	// Node is a node's index.
	Node = topology.Node
	// Message is readings on their way.
	Message = collection.Message
	// Header is what a protocol adds to a message.
	Header = collection.Header
	// Subtree is what a node tells its parent of all below it.
	Subtree = collection.Subtree
	// Outcome is what became of a packet.
	Outcome = metrics.Outcome
	// Random is a stream of random numbers.
	Random = kernel.Random
)

// Addresses that are no node.
const (
	None      = phy.Nobody
	Broadcast = phy.Broadcast
)

// The outcomes that agents tell apart.
const (
	Received    = metrics.Received
	LostChannel = metrics.LostChannel
	LostBusy    = metrics.LostBusy
	LostQueue   = metrics.LostQueue
	LostDead    = metrics.LostDead
	LostNoRoute = metrics.LostNoRoute
)

// Times returns n·d for a positive n, without overflow.
func Times(d time.Duration, n int) time.Duration { return kernel.Times(d, n) }

// Agent runs a routing protocol. It is called for living nodes only, and gets its control messages through a [Control].
type Agent interface {
	// Start says that v can send: at once, or when it has joined a synchronised MAC.
	Start(v Node)
	// Timer says that a timer has run out.
	Timer(v Node, id uint8)
	// Sent says how a unicast went, of any kind. frames is the number that it needed if none was lost.
	Sent(v, to Node, frames, attempts int, acked bool)
}

// Restarter is an agent that starts afresh at a node which has lost its
// synchronisation. Start is called again when the node is back.
type Restarter interface{ Stop(v Node) }

// Forwarder is an agent that does more with data than send it to the parent. It must pass every message on to its [DataPath].
type Forwarder interface{ Forward(v Node, m *Message) }

// Inspector is an agent that looks at the data that a node receives.
type Inspector interface {
	// Inspect returns true if it keeps the message, which otherwise goes on to be merged and forwarded.
	Inspect(v, from Node, m *Message) (kept bool)
}

// Retrier is an agent that may send data again after the MAC has given up.
type Retrier interface {
	// DataSent comes after Sent, also for a node that has died. It returns true if it keeps the message.
	DataSent(v Node, m *Message, attempts int, outcome Outcome) (kept bool)
}

// LoadWatcher is an agent that wants to know when a node's [Subtree] changes.
type LoadWatcher interface{ LoadChanged(v Node) }

// Timetable is an agent whose nodes send their merged message at a set time in each round, whoever has reported by then.
type Timetable interface{ SendTime(v Node) time.Duration }

// Commander is an agent with downward routes.
type Commander interface {
	// SendCommand is called at the first sink. The agent must in the end pass the command to its host's EndCommand.
	SendCommand(c *Command)
}

// Command is a message from the sink to one node.
type Command struct {
	To     Node
	Bytes  int
	Issued time.Duration
	// Hops counts those that it has made.
	Hops int
}

// Commands say what the sink sends: so many bytes to each of some nodes, once in a period.
type Commands struct {
	To     []Node
	Period time.Duration
	Bytes  int
}

// Options are what all distributed protocols have in common.
type Options struct {
	// Merge lets relays merge readings.
	Merge bool
	// Reports has nodes tell their parents of their subtrees even without Merge.
	Reports bool
	// HeaderBytes is what the protocol adds to each data message.
	HeaderBytes int
	// TellsChildren says that the agent calls its host's SetChild and ParentKnows.
	TellsChildren bool
	// Commands need a [Commander].
	Commands Commands
}
