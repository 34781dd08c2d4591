package collection

import (
	"fmt"
	"slices"
	"time"

	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/metrics"
	"github.com/aggsim/aggsim/sim/internal/pool"
)

// maxOpenStops bounds the memory of rounds that overlap.
const maxOpenStops = 20_000_000

// AlongStops collects readings along a [Route]. Each stop knows its inputs, so
// it waits for them until its deadline, merges them, and sends one message.
type AlongStops struct {
	*Collector
	mac mac.MAC
	// scheduler is the MAC if it reserves time, else nil.
	scheduler mac.Reserver
	events    kernel.Events
	waves     pool.Pool[*wave]
	openStops int
	// reserved is how far the schedule of an earlier round, or of this one, reaches beyond the start of the round.
	reserved time.Duration
	sent     pool.Pool[sent]
	packet   mac.Packet
}

// NewAlongStops returns the collection that sends through m. It must be that MAC's client.
func NewAlongStops(c *Collector, m mac.MAC) *AlongStops {
	a := &AlongStops{Collector: c, mac: m}
	a.scheduler, _ = m.(mac.Reserver)
	a.events = c.Kernel.Register(a)
	return a
}

// wave is the readings of one round on their way through that round's route.
type wave struct {
	roundClock
	id    int32
	route *Route
	stops []stopState
	// delay is by how much the MAC puts off all deadlines of this round.
	delay time.Duration
	// users counts the messages and events that refer to the wave.
	users int
}

// stopState is what a stop holds in one wave.
type stopState struct {
	buffer
	heard int32
	// timed is set once the deadline's event is queued, and reported once the stop has sent to its parent.
	timed, reported bool
}

// sent is a message on its way from a stop to the next. A plan makes no copies, so the receiver takes it over.
type sent struct {
	message    *Message
	wave, stop int32
	// report marks the one message that a stop expects from a child; late ones are not.
	report bool
}

// The events of a stop. Their Node is the stop, and their Tag its wave.
const (
	stopSenses uint8 = iota
	deadlinePasses
	transferStarts
)

// InFlight reports whether any round's readings are still under way.
func (a *AlongStops) InFlight() bool { return a.waves.InUse() > 0 }

// Overlaps reports whether a schedule reaches into the next round.
func (a *AlongStops) Overlaps() bool { return a.reserved > a.Period }

// Sense starts a round's sensing. Where the MAC reserves time, a round whose
// schedule would begin before the last one has ended gets none: its readings are lost, and ok is false.
func (a *AlongStops) Sense(route *Route) (ok bool, err error) {
	w := a.newWave(route)
	defer a.release(w)
	if open := a.waves.InUse(); open > 1 && a.openStops > maxOpenStops {
		return false, fmt.Errorf("%d rounds are under way at once; the period of %v is far too short for this plan", open, a.Period)
	}
	for _, s := range route.Unrouted {
		if a.reports(s.Node) {
			a.Drop(a.sense(&w.roundClock, s.Node, s.Weight, 0), s.Node, metrics.LostNoRoute)
		}
	}
	a.reserved -= a.Period
	if periodic, ok := a.mac.(mac.Periodic); ok {
		w.delay = periodic.Delay()
	} else if a.reserved > a.Jitter {
		a.loseRound(w)
		return false, nil
	}
	a.reserved = route.Schedule
	a.startWave(w)
	return true, nil
}

// loseRound loses all readings but those made at a root.
func (a *AlongStops) loseRound(w *wave) {
	for i, stop := range w.route.Stops {
		switch {
		case stop.Demand == 0 || !a.reports(stop.Node):
		case stop.Parent < 0:
			a.senseAt(w, int32(i))
		default:
			a.Drop(a.sense(&w.roundClock, stop.Node, stop.Demand, 0), stop.Node, metrics.LostQueue)
		}
	}
}

func (a *AlongStops) startWave(w *wave) {
	for i := range int32(len(w.route.Stops)) {
		stop := &w.route.Stops[i]
		if a.scheduler != nil && stop.OnAir() {
			a.schedule(w, w.delay+stop.Deadline, transferStarts, i)
		}
		switch {
		case stop.Demand == 0:
		case !a.reports(stop.Node):
			w.stops[i].heard++
		case a.Jitter > 0:
			a.schedule(w, a.senseDelay(stop.Node), stopSenses, i)
		default:
			a.senseAt(w, i)
		}
	}
}

