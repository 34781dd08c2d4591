package agent

import "time"

// Host is all that an [Agent] can use: what a program on a real node could.
type Host interface {
	Firmware
	Clock
	Device
	Radio
	DataPath
	// Note adds a sentence that a reader of the results must know. Fail ends the run with an error about v.
	Note(text string)
	Fail(v Node, err error)
}

// Firmware is what nodes know before they are switched on.
type Firmware interface {
	// Len returns the number of nodes.
	Len() int
	IsSink(v Node) bool
	IsSource(v Node) bool
	// Sinks returns all sinks. The first acts for the others where they must agree.
	Sinks() []Node
	Application() Application
}

// Application is how the sources report.
type Application struct {
	// Period is the time between readings, and Jitter the part of it in which they are made.
	Period, Jitter time.Duration
	// MessageBytes is the size of a message with one reading, without the protocol's header.
	MessageBytes int
}

// Clock is a node's time, timers and random numbers.
type Clock interface {
	// Now returns the time since the warm-up began.
	Now() time.Duration
	Rand() *Random
	// SetTimer has the agent's Timer called after a delay, in place of any earlier setting of that timer.
	SetTimer(v Node, id uint8, delay time.Duration)
	StopTimer(v Node, id uint8)
	// TimerRunning reports whether a timer is set and has not run out.
	TimerRunning(v Node, id uint8) bool
	// NewTimers returns a further set of timers, which call fire.
	NewTimers(fire func(v Node, id uint8)) *Timers
	// NewEvents returns a source of events that call handle, also at a node that has died.
	NewEvents(handle func(v Node, kind uint8, tag int32)) Events
}

// Events are calls after a delay. Unlike timers they cannot be cancelled, and any number may be pending.
type Events interface {
	After(delay time.Duration, kind uint8, v Node, tag int32)
}

// Device is the state of the node for which the agent is being called. To ask about any other fails the run.
type Device interface {
	Alive(v Node) bool
	// Battery returns the share of its energy that v has left. It is 1 where that cannot run out.
	Battery(v Node) float64
	// Queued returns how many packets v's MAC holds.
	Queued(v Node) int
}

// Radio is a node's link layer.
type Radio interface {
	// Bind returns the number of a new port, and SendControl queues a packet for it. Agents use both through a [Control].
	Bind(p Port) uint8
	SendControl(v, to Node, kind string, bytes int, port uint8, ref int32) bool
	// HopTime returns how long a packet may take to reach a neighbour under this MAC, with its retries and
	// the wait for the channel. Agents scale delays by it that were made for a radio that is always on.
	HopTime(bytes int) time.Duration
	// SignalDBm returns the strength of the packet that is being received.
	SignalDBm() float64
	// CleanSignal reports whether the frame that v has just received came with a good link quality indication.
	CleanSignal(v, from Node, bytes int) bool
	// SetBeaconPeriod asks a synchronised MAC to send v's beacons at least this often, or with 0 none. Other MACs ignore it.
	SetBeaconPeriod(v Node, period time.Duration)
	// SetChild and ParentKnows tell a MAC whose schedule follows the tree that v has gained its first downward
	// route through a neighbour or lost its last, and that v's parent has heard of v. Other MACs ignore them.
	SetChild(v, child Node, isChild bool)
	ParentKnows(v Node)
}

// DataPath is the way that readings take through a node.
type DataPath interface {
	// Parent returns the neighbour that v sends to, or [None].
	Parent(v Node) Node
	SetParent(v, parent Node)
	// Subtree returns what v's children have told it.
	Subtree(v Node) Subtree
	// SendData hands a message to the MAC, for a neighbour or for [Broadcast]. It
	// reports whether the MAC took it; if not, or if to is [None], the message is dropped.
	SendData(v, to Node, m *Message) bool
	// Copy returns a second message with the readings of m.
	Copy(m *Message) *Message
	// Drop ends a message that v has lost, and Release one that it has passed on or knows to be a duplicate.
	Drop(m *Message, v Node, cause Outcome)
	Release(m *Message, v Node)
	// EndCommand says that a command has reached its node, or is lost.
	EndCommand(c *Command, arrived bool)
}
