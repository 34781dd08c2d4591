package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/internal/fixture"
	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/topology"
)

// distantSink is the field of the LEACH paper, as we recall it: 100 nodes in
// a 50 m square, the sink 100 m beyond one side, and messages of 2,000 bits.
func distantSink(c Config, draw uint64, p Protocol) Job {
	c.ReadingBytes = 250
	job := placed(c, math.Inf(1), scattered(rand.New(rand.NewPCG(draw, 7)), topology.Point{X: 25, Y: 150}, 100, 50)...)
	job.Protocol, job.Function, job.Seed = p, aggregation.Constant(), draw
	return job
}

func (f *Field) length(u, v topology.Node) float64 { return f.network.Distance(u, v) }

// plannedProtocols returns the built-in protocols that make plans with no help from outside.
func plannedProtocols() []ProtocolEntry {
	names := []string{"direct", "mte", "leach", "leach-c", "heed", "sep", "deec", "pegasis", "pedap", "max-lifetime"}
	return slices.DeleteFunc(Protocols(), func(e ProtocolEntry) bool { return !slices.Contains(names, e.Name) })
}

func TestProtocolsGiveValidPlansThatCostWhatTheySpend(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, entry := range plannedProtocols() {
		for draw := range 40 {
			points := scattered(rng, topology.Point{}, 2+rng.IntN(20), 4)
			for i := range points { // ties, and nodes at one spot
				points[i] = topology.Point{X: math.Floor(points[i].X), Y: math.Floor(points[i].Y)}
			}
			sources := []topology.Source{{Node: 2, Weight: 1}}
			for range rng.IntN(20) {
				sources = append(sources, topology.Source{Node: rng.Int32N(int32(len(points))), Weight: 1})
			}
			// The last node is a relay that no link reaches.
			network := must(must(topology.New(topology.Parts{Positions: append(points, topology.Point{X: 99})})).Connect(10))
			c := config(unit, ideal, disk)
			c.Rounds = 1
			job := onProblem(c, must(routing.NewProblem(network, []int32{1, 0}[:1+draw%2], sources)))
			job.Protocol, job.Function = entry.New(), aggregation.Sqrt()
			r := run(t, job)
			if err := job.Problem.Validate(r.Plan); err != nil || !reflect.DeepEqual(r.Plan, must(FirstPlan(t.Context(), job))) {
				t.Fatalf("%s, draw %d: %v in %+v", entry.Name, draw, err, r.Plan)
			}
			wantNear(t, entry.Name, r.Energy.Total(), job.Problem.Profile(r.Plan).Cost(job.Function))
		}
	}
}

func TestAMissingLinkNamesTheRangeThatWouldDo(t *testing.T) {
	for _, c := range []struct {
		protocol       Protocol
		short, wouldDo float64
	}{{Direct{}, 21, 30.1}, {LEACH{}, 21, 30.1}, {PEGASIS{}, 21, 50.1}, {PEGASIS{}, 30.1, 50.1}} {
		points := []topology.Point{{}, {X: -20}, {X: 15}, {X: 30.02}}
		job := placed(DefaultConfig(), c.short, points...)
		job.Protocol = c.protocol
		_, err := Run(t.Context(), job)
		wantError(t, err, fmt.Sprintf("at a range of %v m; a range of %v m would do", c.short, c.wouldDo))
		job = placed(DefaultConfig(), c.wouldDo, points...)
		job.Protocol = c.protocol
		run(t, job)
	}
	job := onProblem(DefaultConfig(), fixture.Problem(t, []topology.Link{{U: 0, V: 1}, {U: 1, V: 2}}, topology.Source{Node: 2, Weight: 1}))
	job.Protocol = Direct{}
	_, err := Run(t.Context(), job)
	wantError(t, err, "no positions")
}

// senders returns, for each round, the nodes that send to the sink.
func senders(records []record) map[int][]string {
	byRound := map[int][]string{}
	for _, f := range events(records, "frame") {
		if f.To == "1" {
			byRound[f.Round] = append(byRound[f.Round], f.Node)
		}
	}
	return byRound
}

