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

func TestEveryLivingNodeIsHeadOnceInAnEpoch(t *testing.T) {
	for p, epoch := range map[float64]int{0.05: 20, 0.3: 4, 1.0 / 49: 49, 1: 1} {
		l := must(LEACH{HeadProbability: p}.Start(distantSink(DefaultConfig(), 1, nil))).(*clusterPlanner)
		alive := slices.Repeat([]bool{true}, 101)
		for e := range 5 {
			alive[1+e] = false
			var heads []int32
			for r := range epoch {
				heads = append(heads, l.elect(State{Round: 1 + e*epoch + r, Alive: alive})...)
			}
			if slices.Sort(heads); len(heads) != 99-e || len(slices.Compact(heads)) != 99-e || int(heads[0]) != 2+e {
				t.Errorf("P = %v, epoch %d: heads %v", p, e, heads)
			}
		}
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
	if err := s.loop.Run(t.Context()); err != nil || s.Kernel.Round < 2_000_000 || s.Kernel.Steps > 2_000_000 || len(s.Nodes.Deaths) != 100 {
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
