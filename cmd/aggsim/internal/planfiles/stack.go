package planfiles

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim"
	"github.com/aggsim/aggsim/topology"
)

const (
	slotTime = 10 * time.Millisecond
	// The cells are planned for frames with a header of so many bytes, and so many of a message.
	headerBytes, frameBytes = 23, 104
)

// stackPlan is a plan as a TSCH stack needs it. Nodes are named by their addresses.
type stackPlan struct {
	PeriodUS   int64       `json:"period_us"`
	FrameBytes int         `json:"frame_bytes"`
	Slotframes []int       `json:"slotframes"`
	Nodes      []stackNode `json:"nodes"`

	Hopping                   []int `json:"-"`
	MaxMessageBytes, MaxCells int   `json:"-"`
	LeadMS, BeaconPeriodMS    int64 `json:"-"`
	GuardUS, LeaveAfterS      int64 `json:"-"`
	LearnDrift                bool  `json:"-"`
}

type stackNode struct {
	ID           string `json:"id"`
	Address      int    `json:"address"`
	Parent       int    `json:"parent"`
	Readings     int    `json:"readings"`
	MessageBytes int    `json:"message_bytes"`
	Runs         []run  `json:"runs"`

	// FirstRun counts the runs of the nodes before it.
	Sink, Hops, FirstRun int `json:"-"`
}

// run is cells in a row that differ only in their slot.
type run struct {
	Slotframe     int `json:"slotframe"`
	Slot          int `json:"slot"`
	Slots         int `json:"slots"`
	ChannelOffset int `json:"channel_offset"`
	Neighbour     int `json:"neighbour"`
	// Action is send, listen or beacon.
	Action string `json:"action"`
}

func (p *plan) forStack() stackPlan {
	mac := p.Config.MAC
	s := stackPlan{
		PeriodUS: p.Config.Period.Microseconds(), FrameBytes: frameBytes, Slotframes: p.Slotframes, Hopping: p.Hopping, MaxMessageBytes: 1,
		// A node's timer may be late by five slots, and by 100 ppm of the period.
		LeadMS:  (6*slotTime + p.Config.Period/10_000).Milliseconds(),
		GuardUS: mac.GuardTime.Microseconds(), LeaveAfterS: int64(math.Ceil(p.LeaveAfter.Seconds())), LearnDrift: mac.LearnDrift,
	}
	beaconSlots, runs := math.MaxUint16, 0
	for i, node := range p.Nodes {
		v := topology.Node(i)
		n := stackNode{
			ID: p.id(v), Address: address(v), Parent: address(node.Parent), Readings: node.Readings, MessageBytes: node.MessageBytes,
			Runs: []run{}, Sink: address(p.sinkOf(v)), Hops: p.hops[v], FirstRun: runs,
		}
		for _, c := range p.withoutJitter(p.cells[v]) {
			if n.Runs = addCell(n.Runs, c); c.Beacons {
				beaconSlots = min(beaconSlots, p.Slotframes[c.Slotframe])
			}
		}
		runs += len(n.Runs)
		s.Nodes = append(s.Nodes, n)
		s.MaxCells, s.MaxMessageBytes = max(s.MaxCells, len(p.cells[v])), max(s.MaxMessageBytes, node.MessageBytes)
	}
	// The timer of the beacons may be late too.
	s.BeaconPeriodMS = (time.Duration(beaconSlots) * slotTime * 9 / 10).Milliseconds()
	return s
}

// withoutJitter moves all cells up by the slots that the plan leaves for sources to sense in. On
// a stack all sense at once, and a round's cells must not run over the end of their slotframe.
func (p *plan) withoutJitter(cells []sim.DeployedCell) []sim.DeployedCell {
	cells = slices.Clone(cells)
	for i, c := range cells {
		length := p.Slotframes[c.Slotframe]
		cells[i].Slot = (c.Slot + length - int(p.Config.Jitter/slotTime)%length) % length
	}
	slices.SortFunc(cells, func(a, b sim.DeployedCell) int { return cmp.Or(a.Slotframe-b.Slotframe, a.Slot-b.Slot) })
	return cells
}

func addCell(runs []run, c sim.DeployedCell) []run {
	r := run{Slotframe: c.Slotframe, Slot: c.Slot, Slots: 1, ChannelOffset: c.ChannelOffset, Neighbour: address(c.Neighbour)}
	switch {
	case c.Listen:
		r.Action = "listen"
	case c.Beacons:
		r.Action = "beacon"
	default:
		r.Action = "send"
	}
	if len(runs) > 0 {
		last := &runs[len(runs)-1]
		next := *last
		if next.Slot, next.Slots = last.Slot+last.Slots, 1; next == r {
			last.Slots++
			return runs
		}
	}
	return append(runs, r)
}

// sinkOf returns the sink that v's readings go to, or [sim.NoParent] if the plan does without v.
func (p *plan) sinkOf(v topology.Node) topology.Node {
	for v != sim.NoParent && !p.isSink[v] {
		v = p.Nodes[v].Parent
	}
	return v
}