func TestResultsNameTheHeadsOfTheFirstRound(t *testing.T) {
	job := distantSink(DefaultConfig(), 1, LEACH{})
	r := run(t, job)
	var want []topology.Node
	for _, s := range r.Plan.Stops {
		if s.Parent == 0 {
			want = append(want, s.Node)
		}
	}
	slices.Sort(want)
	if len(want) == 0 || !slices.Equal(r.Heads, want) {
		t.Errorf("heads %v, want %v", r.Heads, want)
	}
	job.Protocol = LEACHC{}
	if heads := run(t, job).Heads; len(heads) != 5 {
		t.Errorf("leach-c has the heads %v, want 5%% of 100 nodes", heads)
	}
}

func TestLEACHMembersJoinTheNearestHead(t *testing.T) {
	job := distantSink(DefaultConfig(), 2, LEACH{HeadProbability: 0.1})
	stops := must(FirstPlan(t.Context(), job)).Stops[1:]
	heads := slices.DeleteFunc(slices.Clone(stops), func(s routing.Stop) bool { return s.Parent != 0 })
	for _, s := range stops {
		for _, head := range heads {
			if s.Parent != 0 && job.Field.length(s.Node, head.Node) < job.Field.length(s.Node, stops[s.Parent-1].Node) {
				t.Errorf("node %d passes over head %d", s.Node, head.Node)
			}
		}
	}
	if len(heads) < 3 || len(heads) > 20 {
		t.Errorf("%d heads", len(heads))
	}
}

// The chain is 5, 4, 3, 2, with a long link between 5 and 4.
func TestPEGASISLeadersTakeTurns(t *testing.T) {
	c := DefaultConfig()
	c.Rounds, c.Failures.At = 8, []Failure{{Node: "2", Round: 6}}
	job := placed(c, 100, topology.Point{}, topology.Point{X: 10}, topology.Point{X: 20}, topology.Point{X: 30}, topology.Point{X: 70})
	for limit, want := range map[float64]string{
		0:  "map[1:[2] 2:[3] 3:[4] 4:[5] 5:[2] 6:[3] 7:[4] 8:[5]]",
		15: "map[1:[2] 2:[3] 3:[2] 4:[3] 5:[2] 6:[3] 7:[3] 8:[3]]",
	} {
		job.Protocol = PEGASIS{LeaderLinkM: limit}
		r, records := traced(t, job)
		if got := fmt.Sprint(senders(records)); got != want || r.Plans != 2 || r.Cost != 40+2*10+3*10+4*10 {
			t.Errorf("limit %v: leaders %s in %+v", limit, got, r)
		}
	}
}

func TestPEGASISSkipsWholeCycles(t *testing.T) {
	job := distantSink(untilDead(firstOrder, ideal, 1000), 1, PEGASIS{})
	s := must(newSimulation(job, must(job.start())))
	if err := s.loop.Run(t.Context()); err != nil || s.Kernel.Round < 2_000_000 ||
		s.Kernel.Steps > 2_000_000 || len(s.Nodes.Deaths) != 100 {
		t.Errorf("%d rounds took %d events, with %d dead: %v", s.Kernel.Round, s.Kernel.Steps, len(s.Nodes.Deaths), err)
	}
}

func TestPEDAPIsTheMinimumSpanningTreeOnEnergy(t *testing.T) {
	job := distantSink(DefaultConfig(), 3, PEDAP{})
	energy := func(u, v int32) float64 {
		d := job.Field.length(u, v)
		return 100e-12*d*d + 50e-9*float64(min(u, 1)+min(v, 1))
	}
	complete := simple.NewWeightedUndirectedGraph(0, math.Inf(1))
	for u := range int32(101) {
		for v := range u {
			complete.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(u), T: simple.Node(v), W: energy(u, v)})
		}
	}
	stops, sum := must(FirstPlan(t.Context(), job)).Stops, 0.0
	for _, s := range stops[1:] {
		sum += energy(s.Node, stops[s.Parent].Node)
	}
	wantNear(t, "weight", sum, path.Kruskal(simple.NewWeightedUndirectedGraph(0, math.Inf(1)), complete))
}

func TestMTETakesShortHopsAndMergesOnlyIfTold(t *testing.T) {
	for protocol, frames := range map[MTE]int{{}: 1 + 2 + 3, {Merge: true}: 3} {
		job := placed(config(unit, ideal, disk), 100, topology.Point{}, topology.Point{X: 10}, topology.Point{X: 20}, topology.Point{X: 30})
		job.Protocol, job.Function = protocol, aggregation.Constant()
		if r := run(t, job); r.Frames != 10*frames || r.Cost != float64(10*frames) {
			t.Errorf("%+v: %+v", protocol, r)
		}
	}
}

