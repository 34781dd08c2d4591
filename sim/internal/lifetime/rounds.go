package lifetime

import (
	"math"
	"slices"
)

// penaltyWith returns the penalty if one tree gains the given rounds and another loses them.
func (s *scheduler) penaltyWith(gains, loses *scheduled, rounds float64) float64 {
	sum := 0.0
	for v, used := range s.used {
		sum += s.power(int32(v), used+rounds*(gains.round[v]-loses.round[v]))
	}
	s.work += len(s.used)
	return sum
}

func (s *scheduler) transfer(gains, loses *scheduled, rounds float64) {
	gains.rounds, loses.rounds = gains.rounds+rounds, loses.rounds-rounds
	for v := range s.used {
		s.used[v] += rounds * (gains.round[v] - loses.round[v])
	}
}

// balanceRounds moves rounds between random pairs of trees, by Newton's method.
func (s *scheduler) balanceRounds() {
	if len(s.trees) == 1 {
		return
	}
	s.tally()
	for i := range 4 * len(s.trees) {
		a, b := s.trees[i%len(s.trees)], s.trees[(i+1+s.rng.IntN(len(s.trees)-1))%len(s.trees)]
		h := (a.rounds + b.rounds) / 1024
		less, now, more := s.penaltyWith(a, b, -h), s.penaltyWith(a, b, 0), s.penaltyWith(a, b, h)
		if curvature := less - 2*now + more; curvature > 0 {
			// No tree shrinks to nothing at once: the next pass may make it a better one.
			step := min(max(h*(less-more)/2/curvature, -a.rounds/4), b.rounds/4)
			if s.penaltyWith(a, b, step) < now {
				s.transfer(a, b, step)
			}
		}
	}
}

// wholeRounds returns the schedule in whole rounds. The scheduler's own trees stay as they are.
func (s *scheduler) wholeRounds() (trees []Tree) {
	fractional := s.trees
	defer func() { s.trees = fractional }()
	s.trees = nil
	sum, given := 0.0, 0.0
	for _, t := range fractional {
		sum += t.rounds
		if rounds := math.Floor(sum*(1+1e-12)) - given; rounds > 0 {
			t = t.clone()
			t.rounds, given, s.trees = rounds, given+rounds, append(s.trees, t)
		}
	}
	if s.trees == nil {
		s.trees = []*scheduled{fractional[0].clone()}
		s.trees[0].rounds = 1
	}
	for s.squarings = maxSquarings - 2; s.squarings <= maxSquarings && len(s.trees) > 1; s.squarings++ {
		s.tally()
		s.improveTrees()
	}
	s.squarings = maxSquarings
	s.fit()
	for _, t := range s.trees {
		tree := Tree{Parent: make([]int32, len(t.nodes)), Rounds: int(t.rounds), RoundJ: make([]float64, len(t.nodes))}
		for v := range t.nodes {
			tree.Parent[v] = t.nodes[v].parent
			tree.RoundJ[v], _ = s.energy(int32(v), &t.nodes[v])
		}
		trees = append(trees, tree)
	}
	return trees
}

// fit takes rounds away until the batteries can pay, and then adds rounds while they still can.
func (s *scheduler) fit() {
	const full = 1 + 1e-13 // a battery may hold exactly so many rounds
	idle := &scheduled{round: make([]float64, len(s.used))}
	for s.tally(); slices.Max(s.used) > full && s.trees[0].rounds > 0; s.tally() {
		step := max(1, math.Floor(s.total()*min(1-s.scale, 1e-3)/2))
		worst, least := 0, math.Inf(1)
		for i, t := range s.trees {
			if penalty := s.penaltyWith(idle, t, min(step, t.rounds)); penalty < least {
				worst, least = i, penalty
			}
		}
		t := s.trees[worst]
		t.rounds = max(0, t.rounds-step)
		if t.rounds == 0 && len(s.trees) > 1 {
			s.trees = slices.Delete(s.trees, worst, worst+1)
		}
	}
	for range 4 * len(s.trees) {
		best, least, step := idle, math.Inf(1), 0.0
		for _, t := range s.trees {
			room := maxRounds - s.total()
			for v, each := range t.round {
				if each > 0 {
					room = min(room, (full-s.used[v])/each)
				}
			}
			if penalty := s.penaltyWith(t, idle, 1); room >= 1 && penalty < least {
				best, least, step = t, penalty, math.Floor(room)
				if len(s.trees) > 1 {
					step = math.Ceil(step / 2)
				}
			}
		}
		if best == idle {
			return
		}
		s.transfer(best, idle, step)
	}
}
