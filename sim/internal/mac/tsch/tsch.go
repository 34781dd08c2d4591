// Package tsch is time-slotted channel hopping (IEEE 802.15.4). Where the standard leaves a choice it follows Contiki-NG.
// Each node has slotframes of cells, which a scheduler adds and removes.
// Idle cells are charged by their share of time, so work grows with frames only.
package tsch

import (
	"cmp"
	"math"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/pool"
	"github.com/aggsim/aggsim/sim/internal/schedule"
	"github.com/aggsim/aggsim/topology"
)

// The timeslot template and the frames, which package schedule reckons with too.
const (
	slotLength        = schedule.Slot
	tsTxOffset        = schedule.TxOffset
	tsTxAckDelay      = schedule.TxAckDelay
	tsAckWait         = schedule.AckWait
	longAddressHeader = schedule.HeaderBytes
	broadcastSaving   = schedule.BroadcastSaving
	enhancedAckBytes  = schedule.AckBytes
	beaconPayload     = schedule.BeaconPayload
)

// Config holds the settings of the MAC.
type Config struct {
	Schedule Schedule
	// Slotframe is the length of the slotframe that carries unicasts; 0 is the schedule's own.
	Slotframe int
	// CommonSlotframe is the length of the slotframe of Orchestra's and ALICE's common cell; 0 is Contiki-NG's.
	CommonSlotframe int
	// Hopping is the hopping sequence, of IEEE 802.15.4 channels.
	Hopping                             []int
	Retries, QueuePackets, MinBE, MaxBE int
	// Rule is Orchestra's, and Since49 has it behave as in Contiki-NG 4.9 and later.
	Rule    Rule
	Since49 bool
	// BackoffInReceiverCells counts the backoff of Orchestra and ALICE in the receiver's cells, not in all shared ones.
	BackoffInReceiverCells bool
	// BeaconPeriod is the longest between two enhanced beacons. A node sends a keep-alive after
	// KeepAlive without a frame from its time source, and leaves after twice that.
	BeaconPeriod, KeepAlive time.Duration
	// GuardTime is tsRxWait: a receiver listens so long, and expects a frame in the middle.
	GuardTime time.Duration
	// DriftPPM is the clocks' tolerance. LearnDrift has a node make up for its drift against its time source.
	DriftPPM   float64
	LearnDrift bool
	// Traffic is what the optimized schedule is fitted to.
	Traffic Traffic
}

// Properties implements [mac.Config].
func (c Config) Properties() mac.Properties {
	return mac.Properties{
		Framing: phy.StandardFraming(longAddressHeader), AckBytes: enhancedAckBytes, Interference: true, SensedDBm: math.Inf(1),
		Continuous: true, Hops: true, Beacons: true,
		SharedCellPeriod: time.Duration(cmp.Or(c.Slotframe, c.Schedule.slotframe)) * slotLength,
	}
}

// New implements [mac.Config].
func (c Config) New(env *mac.Env) mac.MAC {
	n := env.Nodes.Len()
	c.Slotframe = cmp.Or(c.Slotframe, c.Schedule.slotframe)
	c.CommonSlotframe = cmp.Or(c.CommonSlotframe, CommonSlots)
	m := &tsch{
		Link: mac.NewLink(env, c.Properties().Framing, c.Retries), config: c, table: newTable(n), hopping: c.Hopping,
		medium: phy.NewSlot(env.Air, n), nodes: make([]node, n), radios: make([]radio, n), receivers: make([]phy.Receivers, n),
		draws: kernel.RandomTable(env.Random.Uint64()),
	}
	m.BroadcastSaving = broadcastSaving
	m.events = env.Kernel.Register(m)
	m.scheduler = c.Schedule.new(m)
	m.onDemand, _ = m.scheduler.(onDemand)
	m.negotiator, _ = m.scheduler.(negotiator)
	m.listener, _ = m.scheduler.(listener)
	if (c.Rule != ReceiverBased || c.Since49) && m.config.Schedule.Name != "orchestra" {
		m.Note("The keys rule and version of simulation.mac are for schedule: orchestra; other schedules ignore them.")
	}
	m.checkHopping()
	m.windCrystals()
	m.boot()
	if r, ok := m.scheduler.(reserver); ok {
		return reserving{m, r}
	}
	if o, ok := m.scheduler.(*optimized); ok {
		return o
	}
	return m
}

