package schedule

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/mac"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/topology"
)

func inputOn(network *topology.Network, loss float64, sinks ...topology.Node) *Input {
	in := &Input{
		Network: network, Channel: phy.NewDisk(network, loss, -95), IsSink: make([]bool, network.Len()),
		Energy: energy.Model{Send: 0.03 / phy.BitRate, Receive: 0.02 / phy.BitRate, ListenW: 0.02, SleepW: 1e-5, HasStates: true},
		Period: time.Minute, Channels: []int{15, 25, 26, 20}, GuardTime: 2200 * time.Microsecond, LearnDrift: true, Delivery: 0.999,
	}
	for _, v := range sinks {
		in.IsSink[v] = true
		in.Transfers = append(in.Transfers, mac.Transfer{From: v, To: v, Next: -1})
	}
	return in
}

// send adds a stop with one reading.
func (in *Input) send(from topology.Node, next, bytes int) {
	in.Transfers = append(in.Transfers, mac.Transfer{From: from, To: in.Transfers[next].From, Next: int32(next), Bytes: bytes})
	for i := int32(len(in.Transfers) - 1); i >= 0; i = in.Transfers[i].Next {
		in.Transfers[i].Readings++
	}
}

// walk adds stops at random neighbours of earlier ones, so that nodes and sinks are visited again.
func (in *Input) walk(rng *rand.Rand, stops, maxBytes int) {
	for range stops {
		next := rng.IntN(len(in.Transfers))
		v := in.Transfers[next].From
		if neighbours, _ := in.Network.Neighbours(v); len(neighbours) > 0 && rng.IntN(8) > 0 {
			v = neighbours[rng.IntN(len(neighbours))]
		}
		in.send(v, next, 1+rng.IntN(maxBytes))
	}
}

// spread adds a breadth-first tree over all nodes.
func (in *Input) spread(bytes int) {
	seen := slices.Clone(in.IsSink)
	for i := 0; i < len(in.Transfers); i++ {
		neighbours, _ := in.Network.Neighbours(in.Transfers[i].From)
		for _, v := range neighbours {
			if !seen[v] {
				seen[v] = true
				in.send(v, i, bytes)
			}
		}
	}
}

func line(t testing.TB, hops int, loss float64, bytes int) *Input {
	t.Helper()
	parts := topology.Parts{Nodes: hops + 1}
	for v := range int32(hops) {
		parts.Links = append(parts.Links, topology.Link{U: v, V: v + 1, Cost: 1})
	}
	network, err := topology.New(parts)
	if err != nil {
		t.Fatal(err)
	}
	in := inputOn(network, loss, 0)
	in.spread(bytes)
	return in
}

