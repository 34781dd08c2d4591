package treesearch

import (
	"context"
	"math"
)

const (
	// firstTemperature is the temperature at the start, in units of the tree's cost for each
	// source; it falls to cooling times that.
	firstTemperature = 0.1
	cooling          = 0.03
)

// record keeps the best tree so far, at a cost that follows the edits and not the size of the network.
type record struct {
	parent []int32
	value  float64
	// stale lists the nodes whose parent may have changed since.
	stale   []int32
	isStale []bool
}

func (s *Search) newRecord(value float64) *record {
	return &record{parent: s.Parents(), value: value, isStale: make([]bool, len(s.nodes))}
}

// commit accepts the edits in the journal, which gave a tree of this value.
func (s *Search) commit(best *record, value float64) {
	for _, e := range s.journal {
		if !best.isStale[e.node] {
			best.isStale[e.node] = true
			best.stale = append(best.stale, e.node)
		}
	}
	s.journal = s.journal[:0]
	if value < best.value {
		for _, v := range best.stale {
			best.parent[v], best.isStale[v] = s.nodes[v].parent, false
		}
		best.value, best.stale = value, best.stale[:0]
	}
}

// objective judges trees. Moves and kicks always follow the price; the objective
// says which tree was best, and may change the price between kicks.
type objective interface {
	// measure takes in a tree that was loaded or edited without a call of step.
	measure()
	// step follows each attempted change. The journal holds its edits, if it was kept.
	step()
	// value is what the search minimises, for the tree last taken in.
	value() float64
}

// cheapest is the objective of least cost at a fixed price.
type cheapest struct{ *Search }

func (cheapest) measure() {}

func (cheapest) step() {}

func (c cheapest) value() float64 { return c.cost }

// anneal tries so many changes, keeps one for the worse with a probability that
// falls as it goes, and ends on the best tree that it met. A change that
// reports failure is rolled back.
func (s *Search) anneal(ctx context.Context, goal objective, steps int, change func(step int) bool) error {
	goal.measure()
	best := s.newRecord(goal.value())
	sources := float64(len(s.sources))
	// Where few kicks reach each source, harm done in one place would never be repaired.
	start := firstTemperature / sources * min(1, float64(steps)/(2*sources))
	for step := 0; step < steps && !s.outOfWork(); step++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		temperature := start * math.Pow(cooling, float64(step)/float64(steps))
		before := s.checkpoint()
		if kept := change(step) && s.cost <= before.cost*(1+temperature*s.rng.ExpFloat64()); !kept {
			s.rollBack(before)
		}
		goal.step()
		s.commit(best, goal.value())
	}
	err := s.Load(best.parent)
	goal.measure()
	return err
}