type tsch struct {
	*mac.Link
	config  Config
	events  kernel.Events
	packets pool.Pool[mac.Packet]
	nodes   []node
	radios  []radio
	// crystals is nil if clocks do not drift.
	crystals []crystal
	hopping  []int
	// draws gives the channel that a node scans at (node, second), its luck with
	// a stranger's beacon at (node, −slot), and its drift at (−1, node).
	draws kernel.RandomTable

	table
	scheduler scheduler
	pace      pace
	// followsChildren says that it must be told of children.
	followsChildren bool
	// Its optional interfaces; nil where it lacks them.
	onDemand   onDemand
	listener   listener
	negotiator negotiator
	// asking says that onDemand is being asked for a cell.
	asking bool
	// leaveAfter, if not 0, is the silence after which a node leaves. It then sends no keep-alives, and
	// keeps time with its planned parent alone.
	leaveAfter time.Duration

	medium *phy.Slot
	// receivers are those of each node's last frame.
	receivers []phy.Receivers
	slot      slot
	// wheel lists the nodes that wake in each of the next slots, so that a slot takes one event however many they are.
	wheel [wheelSlots][]topology.Node
}

type node struct {
	// queue holds packets in order. Those for one neighbour share a backoff.
	queue    []queued
	backoffs []backoff
	// wakes is the next slot in which the node may have something to send.
	wakes asn
	// choice is what it will send then. Unless chosen is true, that must be worked out again.
	choice   choice
	chosen   bool
	carriers [2]carriers
	// lastSent is the packet of its last frame.
	lastSent int32
	// listening is the share of time that the energy layer was last told.
	listening      float64
	listeningStale bool
	// unused counts the cells of its reservation in which no frame has come.
	unused int
	// lastCell is the slot after which it gives up what it holds, or 0.
	lastCell asn
	timekeeping
	family
}

// The events of TSCH.
const (
	slotStarts uint8 = iota
	slotNears
	framesStart
	framesEnd
	acksEnd
	beaconDue
	syncDue
	reservationEnds
	listeningChanged
	packetDropped
)

func (m *tsch) Handle(e kernel.Event) {
	switch e.Kind {
	case slotStarts:
		m.startSlot()
	case slotNears:
		if slot := m.now() + 1; m.nodes[e.Node].wakes == slot {
			m.addToWheel(e.Node, slot)
		}
	case framesStart:
		m.startFrames()
	case framesEnd:
		m.endFrames(e.Tag)
	case acksEnd:
		m.endAcks(e.Tag)
	case beaconDue:
		m.beaconDue(e.Node, e.Tag)
	case syncDue:
		m.syncDue(e.Node, e.Tag)
	case reservationEnds:
		m.Nodes.Wake(e.Node, m.nodes[e.Node].unused)
		m.Nodes.Listen(e.Node, kernel.Times(m.config.GuardTime, m.nodes[e.Node].unused+1)-m.config.GuardTime)
	case packetDropped:
		m.finish(e.Tag, metrics.LostNoRoute)
	case listeningChanged:
		m.updateListening(e.Node)
	}
}

func (m *tsch) StartBlock()   {}
func (m *tsch) Repeats() bool { return false }

// HopTime takes the mean of each backoff, since the longest would last many times as long as a hop ever does.
func (m *tsch) HopTime(bytes int) time.Duration {
	slots := float64(m.pace.hopSlots)
	for retry := range m.Retries {
		window := 1 << min(m.config.MinBE+retry+1, m.config.MaxBE)
		slots += float64(m.pace.hopSlots) + float64(m.pace.backoffSlots)*float64(window-1)/2
	}
	return kernel.Times(time.Duration(min(slots*float64(slotLength), float64(kernel.MaxDuration))), m.Framing.Frames(bytes))
}

func (m *tsch) now() asn { return asn(m.Kernel.Now() / kernel.Time(slotLength)) }

func (m *tsch) until(slot asn) time.Duration {
	return kernel.Time(slot * asn(slotLength)).Sub(m.Kernel.Now())
}
