// Package mac is the link layer: its interfaces, and the queue and link code that the MACs in
// the packages below it share. A MAC takes a packet for one neighbour or for all, and reports
// how it went. It knows nothing of trees or readings.
package mac

import (
	"context"
	"time"

	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/trace"
	"github.com/aggsim/aggsim/topology"
)

// Config is a kind of MAC with its settings.
type Config interface {
	Properties() Properties
	// New returns the MAC of all nodes for one run.
	New(env *Env) MAC
}

// Properties are what other layers need to know of a MAC.
type Properties struct {
	Framing phy.Framing
	// AckBytes is the size on the air of an acknowledgement, or of the one that ETX assumes.
	AckBytes int
	// Interference says that the MAC depends on who disturbs whom.
	Interference bool
	// SensedDBm is the weakest signal that carrier sense reacts to, or +Inf.
	SensedDBm float64
	// WakesByCCA says that a receiver sleeps through a frame that its carrier sense does not react to.
	WakesByCCA bool
	// Hops says that the MAC hops over frequencies. Otherwise it stays on [phy.DefaultChannel].
	Hops bool
	// Continuous says that a round ends with its period, and what is still under
	// way meets the next round's traffic. Otherwise it runs until its last event.
	Continuous bool
	// Beacons says that the MAC sends frames of its own without end, and that nodes must join before they can send.
	Beacons bool
	// AccessDelay is the longest that one attempt can wait for other nodes.
	AccessDelay time.Duration
	// SharedCellPeriod is the time between shared cells, in which nodes send without sensing the channel. It is 0 without such cells.
	SharedCellPeriod time.Duration
}

// Delivery returns the mean probability that a frame from u reaches v under this MAC, with no other on the air.
func (p *Properties) Delivery(c phy.Channel, u, v topology.Node, bytes int) float64 {
	if p.WakesByCCA && c.Properties().Calibrated && c.RSSIDBm(u, v, phy.Mean()) < p.SensedDBm {
		return 0
	}
	return c.Delivery(u, v, bytes, phy.Mean())
}

// MAC is the link layer of all nodes in one run.
type MAC interface {
	kernel.Repeater
	// Send queues a copy of p, and returns [metrics.Received]; the client is
	// then told once how it went. Otherwise it returns why the packet is refused.
	Send(p *Packet) metrics.Outcome
	// Queued returns how many packets v holds, with the one that it is sending.
	Queued(v topology.Node) int
	// HopTime returns how long a packet takes if every frame needs all its retries and no other node is in the way.
	HopTime(bytes int) time.Duration
}

// Client is the layer above.
type Client interface {
	// Received hands a whole packet to a node, once.
	Received(v topology.Node, p *Packet)
	// Sent says that the sender is done with a packet: it was acknowledged or broadcast, or given up for a cause.
	Sent(p *Packet, outcome metrics.Outcome)
}

// Packet is what one node sends to a neighbour, or to all.
type Packet struct {
	// To may be [phy.Broadcast].
	From, To topology.Node
	// Bytes leaves out what the MAC adds.
	Bytes int
	// Price is what the sender pays for a bit. Under the unit radio it is the
	// link's cost, which is paid for each unit of Size.
	Price, Size float64
	// Control names a control packet in the trace. It is empty for data.
	Control string
	// Round and Readings describe a data packet in the trace.
	Round, Readings int
	// Port and Ref are the client's own.
	Port uint8
	Ref  int32

	// Attempts counts the transmissions of its frames.
	Attempts int32
	// Arrived says that the addressee has it, or anyone if it is a broadcast.
	// The sender may not know that; it is there to count losses by.
	Arrived bool

	// Own marks a packet that the MAC has made itself.
	Own     bool
	retries uint8
	// sent is when its latest frame started.
	sent phy.Moment
	// next is the packet behind this one in its queue.
	next int32
	// fragment is the frame that the sender is at. received counts those that
	// the addressee has, which is one more after a lost acknowledgement.
	fragment, received int
}

// Moment returns when, and on which channel, its last frame was sent. The channel gives its strength from that.
func (p *Packet) Moment() phy.Moment { return p.sent }

// Retries returns how often the frame that the sender is at has failed.
func (p *Packet) Retries() int { return int(p.retries) }

// FramesTried returns how many of its frames were put on the air, once the sender is done with a packet.
func (p *Packet) FramesTried(outcome metrics.Outcome) int {
	if outcome == metrics.Received {
		return p.fragment
	}
	return p.fragment + 1
}

// Env is what a MAC works with in one run.
type Env struct {
	Kernel *kernel.Kernel
	Random *kernel.Random
	Air    *phy.Air
	Nodes  *energy.Nodes
	// Network has the links that nodes may use, and Costs those that plans may, at the price that the unit radio charges.
	Network, Costs *topology.Network
	// ReadingBytes is what the unit radio charges a link's cost for.
	ReadingBytes int
	Counts       *metrics.Counts
	Trace        *trace.Writer
	Client       Client
	// Note adds a sentence that a reader of the results must know.
	Note func(text string)
	// Planned says that a planner will tell a [Reserver] all transfers in advance.
	Planned bool
	// TellsChildren says that routing will tell a [RouteListener] of children.
	TellsChildren bool
	// OnDataFrame, if not nil, is told of each data frame as it ends.
	OnDataFrame func(p *Packet, air time.Duration, lost bool)
	// Draining says that the last round is over, and only its readings are still followed. Control
	// frames then go on, but are not charged, counted or traced, so that all runs pay for the same time.
	Draining bool
	// DataOnAir counts the data frames that have started and not ended.
	DataOnAir int

	broadcastPrices []float64
}

// Reserver is a MAC that reserves time for transfers which are known in advance.
type Reserver interface {
	// Schedule sets the Start of each transfer, from earliest on, and returns when the last ends.
	Schedule(ctx context.Context, transfers []Transfer, earliest time.Duration) (time.Duration, error)
	// Open is called at the start of a transfer in each round, just after its packet, if there is one, was sent.
	Open(t *Transfer)
}

// Periodic is a [Reserver] whose reserved times repeat by a clock of their own, and which finds all living nodes their time sources.
type Periodic interface {
	// Delay is called once at the start of each round. It returns how much later than their Start the round's transfers begin.
	Delay() time.Duration
}

// Transfer is a packet that will be sent in each round.
type Transfer struct {
	// From equals To where nothing goes on the air.
	From, To topology.Node
	// Next is the transfer that must wait for this one. It is negative in an
	// entry that only collects the ends of others, or is not used.
	Next int32
	// Bytes is the most that the packet can hold. It has UsualBytes when all its Readings have arrived.
	Bytes, UsualBytes, Readings int
	// Start counts from the start of the round.
	Start time.Duration
	// Slots is a slotted scheduler's own note of how long the transfer lasts.
	Slots int
}

// RoundEnder is a MAC that has work to do at the end of each round.
type RoundEnder interface{ EndRound() }

// Stateless is the [kernel.Repeater] of a MAC that carries nothing from one round into the next except its events.
type Stateless struct{}

// StartBlock implements [kernel.Repeater].
func (Stateless) StartBlock() {}

// Repeats implements [kernel.Repeater].
func (Stateless) Repeats() bool { return true }
