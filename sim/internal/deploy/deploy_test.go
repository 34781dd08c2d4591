package deploy

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/graph"
	"github.com/aggsim/aggsim/sim/internal/collection"
	"github.com/aggsim/aggsim/sim/internal/deploycheck"
	"github.com/aggsim/aggsim/sim/internal/energy"
	"github.com/aggsim/aggsim/sim/internal/phy"
	"github.com/aggsim/aggsim/sim/internal/schedule"
	"github.com/aggsim/aggsim/topology"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// newSite returns a site on which node 0 is the sink and all others are sources, and the radio's traffic is most of the drain.
func newSite(network *topology.Network, channel phy.Channel, f aggregation.Function) *Site {
	n := network.Len()
	s := &Site{
		Input: schedule.Input{
			Network: network, Channel: channel, IsSink: make([]bool, n), Period: 10 * time.Second, Delivery: 0.999,
			Channels: []int{15, 20, 25, 26}, GuardTime: 2200 * time.Microsecond, LearnDrift: true,
			Energy: energy.Model{Send: 0.02 / phy.BitRate, Receive: 0.02 / phy.BitRate, ListenW: 0.02, SleepW: 5e-6, HasStates: true},
		},
		Weight: slices.Repeat([]int{1}, n), BatteryJ: slices.Repeat([]float64{1000}, n),
		Function: f, Application: collection.Settings{Period: 10 * time.Second, ReadingBytes: 32},
	}
	return s.with(Change{Gateway, 0})
}

func onDisk(points []topology.Point, rangeM float64, f aggregation.Function) *Site {
	network := must(must(topology.New(topology.Parts{Positions: points})).Connect(rangeM))
	return newSite(network, phy.NewDisk(network, 0.1, -95), f)
}

func grid(columns, rows int, f aggregation.Function) *Site {
	var points []topology.Point
	for i := range columns * rows {
		points = append(points, topology.Point{X: float64(i % columns), Y: float64(i / columns)})
	}
	return onDisk(points, 1.5, f)
}

// smallSite draws a connected site with unequal links, batteries and weights, and perhaps relays, mains power and a second sink.
func smallSite(rng *rand.Rand, nodes, extraLinks int) *Site {
	parts, m := topology.Parts{Nodes: nodes}, phy.Measurements{SensitivityDBm: -95}
	for v := 1; v < nodes; v++ {
		parts.Links = append(parts.Links, topology.Link{U: int32(v), V: rng.Int32N(int32(v)), Cost: 1})
	}
	for range extraLinks {
		parts.Links = append(parts.Links, topology.Link{U: rng.Int32N(int32(nodes)), V: rng.Int32N(int32(nodes)), Cost: 1})
	}
	network, worst := must(topology.New(parts)), []float64{1, 0.9, 0.7}[rng.IntN(3)]
	for u := range int32(nodes) {
		neighbours, _ := network.Neighbours(u)
		for _, v := range neighbours {
			m.Links = append(m.Links, topology.Measurement{From: u, To: v, P: worst + (1-worst)*rng.Float64(), RSSI: math.NaN()})
		}
	}
	f := []aggregation.Function{aggregation.Constant(), aggregation.Sqrt(), aggregation.Linear()}[rng.IntN(3)]
	s := newSite(network, phy.NewMeasured(network, m), f)
	s.Application.ReadingBytes, s.Application.HeaderBytes = 1+rng.IntN(80), rng.IntN(2)*8
	s.Input.Delivery, s.Input.Energy.ReadingJ = []float64{0.8, 0.999}[rng.IntN(2)], float64(rng.IntN(2))*1e-5
	for v := 1; v < nodes-1; v++ {
		s.Weight[v], s.BatteryJ[v] = rng.IntN(3), []float64{500, 1000, 1000, 3000, math.Inf(1)}[rng.IntN(5)]
	}
	if rng.IntN(4) == 0 {
		s = s.with(Change{Gateway, 1})
	}
	return s
}

// everyTree calls visit with each choice of parents that leads all nodes to a sink.
func everyTree(s *Site, parent []topology.Node, visit func([]topology.Node)) {
	u := topology.Node(len(parent))
	if u < s.nodes() {
		choices, _ := s.Input.Network.Neighbours(u)
		if s.Input.IsSink[u] {
			choices = []topology.Node{none}
		}
		for _, v := range choices {
			everyTree(s, append(parent, v), visit)
		}
		return
	}
	for v := range s.nodes() {
		for hops := 0; v != none; v, hops = parent[v], hops+1 {
			if hops > len(parent) {
				return
			}
		}
	}
	visit(parent)
}

func TestNoTreeOutlastsTheCeilingAndTheSearchNearsTheBest(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	tightest, sum := 0.0, 0.0
	const sites = 60
	for i := range sites {
		s, best := smallSite(rng, 6, 5), 0.0
		ceilings := map[float64]float64{}
		everyTree(s, nil, func(parent []topology.Node) {
			p := must(s.schedule(t.Context(), parent))
			share := math.Floor(100*p.WorstDelivery) / 100
			if ceilings[share] == 0 {
				ceilings[share] = must(s.Ceiling(t.Context(), share))
			}
			if p.FirstDeathS() > ceilings[share] {
				t.Fatalf("site %d: the tree %v lasts %v s, and the ceiling is %v", i, parent, p.FirstDeathS(), ceilings[share])
			}
			best, tightest = max(best, p.FirstDeathS()), max(tightest, p.FirstDeathS()/ceilings[share])
		})
		share := must(s.Plan(t.Context())).FirstDeathS() / best
		if sum += share; share < 0.8 || share > 1+1e-9 {
			t.Errorf("site %d: the plan reaches %v of the best tree's life", i, share)
		}
	}
	if sum/sites < 0.98 || tightest < 0.95 {
		t.Errorf("plans reach %v of the best tree's life on average, and a tree at most %v of its ceiling", sum/sites, tightest)
	}
}

