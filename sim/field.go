package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/seed"
	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/kernel"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/rounds"
	"github.com/aggsim/aggsim/topology"
)

// Field is the world that all strategies of a trial meet: the network, its
// channel and shadowing, the events, the moments of sensing and the failures.
// Goroutines may share it.
type Field struct {
	network *topology.Network
	isSink  []bool
	sinks   int
	rangeM  float64
	seed    uint64
	config  Config
	notes   []string

	mac     mac.Config
	link    mac.Properties
	energy  energy.Model
	channel phy.Channel
	// batteryJ is what each node starts with: +Inf for a sink and for an unlimited battery.
	batteryJ []float64
	// largestBatteryJ leaves out those that are unlimited.
	largestBatteryJ float64
	application     collection.Settings
	// failures are in order of time.
	failures []rounds.Failure
	// firstSchedules holds the trees of max-lifetime by firstScheduleKey.
	firstSchedules sync.Map
}

// NewField returns the field of a network whose links cost their length, or
// what its file says. rangeM is the range that made the links, or 0 if a file
// gave them.
func NewField(network *topology.Network, sinks []topology.Node, rangeM float64, c Config, fieldSeed uint64) (*Field, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	f := &Field{
		network: network, isSink: make([]bool, network.Len()), rangeM: rangeM, seed: fieldSeed, config: c,
		application: collection.Settings{
			Period: c.Period, Jitter: c.Jitter, ReadingBytes: c.ReadingBytes, HeaderBytes: c.HeaderBytes,
			HopDeadline: c.HopDeadline, DropLate: c.Late == "drop", SenseTimes: randomTable(fieldSeed, "jitter"),
		},
	}
	var err error
	if f.mac, err = macKinds()[c.MAC.Kind].configure(&c); err != nil {
		return nil, err
	}
	f.link = f.mac.Properties()
	f.energy = c.Radio.model(f.link.Framing.BitRate)
	f.energy.ReadingJ, f.energy.SelfDischarge = c.ReadingJ, c.Batteries.SelfDischarge/year.Seconds()
	for _, t := range sinks {
		if t < 0 || int(t) >= network.Len() {
			return nil, fmt.Errorf("sink %d is not among the %d nodes", t, network.Len())
		}
		if !f.isSink[t] {
			f.isSink[t] = true
			f.sinks++
		}
	}
	if !network.HasPositions() && (c.Radio.Kind == firstOrder || c.Radio.Kind == twoRay || c.Channel.Kind == logDistance) {
		f.notes = append(f.notes, "The network has no positions, so the simulation takes each link's cost as its length in metres.")
	}
	if err := f.fillBatteries(randomTable(fieldSeed, "batteries")); err != nil {
		return nil, err
	}
	f.channel, err = f.newChannel(fieldSeed)
	if err = errors.Join(err, f.placeEvents(randomTable(fieldSeed, "events")), f.drawFailures(randomTable(fieldSeed, "failures"))); err != nil {
		return nil, err
	}
	f.noteIgnoredKeys()
	f.hopWithin(f.channel.Properties().Frequencies)
	return f, nil
}

func randomTable(fieldSeed uint64, purpose string) kernel.RandomTable {
	return kernel.RandomTable(seed.Derive(fieldSeed, purpose))
}

// sensors returns the number of nodes that are not sinks.
func (f *Field) sensors() int { return len(f.isSink) - f.sinks }

// Notes returns what a reader of results from this field must know.
func (f *Field) Notes() []string { return slices.Clone(f.notes) }

// EnergyCosts returns the network with each link priced at the joules that the
// radio charges both ends for a bit. A sink's end costs nothing. Under the
// unit radio the costs stay as they are.
func (f *Field) EnergyCosts() (*topology.Network, error) {
	if f.energy.ByLinkCost {
		return f.network, nil
	}
	return f.network.Reprice(f.linkEnergy)
}

// linkEnergy prices a link of the field's network, whose own cost is given.
// Readings flow towards a sink, so the other end is the sender.
func (f *Field) linkEnergy(u, v topology.Node, cost float64) float64 {
	if f.energy.ByLinkCost {
		return cost
	}
	if f.network.HasPositions() {
		cost = f.network.Distance(u, v)
	}
	switch {
	case f.isSink[u] && f.isSink[v]:
		return 0
	case f.isSink[u] || f.isSink[v]:
		return f.energy.SendOver(cost)
	}
	return f.energy.SendOver(cost) + f.energy.Receive
}

// placeEvents finds the box round the sensors. Sinks are left out, as they may stand far away.
func (f *Field) placeEvents(places kernel.RandomTable) error {
	if f.config.Reporting.Kind != onEvents {
		return nil
	}
	if !f.network.HasPositions() {
		return option.Errorf("reporting", "events happen at places, and the network has no positions")
	}
	e := &collection.Events{Probability: f.config.Reporting.Probability, RadiusM: f.config.Reporting.RadiusM, Places: places}
	f.application.Events = e
	empty := true
	for v, isSink := range f.isSink {
		if isSink {
			continue
		}
		at := f.network.Position(topology.Node(v))
		if empty {
			e.Low, e.High, empty = at, at, false
		}
		e.Low = topology.Point{X: min(e.Low.X, at.X), Y: min(e.Low.Y, at.Y), Z: min(e.Low.Z, at.Z)}
		e.High = topology.Point{X: max(e.High.X, at.X), Y: max(e.High.Y, at.Y), Z: max(e.High.Z, at.Z)}
	}
	return nil
}

// drawFailures fixes when each node fails, so that rounds in between hold nothing random.
func (f *Field) drawFailures(draws kernel.RandomTable) error {
	period := f.config.Period
	for _, given := range f.config.Failures.At {
		v, ok := f.network.Node(given.Node)
		if !ok {
			return option.Errorf("failures.at", "the network has no node %q", given.Node)
		}
		if f.isSink[v] {
			return option.Errorf("failures.at", "node %q is a sink, and sinks never fail", given.Node)
		}
		f.failures = append(f.failures, rounds.Failure{Node: v, Round: max(given.Round, 1) + int(given.Time/period), Offset: given.Time % period})
	}
	if p := f.config.Failures.Probability; p > 0 {
		for v, isSink := range f.isSink {
			// The rounds that a node survives are geometric.
			if survives := math.Log(draws.Uniform(v, 0)) / math.Log1p(-p); !isSink && survives < lastRound {
				offset := kernel.FractionOf(period, draws.Uniform(v, 1))
				f.failures = append(f.failures, rounds.Failure{Node: topology.Node(v), Round: 1 + int(survives), Offset: offset})
			}
		}
	}
	slices.SortFunc(f.failures, func(a, b rounds.Failure) int {
		return cmp.Or(cmp.Compare(a.Round, b.Round), cmp.Compare(a.Offset, b.Offset), cmp.Compare(a.Node, b.Node))
	})
	return nil
}
