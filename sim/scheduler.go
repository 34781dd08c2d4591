package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	tschmac "github.com/aggsim/aggsim/sim/internal/mac/tsch"
	"github.com/aggsim/aggsim/topology"
)

// Scheduler adds and removes the cells of a TSCH network. One value serves all nodes; what it does for a
// node should rest only on what that node knows. A node that leaves the network loses its own cells.
//
// It may also have a method NeedsCell(v, to topology.Node), which is called when v has a
// unicast for a neighbour and no cell for it. If that adds none, the packet goes in a cell for everyone.
type Scheduler interface {
	// Joined says that v has joined, or joined again. It must then have a cell for beacons.
	Joined(v topology.Node)
	// NeighbourChanged says what u was to v, and what it is now.
	NeighbourChanged(v, u topology.Node, was, is Relation)
}

// Relation is what a neighbour is to a node.
type Relation struct {
	TimeSource, Parent, Child bool
	// Acknowledged says of a parent that it knows the node to be its child.
	Acknowledged bool
}

// SchedulerEntry names a [Scheduler], for [MAC.Scheduler] or [Registry.RegisterScheduler].
type SchedulerEntry struct {
	Name string
	// Slotframe is its default for [MAC.Slotframe]: about the slots from one cell for a parent
	// to the next, by which relays set their deadlines.
	Slotframe int
	// NeedsChildren asks for [Relation.Child] and [Relation.Acknowledged].
	NeedsChildren bool
	// New returns the scheduler of one run. It adds the slotframes, and cells for everyone that carry broadcasts and unicasts.
	New func(*CellTable) Scheduler
}

func (e *SchedulerEntry) check() error {
	if !isPlainName(e.Name) || e.New == nil || e.Slotframe < 1 || e.Slotframe > tschmac.MaxSlotframeLength {
		return errors.New("a scheduler needs a New function, a Slotframe of 1 to 65,535, and a lower-case Name without commas or spaces")
	}
	return nil
}

func (e *SchedulerEntry) schedule() tschmac.Schedule {
	return tschmac.NewSchedule(e.Name, e.Slotframe, e.NeedsChildren, func(t *tschmac.Table) tschmac.Custom {
		s := e.New(&CellTable{t, rand.New(t.Env().Random)})
		custom := tschmac.Custom{Joined: s.Joined, NeighbourChanged: func(v, u topology.Node, was, is tschmac.Relation) {
			s.NeighbourChanged(v, u, Relation(was), Relation(is))
		}}
		if s, ok := s.(interface{ NeedsCell(v, to topology.Node) }); ok {
			custom.NeedsCell = s.NeedsCell
		}
		return custom
	})
}

// Everyone is the Node of a cell that all nodes have, and the Neighbour of a cell that is for no single one.
const Everyone topology.Node = tschmac.Anyone

// Cell is a slot and a channel offset in which a node listens or sends.
type Cell struct {
	Node, Neighbour                topology.Node
	Slotframe, Slot, ChannelOffset int
	// Slots is how many it takes in a row; 0 means one.
	Slots int
	// The node sends frames of these kinds, and otherwise listens if it is to. Shared has it back off after a failure.
	Beacons, Broadcasts, Unicasts, Listen, Shared bool
}

// options pairs the cell's flags with the MAC's.
func (c *Cell) options() map[tschmac.Options]*bool {
	return map[tschmac.Options]*bool{
		tschmac.Beacons: &c.Beacons, tschmac.Broadcasts: &c.Broadcasts, tschmac.Unicasts: &c.Unicasts,
		tschmac.Listen: &c.Listen, tschmac.Shared: &c.Shared,
	}
}

func cellOf(v topology.Node, c tschmac.Cell) Cell {
	cell := Cell{
		Node: v, Neighbour: c.Neighbour, Slotframe: int(c.Slotframe), Slot: int(c.Slot), ChannelOffset: int(c.ChannelOffset),
		Slots: int(c.More + 1),
	}
	for option, flag := range cell.options() {
		*flag = c.Options&option != 0
	}
	return cell
}

// Schedule is the cells of a TSCH network.
type Schedule struct {
	// Slotframes holds their lengths. That of the dedicated cells of `schedule: planned` is 0,
	// and its slots count from the start of a round.
	Slotframes []int
	Cells      []Cell
}

// schedule returns the cells that the nodes have now, or nil under another MAC than TSCH.
func (s *simulation) schedule() *Schedule {
	m, ok := s.MAC.(interface{ Snapshot() tschmac.Snapshot })
	if !ok {
		return nil
	}
	snapshot := m.Snapshot()
	schedule := &Schedule{Slotframes: snapshot.Slotframes}
	for _, c := range snapshot.Cells {
		schedule.Cells = append(schedule.Cells, cellOf(c.Node, c.Cell))
	}
	return schedule
}

// CellTable is what a [Scheduler] works with. A call that makes no sense ends the run with an error.
type CellTable struct {
	table *tschmac.Table
	rand  *rand.Rand
}

// Nodes returns the number of nodes.
func (t *CellTable) Nodes() int { return t.table.Env().Nodes.Len() }

// Slotframe returns [MAC.Slotframe], or the scheduler's default.
func (t *CellTable) Slotframe() int { return t.table.Config().Slotframe }

// Channels returns the length of the hopping sequence.
func (t *CellTable) Channels() int { return len(t.table.Config().Hopping) }

// Rand returns the run's random numbers. A scheduler must use no others, or its results cannot be repeated.
func (t *CellTable) Rand() *rand.Rand { return t.rand }

// Queued returns how many packets v holds for a neighbour.
func (t *CellTable) Queued(v, to topology.Node) int { return t.table.Queued(v, to) }

// After has an action done after a positive delay, unless v dies or leaves before.
func (t *CellTable) After(v topology.Node, delay time.Duration, action func()) {
	t.table.After(v, delay, action)
}

// AddSlotframe gives all nodes a slotframe, and returns its number. There may be five; where cells overlap, the earlier goes first.
func (t *CellTable) AddSlotframe(slots int) int { return t.table.AddSlotframe(slots) }

// Add gives a cell to its node, unless that has not joined. The channel offset is taken modulo the channels.
func (t *CellTable) Add(c Cell) {
	if c.Slotframe < 0 || c.Slotframe > math.MaxUint8 || c.ChannelOffset < 0 {
		t.table.Fail(fmt.Errorf("a cell cannot have the slotframe %d and the channel offset %d", c.Slotframe, c.ChannelOffset))
		return
	}
	cell := tschmac.Cell{
		Neighbour: c.Neighbour, Slotframe: uint8(c.Slotframe), Slot: int64(c.Slot), More: int64(cmp.Or(c.Slots, 1) - 1),
		ChannelOffset: uint8(c.ChannelOffset % t.Channels()),
	}
	for option, flag := range c.options() {
		if *flag {
			cell.Options |= option
		}
	}
	t.table.Add(c.Node, cell)
}

// Remove takes from v those of its own cells that match.
func (t *CellTable) Remove(v topology.Node, matches func(Cell) bool) {
	t.table.Remove(v, func(c tschmac.Cell) bool { return matches(cellOf(v, c)) })
}