func TestTheMinimumCutFindsTheBestOfAllSets(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for i := range 30 {
		s := smallSite(rng, 8, 6)
		c, best := must(deploycheck.New(s.instance(0.99))), math.Inf(1)
		for bits := range 1 << 7 {
			set := make([]bool, 8)
			for v := 1; v < 8; v++ {
				set[v] = bits>>(v-1)&1 == 1
			}
			best = min(best, c.Periods(set))
		}
		if got := must(tightestBound(t.Context(), c.Instance)); got < best || got > best*1.0002 {
			t.Errorf("site %d: the bound is %v periods, and the best set gives %v", i, got, best)
		}
	}
}

func TestPlansKeepTheirLimits(t *testing.T) {
	for _, f := range []aggregation.Function{aggregation.Constant(), aggregation.Linear()} {
		s := grid(5, 4, f)
		free := must(s.Plan(t.Context()))
		s.Limits.Hops, s.Limits.Children = 5, 2
		p := must(s.Plan(t.Context()))
		children := map[topology.Node]int{}
		for _, v := range p.Parent[1:] {
			if children[v]++; v == none || children[v] > 2 || slices.Max(depths(p.Parent)) > 5 {
				t.Fatalf("%s: the tree %v breaks a limit", f.Name(), p.Parent)
			}
		}
		s.Limits.Hops, s.Limits.Children, s.Input.Latency = 0, 0, free.WorstLatency*85/100
		if f.Name() == "linear" {
			s.Input.Latency = free.WorstLatency - 1 // the sink needs a slot for each frame, whatever the tree
		}
		if p = must(s.Plan(t.Context())); p.WorstLatency > s.Input.Latency {
			t.Errorf("%s: readings take %v, and the limit is %v", f.Name(), p.WorstLatency, s.Input.Latency)
		}
	}
}

// On a complete graph of perfect links no tree is faster than the binomial one, which takes log₂ n slots.
func TestALimitOnLatencyFindsANearlyBinomialTree(t *testing.T) {
	s := onDisk(make([]topology.Point, 8), 1, aggregation.Constant())
	s.Input.Channel, s.Input.Channels = phy.NewDisk(s.Input.Network, 0, -95), []int{11, 12, 13, 14, 15, 16, 17}
	if star := must(s.Plan(t.Context())); star.Length != 7 {
		t.Errorf("without a limit the round takes %d slots, and all should send to the sink", star.Length)
	}
	s.Input.Latency = 5 * schedule.Slot // the first slot is for making the messages
	if p := must(s.Plan(t.Context())); p.Length > 4 {
		t.Errorf("the round takes %d slots", p.Length)
	}
	s.Input.Latency = 3 * schedule.Slot
	if _, err := s.Plan(t.Context()); err == nil || !strings.Contains(err.Error(), "`max_latency`") {
		t.Errorf("two slots for seven sources give the error %v", err)
	}
}

func TestSecondParentsAndCutsAgreeWithBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for i := range 20 {
		s := smallSite(rng, 12, 5)
		p := must(s.Plan(t.Context()))
		r := p.Resilience()
		for u := range s.nodes() {
			search := graph.BreadthFirst{Usable: slices.Repeat([]bool{true}, 12)}
			search.Usable[u] = false
			search.Run(graph.Of(s.Input.Network.Arcs()), s.Sinks()...)
			cutOff := 0
			for v := range s.nodes() {
				if v != u && s.Weight[v] > 0 && !search.Reached[v] {
					cutOff++
				}
			}
			neighbours, _ := s.Input.Network.Neighbours(u)
			fit := slices.DeleteFunc(slices.Clone(neighbours), func(v topology.Node) bool {
				route := graph.AppendPath(nil, v, p.Parent)
				return p.Parent[u] == none || v == p.Parent[u] || slices.Contains(route, u) || p.Parent[v] == none && !s.Input.IsSink[v]
			})
			if r.CutsOff[u] != cutOff || len(fit) > 0 != slices.Contains(fit, r.SecondParent[u]) || len(fit) == 0 && r.SecondParent[u] != none {
				t.Errorf("site %d: node %d cuts off %d and may turn to %v, but has %d and %d", i, u, cutOff, fit, r.CutsOff[u], r.SecondParent[u])
			}
		}
	}
}

func TestAdviceIsAsGoodAsTryingEveryNode(t *testing.T) {
	s := onDisk([]topology.Point{{}, {X: 1}, {X: 2}, {X: 3}, {X: 3, Y: 1}, {X: 3, Y: -1}, {X: 4}, {X: 5}, {X: 6}}, 1.5, aggregation.Linear())
	a := &Advisor{Base: s}
	advice := must(a.Advise(t.Context(), must(a.Plan(t.Context(), 0))))
	for _, kind := range []Kind{Gateway, Mains} {
		best := 0.0
		for v := topology.Node(1); v < s.nodes(); v++ {
			best = max(best, must(s.with(Change{kind, v}).Plan(t.Context())).FirstDeathS())
		}
		if i := slices.IndexFunc(advice, func(a Advice) bool { return a.Kind == kind }); i < 0 || advice[i].FirstDeathS() != best {
			t.Errorf("the best %s gives %v s, and the advice is %v", kind, best, advice)
		}
	}
	if p := must(a.Plan(t.Context(), 1)); a.Added[0] != advice[0].Change || p.FirstDeathS() != advice[0].FirstDeathS() {
		t.Errorf("%v is added, and %v was advised", a.Added, advice[0].Change)
	}
}
