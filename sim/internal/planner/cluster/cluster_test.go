package cluster

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/aggsim/aggsim/routing"
	"github.com/aggsim/aggsim/sim/internal/planner"
	"github.com/aggsim/aggsim/topology"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wantWithin(t *testing.T, what string, got, want, margin float64) {
	t.Helper()
	if !(math.Abs(got-want) <= margin) {
		t.Errorf("%s = %.5g, want %.5g ± %.2g", what, got, want, margin)
	}
}

// field returns 100 sources in a 50 m square, with a distant sink. The last few are advanced, and the others have 0.5 J.
func field(advanced int, advancedJ float64) *planner.Job {
	job := &planner.Job{Seed: 1, IsSink: make([]bool, 101), BatteryJ: []float64{math.Inf(1)}}
	job.IsSink[0] = true
	rng, points := rand.New(rand.NewPCG(1, 7)), []topology.Point{{X: 25, Y: 150}}
	var sources []topology.Source
	for v := range topology.Node(100) {
		points = append(points, topology.Point{X: 50 * rng.Float64(), Y: 50 * rng.Float64()})
		sources = append(sources, topology.Source{Node: v + 1, Weight: 1})
		joules := 0.5
		if int(v) >= 100-advanced {
			joules = advancedJ
		}
		job.BatteryJ = append(job.BatteryJ, joules)
		if !math.IsInf(joules, 1) {
			job.LargestBatteryJ = max(job.LargestBatteryJ, joules)
		}
	}
	job.Network = must(must(topology.New(topology.Parts{Positions: points})).Connect(math.Inf(1)))
	job.Problem = must(routing.NewProblem(job.Network, []topology.Node{0}, sources))
	return job
}

func firstRound(c *Planner, err error) (*Planner, planner.State) {
	return must(c, err), planner.State{Round: 1, Alive: slices.Repeat([]bool{true}, 101), LeftJ: slices.Clone(c.job.BatteryJ)}
}

