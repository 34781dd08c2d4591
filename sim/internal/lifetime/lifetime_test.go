package lifetime

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/aggsim/aggsim/sim/internal/lifetimecheck"
)

// randomProblem returns a connected network of n nodes with one or two sinks, relays, weights and unequal batteries.
func randomProblem(rng *rand.Rand, n int) Problem {
	net := &Network{
		First: []int32{0}, ReceiveJ: rng.Float64(), FusionJ: float64(rng.IntN(3)) * rng.Float64() / 4,
		HeaderBytes: float64(rng.IntN(2) * 3),
	}
	net.IdleJ = float64(rng.IntN(2)) * rng.Float64()
	power, most := []float64{0, 0.5, 1, 1}[rng.IntN(4)], []int{2, 100}[rng.IntN(2)]
	net.PayloadBytes = func(t int) float64 { return 8 * math.Pow(float64(min(t, most)), power) }
	sinks, allSources, heaviest := 1+rng.IntN(2), rng.IntN(2) == 0, 1+rng.IntN(2)
	cost, start := make([][]float64, n), make([]int32, n)
	for u := range cost {
		cost[u] = make([]float64, n)
		start[u] = rng.Int32N(int32(max(u, 1)))
		for v := range u {
			if int32(v) == start[u] || rng.IntN(3) > 0 {
				cost[u][v] = 0.5 + float64(rng.IntN(6))/2
				cost[v][u] = cost[u][v]
			}
		}
	}
	for u := range cost {
		var heads []int32
		for v, c := range cost[u] {
			if c > 0 {
				heads = append(heads, int32(v))
			}
		}
		slices.SortStableFunc(heads, func(a, b int32) int { return int(2 * (cost[u][a] - cost[u][b])) })
		for _, v := range heads {
			net.Head, net.SendJ = append(net.Head, v), append(net.SendJ, cost[u][v])
		}
		weight := 0
		if u >= sinks && (allSources || u == n-1 || rng.IntN(2) == 0) {
			weight = 1 + rng.IntN(heaviest)
		}
		net.First, net.Sink = append(net.First, int32(len(net.Head))), append(net.Sink, u < sinks)
		net.Weight, net.BatteryJ = append(net.Weight, weight), append(net.BatteryJ, 1e5*(1+rng.Float64()))
	}
	return Problem{Network: net, Start: start, Effort: 1, ReadingBytes: 8, Size: func(t int) Size {
		return Size{net.PayloadBytes(t), net.HeaderBytes + net.PayloadBytes(t)}
	}}
}

// roundCost returns what each node pays for a round on a tree, or nil if the parents are no tree within the limits.
func roundCost(p Problem, parent []int32) (round, setup []float64) {
	n := len(parent)
	load, children, merged := make([]int, n), make([]int, n), make([]float64, n)
	for s, w := range p.Weight {
		for v, hops := int32(s), 1; w > 0 && !p.Sink[v]; v, hops = parent[v], hops+1 {
			load[v] += w
			if parent[v] == none || hops > n || p.MaxHops > 0 && hops > p.MaxHops {
				return nil, nil
			}
		}
	}
	round, setup = slices.Repeat([]float64{p.IdleJ}, n), make([]float64, n)
	for u, v := range parent {
		if load[u] == 0 {
			continue
		}
		sendJ, size := p.SendJ[int(p.First[u])+slices.Index(p.Head[p.First[u]:p.First[u+1]], v)], p.Size(load[u])
		round[u], round[v], merged[v] = round[u]+sendJ*size.Bytes, round[v]+p.ReceiveJ*size.Bytes, merged[v]+size.Payload
		setup[u], setup[v] = setup[u]+p.SetupBytes*(sendJ+p.ReceiveJ), setup[v]+p.SetupBytes*(sendJ+p.ReceiveJ)
		children[v]++
		if p.MaxChildren > 0 && children[v] > p.MaxChildren {
			return nil, nil
		}
	}
	for v, w := range p.Weight {
		if w+children[v] > 1 {
			round[v] += p.FusionJ * (merged[v] + float64(w)*p.ReadingBytes)
		}
	}
	return round, setup
}

// allTrees returns the cost of a round on every tree.
func allTrees(p Problem) (rounds [][]float64) {
	parent, seen := make([]int32, len(p.Sink)), map[string]bool{}
	var choose func(u int)
	choose = func(u int) {
		switch {
		case u == len(parent):
			if round, _ := roundCost(p, parent); round != nil && !seen[fmt.Sprint(round)] {
				rounds, seen[fmt.Sprint(round)] = append(rounds, round), true
			}
		case p.Sink[u]:
			choose(u + 1)
		default:
			for _, parent[u] = range p.Head[p.First[u]:p.First[u+1]] {
				choose(u + 1)
			}
		}
	}
	choose(0)
	return rounds
}

