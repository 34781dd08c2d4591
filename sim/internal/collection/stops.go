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
	scheduler mac.Scheduler
	events    kernel.Scheduler
	waves     pool.Pool[*wave]
	openStops int
	messages  pool.Pool[message]
	packet    mac.Packet
}

// NewAlongStops returns the collection that sends through m. It must be that MAC's client.
func NewAlongStops(c *Collector, m mac.MAC) *AlongStops {
	a := &AlongStops{Collector: c, mac: m}
	a.scheduler, _ = m.(mac.Scheduler)
	a.events = c.Kernel.Register(a)
	return a
}

// wave is the readings of one round on their way through that round's route.
type wave struct {
	roundClock
	id    int32
	route *Route
	stops []stopState
	// next links the stops at which the readings of a bundle entered; it is nil unless sizes depend on that.
	next []int32
	// users counts the messages and events that refer to the wave.
	users int
}

// stopState is what a stop holds in one wave.
type stopState struct {
	held bundle
	// The inputs merged in held, and their payload.
	inputs, inputBytes int
	heard              int32
	// timed is set once the deadline's event is queued, and sent once the stop has reported to its parent.
	timed, sent bool
}

// bundle is a set of readings.
type bundle struct {
	readings int
	// bornNS is the sum of the moments in the round at which they were made, and hops that of the hops that they have come.
	bornNS, hops float64
	// first and last are the ends of their list in wave.next.
	first, last int32
}

// message is what one stop sends to the next.
type message struct {
	bundle
	payload    int
	wave, stop int32
	// report marks the one message that a stop expects from a child; late ones are not.
	report bool
}

func ownReadings(stop int32, readings int, born time.Duration) bundle {
	return bundle{readings: readings, bornNS: float64(readings) * float64(born), first: stop, last: stop}
}

func (b *bundle) join(other bundle, next []int32) {
	if b.readings == 0 {
		*b = other
		return
	}
	if next != nil {
		next[b.last] = other.first
	}
	b.readings += other.readings
	b.bornNS += other.bornNS
	b.hops += other.hops
	b.last = other.last
}

// The events of a stop. Their Node is the stop, and their Tag its wave.
const (
	stopSenses uint8 = iota
	deadlinePasses
	transferStarts
)

// InFlight reports whether any round's readings are still under way.
func (a *AlongStops) InFlight() bool { return a.waves.InUse() > 0 }

// Sense starts a round's sensing.
func (a *AlongStops) Sense(route *Route) error {
	w := a.newWave(route)
	if open := a.waves.InUse(); open > 1 && a.openStops > maxOpenStops {
		return fmt.Errorf("%d rounds are under way at once; the period of %v is far too short for this plan", open, a.Period)
	}
	for _, s := range route.Unrouted {
		if a.reports(s.Node) {
			a.countSensed(w.number, s.Node, s.Weight)
			a.lose(w, s.Node, s.Weight, metrics.LostNoRoute)
		}
	}
	for i := range int32(len(route.Stops)) {
		stop := &route.Stops[i]
		if a.scheduler != nil && stop.OnAir() {
			a.schedule(w, stop.Deadline, transferStarts, i)
		}
		switch {
		case stop.Demand == 0:
		case !a.reports(stop.Node):
			w.stops[i].heard++
		case a.Jitter > 0:
			a.schedule(w, a.senseDelay(stop.Node), stopSenses, i)
		default:
			a.sense(w, i)
		}
	}
	a.release(w)
	return nil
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
	if a.Sizes.correlation > 0 {
		w.next = slices.Grow(w.next[:0], n)[:n]
	}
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
		a.sense(w, e.Node)
	case deadlinePasses:
		a.flush(w, e.Node)
	case transferStarts:
		a.flush(w, e.Node)
		a.scheduler.Open(&w.route.Transfers[e.Node])
	}
	a.release(w)
}

