// Package schedule fits a TSCH schedule to a plan, and works out what it delivers and costs. It runs no simulation.
//
// It keeps to what Contiki-NG offers: slotframes that repeat, with cells that never change. One slotframe gives each
// transfer a run of dedicated cells, children before parents. The others hold beacons, by which nodes join, and keep
// time where the acknowledgements of their data do not come often enough. No cell is shared, and no keep-alive is sent.
package schedule

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

// Input is a network with its traffic, and what is asked of the schedule.
type Input struct {
	// Network names the nodes. Its links are those over which a node outside the plan may keep time.
	Network *topology.Network
	Channel phy.Channel
	Energy  energy.Model
	// Alive may be nil if all nodes live.
	IsSink, Alive []bool
	// Transfers has one entry for each stop of the plan, parents before children. Their Start is not used.
	Transfers []mac.Transfer

	Period, Jitter time.Duration
	// Sporadic says that a round may have no readings, so that data cannot keep time.
	Sporadic bool
	// Channels are those to hop over, in order.
	Channels   []int
	GuardTime  time.Duration
	DriftPPM   float64
	LearnDrift bool
	// JoinPeriod is the longest time between two beacons of a node, by which others join. 0 is the usual one.
	JoinPeriod time.Duration

	// Delivery is the share of all readings that must reach a sink.
	Delivery float64
	// Latency limits [Schedule.WorstLatency], and MaxCells the cells of one node. 0 is no limit.
	Latency  time.Duration
	MaxCells int
	// BestEffort accepts a schedule that misses Delivery.
	BestEffort bool
}

// Schedule is the cells of all nodes, with what they need and what they give.
type Schedule struct {
	// Slotframes holds the lengths. The first is for data, and the others for beacons.
	Slotframes []int
	// Cells are in order of node, slotframe and slot.
	Cells []Cell
	// Runs has one entry for each of the input's transfers.
	Runs []Run
	// TimeSources holds the neighbour that each node keeps time with, or [phy.Nobody].
	TimeSources []topology.Node
	Settings    Settings

	// Aligned says that the period is a whole number of data slotframes, so that each round can start at slot 0.
	// Otherwise a round's slots count from the next slot 0 after its start.
	Aligned bool
	// Length counts the slots from the first data cell to the last. No schedule
	// of these runs on so many channel offsets is shorter than LengthAtLeast.
	Length, LengthAtLeast int
	// Delivery is the expected share of the readings that reach a sink.
	Delivery float64
	// Latency is the mean time from sensing to the sink of those that do, and WorstLatency the longest.
	Latency, WorstLatency time.Duration
	// Power has an entry for each node. It takes every source to report in every round.
	Power []Power
}

// Settings are those that the MAC must have. It must send no keep-alives, which would take the cells of data.
type Settings struct {
	// Hopping is the hopping sequence. Cells on its first ChannelOffsets offsets are never on one channel together.
	Hopping        []int
	ChannelOffsets int
	// BeaconPeriod is short enough to have a beacon waiting for each beacon cell. The cells set how many are sent.
	BeaconPeriod time.Duration
	// LeaveAfter is the silence of its time source after which a node scans again.
	LeaveAfter time.Duration
	// Attempts is the most that one frame can get, Links the most cells of one node, and Frames the most of one message.
	Attempts, Links, Frames int
}

// Run is the cells of one transfer. Its frames share them, and what is not through after the last must be given up.
type Run struct {
	// First and Last count slots from the start of the round. Modulo the length of the data slotframe they are its slots.
	First, Last int
	// Cells is 0 where nothing goes on the air.
	Cells, Frames int
	// Delivery is the probability that the message arrives, if it is sent.
	Delivery float64
}

// Cell is what a node does in one slot of a slotframe.
type Cell struct {
	// Neighbour is [phy.Broadcast] in a cell for sending beacons.
	Node, Neighbour                topology.Node
	Slotframe, Slot, ChannelOffset int
	Sends                          bool
	Use                            Use
	// Transfer is the index of the transfer that a data cell is for, else -1.
	Transfer int
}

// Use says what a cell carries.
type Use string

// A cell for Sync carries beacons.
const (
	Data Use = "data"
	Sync Use = "sync"
)

// Fault is why no schedule meets the input.
type Fault uint8

