package experiment

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/csvfile"
	"github.com/aggsim/aggsim/internal/stats"
	"github.com/aggsim/aggsim/internal/table"
	"github.com/aggsim/aggsim/sim"
)

const roundsName = "rounds.csv"

// RoundMeans is the state of the network at the end of a round, over all trials
// of a group. Round 0 is the start. Sinks are not counted.
type RoundMeans struct {
	Round int
	// Connected counts the living nodes that still have a path to a sink, and Delivered the readings so far.
	Alive, Connected, Delivered Estimate
	// LeftJ is the energy in the batteries of the living nodes. Its N is 0 if all are unlimited.
	LeftJ Estimate
}

// storedCurve returns what a journal keeps of a run's curve, or nil.
func storedCurve(r *sim.Result, hasBatteries bool) *store.Curve {
	if len(r.Curve) < 2 {
		return nil
	}
	c := &store.Curve{Stride: r.Curve[1].Round, Last: r.Rounds, Exhausted: r.Exhausted}
	for _, s := range r.Curve {
		c.Alive, c.Connected, c.Delivered = append(c.Alive, s.Alive), append(c.Connected, s.Connected), append(c.Delivered, s.Delivered)
		if hasBatteries {
			c.LeftJ = append(c.LeftJ, float32(min(s.LeftJ, 1e38)))
		}
	}
	return c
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
func (t *curveTally) means(trials int, quantiles stats.StudentT) (curve []RoundMeans) {
	add := func(round int, r *roundTally) {
		mean := func(m stats.Moments) Estimate { return Estimate(m.Mean(quantiles)) }
		if r.alive.N() == trials {
			curve = append(curve, RoundMeans{round, mean(r.alive), mean(r.connected), mean(r.delivered), mean(r.leftJ)})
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

// writeRounds writes rounds.csv, or removes it if no group has a curve.
func writeRounds(r *Results) error {
	path := filepath.Join(r.Dir, roundsName)
	if !slices.ContainsFunc(r.Groups, func(g Group) bool { return g.Curve != nil }) {
		if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		out := bufio.NewWriter(w) // keeps its first error for Flush
		header := append(slices.Clone(r.Keys), "strategy", "function", "round", "n")
		for _, name := range []string{"alive", "connected", "left_j", "delivered"} {
			header = append(header, name, name+"_ci_low", name+"_ci_high")
		}
		_, _ = out.WriteString(csvfile.Join(header...) + "\n")
		for _, g := range r.Groups {
			group := csvfile.Join(append(slices.Clone(g.Point), g.Strategy, g.Function)...)
			for _, m := range g.Curve {
				cells := []string{group, strconv.Itoa(m.Round), strconv.Itoa(m.Alive.N)}
				for _, e := range []Estimate{m.Alive, m.Connected, m.LeftJ, m.Delivered} {
					if e.N == 0 {
						cells = append(cells, "", "", "")
					} else {
						cells = append(cells, table.Number(e.Mean), table.Number(e.Low), table.Number(e.High))
					}
				}
				_, _ = out.WriteString(strings.Join(cells, ",") + "\n")
			}
		}
		return out.Flush()
	})
}
