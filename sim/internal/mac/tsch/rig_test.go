package tsch

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/sim/internal/mac/mactest"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/trace"
	"github.com/aggsim/aggsim/topology"
)

func config(schedule string) Config {
	s, _ := Lookup(schedule)
	return Config{
		Schedule: s, Hopping: HoppingSequence(4), Retries: 7, QueuePackets: 16, MinBE: 1, MaxBE: 5,
		BeaconPeriod: 16 * time.Second, KeepAlive: time.Minute, GuardTime: 2200 * time.Microsecond, LearnDrift: true,
	}
}

// quiet makes beacons and keep-alives too rare to be in a test's way.
func quiet(schedule string) Config {
	c := config(schedule)
	c.BeaconPeriod, c.KeepAlive = 10000*time.Hour, 10000*time.Hour
	return c
}

// rig is TSCH with node 0 as its coordinator.
type rig struct {
	*mactest.Rig
	m *tsch
	// loses, if not nil, says which frames the channel loses.
	loses func(from, to topology.Node, ack bool, channel int) bool
}

// lossy is a disk whose losses a test decides.
type lossy struct {
	phy.Channel
	r *rig
}

func (c lossy) Properties() phy.Properties {
	p := c.Channel.Properties()
	p.Varies = true
	return p
}

func (c lossy) Delivery(u, v topology.Node, bytes int, at phy.Moment) float64 {
	if c.r.loses != nil && c.r.loses(u, v, bytes == enhancedAckBytes, at.Frequency) {
		return 0
	}
	return 1
}

func (c lossy) Receivers(u topology.Node, at phy.Moment, _ *phy.Receivers) phy.Receivers {
	heard := c.Channel.Receivers(u, at, nil)
	heard.Probability = nil
	for _, v := range heard.Nodes {
		heard.Probability = append(heard.Probability, c.Delivery(u, v, 0, at))
	}
	return heard
}

func newRig(t *testing.T, c Config, network *topology.Network) *rig {
	r := &rig{}
	r.Rig = mactest.New(t, c, mactest.Setup{
		Network: network, Channel: lossy{phy.NewDisk(network, 0, -95), r}, Sinks: []topology.Node{0},
		Planned: c.Schedule.Name == "planned" || c.Schedule.Name == "optimized",
	})
	if m, ok := r.MAC.(reserving); ok {
		r.m = m.tsch
	} else if m, ok := r.MAC.(*optimized); ok {
		r.m = m.tsch
	} else {
		r.m = r.MAC.(*tsch)
	}
	return r
}

// tree has node i+1 join at once, with parents[i] as its parent.
func (r *rig) tree(parents ...topology.Node) *rig {
	for i, parent := range parents {
		r.m.heardBeacon(topology.Node(i+1), parent)
		r.m.SetTimeSource(topology.Node(i+1), parent)
	}
	return r
}

// traffic has a node send a packet at regular times during the next Run.
func (r *rig) traffic(from, to topology.Node, every, during time.Duration) {
	for at := time.Duration(0); at < during; at += every {
		r.After(at, func() { r.Send(from, to, 20) })
	}
}

// sent is a frame in the trace.
type sent struct {
	trace.Record
	from, to topology.Node
	slot     asn
}

// frames returns those of a kind of control packet, or with "" of data.
func (r *rig) frames(kind string) (frames []sent) {
	for _, f := range slices.Concat(r.Records("frame"), r.Records("control")) {
		if f.Kind == kind {
			from, _ := strconv.Atoi(f.Node)
			to, _ := strconv.Atoi(f.To)
			frames = append(frames, sent{f, topology.Node(from - 1), topology.Node(to - 1), asn(f.TimeS * 100)})
		}
	}
	return frames
}

func by(v topology.Node, frames []sent) []sent {
	return slices.DeleteFunc(frames, func(f sent) bool { return f.from != v })
}

func (r *rig) notes(part string) bool {
	return slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, part) })
}

func want[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func wantBetween(t *testing.T, what string, got, low, high float64) {
	t.Helper()
	if math.IsNaN(got) || got < low || got > high {
		t.Errorf("%s: got %v, want %v to %v", what, got, low, high)
	}
}
