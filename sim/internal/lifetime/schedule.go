package lifetime

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/aggsim/aggsim/internal/tabulate"
)

// Problem is a network with the exact costs of its trees, and the limits on them.
// Each node's arcs come by rising SendJ.
type Problem struct {
	*Network
	// Size gives the size of a message of t ≥ 1 readings, and ReadingBytes that of a node's own reading.
	Size         func(t int) Size
	ReadingBytes float64
	// SetupBytes go each way over each link of a tree, once.
	SetupBytes float64

	// A limit of 0 is none.
	MaxTrees, MaxHops, MaxChildren int
	// Start is a tree within the limits, as each node's parent.
	Start []int32
	// Effort scales the budget of work; 1 is the full search.
	Effort float64

	// cells, if not nil, prices the trees in place of Size and the network's joules.
	cells *Cells
	// flat is set if all messages have one size.
	flat bool
	// dense is set if nodes have so many arcs that the search must spare its work.
	dense bool
}

// Size is the size of a message.
type Size struct {
	// Payload is what fusion is charged on, and Bytes what the radio sends.
	Payload, Bytes float64
}

// Tree is one entry of a schedule.
type Tree struct {
	// Parent is -1 at the sinks and at nodes that carry no reading.
	Parent []int32
	Rounds int
	// RoundJ is what each node pays for a round.
	RoundJ []float64
}

const (
	// maxRounds is far beyond the end of any run.
	maxRounds = 1e15
	// maxSquarings gives the penalty the power 256.
	maxSquarings = 8
	// scheduleWork bounds the penalties that a search at full effort evaluates.
	scheduleWork = 2.5e9
	// The search ends when twice the trees gain less than worthwhile. It returns
	// the fewest trees that reach the share goodEnough of the longest schedule.
	worthwhile, goodEnough = 1.01, 0.985
)

// Plan returns a schedule of trees that the batteries can pay for, with as many
// rounds as it can find. It has at least one tree, though perhaps no round.
//
// It is a local search on all trees at once, with no guarantee. It starts with
// one tree, and doubles their number for as long as that pays. A pass over one
// tree takes O(n) for each node, and less on a sparse network.
func Plan(ctx context.Context, p Problem, rng *rand.Rand) ([]Tree, error) {
	s := newScheduler(&p, rng)
	most := max(1, int(p.Effort*float64(max(128, len(p.Sink)/2))))
	if p.MaxTrees > 0 {
		most = p.MaxTrees
	}
	patience := max(4, int(16*p.Effort*p.Effort)) // with fewer trees, a doubling may gain nothing and the next one much
	var schedules [][]Tree
	longest := 0
	var growth int
	for count := 1; ; count = min(growth*count, most) {
		before := s.work
		s.split(count)
		if err := s.optimise(ctx); err != nil {
			return nil, err
		}
		trees := s.wholeRounds()
		stalled := count >= patience && float64(Rounds(trees)) < worthwhile*float64(longest)
		growth = 2
		if p.dense && float64(Rounds(trees)) > 1.25*float64(longest) {
			growth = 4
		}
		schedules, longest = append(schedules, trees), max(longest, Rounds(trees))
		tooLong := float64(s.work+2*(s.work-before)) > scheduleWork*p.Effort
		if count == most || stalled || tooLong || float64(count) > s.total() || longest >= maxRounds/2 {
			break
		}
	}
	longEnough := func(trees []Tree) bool { return float64(Rounds(trees)) >= goodEnough*float64(longest) }
	return schedules[slices.IndexFunc(schedules, longEnough)], nil
}

// Rounds returns the length of a schedule.
func Rounds(trees []Tree) int {
	total := 0
	for _, t := range trees {
		total += t.Rounds
	}
	return total
}

// scheduler holds the trees of a schedule whose rounds need not be whole.
type scheduler struct {
	editor
	rng   *rand.Rand
	trees []*scheduled
	// used is the share of each battery that all trees use.
	used []float64
}

type scheduled struct {
	nodes  []treeNode
	rounds float64
	// round and setup are the shares of each battery that a round and the set-up take.
	round, setup []float64
}

func (t *scheduled) clone() *scheduled {
	return &scheduled{slices.Clone(t.nodes), t.rounds, slices.Clone(t.round), slices.Clone(t.setup)}
}

