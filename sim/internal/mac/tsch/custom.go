package tsch

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/pool"
	"github.com/aggsim/aggsim/topology"
)

// Custom is a scheduler from outside this package.
type Custom struct {
	Joined           func(v topology.Node)
	NeighbourChanged func(v, u topology.Node, was, is Relation)
	// NeedsCell may be nil.
	NeedsCell func(v, to topology.Node)
}

// Table is what a [Custom] scheduler works with. It checks each call, and ends the run on a fault.
type Table struct {
	m      *tsch
	custom Custom
	// running says that the slotframes and common cells are settled.
	running bool
	events  kernel.Events
	timers  pool.Pool[timer]
}

// timer is void once its node has left.
type timer struct {
	action func()
	joins  int32
}

// NewSchedule returns the kind of a custom scheduler, with its own value of [Config.Slotframe].
func NewSchedule(name string, slotframe int, followsChildren bool, newCustom func(*Table) Custom) Schedule {
	return Schedule{name, slotframe, func(m *tsch) scheduler {
		t := &Table{m: m}
		t.events, m.followsChildren = m.Kernel.Register(t), followsChildren
		t.custom = newCustom(t)
		t.running = true
		length := asn(m.config.Slotframe)
		m.pace = pace{backoff: inReceiverCells, hopSlots: length, backoffSlots: length}
		for _, kind := range []Options{Broadcasts, Unicasts} {
			if !slices.ContainsFunc(m.common, func(c Cell) bool { return c.Options&kind != 0 }) {
				t.Fail(errors.New("it needs cells for everyone that carry broadcasts and unicasts, so that no packet waits for ever"))
			}
		}
		return t
	}}
}

// Fail ends the run.
func (t *Table) Fail(err error) {
	t.m.Kernel.Fail(fmt.Errorf("the scheduler %q: %w", t.m.config.Schedule.Name, err))
}

func (t *Table) joined(v topology.Node) {
	t.custom.Joined(v)
	if t.m.nextChance(v, beacon(), 0).slot == never {
		t.Fail(fmt.Errorf("node %q has joined, and has no cell for beacons", t.m.Network.ID(v)))
	}
}

func (t *Table) neighbourChanged(v, u topology.Node, was, is Relation) {
	t.custom.NeighbourChanged(v, u, was, is)
}

func (t *Table) needsCell(v, to topology.Node) {
	if t.custom.NeedsCell != nil {
		t.custom.NeedsCell(v, to)
	}
}

// Config returns the MAC's settings.
func (t *Table) Config() *Config { return &t.m.config }

// Env returns the run that the MAC is part of.
func (t *Table) Env() *mac.Env { return t.m.Env }

// Queued returns how many packets v holds for a neighbour.
func (t *Table) Queued(v, to topology.Node) int {
	if !t.isNode(v) {
		return 0
	}
	return t.m.queuedFor(v, to)
}

func (t *Table) isNode(v topology.Node) bool {
	if v < 0 || int(v) >= len(t.m.nodes) {
		t.Fail(fmt.Errorf("there is no node number %d", v))
		return false
	}
	return true
}

// AddSlotframe returns the number of a new slotframe.
func (t *Table) AddSlotframe(length int) int {
	if t.running || len(t.m.slotframes) == MaxSlotframes || length < 1 || length > MaxSlotframeLength {
		t.Fail(fmt.Errorf("it may add %d slotframes of 1 to %d slots, and only while it is made", MaxSlotframes, MaxSlotframeLength))
		return 0
	}
	return int(t.m.addSlotframe(slotframe{length: asn(length)}))
}

// Add gives a cell to a node, or to [Anyone] for all.
func (t *Table) Add(v topology.Node, c Cell) {
	switch m := t.m; {
	case int(c.Slotframe) >= len(m.slotframes) || c.Slot < 0 || c.More < 0 || c.More >= m.slotframes[c.Slotframe].length-c.Slot:
		t.Fail(fmt.Errorf("a cell at slot %d lies outside slotframe %d", c.Slot, c.Slotframe))
	case c.Options&(Send|Listen) == 0:
		t.Fail(errors.New("a cell must be for listening, or for some kind of frame"))
	case c.Neighbour != Anyone && (v == Anyone || c.Options&(Beacons|Broadcasts) != 0):
		t.Fail(errors.New("a cell for everyone, for beacons or for broadcasts must have Everyone as its Neighbour"))
	case (v == Anyone) == t.running:
		t.Fail(errors.New("cells for everyone are added while the scheduler is made, and those of one node afterwards"))
	case v == Anyone:
		m.addCommon(c)
	case t.isNode(v) && (c.Neighbour == Anyone || t.isNode(c.Neighbour)) && m.radios[v].joined:
		m.add(v, c)
	}
}

// Remove takes from v those of its own cells that match.
func (t *Table) Remove(v topology.Node, matches func(Cell) bool) {
	if t.isNode(v) {
		t.m.remove(v, matches)
	}
}

// After has an action done for v, unless it dies or leaves before.
func (t *Table) After(v topology.Node, delay time.Duration, action func()) {
	if delay <= 0 || delay > kernel.MaxDuration {
		t.Fail(fmt.Errorf("a timer needs a positive delay, not %v", delay))
	} else if t.isNode(v) {
		t.events.After(delay, 0, v, t.timers.Add(timer{action, t.m.nodes[v].joins}))
	}
}

// Handle implements [kernel.Handler].
func (t *Table) Handle(e kernel.Event) {
	due := *t.timers.At(e.Tag)
	t.timers.Free(e.Tag)
	if due.joins == t.m.nodes[e.Node].joins && t.m.Nodes.Lives(e.Node) {
		due.action()
	}
}