// The faults.
const (
	TooFewSlots Fault = iota
	TooManyCells
	WeakLink
	TooSlow
	TooMuchDrift
)

// Error says what is wrong with a design. Callers add what to change, in the words of their own keys or flags.
type Error struct {
	Fault Fault
	// Node has too many cells, or sends over the weak link to Neighbour.
	Node, Neighbour topology.Node
	text            string
}

func (e *Error) Error() string { return e.text }

func fault(f Fault, format string, values ...any) *Error {
	return &Error{Fault: f, Node: phy.Nobody, Neighbour: phy.Nobody, text: fmt.Sprintf(format, values...)}
}

// Design returns the schedule for an input, or an [*Error] if it finds none.
func Design(ctx context.Context, in *Input) (*Schedule, error) {
	t, err := newTree(in)
	if err != nil {
		return nil, err
	}
	if err := t.allotCells(ctx); err != nil {
		return nil, err
	}
	clocks := t.keepTime()
	frames, err := in.chooseSlotframes(clocks)
	if err != nil {
		return nil, err
	}
	s := &Schedule{Slotframes: frames.lengths, Aligned: frames.aligned, TimeSources: clocks.source, Delivery: t.delivery()}
	s.Settings.Hopping, s.Settings.ChannelOffsets = hoppingFor(in.Channels, frames.lengths)
	beacons := clocks.placeBeacons(in, s.Settings.ChannelOffsets)
	s.LengthAtLeast = t.lowerBound(s.Settings.ChannelOffsets)
	length, err := t.place(ctx, s.Settings.ChannelOffsets, s.LengthAtLeast)
	if err != nil {
		return nil, err
	}
	if err := frames.fit(length, beacons.slots); err != nil {
		return nil, err
	}
	s.addData(t, frames)
	s.addBeacons(in, clocks, beacons, frames)
	slices.SortFunc(s.Cells, func(a, b Cell) int {
		return cmp.Or(cmp.Compare(a.Node, b.Node), cmp.Compare(a.Slotframe, b.Slotframe), cmp.Compare(a.Slot, b.Slot))
	})
	s.expectLatency(t)
	s.expectPower(t)
	if err := s.checkLimits(in); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Schedule) addData(t *tree, frames *slotframes) {
	s.Runs = make([]Run, len(t.transfers))
	for i := range t.transfers {
		x := &t.transfers[i]
		s.Runs[i].Delivery = 1 - x.loss
		if x.cells == 0 {
			continue
		}
		r := &s.Runs[i]
		r.First, r.Last, r.Cells, r.Frames = frames.dataSlot(x.start), frames.dataSlot(x.start+x.cells-1), x.cells, x.hop.Frames
		for j := range x.cells {
			slot := frames.dataSlot(x.start+j) % frames.lengths[0]
			c := Cell{Node: x.From, Neighbour: x.To, Slot: slot, ChannelOffset: x.offset, Sends: true, Use: Data, Transfer: i}
			s.Cells = append(s.Cells, c)
			c.Node, c.Neighbour, c.Sends = x.To, x.From, false
			s.Cells = append(s.Cells, c)
		}
		s.Length = max(s.Length, r.Last-frames.first+1)
		s.Settings.Attempts, s.Settings.Frames = max(s.Settings.Attempts, r.Cells-r.Frames+1), max(s.Settings.Frames, r.Frames)
	}
}

func (s *Schedule) checkLimits(in *Input) error {
	counts, busiest := make([]int, in.Network.Len()), topology.Node(0)
	for _, c := range s.Cells {
		counts[c.Node]++
		if counts[c.Node] > s.Settings.Links {
			s.Settings.Links, busiest = counts[c.Node], c.Node
		}
	}
	if in.MaxCells > 0 && s.Settings.Links > in.MaxCells {
		err := fault(TooManyCells, "node %q needs %d cells, and may have %d", in.Network.ID(busiest), s.Settings.Links, in.MaxCells)
		err.Node = busiest
		return err
	}
	if in.Latency > 0 && s.WorstLatency > in.Latency {
		return fault(TooSlow, "a reading may take %v to reach a sink, and the limit is %v", s.WorstLatency.Round(Slot), in.Latency)
	}
	return nil
}

func (in *Input) lives(v topology.Node) bool { return in.Alive == nil || in.Alive[v] }
