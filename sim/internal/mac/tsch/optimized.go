package tsch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/schedule"
	"github.com/aggsim/aggsim/topology"
)

// Traffic is when readings are made, and what is asked of their schedule: see [schedule.Input].
type Traffic struct {
	Period, Jitter time.Duration
	Sporadic       bool
	Delivery       float64
	MaxCells       int
}

// ScheduleInput returns the part of an optimized schedule's input that these settings give.
func (c Config) ScheduleInput() *schedule.Input {
	t := c.Traffic
	return &schedule.Input{
		Period: t.Period, Jitter: t.Jitter, Sporadic: t.Sporadic, Delivery: t.Delivery, MaxCells: t.MaxCells,
		Channels: c.Hopping, GuardTime: c.GuardTime, DriftPPM: c.DriftPPM, LearnDrift: c.LearnDrift,
	}
}

// optimized runs the cells that package schedule designs for each plan. In the warm-up it has those of a plan without data.
type optimized struct {
	*tsch
	// channels are those of the settings, from which each schedule makes its hopping sequence.
	channels []int
	timer    kernel.Events
	// first is the schedule of round 1, and latest that of the latest plan. Those in pending wait for an earlier round to end.
	first, latest *schedule.Schedule
	pending       []*schedule.Schedule
	// cells holds each node's of the schedule in force.
	cells [][]Cell
	// origin is slot 0 of every slotframe, and busyUntil the last data slot of the rounds so far.
	origin, busyUntil asn
	// end is the last data slot of a round of the latest schedule.
	end asn
}

// The slotframe for data is empty in the warm-up, and has many divisors to offer the beacons. They need room for a large network.
const warmupSlotframe, minJoinPeriod = 504 * time.Second, 5 * time.Second

func newOptimized(m *tsch) scheduler {
	if !m.Planned {
		return m.withoutPlan()
	}
	o := &optimized{tsch: m, channels: m.hopping, cells: make([][]Cell, len(m.nodes))}
	o.timer = m.Kernel.Register(installer{o})
	o.addSlotframe(slotframe{length: 1})
	in := o.input(nil)
	in.Period, in.Jitter, in.JoinPeriod = warmupSlotframe, 0, min(max(m.config.BeaconPeriod, minJoinPeriod), schedule.JoinPeriod)
	// What prevents this schedule is reported for the first plan's.
	if s, err := schedule.Design(context.Background(), in); err == nil {
		o.pending = append(o.pending, s)
		o.timer.After(0, 0, 0, 0)
	}
	return o
}

func (o *optimized) joined(v topology.Node) {
	for _, c := range o.cells[v] {
		o.insert(v, c)
	}
	// One change of each kind stands for all.
	o.cellChanged(v, &Cell{Options: Send | Listen})
	o.planWake(v)
}

func (o *optimized) neighbourChanged(_, _ topology.Node, _, _ Relation) {}

// SetTimeSource does nothing, since a schedule brings its own time sources.
func (o *optimized) SetTimeSource(_, _ topology.Node) {}

// Lengths returns the slots that the data of round 1 takes, and a lower bound on them.
func (o *optimized) Lengths() (slots, atLeast int) { return o.first.Length, o.first.LengthAtLeast }

// Schedule implements [mac.Reserver].
func (o *optimized) Schedule(ctx context.Context, transfers []mac.Transfer, _ time.Duration) (time.Duration, error) {
	s, err := o.design(ctx, transfers)
	if err != nil {
		return 0, err
	}
	if o.first == nil {
		o.first, o.origin = s, o.nextWholeSlot()
	}
	o.latest, o.end, o.pending = s, 0, append(o.pending, s)
	for i, r := range s.Runs {
		t := &transfers[i]
		if r.Cells > 0 {
			t.Start, t.Slots = time.Duration(r.First)*slotLength-schedule.Lead, r.Last-r.First+1
			o.end = max(o.end, asn(r.Last))
		}
	}
	// A stop that sends nothing on the air waits as long as the next that does. Roots do not wait.
	for i := range transfers {
		if t := &transfers[i]; t.Next < 0 {
			t.Start = max(time.Duration(o.end+1)*slotLength, o.config.Traffic.Jitter+slotLength)
		} else if t.Slots == 0 {
			t.Start = transfers[t.Next].Start - 1
		}
	}
	// The cells change late in a slot, when no frame is on the air, and before the next message is made.
	change := o.until(max(o.now(), o.busyUntil)+1) - schedule.Lead - 1
	o.timer.After(max(0, change), 0, 0, 0)
	return time.Duration(o.end+1) * slotLength, nil
}

func (o *optimized) nextWholeSlot() asn {
	return asn((o.Kernel.Now() + kernel.Time(slotLength) - 1) / kernel.Time(slotLength))
}

func (o *optimized) input(transfers []mac.Transfer) *schedule.Input {
	in := o.config.ScheduleInput()
	in.Network, in.Channel, in.Energy, in.Channels = o.Network, o.Air.Channel, o.Nodes.Model, o.channels
	in.Transfers, in.Alive, in.IsSink = transfers, o.Nodes.Alive(), make([]bool, len(o.nodes))
	for v := range in.IsSink {
		in.IsSink[v] = o.Nodes.IsSink(topology.Node(v))
	}
	return in
}

