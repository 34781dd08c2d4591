package tsch

import (
	"slices"

	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/topology"
)

// Schedule is a kind of scheduler.
type Schedule struct {
	Name string
	// slotframe is its own value of [Config.Slotframe].
	slotframe int
	// new adds the slotframes and the common cells, and sets the MAC's pace.
	new func(m *tsch) scheduler
}

// Schedules returns the built-in schedulers.
func Schedules() []Schedule {
	return []Schedule{
		{"minimal", 7, newMinimal},
		{"orchestra", 17, newOrchestra},
		{"alice", 17, newALICE},
		{"msf", 101, newMSF},
		{"planned", 101, newPlanned},
		{"optimized", 101, newOptimized},
	}
}

// Lookup returns the built-in scheduler of a name.
func Lookup(name string) (Schedule, bool) {
	all := Schedules()
	if i := slices.IndexFunc(all, func(s Schedule) bool { return s.Name == name }); i >= 0 {
		return all[i], true
	}
	return Schedule{}, false
}

// scheduler adds and removes the cells of all nodes. It is called only for nodes that
// have joined. A node that leaves loses all its cells, and starts afresh when it is back.
type scheduler interface {
	joined(v topology.Node)
	// neighbourChanged says what u was to v, and is now. It tells of children only if the scheduler has set followsChildren.
	neighbourChanged(v, u topology.Node, was, is Relation)
}

// onDemand is a scheduler that may add a cell when a node has a unicast for a neighbour, and no cell for it.
type onDemand interface{ needsCell(v, to topology.Node) }

// listener is a scheduler that wants to know of each frame that a node receives.
type listener interface {
	heard(v, from topology.Node, f heardFrame)
}

// negotiator is a scheduler that sends packets of its own, from schedulerPort, and watches how its cells do.
type negotiator interface {
	received(p *mac.Packet)
	sent(v, to topology.Node, ref int32, acked bool)
	// transmitted follows each attempt at any unicast.
	transmitted(v, to topology.Node, cell chance, acked bool)
}

// schedulerPort tells a scheduler's packets from keep-alives.
const schedulerPort = 1

// heardFrame says whether a frame was for the node alone, and whether it was routing's control traffic.
type heardFrame struct{ unicast, routing bool }

// pace is what the MAC must know of a schedule beyond its cells.
type pace struct {
	backoff backoffCount
	// hopSlots is the wait from one cell for a neighbour to the next, and backoffSlots the length of one step
	// of a backoff. Both are estimates, by which the layers above set their deadlines.
	hopSlots, backoffSlots asn
}

// address is what schedulers hash: the node's number, counted from 1.
func address(v topology.Node) asn { return asn(v) + 1 }

// add gives v a cell.
func (m *tsch) add(v topology.Node, c Cell) {
	m.insert(v, c)
	m.cellChanged(v, &c)
}

// remove takes the cells that match from v.
func (m *tsch) remove(v topology.Node, matches func(Cell) bool) {
	removed := make([]Cell, 0, 4)
	for _, cells := range []*[]Cell{&m.sends[v], &m.listens[v]} {
		*cells = slices.DeleteFunc(*cells, func(c Cell) bool {
			if !matches(c) {
				return false
			}
			removed = append(removed, c)
			return true
		})
	}
	for i := range removed {
		m.cellChanged(v, &removed[i])
	}
}

// removeFor takes from v the cells of a slotframe that are for a neighbour.
func (m *tsch) removeFor(v topology.Node, slotframe uint8, neighbour topology.Node) {
	m.remove(v, func(c Cell) bool { return c.Slotframe == slotframe && c.Neighbour == neighbour })
}

// hasCellFor reports whether v has a cell in which to send to a neighbour.
func (m *tsch) hasCellFor(v, to topology.Node) bool {
	return slices.ContainsFunc(m.sends[v], func(c Cell) bool { return c.Neighbour == to })
}

func (m *tsch) cellChanged(v topology.Node, c *Cell) {
	n := &m.nodes[v]
	if m.radios[v].joined && (c.Options&Listen != 0 || !m.repeats(c)) {
		m.radios[v].mask = m.listenMask(v)
	}
	// The share of listening is worked out once for all changes of one instant.
	if c.Options&Listen != 0 && m.repeats(c) && !n.listeningStale {
		n.listeningStale = true
		m.events.After(0, listeningChanged, v, 0)
	}
	if c.Options&Send != 0 {
		n.forgetCells()
	}
	waits := func(e queued) bool { return e.to == c.Neighbour || c.Neighbour == Anyone }
	if c.Options&Send != 0 && !m.asking && (slices.ContainsFunc(n.queue, waits) || n.beaconPending && c.Options&Beacons != 0) {
		m.planWake(v)
		n.chosen = false // that choice may be the packet on the air
	}
}

// updateListening tells the energy layer for how much of its time v now listens in cells that stay empty.
func (m *tsch) updateListening(v topology.Node) {
	n, share := &m.nodes[v], 1.0
	if m.radios[v].joined {
		share = m.listeningShare(v) * float64(m.config.GuardTime) / float64(slotLength)
	}
	n.listeningStale = false
	if share != n.listening {
		n.listening = share
		m.Nodes.SetWakeups(v, share, share/float64(m.config.GuardTime))
	}
}

func (m *tsch) tellHeard(v, from topology.Node, f heardFrame) {
	if m.listener != nil {
		m.listener.heard(v, from, f)
	}
}
