package experiment

import (
	"fmt"
	"iter"

	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/scenarios"
)

// Trial is one point of the sweep and one repetition.
type Trial struct {
	// Number counts the experiment's trials from 1, and Repetition those of its point.
	Number, Repetition int
	// Point holds a value for each swept key.
	Point []string
}

// Shard is part Index of Count, counted from 1: the trials Index, Index+Count
// and so on. The zero value is the whole experiment.
type Shard struct{ Index, Count int }

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

func (s Shard) check() error {
	if s != (Shard{}) && (s.Index < 1 || s.Index > s.Count) {
		return refuse("there is no shard %s: shards count from 1 to n", s)
	}
	return nil
}

func (s Shard) has(number int) bool { return s.Count == 0 || (number-1)%s.Count+1 == s.Index }

// numbers yields the shard's trial numbers.
func (s Shard) numbers(trials int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for n := max(s.Index, 1); n <= trials && yield(n); {
			n += min(max(s.Count, 1), trials)
		}
	}
}

// Trials yields the trials of a shard in order, without running them.
func Trials(s *scenarios.Scenario, shard Shard) iter.Seq[Trial] {
	m := &store.Manifest{Repetitions: s.Repetitions, Sweep: store.SweepOf(s)}
	return func(yield func(Trial) bool) {
		for n := range shard.numbers(m.Trials()) {
			if !yield(Trial(m.Trial(n))) {
				return
			}
		}
	}
}