// allRounds returns the cost of every way to deliver a round's readings: any
// message may move over any link, or merge with another at its node. It leaves
// out those that cost every node as much as another.
func allRounds(p Problem) (rounds [][]float64) {
	type message struct{ node, readings, payload int }
	found := map[string][][]float64{}
	var explore func(messages []message, paid []float64)
	explore = func(messages []message, paid []float64) {
		messages = slices.DeleteFunc(messages, func(m message) bool { return p.Sink[m.node] })
		slices.SortFunc(messages, func(a, b message) int {
			return 100*(a.node-b.node) + 10*(a.readings-b.readings) + a.payload - b.payload
		})
		key := fmt.Sprint(messages)
		if slices.ContainsFunc(found[key], func(other []float64) bool {
			for v := range paid {
				if !p.Sink[v] && other[v] > paid[v] {
					return false
				}
			}
			return true
		}) {
			return
		}
		found[key] = append(found[key], paid)
		// Any subset of the messages at one node leaves as one message.
		for subset := 1; subset < 1<<len(messages); subset++ {
			var rest, merged []message
			readings, payload := 0, 0.0
			for i, m := range messages {
				if subset>>i&1 == 0 {
					rest = append(rest, m)
				} else {
					merged, readings, payload = append(merged, m), readings+m.readings, payload+p.Size(m.readings).Payload
				}
			}
			u := merged[0].node
			for a := p.First[u]; a < p.First[u+1] && merged[len(merged)-1].node == u; a++ {
				next, v := slices.Clone(paid), int(p.Head[a])
				if len(merged) > 1 {
					next[u] += p.FusionJ * payload
				}
				next[u], next[v] = next[u]+p.SendJ[a]*p.Size(readings).Bytes, next[v]+p.ReceiveJ*p.Size(readings).Bytes
				explore(append(slices.Clone(rest), message{node: v, readings: readings}), next)
			}
		}
	}
	var own []message
	for v, w := range p.Weight {
		own = append(own, slices.Repeat([]message{{node: v, readings: 1}}, w)...)
	}
	explore(own, slices.Repeat([]float64{p.IdleJ}, len(p.Sink)))
	return found["[]"]
}

// longestMixture solves the linear program: the most rounds, in fractions, that the batteries can pay for.
func longestMixture(t *testing.T, p Problem, rounds [][]float64) float64 {
	t.Helper()
	n := len(p.Sink)
	a, cost, slacks := mat.NewDense(n, len(rounds)+n, nil), make([]float64, len(rounds)+n), make([]int, n)
	for v := range n {
		slacks[v] = len(rounds) + v
		a.Set(v, slacks[v], 1)
		for i, round := range rounds {
			cost[i] = -1
			if !p.Sink[v] {
				a.Set(v, i, round[v]*1e5/p.BatteryJ[v])
			}
		}
	}
	least, _, err := lp.Simplex(cost, a, slices.Repeat([]float64{1}, n), 1e-12, slacks)
	if err != nil {
		t.Fatal(err)
	}
	return -least * 1e5
}

func ceiling(t *testing.T, p Problem) float64 {
	t.Helper()
	rounds, err := Ceiling(t.Context(), p.Network)
	if err != nil {
		t.Fatal(err)
	}
	return rounds
}

func TestNoWayOfDeliveringOutlastsTheCeiling(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for draw := 0; draw < 60; {
		p := randomProblem(rng, 4)
		if totalWeight(p.Network) > 4 {
			continue
		}
		draw++
		if draw%2 == 0 {
			p.FusionJ *= 10 // so that passing messages on unmerged may pay
		}
		if best, bound := longestMixture(t, p, allRounds(p)), ceiling(t, p); bound < best {
			t.Errorf("draw %d: the ceiling is %v, but %v rounds are possible", draw, bound, best)
		}
	}
}

func TestCeilingAndScheduleAreNearTheBestMixtureOfTrees(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	var meanBound, meanSchedule float64
	const draws = 60
	for draw := range draws {
		p := randomProblem(rng, 5+draw%2)
		p.FusionJ = 0
		best, bound, rounds := longestMixture(t, p, allTrees(p)), ceiling(t, p), float64(Rounds(checkedPlan(t, p, rng)))
		if bound < best || bound > 1.2*best || rounds < 0.9*best {
			t.Errorf("draw %d: a schedule of %v rounds and a ceiling of %v, where the best is %v", draw, rounds, bound, best)
		}
		meanBound, meanSchedule = meanBound+bound/best/draws, meanSchedule+rounds/best/draws
	}
	if meanBound > 1.015 || meanSchedule < 0.985 {
		t.Errorf("on average the ceiling is %.4f of the best, and the schedule %.4f", meanBound, meanSchedule)
	}
}

