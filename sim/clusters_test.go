package sim

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/aggsim/aggsim/topology"
)

// election returns a clustering protocol's planner on the field of the LEACH paper, and the state of round 1.
func election(c Config, p Protocol) (*clusterPlanner, State) {
	job := distantSink(c, 1, p)
	return must(p.Start(job)).(*clusterPlanner), State{Round: 1, Alive: slices.Repeat([]bool{true}, 101), LeftJ: slices.Clone(job.Field.batteryJ)}
}

func twoLevels(share, extra float64) Config {
	c := DefaultConfig()
	c.BatteryJ, c.Batteries.AdvancedShare, c.Batteries.AdvancedExtra = 0.5, share, extra
	return c
}

// With P = 0.1, m = 0.2 and α = 3 the paper's epochs have 16 rounds for a normal node and 4 for an advanced one.
func TestSEPNodesAreHeadOnceInTheirOwnEpochs(t *testing.T) {
	c, s := election(twoLevels(0.2, 3), SEP{HeadProbability: 0.1})
	turns, inFirstRounds := map[[2]int]int{}, 0
	for ; s.Round <= 1600; s.Round++ {
		for _, v := range c.elect(s) {
			epoch := map[float64]int{0.5: 16, 2: 4}[s.LeftJ[v]]
			if turns[[2]int{int(v), (s.Round - 1) / epoch}]++; s.Round%16 == 1 {
				inFirstRounds++
			}
		}
	}
	for turn, count := range turns {
		if count != 1 {
			t.Fatalf("node %d is head %d times in its epoch %d", turn[0], count, turn[1])
		}
	}
	if len(turns) != 80*100+20*400 {
		t.Errorf("%d turns as head", len(turns))
	}
	wantWithin(t, "heads at the start of an epoch", float64(inFirstRounds)/100, 10, 1)
}

func TestDEECFollowsItsProbabilityAndRests(t *testing.T) {
	// The mean battery is 0.6 J, so halfway to R nodes expect 0.3 J to be left.
	for leftShare, want := range map[float64][2]float64{0.5: {0.1 * 25 / 36, 0.1 * 25 / 9}, 0.25: {0.05 * 25 / 36, 0.05 * 25 / 9}} {
		const round, draws = 2521, 400 // 2,520 is a multiple of all but one of the epochs
		var heads, nodes [2]float64
		c, s := election(twoLevels(0.2, 1), DEEC{})
		for draw := range uint64(draws) {
			c.job.Seed = draw
			planner := must(DEEC{HeadProbability: 0.1, LifetimeRounds: 5040}.Start(c.job)).(*clusterPlanner)
			for v := 1; v <= 100; v++ {
				s.LeftJ[v] = leftShare * c.job.Field.batteryJ[v]
				nodes[int(c.job.Field.batteryJ[v])]++
			}
			s.Round = round
			elected := planner.elect(s)
			for _, v := range elected {
				heads[int(c.job.Field.batteryJ[v])]++
			}
			s.Round++
			if slices.ContainsFunc(planner.elect(s), func(v topology.Node) bool { return slices.Contains(elected, v) }) {
				t.Fatal("a head did not rest")
			}
		}
		for kind, p := range want {
			p /= 1 - p*float64((round-1)%int(math.Round(1/p)))
			wantWithin(t, "share of heads", heads[kind]/nodes[kind], p, 4*math.Sqrt(p/nodes[kind]))
		}
	}
}

func TestDEECRestsForItsEpochAndEstimatesItsLifetime(t *testing.T) {
	c, s := election(DefaultConfig(), DEEC{HeadProbability: 0.1})
	last, shortest := map[topology.Node]int{}, math.MaxInt
	for ; s.Round < 200; s.Round++ {
		for _, v := range c.elect(s) {
			if last[v] > 0 {
				shortest = min(shortest, s.Round-last[v])
			}
			last[v] = s.Round
		}
	}
	if shortest != 10 {
		t.Errorf("a node was head again after %d rounds", shortest)
	}
	c, s = election(twoLevels(0, 0), DEEC{})
	e := deecElection{clusters: c}
	for v := 1; v <= 100; v++ {
		s.LeftJ[v] = 0.4
	}
	s.Round = 201
	e.estimateLifetime(s)
	wantNear(t, "R", e.lifetime, 1.5*1000)
}

