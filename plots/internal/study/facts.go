package study

import (
	"math"
	"slices"

	"github.com/aggsim/aggsim/experiment"
	"github.com/aggsim/aggsim/internal/column"
)

// What the results are like decides which measures a report shows.

// Headline is energy, or cost where nothing was simulated.
func (s *Study) Headline() (Measure, bool) {
	if m, ok := s.Measure(column.Energy); ok {
		return m, true
	}
	return s.Measure(column.Cost)
}

// Drained reports whether every run goes on until its last node dies, and so spends just what the batteries held.
func (s *Study) Drained() bool {
	return !slices.ContainsFunc(s.Groups, func(g experiment.Group) bool { return g.Means[column.LastDeath.Name()].N < Trials(&g) })
}

// Projected reports whether some battery life is a projection: in the other runs a battery was empty before the end.
func (s *Study) Projected() bool {
	return slices.ContainsFunc(s.Groups, func(g experiment.Group) bool {
		life, ok := g.Means[column.BatteryLife.Name()]
		return ok && !(math.Abs(life.Mean-g.Means[column.FirstDeathDays.Name()].Mean) <= 1e-9*life.Mean)
	})
}

// PeriodsDiffer reports whether a round lasts longer in some runs than in others, so that a life in rounds misleads.
func (s *Study) PeriodsDiffer() bool {
	var periods Span
	for _, g := range s.Groups {
		if duration, ok := g.Means[column.Duration.Name()]; ok {
			periods.Add(duration.Mean / g.Means[column.Rounds.Name()].Mean)
		}
	}
	return periods.Hi > 1.001*periods.Lo || slices.Contains(s.Keys, "simulation.period")
}

// Positive reports whether some mean of a column is above zero.
func (s *Study) Positive(id column.ID) bool {
	return s.AnyMean(id, func(v float64) bool { return v > 0 })
}

// Lossy reports whether any reading failed to arrive.
func (s *Study) Lossy() bool {
	return s.AnyMean(column.Delivery, func(v float64) bool { return v < 1 })
}

// AnyMean reports whether something holds for some group's mean of a column.
func (s *Study) AnyMean(id column.ID, holds func(float64) bool) bool {
	return slices.ContainsFunc(s.Groups, func(g experiment.Group) bool {
		e, ok := g.Means[id.Name()]
		return ok && holds(e.Mean)
	})
}

// RadiosSleep reports whether some radio with a model of idle states is off for part of the time.
func (s *Study) RadiosSleep() bool { return s.Positive(column.SleepEnergy) }

// SameUnderAllFunctions reports whether the function makes no difference to a measure.
func (s *Study) SameUnderAllFunctions(m Measure) bool {
	for i := range s.Groups {
		g := &s.Groups[i]
		other := s.Group(AddressOf(g).With(s.Function, s.Functions[0]))
		if other == nil || other.Means[m.Column].Mean != g.Means[m.Column].Mean || other.AtLeast[m.Column] != g.AtLeast[m.Column] {
			return false
		}
	}
	return true
}

// FairEnergy is the measure by which to compare spending. A strategy that loses readings
// or dies early spends less in all, so there it is the energy per delivered reading.
func (s *Study) FairEnergy() Measure {
	if m, ok := s.Measure(column.EnergyPerDelivered); ok && (s.Lossy() || s.LivesDiffer) {
		return m
	}
	m, _ := s.Headline()
	return m
}

// RankedMeasures are those that the findings rank, the most telling first.
func (s *Study) RankedMeasures() []Measure {
	var measures []Measure
	add := func(id column.ID, applies bool) {
		if m, ok := s.Measure(id); ok && applies {
			measures = append(measures, m)
		}
	}
	add(column.BatteryLife, s.Projected())
	add(column.FirstDeath, true)
	add(column.TrafficEnergy, s.MostlyIdle())
	add(s.FairEnergy().ID, true)
	add(column.Delivery, s.Lossy())
	add(column.Latency, s.Positive(column.Latency))
	add(column.LastDeath, s.Positive(column.LastDeath))
	return measures
}

// LeadingMeasures are those that the report leads with, the most telling first.
func (s *Study) LeadingMeasures() []Measure {
	var measures []Measure
	add := func(m Measure, ok bool) {
		if ok {
			measures = append(measures, m)
		}
	}
	if s.Projected() {
		add(s.Measure(column.BatteryLife))
	}
	add(s.Measure(column.FirstDeath))
	add(s.Measure(column.FirstDeathShare))
	add(s.Headline())
	if s.MostlyIdle() {
		add(s.Measure(column.TrafficEnergy))
	}
	if m := s.FairEnergy(); m.ID == column.EnergyPerDelivered {
		add(m, true)
	}
	add(s.Measure(column.WorstAtMost))
	if s.Lossy() {
		add(s.Measure(column.Delivery))
	}
	if s.Positive(column.Latency) {
		add(s.Measure(column.Latency))
	}
	if s.RadiosSleep() {
		add(s.Measure(column.DutyCycle))
	}
	add(s.Measure(column.ControlFrames))
	return measures
}