func TestCeilingAndScheduleAreNearTheBestWithMainsPower(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 1))
	for draw := range 40 {
		p := randomProblem(rng, 5+draw%2)
		p.FusionJ = 0
		for v := range len(p.Sink) - 1 { // the last node is a source, and keeps its battery
			if rng.IntN(2) == 0 {
				p.BatteryJ[v] = math.Inf(1)
			}
		}
		best, bound, rounds := longestMixture(t, p, allTrees(p)), ceiling(t, p), float64(Rounds(checkedPlan(t, p, rng)))
		if bound < best || bound > 1.2*best || rounds < 0.9*best {
			t.Errorf("draw %d: a schedule of %v rounds and a ceiling of %v, where the best is %v", draw, rounds, bound, best)
		}
	}
}

// checkedPlan returns a schedule, after checking that its trees are within the limits and can be paid for.
func checkedPlan(t *testing.T, p Problem, rng *rand.Rand) []Tree {
	t.Helper()
	trees, err := Plan(t.Context(), p, rng)
	if err != nil || len(trees) == 0 || p.MaxTrees > 0 && len(trees) > p.MaxTrees {
		t.Fatalf("%d trees: %v", len(trees), err)
	}
	left := slices.Clone(p.BatteryJ)
	for _, tree := range trees {
		round, setup := roundCost(p, tree.Parent)
		if round == nil {
			t.Fatalf("%v is no tree within the limits", tree.Parent)
		}
		for v := range left {
			left[v] -= float64(tree.Rounds)*round[v] + setup[v]
			if !p.Sink[v] && (left[v] < -1e-6 || math.Abs(tree.RoundJ[v]-round[v]) > 1e-9) {
				t.Fatalf("node %d has %v J left, and pays %v J a round, not %v", v, left[v], round[v], tree.RoundJ[v])
			}
		}
	}
	return trees
}

func TestOneTreeIsTheBestFixedTree(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	missed := 0
	for range 60 {
		p, best := randomProblem(rng, 6), 0
		p.MaxTrees = 1
		for _, round := range allTrees(p) {
			lasts := math.Inf(1)
			for v, joules := range round {
				if !p.Sink[v] {
					lasts = min(lasts, p.BatteryJ[v]/joules)
				}
			}
			best = max(best, int(lasts))
		}
		if Rounds(checkedPlan(t, p, rng)) < best {
			missed++
		}
	}
	if missed > 3 {
		t.Errorf("the best tree was missed on %d networks of 60", missed)
	}
}

func TestSchedulesKeepTheLimitsAndPayForSetUp(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 1))
	for draw := 0; draw < 60; {
		p := randomProblem(rng, 8+rng.IntN(8))
		p.MaxHops, p.MaxChildren, p.MaxTrees, p.SetupBytes = rng.IntN(5), rng.IntN(4), rng.IntN(6), float64(rng.IntN(3)*200)
		if round, _ := roundCost(p, p.Start); round != nil {
			p.Effort = 0.1
			checkedPlan(t, p, rng)
			draw++
		}
	}
}

func TestADenseNetworkGetsAValidSchedule(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 1))
	p := randomProblem(rng, 420)
	p.Effort = 0.04
	start, _ := roundCost(p, p.Start)
	if rounds := Rounds(checkedPlan(t, p, rng)); len(p.Head) <= 256*420 || float64(rounds) < 2e5/slices.Max(start[2:]) {
		t.Errorf("%d rounds, with %d arcs", rounds, len(p.Head))
	}
}

// The checker must stay below the cheapest tree whatever it is given, and meet it with the duals of an exact search.
func TestCheckerAgainstEveryTree(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 1))
	for draw := range 200 {
		p := randomProblem(rng, 5)
		p.FusionJ = 0
		search := newPriceSearch(p.Network)
		for v, sink := range p.Sink {
			if !sink {
				search.y[v] = float64(rng.IntN(4)) + 1e-3
			}
		}
		cheapest := math.Inf(1)
		for _, round := range allTrees(p) {
			cheapest = min(cheapest, mat.Dot(mat.NewVecDense(len(round), round), mat.NewVecDense(len(round), search.y)))
		}
		truth := worth(search.y, p.Network) / cheapest
		if draw%2 == 0 && search.hasRelays() {
			search.useDualAscent()
		}
		search.cheapestRound()
		prices := search.prices()
		for damage := range 10 {
			bound, err := lifetimecheck.Rounds(p.Network, prices)
			if err != nil || bound < truth || damage == 0 && search.exact() && bound > truth*(1+1e-6) {
				t.Fatalf("draw %d, damage %d: the bound is %v, and the cheapest tree allows %v: %v", draw, damage, bound, truth, err)
			}
			potentials := prices.Potential[rng.IntN(5)]
			potentials[rng.IntN(len(potentials))] += 20 * rng.Float64()
			if len(prices.Sets) > 0 {
				prices.Sets[rng.IntN(len(prices.Sets))].Price += 20 * rng.Float64()
			}
		}
	}
}