func newScheduler(p *Problem, rng *rand.Rand) *scheduler {
	n, total := len(p.Sink), max(totalWeight(p.Network), 1)
	p.dense = len(p.Head) > 256*n
	s := &scheduler{rng: rng, used: make([]float64, n), editor: editor{
		Problem: p, inverse: inverseBatteries(p.Network), nodes: make([]treeNode, n),
		multiplier: slices.Repeat([]float64{1}, n),
		others:     make([]float64, n), penalties: make([]float64, n), recorded: make([]bool, n), visits: make([]visit, n),
	}}
	if p.cells == nil {
		p.flat, s.sizes = p.Size(1) == p.Size(total), tabulate.New(p.Size, total)
	}
	for v, w := range p.Weight {
		s.nodes[v] = treeNode{parent: none, load: w}
	}
	for v := range int32(n) {
		for u := v; s.nodes[u].load > 0 && s.nodes[u].parent == none && !p.Sink[u]; u = p.Start[u] {
			s.attach(u, p.Start[u], s.arcTo(u, p.Start[u]))
		}
	}
	s.retime()
	s.close(true)
	first := &scheduled{nodes: s.nodes, rounds: 1, round: make([]float64, n), setup: make([]float64, n)}
	s.measure(first)
	s.trees = []*scheduled{first}
	return s
}

// measure works out what a tree takes from each battery.
func (s *scheduler) measure(t *scheduled) {
	for v := range t.nodes {
		round, setup := s.energy(int32(v), &t.nodes[v])
		t.round[v], t.setup[v] = round*s.inverse[v], setup*s.inverse[v]
	}
}

// split halves the longest trees until there are count of them.
func (s *scheduler) split(count int) {
	for len(s.trees) < count {
		longest := slices.MaxFunc(s.trees, func(a, b *scheduled) int { return cmp.Compare(a.rounds, b.rounds) })
		longest.rounds /= 2
		s.trees = append(s.trees, longest.clone())
	}
}

func (s *scheduler) total() float64 {
	total := 0.0
	for _, t := range s.trees {
		total += t.rounds
	}
	return total
}

// tally works out used, and scales the penalty to the largest share.
func (s *scheduler) tally() {
	clear(s.used)
	for _, t := range s.trees {
		for v := range s.used {
			s.used[v] += t.rounds*t.round[v] + t.setup[v]
		}
	}
	s.work += len(s.trees) * len(s.used) / 4
	s.scale = 1 / max(slices.Max(s.used), 1e-100)
}

// stretch scales the rounds of all trees until the first battery is empty.
func (s *scheduler) stretch() {
	factor := maxRounds / s.total()
	for v := range s.used {
		var rounds, setup float64
		for _, t := range s.trees {
			rounds, setup = rounds+t.rounds*t.round[v], setup+t.setup[v]
		}
		if rounds > 0 {
			factor = min(factor, max(1-setup, 1e-3)/rounds)
		}
	}
	for _, t := range s.trees {
		t.rounds *= factor
	}
	s.tally()
}

// optimise improves the trees and their rounds in turn, under ever higher powers.
func (s *scheduler) optimise(ctx context.Context) error {
	passes := 2
	if s.dense && len(s.trees) > 32 {
		passes = 1
	}
	if len(s.trees) == s.MaxTrees {
		passes *= max(1, 32/len(s.trees)) // the time that more trees would have taken
	}
	for s.squarings = 1; s.squarings <= maxSquarings; s.squarings++ {
		for pass := range passes {
			if err := ctx.Err(); err != nil {
				return err
			}
			if pass > 0 && float64(s.work) > scheduleWork*s.Effort {
				break
			}
			s.stretch()
			s.improveTrees()
			s.balanceRounds()
			s.reweigh()
		}
	}
	s.squarings = maxSquarings
	s.stretch()
	return nil
}

func (s *scheduler) improveTrees() {
	for _, t := range s.trees {
		s.nodes, s.rounds = t.nodes, t.rounds
		for v := range t.nodes {
			s.others[v] = max(0, s.used[v]-t.rounds*t.round[v]-t.setup[v])
			s.penalties[v] = s.penalty(int32(v), &t.nodes[v])
		}
		s.improve(s.rng)
		s.measure(t)
		for v := range t.nodes {
			s.used[v] = s.others[v] + t.rounds*t.round[v] + t.setup[v]
		}
	}
}

// reweigh raises the multipliers of the nodes that use most. That balances the
// batteries even under a low power, where the search is less often stuck.
func (s *scheduler) reweigh() {
	s.tally()
	for v, used := range s.used {
		s.multiplier[v] *= math.Pow(max(used*s.scale, 1e-3), float64(min(4, int(1)<<(s.squarings-1))))
	}
	top := slices.Max(s.multiplier)
	for v := range s.multiplier {
		s.multiplier[v] = max(s.multiplier[v]/top, 1e-3)
	}
}