// With P = 0.1, m = 0.2 and α = 3 the paper's epochs have 16 rounds for a normal node and 4 for an advanced one.
func TestSEPNodesAreHeadOnceInTheirOwnEpochs(t *testing.T) {
	c, s := firstRound(SEP(field(20, 2), 0.1))
	turns, inFirstRounds := map[[2]int]int{}, 0
	for ; s.Round <= 1600; s.Round++ {
		for _, v := range c.elect(s) {
			epoch := map[float64]int{0.5: 16, 2: 4}[s.LeftJ[v]]
			turns[[2]int{int(v), (s.Round - 1) / epoch}]++
			if s.Round%16 == 1 {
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
		c, s := firstRound(DEEC(field(20, 1), 0.1, 0))
		for draw := range uint64(draws) {
			c.job.Seed = draw
			deec := must(DEEC(c.job, 0.1, 5040))
			for v := 1; v <= 100; v++ {
				s.LeftJ[v] = leftShare * c.job.BatteryJ[v]
				nodes[int(c.job.BatteryJ[v])]++
			}
			s.Round = round
			elected := deec.elect(s)
			for _, v := range elected {
				heads[int(c.job.BatteryJ[v])]++
			}
			s.Round++
			if slices.ContainsFunc(deec.elect(s), func(v topology.Node) bool { return slices.Contains(elected, v) }) {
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
	c, s := firstRound(DEEC(field(100, math.Inf(1)), 0.1, 0))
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
	c, s = firstRound(DEEC(field(0, 0), 0.05, 0))
	e := deecElection{clusters: c}
	for v := 1; v <= 100; v++ {
		s.LeftJ[v] = 0.4
	}
	s.Round = 201
	e.estimateLifetime(s)
	wantWithin(t, "R", e.lifetime, 1.5*1000, 1e-6)
}

func TestLEACHCChoosesGoodHeadsAmongTheWellCharged(t *testing.T) {
	c, s := firstRound(LEACHC(field(25, 1), 3, 10))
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
				d = min(d, c.job.Length(v, head))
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
}

func TestHEEDCoversEveryNodeWithHeadsThatAreApart(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, cost := range []string{MeanPower, Degree, InverseDegree} {
		c, s := firstRound(HEED(field(0, 0), HEEDOptions{ClusterRadiusM: 15, HeadProbability: 0.05, MinProbability: 1e-4, Cost: cost}))
		length, headsLeftJ, allHeads, neighbouring := c.job.Length, 0.0, 0, 0
		price := func(u topology.Node) float64 {
			var count, squares float64
			for v := topology.Node(1); v <= 100; v++ {
				if d := length(u, v); v != u && d <= 15 && s.Alive[v] {
					count, squares = count+1, squares+d*d
				}
			}
			return map[string]float64{MeanPower: squares / count, Degree: count, InverseDegree: 1 / count}[cost]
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
			t.Errorf("%s: %d heads have %v J left on average, against 0.25, and %d heads for neighbours",
				cost, allHeads, mean, neighbouring)
		}
	}
}

func TestEveryLivingNodeIsHeadOnceInAnEpoch(t *testing.T) {
	for p, epoch := range map[float64]int{0.05: 20, 0.3: 4, 1.0 / 49: 49, 1: 1} {
		l := must(LEACH(field(0, 0), p))
		alive := slices.Repeat([]bool{true}, 101)
		for e := range 5 {
			alive[1+e] = false
			var heads []int32
			for r := range epoch {
				heads = append(heads, l.elect(planner.State{Round: 1 + e*epoch + r, Alive: alive})...)
			}
			slices.Sort(heads)
			if len(heads) != 99-e || len(slices.Compact(heads)) != 99-e || int(heads[0]) != 2+e {
				t.Errorf("P = %v, epoch %d: heads %v", p, e, heads)
			}
		}
	}
}

func TestDEECEstimatesItsLifetimeWithoutTheNodesThatDiedAtTheStart(t *testing.T) {
	c, s := firstRound(DEEC(field(10, math.Inf(1)), 0.05, 0))
	e := deecElection{clusters: c, lifetime: math.Inf(1)}
	s.Alive[1], s.LeftJ[1] = false, 0
	e.estimateLifetime(s)
	for v := 2; v <= 90; v++ {
		s.LeftJ[v] = 0.4
	}
	s.Round = 201
	e.estimateLifetime(s)
	wantWithin(t, "R", e.lifetime, 1.5*1000, 1e-6)
	s.Round, s.Alive[2] = 300, false
	e.estimateLifetime(s)
	wantWithin(t, "R after the next death", e.lifetime, 1.5*1000, 1e-6)
}

func TestMainsPowerCountsAsTheLargestBatteryAlwaysFull(t *testing.T) {
	for name, start := range map[string]func(*planner.Job) (*Planner, error){
		"leach-c": func(job *planner.Job) (*Planner, error) { return LEACHC(job, 3, 10) },
		"sep":     func(job *planner.Job) (*Planner, error) { return SEP(job, 0.1) },
		"deec":    func(job *planner.Job) (*Planner, error) { return DEEC(job, 0.1, 100) },
		"heed":    func(job *planner.Job) (*Planner, error) { return HEED(job, HEEDOptions{15, 0.05, 1e-4, MeanPower}) },
	} {
		mains, mainsState := firstRound(start(field(10, math.Inf(1))))
		full, fullState := firstRound(start(field(10, 0.5)))
		for round := 1; round <= 10; round++ {
			for v := 1; v <= 90; v++ {
				mainsState.LeftJ[v], fullState.LeftJ[v] = 0.5/float64(round), 0.5/float64(round)
			}
			mainsState.Round, fullState.Round = round, round
			if got, want := mains.elect(mainsState), full.elect(fullState); !slices.Equal(got, want) {
				t.Errorf("%s, round %d: heads %v, want %v", name, round, got, want)
			}
		}
	}
}