func TestLEACHCChoosesGoodHeadsAmongTheWellCharged(t *testing.T) {
	c, s := election(twoLevels(0.25, 1), LEACHC{Clusters: 3})
	var eligible []topology.Node
	for v := range topology.Node(101) {
		if s.LeftJ[v] == 1 {
			eligible = append(eligible, v)
		}
	}
	squares := func(heads ...topology.Node) (sum float64) {
		for v := topology.Node(1); v <= 100; v++ {
			d := math.Inf(1)
			for _, head := range heads {
				d = min(d, c.job.Field.length(v, head))
			}
			sum += d * d
		}
		return sum
	}
	best := math.Inf(1)
	for i, a := range eligible {
		for j, b := range eligible[:i] {
			for _, c := range eligible[:j] {
				best = min(best, squares(a, b, c))
			}
		}
	}
	mean := 0.0
	for range 10 {
		heads := c.elect(s)
		if len(slices.Compact(heads)) != 3 || slices.ContainsFunc(heads, func(v topology.Node) bool { return s.LeftJ[v] < 1 }) {
			t.Fatalf("heads %v, of which only %v are eligible", heads, eligible)
		}
		mean += squares(heads...) / best / 10
	}
	wantWithin(t, "squared distances over the least possible", mean, 1, 0.05)
	if c, s = election(DefaultConfig(), LEACHC{}); len(c.elect(s)) != 5 {
		t.Error("5% of 100 nodes are not head")
	}
}

func TestHEEDCoversEveryNodeWithHeadsThatAreApart(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, cost := range []string{meanPower, degree, inverseDegree} {
		h := defaultHEED()
		h.ClusterRadiusM, h.Cost = 15, cost
		c, s := election(twoLevels(0, 0), h)
		length, headsLeftJ, allHeads, neighbouring := c.job.Field.length, 0.0, 0, 0
		price := func(u topology.Node) float64 {
			var count, squares float64
			for v := topology.Node(1); v <= 100; v++ {
				if d := length(u, v); v != u && d <= 15 && s.Alive[v] {
					count, squares = count+1, squares+d*d
				}
			}
			return map[string]float64{meanPower: squares / count, degree: count, inverseDegree: 1 / count}[cost]
		}
		for ; s.Round <= 20; s.Round++ {
			for v := 1; v <= 100; v++ {
				s.LeftJ[v] = 0.5 * rng.Float64()
			}
			s.Alive[s.Round] = false
			stops := must(c.Plan(t.Context(), s)).Plan.Stops
			for _, stop := range stops[1:] {
				own := stops[stop.Parent].Node
				if slices.Contains(c.heads, stop.Node) != (own == 0) || own != 0 && length(stop.Node, own) > 15 {
					t.Fatalf("%s: node %d sends to %d, with heads %v", cost, stop.Node, own, c.heads)
				}
				for _, head := range c.heads {
					switch {
					case head == stop.Node || length(stop.Node, head) > 15:
					case own == 0:
						neighbouring++
					case price(head) < price(own):
						t.Fatalf("%s: node %d sends to %d, and hears head %d", cost, stop.Node, own, head)
					}
				}
			}
			for _, head := range c.heads {
				headsLeftJ, allHeads = headsLeftJ+s.LeftJ[head], allHeads+1
			}
		}
		// Heads drawn at random would each have two others for neighbours.
		if mean := headsLeftJ / float64(allHeads); mean < 0.3 || neighbouring > allHeads {
			t.Errorf("%s: %d heads have %v J left on average, against 0.25, and %d heads for neighbours", cost, allHeads, mean, neighbouring)
		}
	}
}

func TestResultsNameTheHeadsOfTheFirstRound(t *testing.T) {
	c, s := election(DefaultConfig(), LEACH{})
	if got, want := run(t, c.job).Heads, c.elect(s); len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("heads %v, want %v", got, want)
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
	if first := (map[string]string{"2": "1", "3": "2", "4": "3", "5": "3", "6": "2"}); !reflect.DeepEqual(hops[1], first) || !reflect.DeepEqual(hops[2], want) {
		t.Errorf("hops by round: %v", hops)
	}
	job = placed(c, 12, topology.Point{}, topology.Point{X: 10}, topology.Point{X: 17, Y: 9}, topology.Point{X: 9, Y: 16})
	job.Protocol = MTE{NearestHop: true}
	_, err := Run(t.Context(), job)
	wantError(t, err, `none joins "4" and "1" at a range of 12 m; a range of 18.4 m would do`)
}
