package scenarios

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/aggregation"
	"github.com/aggsim/aggsim/scenarios/internal/document"
	"github.com/aggsim/aggsim/sim"
)

// Point is a scenario with one value for each swept key.
type Point struct {
	Strategies        []Strategy
	Functions         []aggregation.Spec
	Certify, Simulate bool
	CertifyEffort     int
	Simulation        sim.Config
	// PerNode and Trace ask for each node's results, and for each run's events.
	PerNode, Trace bool

	settings settings
	root     *document.Value
	files    *networkFiles
	// notes say what was assumed or ignored in reading the scenario.
	notes []string
}

// Points returns the number of points in the sweep: 1 if nothing is swept.
func (s *Scenario) Points() int {
	points := 1
	for _, a := range s.axes {
		points *= len(a.values)
	}
	return points
}

// Point returns a point of the sweep, counted from 0. The last key changes fastest.
func (s *Scenario) Point(i int) (*Point, error) {
	if i < 0 || i >= s.Points() {
		return nil, fmt.Errorf("there is no point %d in a sweep of %d", i, s.Points())
	}
	return s.point(newReader(s.options), s.choices(i))
}

// choices returns, for each axis, the index of its value at point i.
func (s *Scenario) choices(i int) []int {
	choices := make([]int, len(s.axes))
	for n, a := range slices.Backward(s.axes) {
		i, choices[n] = i/len(a.values), i%len(a.values)
	}
	return choices
}

func (s *Scenario) point(r *reader, choices []int) (*Point, error) {
	// A swept map goes in before the swept keys inside it.
	order := make([]int, len(s.axes))
	for n := range order {
		order[n] = n
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(len(s.axes[a].path), len(s.axes[b].path)) })
	root := s.root
	for _, n := range order {
		a, value := s.axes[n], s.axes[n].values[choices[n]]
		if slices.ContainsFunc(s.axes, func(b axis) bool { return strings.HasPrefix(b.key(), a.key()+".") }) {
			lenient := *value.AsMap()
			lenient.Lenient = true
			value = &lenient
		}
		var err error
		if root, err = (setter{value: value, swept: true}).set(root, a.path, 0); err != nil {
			return nil, err
		}
	}
	r.Ignored = nil
	set, err := r.decode(root)
	if err != nil {
		return nil, err
	}
	return &Point{
		Strategies: set.Strategies, Functions: set.Functions, Certify: set.Certify, CertifyEffort: set.CertifyEffort, Simulate: set.Simulate,
		Simulation: set.Simulation, PerNode: set.Output.Nodes, Trace: set.Output.Trace,
		settings: set, root: root, files: s.files, notes: slices.Concat(s.notes, r.Ignored),
	}, nil
}

// spellSweep gives each swept value its standard spelling, so that 1e3 and
// 1000 are one value, and drops those that a range gives twice by rounding.
func (s *Scenario) spellSweep(r *reader) error {
	for n := range s.axes {
		a, shown := &s.axes[n], Axis{Key: s.axes[n].key()}
		choices, seen := make([]int, len(s.axes)), map[string]bool{}
		var kept []*document.Value
		for i, v := range a.values {
			choices[n], r.Spelling = i, map[*document.Value]string{v: v.Inline()}
			if _, err := s.point(r, choices); err != nil {
				return err
			}
			switch text := r.Spelling[v]; {
			case !seen[text]:
				seen[text], kept, shown.Values = true, append(kept, v), append(shown.Values, text)
				if v.Inexact {
					v.Text = text
				}
			case !v.Inexact:
				return v.Errorf("sweep: %s has the value %s twice", a.key(), text)
			}
		}
		a.values = kept
		var err error
		if shown.Labels, err = a.labelsByValue(shown.Values); err != nil {
			return err
		}
		s.Sweep = append(s.Sweep, shown)
	}
	r.Spelling = nil
	return nil
}