func (a *AlongStops) sense(w *wave, i int32) {
	stop := &w.route.Stops[i]
	if !a.Nodes.Lives(stop.Node) {
		return
	}
	a.countSensed(w.number, stop.Node, stop.Demand)
	a.take(w, i, ownReadings(i, stop.Demand, a.Kernel.Now().Sub(w.start)), stop.Demand, stop.Demand*a.ReadingBytes, true)
}

// take hands readings to a stop on a living node.
func (a *AlongStops) take(w *wave, i int32, b bundle, inputs, bytes int, report bool) {
	stop, s, age := &w.route.Stops[i], &w.stops[i], a.Kernel.Now().Sub(w.start)
	if stop.Parent < 0 {
		a.countDelivered(w.number, stop.Node, b.readings, float64(float64(b.readings)*float64(age))-b.bornNS, b.hops)
		return
	}
	// Readings that come after all reports, yet before the deadline, just go on.
	late := age > stop.Deadline
	if late && a.DropLate {
		a.lose(w, stop.Node, b.readings, metrics.LostLate)
		return
	}
	s.held.join(b, w.next)
	s.inputs, s.inputBytes = s.inputs+inputs, min(s.inputBytes+bytes, maxPayload)
	if report {
		s.heard++
	}
	switch {
	case a.scheduler != nil && stop.OnAir():
		// It waits for its transfer.
	case late || s.sent || s.heard == stop.Inputs:
		a.flush(w, i)
	case !s.timed:
		s.timed = true
		a.schedule(w, stop.Deadline-age, deadlinePasses, i)
	}
}

// flush merges what a stop holds, if anything, and sends it on.
func (a *AlongStops) flush(w *wave, i int32) {
	stop, s := &w.route.Stops[i], &w.stops[i]
	if s.held.readings == 0 {
		return
	}
	m := message{bundle: s.held, wave: w.id, stop: i, report: !s.sent}
	merges, bytes := s.inputs > 1, s.inputBytes
	s.held, s.inputs, s.inputBytes, s.sent = bundle{}, 0, 0, true
	if !a.Nodes.Lives(stop.Node) || merges && !a.Nodes.Fuse(stop.Node, bytes) {
		a.lose(w, stop.Node, m.readings, metrics.LostDead)
		return
	}
	size := a.sizeOf(m.bundle, w, stop)
	m.payload = a.Sizes.payload(size)
	if !stop.OnAir() {
		a.arrive(w, &m)
		return
	}
	m.hops += float64(m.readings)
	w.users++
	a.packet = mac.Packet{
		From: stop.Node, To: stop.To, Bytes: m.payload + a.HeaderBytes, Price: stop.Price, Size: size,
		Round: w.number, Readings: m.readings, Ref: a.messages.Add(m),
	}
	if outcome := a.mac.Send(&a.packet); outcome != metrics.Received {
		a.Sent(&a.packet, outcome)
	}
}

func (a *AlongStops) sizeOf(b bundle, w *wave, stop *Stop) float64 {
	switch {
	case b.readings == stop.Load:
		return stop.Size
	case a.Sizes.correlation > 0:
		return a.Sizes.ofBundle(b, w.next, w.route.Stops)
	}
	return a.Sizes.function.At(b.readings)
}

// Received implements [mac.Client].
func (a *AlongStops) Received(_ int32, p *mac.Packet) {
	m := a.messages.At(p.Ref)
	a.arrive(*a.waves.At(m.wave), m)
}

// Sent implements [mac.Client].
func (a *AlongStops) Sent(p *mac.Packet, outcome metrics.Outcome) {
	w := *a.waves.At(a.messages.At(p.Ref).wave)
	if !p.Arrived {
		a.lose(w, p.From, p.Readings, outcome)
	}
	a.messages.Free(p.Ref)
	a.release(w)
}

func (a *AlongStops) arrive(w *wave, m *message) {
	a.moved(&w.roundClock)
	a.take(w, w.route.Stops[m.stop].Parent, m.bundle, 1, m.payload, m.report)
}

func (a *AlongStops) lose(w *wave, at int32, readings int, cause metrics.Outcome) {
	a.moved(&w.roundClock)
	a.countLost(w.number, at, readings, cause)
}
