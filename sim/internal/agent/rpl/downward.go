package rpl

import (
	"math"
	"time"

	"github.com/aggsim/aggsim/sim/internal/agent"
)

// Mode is RPL's mode of operation: how the root reaches other nodes.
type Mode int

// The modes.
const (
	UpwardOnly Mode = iota
	Storing
	NonStoring
)

const (
	routeLifetime = 30 * time.Minute
	// daoDelay is the mean wait before a DAO, and daoTimeout that for its acknowledgement.
	daoDelay, daoTimeout = 4 * time.Second, 5 * time.Second
	daoTransmissions     = 5
	// hopLimit is that of Contiki-NG's IPv6 packets.
	hopLimit = 64
)

// routeTable is the downward routes of one mode, and the messages that make and use them.
type routeTable interface {
	// sendDAO sends v's own.
	sendDAO(v agent.Node, sequence int32)
	// parentLeft says that v no longer sends to a neighbour.
	parentLeft(v, old agent.Node)
	// linkFailed says that v has found its link to a neighbour too bad to use.
	linkFailed(v, neighbour agent.Node)
	sendCommand(c *agent.Command)
}

// downward has each node announce itself in Destination Advertisement Objects. Storing mode follows RPL Classic,
// since RPL Lite has none.
type downward struct {
	*rpl
	table   routeTable
	timers  *agent.Timers
	targets []target
	// classicTiming says that DAOs are sent when RPL Classic would.
	classicTiming bool
}

// target is a node's state as a destination.
type target struct {
	// sequence numbers its DAOs, and transmissions counts those of the latest.
	sequence      int32
	transmissions int
	// dtsn is the Destination Advertisement Trigger Sequence Number. A rise asks the node's children for new DAOs.
	dtsn int32
	// multicasts counts a root's DIOs.
	multicasts int
	// reachable says that a DAO was acknowledged since it last had no parent.
	reachable bool
}

// The timers of a target.
const (
	daoTimer uint8 = iota
	resendTimer
	refreshTimer
)

func newDownward(r *rpl) *downward {
	d := &downward{rpl: r, targets: make([]target, r.Len()), classicTiming: r.Classic || r.Mode == Storing}
	d.timers = r.NewTimers(d.fire)
	if r.Mode == Storing {
		d.table = newStoring(d)
	} else {
		d.table = newNonStoring(d)
	}
	return d
}

// SendCommand implements [agent.Commander].
func (r *rpl) SendCommand(c *agent.Command) { r.down.table.sendCommand(c) }

// mayAdvertise reports whether v may send DIOs. RPL Lite draws no children before the root can reach it.
func (r *rpl) mayAdvertise(v agent.Node) bool {
	return r.down == nil || r.down.classicTiming || r.IsSink(v) || r.down.targets[v].reachable
}

// nextDTSN returns the number for v's DIO. The root of RPL Classic asks for new DAOs in each
// multicast, and that of RPL Lite in every fourth, unless it acknowledges them.
func (d *downward) nextDTSN(v agent.Node, multicast bool) int32 {
	t := &d.targets[v]
	dtsn := t.dtsn
	if multicast && d.IsSink(v) {
		if d.classicTiming || !d.DAOAck && t.multicasts%4 == 0 {
			t.dtsn++
		}
		t.multicasts++
	}
	return dtsn
}

// triggered says that v's parent has raised its DTSN.
func (d *downward) triggered(v agent.Node) {
	d.targets[v].dtsn++
	d.schedule(v)
}

func (d *downward) parentChanged(v, old agent.Node) {
	if old != agent.None {
		d.table.parentLeft(v, old)
	}
	if d.nodes[v].preferred == agent.None {
		d.stop(v)
	} else {
		d.schedule(v)
	}
}

func (d *downward) stop(v agent.Node) {
	d.targets[v].reachable = false
	for _, id := range [...]uint8{daoTimer, resendTimer, refreshTimer} {
		d.timers.Stop(v, id)
	}
}

func (d *downward) schedule(v agent.Node) {
	d.timers.Stop(v, resendTimer)
	if !d.classicTiming || !d.timers.Running(v, daoTimer) {
		d.timers.Set(v, daoTimer, around(d, daoDelay))
	}
}

func (d *downward) fire(v agent.Node, id uint8) {
	t := &d.targets[v]
	switch {
	case id != resendTimer:
		t.sequence, t.transmissions = t.sequence+1, 0
		d.timers.Stop(v, refreshTimer)
		if d.classicTiming {
			d.timers.Set(v, refreshTimer, d.Rand().Between(routeLifetime/2, routeLifetime*3/4))
		}
	case t.transmissions == daoTransmissions:
		d.blameParent(v)
		return
	}
	t.transmissions++
	d.table.sendDAO(v, t.sequence)
	switch {
	case !d.DAOAck && d.classicTiming:
	case !d.DAOAck:
		t.reachable = true
		d.refreshBefore(v, routeLifetime/2)
		d.startTrickle(v)
	case d.classicTiming && t.transmissions == 1:
		d.timers.Set(v, resendTimer, daoTimeout)
	case d.classicTiming:
		d.timers.Set(v, resendTimer, d.Rand().Between(daoTimeout/2, daoTimeout))
	case t.transmissions < daoTransmissions:
		d.timers.Set(v, resendTimer, around(d, daoTimeout))
	default:
		d.giveUp(v) // RPL Lite does not wait for the last answer
	}
}

func (d *downward) refreshBefore(v agent.Node, due time.Duration) {
	d.timers.Set(v, refreshTimer, due-d.Rand().Between(time.Minute, 2*time.Minute))
}

// acknowledged says that a DAO-ACK has reached v.
func (d *downward) acknowledged(v agent.Node, sequence int32) {
	t := &d.targets[v]
	if sequence != t.sequence || d.nodes[v].preferred == agent.None {
		return
	}
	d.timers.Stop(v, resendTimer)
	first := !t.reachable
	t.reachable = true
	if !d.classicTiming {
		d.refreshBefore(v, routeLifetime)
		if first {
			d.startTrickle(v)
		}
	}
}

// giveUp is RPL Lite's local repair: v forgets all ranks, but not its links, and looks for a parent anew.
func (d *downward) giveUp(v agent.Node) {
	n := &d.nodes[v]
	for i := range n.neighbours {
		n.neighbours[i].rank = infiniteRank
		d.assess(&n.neighbours[i])
	}
	d.update(v)
	n.lowestRank, n.fewestHops = infiniteRank, math.MaxUint8
}

// blameParent is RPL Classic's: v and its children announce themselves anew.
// In storing mode the link first counts a packet of ten attempts.
func (d *downward) blameParent(v agent.Node) {
	n := &d.nodes[v]
	parent := n.find(n.preferred)
	if d.Mode == Storing {
		parent.link.sample(d.Now(), 1, 10, true)
		d.assess(parent)
		d.update(v)
	}
	if n.preferred == parent.node {
		d.triggered(v)
		d.startTrickle(v)
	}
}

// routed is a command on one hop of its way.
type routed struct {
	*agent.Command
	hop int
}

// arrive notes that the command has made this hop.
func (m routed) arrive() { m.Hops = m.hop + 1 }

// finish ends a command that has not made this hop. The sender cannot know, but the count of losses must.
func (d *downward) finish(m routed) {
	if m.Hops == m.hop {
		d.EndCommand(m.Command, false)
	}
}
