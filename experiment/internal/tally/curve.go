package tally

import (
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/stats"
)

// Round holds the means at the end of a round.
type Round struct {
	Round                              int
	Alive, Connected, Delivered, LeftJ stats.Estimate
}

// roundTally gathers one round over the trials.
type roundTally struct{ alive, connected, delivered, leftJ stats.Moments }

func (t *roundTally) add(c *store.Curve, i int) {
	t.alive.Add(float64(c.Alive[i]), 0)
	t.connected.Add(float64(c.Connected[i]), 0)
	t.delivered.Add(float64(c.Delivered[i]), 0)
	if c.LeftJ != nil {
		t.leftJ.Add(float64(c.LeftJ[i]), 0)
	}
}

// curveTally gathers the curves of a group, at the multiples of the largest stride among them.
type curveTally struct {
	stride int
	rounds []roundTally
	// exhausted has the last values of the runs in which nothing more could happen, which stand for their later rounds.
	exhausted roundTally
	// end is the last round of the longest run.
	end   int
	atEnd roundTally
}

func (t *curveTally) add(c *store.Curve) {
	for t.stride = max(t.stride, 1); t.stride < c.Stride; t.stride *= 2 {
		for i := 0; i < len(t.rounds); i += 2 {
			t.rounds[i/2] = t.rounds[i]
		}
		t.rounds = t.rounds[:(len(t.rounds)+1)/2]
	}
	for len(t.rounds)*t.stride <= c.Last {
		t.rounds = append(t.rounds, t.exhausted)
	}
	last := len(c.Alive) - 1
	for i := range t.rounds {
		if round := i * t.stride; round <= c.Last {
			t.rounds[i].add(c, round/c.Stride)
		} else if c.Exhausted {
			t.rounds[i].add(c, last)
		}
	}
	if c.Last > t.end {
		t.end, t.atEnd = c.Last, t.exhausted
	}
	if c.Last == t.end || c.Exhausted {
		t.atEnd.add(c, last)
	}
	if c.Exhausted {
		t.exhausted.add(c, last)
	}
}

// means returns the rounds that every trial has a value for. A mean of the others would be biased.
func (t *curveTally) means(trials int, quantiles stats.StudentT) (curve []Round) {
	add := func(round int, r *roundTally) {
		mean := func(m stats.Moments) stats.Estimate { return m.Mean(quantiles) }
		if r.alive.N() == trials {
			curve = append(curve, Round{round, mean(r.alive), mean(r.connected), mean(r.delivered), mean(r.leftJ)})
		}
	}
	for i := range t.rounds {
		add(i*t.stride, &t.rounds[i])
	}
	if t.end > 0 && t.end%t.stride != 0 {
		add(t.end, &t.atEnd)
	}
	return curve
}