func (a *AlongStops) newWave(route *Route) *wave {
	id, n := a.waves.Take(), len(route.Stops)
	place := a.waves.At(id)
	if *place == nil {
		*place = &wave{id: id}
	}
	w := *place
	w.roundClock = roundClock{a.Kernel.Round, a.Kernel.RoundStart, route.Schedule > a.Period}
	w.route, w.stops, w.users = route, slices.Grow(w.stops[:0], n)[:n], 1
	clear(w.stops)
	a.openStops += n
	if w.overran {
		a.Counts.Overruns++
	}
	return w
}

func (a *AlongStops) release(w *wave) {
	w.users--
	if w.users == 0 {
		a.waves.Free(w.id)
		a.openStops -= len(w.stops)
	}
}

func (a *AlongStops) schedule(w *wave, delay time.Duration, kind uint8, stop int32) {
	w.users++
	a.events.After(delay, kind, stop, w.id)
}

// Handle implements [kernel.Handler].
func (a *AlongStops) Handle(e kernel.Event) {
	w := *a.waves.At(e.Tag)
	switch e.Kind {
	case stopSenses:
		a.senseAt(w, e.Node)
	case deadlinePasses:
		a.flush(w, e.Node)
	case transferStarts:
		a.flush(w, e.Node)
		a.scheduler.Open(&w.route.Transfers[e.Node])
	}
	a.release(w)
}

func (a *AlongStops) senseAt(w *wave, i int32) {
	if stop := &w.route.Stops[i]; a.Nodes.Lives(stop.Node) {
		// A reading that arrives has come the whole way, so its hops are known from the start.
		a.take(w, i, a.sense(&w.roundClock, stop.Node, stop.Demand, stop.Hops), stop.Demand, true)
	}
}

// take hands a message to a stop on a living node.
func (a *AlongStops) take(w *wave, i int32, m *Message, inputs int, report bool) {
	stop, s, age := &w.route.Stops[i], &w.stops[i], a.Kernel.Now().Sub(w.start)-w.delay
	if stop.Parent < 0 {
		a.deliver(m, stop.Node)
		return
	}
	// Readings that come after all reports, yet before the deadline, just go on.
	late := age > stop.Deadline
	if late && a.DropLate {
		a.Drop(m, stop.Node, metrics.LostLate)
		return
	}
	a.add(&s.buffer, m, inputs)
	if report {
		s.heard++
	}
	switch {
	case a.scheduler != nil && stop.OnAir():
		// It waits for its transfer.
	case late || s.reported || s.heard == stop.Inputs:
		a.flush(w, i)
	case !s.timed:
		s.timed = true
		a.schedule(w, stop.Deadline-age, deadlinePasses, i)
	}
}

// flush merges what a stop holds, if anything, and sends it on.
func (a *AlongStops) flush(w *wave, i int32) {
	stop, s := &w.route.Stops[i], &w.stops[i]
	b, m, report := s.buffer, s.message, !s.reported
	if m == nil {
		return
	}
	s.buffer, s.reported = buffer{}, true
	if !a.fuse(b, stop.Node) {
		return
	}
	if m.Readings == stop.Load {
		a.setSize(m, stop.Size)
	} else {
		a.setSize(m, a.sizeOf(m))
	}
	if !stop.OnAir() {
		a.arrive(sent{m, w.id, i, report})
		return
	}
	w.users++
	a.packet = mac.Packet{
		From: stop.Node, To: stop.To, Bytes: m.Payload + a.HeaderBytes, Price: stop.Price, Size: m.Size,
		Round: w.number, Readings: m.Readings, Ref: a.sent.Add(sent{m, w.id, i, report}),
	}
	if outcome := a.mac.Send(&a.packet); outcome != metrics.Received {
		a.Sent(&a.packet, outcome)
	}
}

// Received implements [mac.Client].
func (a *AlongStops) Received(_ int32, p *mac.Packet) { a.arrive(*a.sent.At(p.Ref)) }

// Sent implements [mac.Client].
func (a *AlongStops) Sent(p *mac.Packet, outcome metrics.Outcome) {
	s := *a.sent.At(p.Ref)
	if !p.Arrived {
		a.Drop(s.message, p.From, outcome)
	}
	a.sent.Free(p.Ref)
	a.release(*a.waves.At(s.wave))
}

func (a *AlongStops) arrive(s sent) {
	w := *a.waves.At(s.wave)
	a.moved(&w.roundClock)
	a.take(w, w.route.Stops[s.stop].Parent, s.message, 1, s.report)
}