// design holds only the first plan to the delivery and the limit on cells, since a network that has lost nodes must go on.
func (o *optimized) design(ctx context.Context, transfers []mac.Transfer) (*schedule.Schedule, error) {
	in := o.input(transfers)
	if o.first != nil {
		in.BestEffort, in.MaxCells = true, 0
	}
	s, err := schedule.Design(ctx, in)
	var fault *schedule.Error
	if errors.As(err, &fault) {
		return nil, fmt.Errorf("no optimized schedule: %w; %s", err, advice(fault.Fault))
	} else if err != nil {
		return nil, err
	}
	if s.Delivery < in.Delivery {
		o.Note("A later plan has links too weak for simulation.mac.delivery, so its schedule gives less.")
	}
	if limit := o.config.Traffic.MaxCells; limit > 0 && s.Settings.Links > limit {
		o.Note("A later plan gives a node more cells than simulation.mac.max_cells.")
	}
	if !s.Aligned {
		o.Note("No slotframe divides the period, so each round waits for the next to start, which adds to latency; " +
			"make simulation.period a round number of seconds.")
	}
	return s, nil
}

func advice(f schedule.Fault) string {
	switch f {
	case schedule.TooManyCells:
		return "raise simulation.mac.max_cells, lower simulation.mac.delivery, or use a tree with fewer children"
	case schedule.WeakLink:
		return "keep strategies off it with topology.link_cost: etx or a shorter topology.range, or lower simulation.mac.delivery"
	case schedule.TooMuchDrift:
		return "raise simulation.mac.guard_time, or lower simulation.mac.drift_ppm"
	}
	return "lengthen simulation.period, raise simulation.mac.channels, lower simulation.mac.delivery, or send less"
}

// Delay implements [mac.Periodic].
func (o *optimized) Delay() time.Duration {
	length, from := asn(o.latest.Slotframes[0]), o.nextWholeSlot()
	if first := o.end + 1 - asn(o.latest.Length); o.latest.Length > 0 {
		// After a change of the slotframe's length, the round's cells could begin before the last round's have ended.
		from = max(from, o.busyUntil+1-first)
	}
	start := o.origin + (from-o.origin+length-1)/length*length
	o.busyUntil = max(o.busyUntil, start+o.end)
	return o.until(start)
}

// Open implements [mac.Reserver].
func (o *optimized) Open(t *mac.Transfer) { o.nodes[t.From].lastCell = o.now() + asn(t.Slots) }

// giveUp drops a message that is not through after its last cell, where it would take the cells of the next.
func (m *tsch) giveUp(v topology.Node, last metrics.Outcome) {
	if last == metrics.Received {
		last = metrics.LostChannel
	}
	for n := &m.nodes[v]; len(n.queue) > 0; {
		m.finish(n.queue[0].packet, last)
	}
}

// installer puts the next pending schedule in force.
type installer struct{ *optimized }

func (o installer) Handle(kernel.Event) {
	s := o.pending[0]
	o.pending = o.pending[1:]
	o.table = newTable(len(o.nodes))
	o.disjoint = true
	for _, length := range s.Slotframes {
		o.addSlotframe(slotframe{length: asn(length)})
	}
	o.cells = make([][]Cell, len(o.nodes))
	for _, c := range s.Cells {
		options := Listen
		if c.Sends && c.Use == schedule.Data {
			options = DataUnicasts
		} else if c.Sends {
			options = Beacons
		}
		o.cells[c.Node] = append(o.cells[c.Node], Cell{
			Slot: (o.origin + asn(c.Slot)) % asn(s.Slotframes[c.Slotframe]), Neighbour: c.Neighbour,
			Slotframe: uint8(c.Slotframe), ChannelOffset: uint8(c.ChannelOffset), Options: options,
		})
	}
	newRate := o.config.BeaconPeriod != s.Settings.BeaconPeriod
	o.hopping, o.config.BeaconPeriod, o.leaveAfter = s.Settings.Hopping, s.Settings.BeaconPeriod, s.Settings.LeaveAfter
	o.Retries = math.MaxUint8 // the cells set the limit
	for v := range topology.Node(len(o.nodes)) {
		o.install(v, s.TimeSources[v], newRate)
	}
}

func (o *optimized) install(v, source topology.Node, newRate bool) {
	n, r := &o.nodes[v], &o.radios[v]
	n.beaconPeriod = o.config.BeaconPeriod
	if source != phy.Nobody && source != r.timeSource {
		n.synced = o.clock()
	}
	o.tsch.SetTimeSource(v, source)
	if !r.joined {
		return
	}
	o.joined(v)
	if newRate {
		n.joins++
		o.beaconDue(v, n.joins)
	}
}

// Snapshot counts slots from the start of round 1, as the design does.
func (o *optimized) Snapshot() Snapshot {
	s := o.tsch.Snapshot()
	for i := range s.Cells {
		c := &s.Cells[i]
		length := asn(s.Slotframes[c.Slotframe])
		c.Slot = (c.Slot + length - o.origin%length) % length
	}
	return s
}