// Node 5 is nearer to 4 than 3 is, but outside the circle between 4 and the sink.
func TestMTEsNearestHopStaysInTheCircleAndIsInherited(t *testing.T) {
	c := DefaultConfig()
	c.Rounds, c.Failures.At = 3, []Failure{{Node: "3", Round: 1, Time: c.Period / 2}}
	job := placed(c, 200, topology.Point{}, topology.Point{X: 40}, topology.Point{X: 70, Y: 10}, topology.Point{X: 100},
		topology.Point{X: 99, Y: 20}, topology.Point{X: 66, Y: -30})
	job.Protocol = MTE{NearestHop: true, Merge: true}
	_, records := traced(t, job)
	hops := map[int]map[string]string{1: {}, 2: {}, 3: {}}
	for _, f := range events(records, "frame") {
		hops[f.Round][f.Node] = f.To
	}
	// By the rule alone 4 would go on to 6, which is nearer than 2.
	want := map[string]string{"2": "1", "4": "2", "5": "2", "6": "2"}
	if first := (map[string]string{"2": "1", "3": "2", "4": "3", "5": "3", "6": "2"}); !reflect.DeepEqual(hops[1], first) ||
		!reflect.DeepEqual(hops[2], want) {
		t.Errorf("hops by round: %v", hops)
	}
	job = placed(c, 12, topology.Point{}, topology.Point{X: 10}, topology.Point{X: 17, Y: 9}, topology.Point{X: 9, Y: 16})
	job.Protocol = MTE{NearestHop: true}
	_, err := Run(t.Context(), job)
	wantError(t, err, `none joins "4" and "1" at a range of 12 m; a range of 18.4 m would do`)
}

func TestRebuildsWithinLimitsServeWhomTheyCan(t *testing.T) {
	// When relay 1 fails, source 2 is left with a way through source 4 and relay 3, where source 5 hangs too.
	p := fixture.Problem(t, []topology.Link{
		{U: 0, V: 1, Cost: 1}, {U: 1, V: 2, Cost: 1}, {U: 0, V: 3, Cost: 1}, {U: 3, V: 4, Cost: 1},
		{U: 4, V: 2, Cost: 5}, {U: 3, V: 5, Cost: 1},
	}, topology.Source{Node: 2, Weight: 1}, topology.Source{Node: 4, Weight: 1}, topology.Source{Node: 5, Weight: 1})
	c := DefaultConfig()
	c.Rounds, c.Failures.At = 5, []Failure{{Node: p.Network().ID(1), Round: 2}}
	for hops, want := range map[int]int{2: 3, 3: 0} {
		job := onProblem(c, p)
		job.Protocol = Follow(routing.Tuned{MaxHops: hops, MaxChildren: 2}, nil, 1)
		if r := must(Run(t.Context(), job)); r.Lost[LostNoRoute] != want {
			t.Errorf("max_hops %d: %v readings had no route, want %d", hops, r.Lost[LostNoRoute], want)
		}
	}
}

// Heinzelman and others (2000) report, for 0.25 J, first and last deaths in
// rounds 55 and 117 for direct, 5 and 221 for MTE, and 394 and 665 for LEACH.
func TestLifetimesAgreeWithThePapers(t *testing.T) {
	life := func(p Protocol, draws uint64) (mean [3]float64) {
		for draw := range draws {
			for i, round := range deaths(run(t, distantSink(untilDead(firstOrder, ideal, 0.25), draw, p))) {
				mean[i] += float64(round) / float64(draws)
			}
		}
		t.Logf("%T%+v: first, half and last death %.0f", p, p, mean)
		return mean
	}
	direct, mte, leach := life(Direct{}, 20), life(MTE{}, 3), life(LEACH{}, 20)
	wantWithin(t, "direct, first", direct[0], 55, 0.05*55)
	wantWithin(t, "direct, last", direct[2], 117, 0.05*117)
	wantWithin(t, "leach, first", leach[0], 394, 0.25*394)
	wantWithin(t, "leach, last", leach[2], 665, 0.25*665)
	pegasis, pedap, aware := life(PEGASIS{}, 3), life(PEDAP{}, 3), life(PEDAP{PowerAware: true, RebuildRounds: 10}, 3)
	if mte[0] > 10 || mte[2] < direct[2] || pegasis[1] < 1.5*leach[1] || pedap[2] < pegasis[2] || aware[0] < pegasis[0] {
		t.Error("the protocols are not in the order of their papers")
	}
}