func design(t testing.TB, in *Input) *Schedule {
	t.Helper()
	s, err := Design(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// oneWay is a channel on which a node is also heard by the next in number, which it does not hear.
type oneWay struct {
	phy.Channel
	nodes topology.Node
}

func (c oneWay) Receivers(u topology.Node, at phy.Moment, _ *phy.Receivers) phy.Receivers {
	nodes := append(slices.Clone(c.Channel.Receivers(u, at, nil).Nodes), (u+1)%c.nodes)
	slices.Sort(nodes)
	return phy.Receivers{Nodes: slices.Compact(nodes)}
}

// checkCells unrolls the slotframes, and looks at the radio channels of each slot in every phase of the hopping.
func checkCells(in *Input, s *Schedule) error {
	hopping, span := s.Settings.Hopping, 1
	for _, length := range s.Slotframes {
		span *= length / gcd(span, length)
		visited := map[int]bool{}
		for i := range hopping {
			visited[hopping[i*length%len(hopping)]] = true
		}
		if length > 65535 || len(s.Slotframes) > 5 || len(visited) != len(in.Channels) {
			return fmt.Errorf("slotframes of %v visit the channels %v", s.Slotframes, visited)
		}
	}
	bySlot := map[int][]Cell{}
	for _, c := range s.Cells {
		if c.Slot < 0 || c.Slot >= s.Slotframes[c.Slotframe] {
			return fmt.Errorf("%+v is outside its slotframe", c)
		}
		for slot := c.Slot; slot < span; slot += s.Slotframes[c.Slotframe] {
			bySlot[slot] = append(bySlot[slot], c)
		}
	}
	for _, cells := range bySlot {
		for i, a := range cells {
			matched, receives := a.Neighbour == phy.Broadcast, !a.Sends || a.Use == Data
			for j, b := range cells {
				partner := b.Node == a.Neighbour && b.Sends != a.Sends && (b.Neighbour == a.Node || b.Neighbour == phy.Broadcast)
				matched = matched || partner && a.ChannelOffset == b.ChannelOffset
				if i != j && a.Node == b.Node {
					return fmt.Errorf("%+v and %+v need one radio", a, b)
				}
				if i == j || partner || !receives || !b.Sends && b.Use == Sync || !slices.Contains(heardAt(in.Channel, b.Node), a.Node) {
					continue
				}
				for phase := range hopping {
					if hopping[(phase+a.ChannelOffset)%len(hopping)] == hopping[(phase+b.ChannelOffset)%len(hopping)] {
						return fmt.Errorf("%+v is disturbed by %+v", a, b)
					}
				}
			}
			if !matched {
				return fmt.Errorf("%+v has nobody at the other end", a)
			}
		}
	}
	return nil
}

func checkOrder(in *Input, s *Schedule) error {
	for i, r := range s.Runs {
		if r.Cells == 0 {
			continue
		}
		if slots(r.First)-Lead <= in.Jitter {
			return fmt.Errorf("transfer %d starts before its readings are made", i)
		}
		for next := in.Transfers[i].Next; next >= 0; next = in.Transfers[next].Next {
			if s.Runs[next].Cells > 0 && s.Runs[next].First <= r.Last {
				return fmt.Errorf("transfer %d starts before %d has ended", next, i)
			}
		}
	}
	for v := range s.TimeSources {
		u := topology.Node(v)
		for steps := 0; s.TimeSources[u] != phy.Nobody && steps < len(s.TimeSources); steps++ {
			u = s.TimeSources[u]
		}
		if int(u) != v && !in.IsSink[u] {
			return fmt.Errorf("the time of node %d does not come from a sink", v)
		}
	}
	return nil
}

func TestNoCellsClash(t *testing.T) {
	rng, designed := rand.New(rand.NewPCG(1, 1)), 0
	const trials = 150
	for trial := range trials {
		p := fixture.Field(t, rng, 12+rng.IntN(20), 1)
		in := inputOn(p.Network(), []float64{0, 0.02, 0.2}[rng.IntN(3)], []topology.Node{0, 5}[:1+rng.IntN(2)]...)
		if rng.IntN(2) == 0 {
			in.Channel = oneWay{in.Channel, topology.Node(in.Network.Len())}
		}
		in.walk(rng, rng.IntN(25), 300)
		in.Period = []time.Duration{5 * time.Second, 7777777 * time.Microsecond, 59990 * time.Millisecond, time.Minute, time.Hour}[rng.IntN(5)]
		in.Jitter = time.Duration(rng.IntN(3)) * in.Period / 2
		in.Channels = []int{11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26}[:[]int{1, 2, 3, 4, 16}[rng.IntN(5)]]
		if in.Period < time.Hour {
			in.DriftPPM, in.LearnDrift = []float64{0, 10, 40}[rng.IntN(3)], rng.IntN(2) == 0
		}
		s, err := Design(t.Context(), in)
		if err != nil {
			continue
		}
		designed++
		if err := errors.Join(checkCells(in, s), checkOrder(in, s)); err != nil {
			t.Fatalf("trial %d: %v", trial, err)
		}
		if s.Delivery < in.Delivery || s.Length < s.LengthAtLeast || slots(s.Slotframes[0]) > in.Period {
			t.Fatalf("trial %d: delivery %v, length %d of at least %d, slotframes %v", trial, s.Delivery, s.Length, s.LengthAtLeast, s.Slotframes)
		}
	}
	if designed < trials*9/10 {
		t.Errorf("only %d of %d inputs got a schedule", designed, trials)
	}
}

// shortest searches all schedules breadth first, those that split runs too.
func shortest(in *Input, s *Schedule) int {
	type state [8]uint8
	var start state
	for i, r := range s.Runs {
		start[i] = uint8(r.Cells)
	}
	clash := func(a, b mac.Transfer, sameOffset bool) bool {
		for _, u := range []topology.Node{a.From, a.To} {
			for _, v := range []topology.Node{b.From, b.To} {
				if _, linked := in.Network.Cost(u, v); u == v || linked && sameOffset {
					return true
				}
			}
		}
		return false
	}
	for length, level := 0, map[state]bool{start: true}; ; length++ {
		if level[state{}] {
			return length
		}
		following := map[state]bool{}
		for from := range level {
			var waits [8]bool
			for i := range slices.Backward(s.Runs) {
				if next := in.Transfers[i].Next; next >= 0 && (from[i] > 0 || waits[i]) {
					waits[next] = true
				}
			}
			var offsets [8]int
			var choose func(i int, to state)
			choose = func(i int, to state) {
				if i == len(s.Runs) {
					following[to] = true
					return
				}
				choose(i+1, to)
				for offset := 0; from[i] > 0 && !waits[i] && offset < s.Settings.ChannelOffsets; offset++ {
					free := true
					for j := range i {
						free = free && (to[j] == from[j] || !clash(in.Transfers[i], in.Transfers[j], offsets[j] == offset))
					}
					if next := to; free {
						next[i], offsets[i] = next[i]-1, offset
						choose(i+1, next)
					}
				}
			}
			choose(0, from)
		}
		level = following
	}
}

func TestBoundAgainstBruteForce(t *testing.T) {
	rng, found, least, bound := rand.New(rand.NewPCG(2, 2)), 0, 0, 0
	for trial := range 200 {
		p := fixture.Small(t, rng, fixture.Shape{Nodes: 12})
		in := inputOn(p.Network(), 0, 0)
		in.walk(rng, 7, 250)
		in.Channels = in.Channels[:1+rng.IntN(4)]
		s := design(t, in)
		optimum := shortest(in, s)
		if s.LengthAtLeast > optimum || s.Length < optimum {
			t.Fatalf("trial %d: the optimum is %d, the bound %d and the length %d", trial, optimum, s.LengthAtLeast, s.Length)
		}
		found, least, bound = found+s.Length, least+optimum, bound+s.LengthAtLeast
	}
	if float64(found) > 1.03*float64(least) || float64(bound) < 0.95*float64(least) {
		t.Errorf("the optima add up to %d, the lengths to %d and the bounds to %d", least, found, bound)
	}
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(b) }

func TestDeliveryOfAHop(t *testing.T) {
	const loss, p = 0.3, 0.7 * 0.7
	in := line(t, 1, loss, 1)
	for cells := 3; cells < 12; cells++ {
		// A single frame needs no acknowledgement to arrive.
		if h := in.Hop(1, 0, 50); !near(h.Cost(cells).Delivery, 1-math.Pow(loss, float64(cells))) {
			t.Errorf("one frame in %d cells: %v", cells, h.Cost(cells).Delivery)
		}
		// The second acknowledgement comes in cell k by the negative binomial distribution, and the third frame has the rest.
		want := 0.0
		for k := 2.0; k < float64(cells); k++ {
			want += (k - 1) * p * p * math.Pow(1-p, k-2) * (1 - math.Pow(loss, float64(cells)-k))
		}
		if h := in.Hop(1, 0, 250); !near(h.Cost(cells).Delivery, want) {
			t.Errorf("three frames in %d cells: %v, want %v", cells, h.Cost(cells).Delivery, want)
		}
	}
	h := in.Hop(1, 0, 50)
	if cells, ok := h.CellsFor(0.001); cells != 6 || !ok {
		t.Errorf("a loss of 0.001 takes %d cells, want 6", cells)
	}
}

func TestRetriesAreTheFewest(t *testing.T) {
	const loss = 0.2
	in := line(t, 3, loss, 20)
	in.Transfers[1].Readings, in.Transfers[0].Readings = 100, 100
	s, fewest := design(t, in), math.MaxInt
	for code := range 12 * 12 * 12 {
		a, b, c := code%12, code/12%12, code/144
		if 100*math.Pow(loss, float64(a))+2*math.Pow(loss, float64(b))+math.Pow(loss, float64(c)) <= 100*LinkShare*0.001 {
			fewest = min(fewest, a+b+c)
		}
	}
	a, b, c := s.Runs[1], s.Runs[2], s.Runs[3]
	if a.Cells+b.Cells+c.Cells != fewest || a.Cells <= c.Cells {
		t.Errorf("the hops have %d, %d and %d cells, and %d would do", a.Cells, b.Cells, c.Cells, fewest)
	}
	if want := a.Delivery * (98 + b.Delivery*(1+c.Delivery)) / 100; !near(s.Delivery, want) {
		t.Errorf("the delivery is %v, want %v", s.Delivery, want)
	}
}

func TestCostOfALosslessHop(t *testing.T) {
	in := line(t, 1, 0, 21) // 50 bytes on the air, or 1.6 ms
	h := in.Hop(1, 0, 21)
	c := h.Cost(3)
	for _, part := range []struct {
		got            Spending
		sendS, listenS float64
	}{{c.Sender, 1.6e-3, 0.2e-3 + 0.8e-3}, {c.Receiver, 0.8e-3, 1.1e-3 + 1.6e-3}, {c.Idle, 0, 2 * 2.2e-3}} {
		on := part.sendS + part.listenS
		if want := 0.03*part.sendS + 0.02*part.listenS - 1e-5*on; !near(part.got.J, want) || !near(part.got.OnS, on) {
			t.Errorf("got %+v, want %v J in %v s", part.got, want, on)
		}
	}
	if least := h.Least(); least.Sender != c.Sender || least.Receiver != c.Receiver || least.Idle.J != 0 {
		t.Errorf("the least is %+v", least)
	}
}

func TestDataKeepsTimeWhereDriftAllows(t *testing.T) {
	for _, c := range []struct {
		period   time.Duration
		ppm      float64
		sporadic bool
		listens  time.Duration
	}{
		{time.Minute, 0, false, 0}, {5 * time.Minute, 0, false, 0}, {10 * time.Second, 20, false, 0},
		{time.Minute, 20, false, 12 * time.Second}, {time.Hour, 0, false, 5 * time.Minute}, {time.Minute, 0, true, 5 * time.Minute},
	} {
		in := line(t, 2, 0, 20)
		in.Period, in.DriftPPM, in.Sporadic = c.period, c.ppm, c.sporadic
		s, listens := design(t, in), time.Duration(0)
		for _, cell := range s.Cells {
			if cell.Node == 2 && cell.Use == Sync && !cell.Sends {
				listens = slots(s.Slotframes[cell.Slotframe])
			}
		}
		if listens != c.listens || !s.Aligned {
			t.Errorf("%+v: it listens to a beacon every %v, in slotframes of %v", c, listens, s.Slotframes)
		}
	}
}

func TestFaults(t *testing.T) {
	for want, c := range map[string]struct {
		fault  Fault
		change func(*Input)
	}{
		"the slotframe lasts 100ms":  {TooFewSlots, func(in *Input) { in.Period = 100 * time.Millisecond }},
		"has no room":                {TooFewSlots, func(in *Input) { in.Period, in.Transfers = time.Millisecond, in.Transfers[:1] }},
		`node "2" takes 9616 slots`:  {TooFewSlots, func(in *Input) { in.Transfers[1].Bytes = 1e6 }},
		"cells, and may have 5":      {TooManyCells, func(in *Input) { in.MaxCells = 5 }},
		`from "2" to "1" is too wea`: {WeakLink, func(in *Input) { in.Channel = phy.NewDisk(in.Network, 0.95, -95) }},
		"the limit is 50ms":          {TooSlow, func(in *Input) { in.Latency = 50 * time.Millisecond }},
		"need a beacon every":        {TooMuchDrift, func(in *Input) { in.DriftPPM, in.GuardTime = 1000, 100*time.Microsecond }},
	} {
		in := line(t, 4, 0.1, 20)
		c.change(in)
		_, err := Design(t.Context(), in)
		var e *Error
		if !errors.As(err, &e) || e.Fault != c.fault || !strings.Contains(e.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func BenchmarkDesign(b *testing.B) {
	for _, nodes := range []int{100, 1000} {
		p := fixture.Field(b, rand.New(rand.NewPCG(3, 3)), nodes, 1)
		in := inputOn(p.Network(), 0, p.Sink())
		in.Channel = phy.NewLogDistance(p.Network(), phy.PathLoss{
			SensitivityDBm: -95, NoiseDBm: -100, Exponent: 3.5, Loss1mDB: 40, ShadowingDB: 2, CutoffDB: 10, SensedDBm: math.Inf(1),
		})
		in.spread(150)
		in.BestEffort = true
		b.Run(fmt.Sprint(nodes), func(b *testing.B) {
			var s *Schedule
			for b.Loop() {
				s = design(b, in)
			}
			b.ReportMetric(float64(s.Length)/float64(s.LengthAtLeast), "length/bound")
		})
	}
}
