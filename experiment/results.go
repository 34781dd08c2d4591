// Package experiment runs the trials of a scenario, stores them and summarises them.
//
// [Run] fills a results folder, a [Submission] does so on a Slurm cluster, and [Merge] joins the folders of shards.
// They return [Results], as [Open] and [Report] do for a folder that exists.
package experiment

import (
	"math"
	"slices"

	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/stats"
	"github.com/aggsim/aggsim/scenarios"
)

// Results is what an experiment found, summarised over its repetitions.
type Results struct {
	// Dir is the results folder.
	Dir string
	// Name and Description are the scenario's.
	Name, Description string
	// Scenario is the resolved scenario as YAML.
	Scenario string
	// Keys are the swept keys.
	Keys []string
	// Labels holds the names that the scenario gives swept values, by key and value.
	Labels map[string]map[string]string
	// Strategies and Functions are the labels, in the scenario's order.
	Strategies, Functions []string
	// Kinds gives the kind of each strategy, by its label.
	Kinds map[string]string
	// Baseline is the strategy that the others are compared with.
	Baseline string
	// Metrics are the numeric columns of runs.csv that hold a value somewhere.
	Metrics []Metric
	// Groups come by sweep point, then strategy, then function.
	Groups []Group
	// Planned counts the scenario's trials, Done the finished ones, and Failed those that ended with an error.
	Planned, Done, Failed int
	// Failures are the first hundred failed trials; failures.csv has them all.
	Failures []Failure
	// Notes say what a reader must know: what was not certified and why, fresh draws, too few repetitions.
	Notes []string
	// Figures are the scenario's own figures, and FigureFormats the formats of the standard ones.
	Figures       []scenarios.Figure
	FigureFormats []string
	// FigureWidth is the width of the figures in points, or 0 for as much of a page as each needs.
	FigureWidth float64
}

// Metric describes a numeric column of runs.csv.
type Metric struct {
	// Column is its name there, such as "energy_j".
	Column string
	// Label and Unit are for axes and tables, such as "Energy" and "J"; Unit may be empty.
	Label, Unit string
	// HigherIsBetter holds for delivery and lifetime.
	HigherIsBetter bool
}

// Group is one strategy under one function at one point of the sweep.
type Group struct {
	// Point holds a value for each swept key, as in runs.csv.
	Point              []string
	Strategy, Function string
	// Trials is the number of trials that the group has finished.
	Trials int
	// Means holds an estimate for each column that has a value in some trial. If
	// other trials lack the value, the mean would be biased: it is then NaN, and N
	// counts the trials that have one. Only a trial without any reading is simply
	// left out of the columns that are measured per reading, and one in which no
	// route broke is left out of recovery_time_s.
	//
	// Each total over the run also has its rate here and in Changes: power_w for
	// energy_j, traffic_power_w for traffic_energy_j, frames_per_hour for frames, and so on.
	Means map[string]Estimate
	// AtLeast holds a lower bound on the mean round of each death that some trials
	// ended before. Such a trial counts as the round after its last.
	AtLeast map[string]float64
	// Changes holds, by column, the change from the baseline in percent, paired
	// by trial. Its interval is Fieller's, and NaN where too few repetitions bound it.
	// There is no change from or to a mean that is withheld.
	Changes map[string]Estimate

	// FirstToDie is the id of the node whose battery is most often the first to be empty, and
	// FirstToDieTrials counts those trials. They are "" and 0 without batteries.
	FirstToDie       string
	FirstToDieTrials int

	// Curve follows the network through the rounds, where nodes can die. It ends
	// where the first trial does, unless nothing more could have happened in that one.
	Curve []RoundMeans

	// index is the strategy's place in the scenario. For each ranked column,
	// differences holds the paired differences from every strategy, by that place.
	index       int
	differences map[string][]stats.Moments
}

// RoundMeans is the state of the network at the end of a round, over all trials
// of a group. Round 0 is the start. Sinks are not counted.
type RoundMeans struct {
	Round int
	// Connected counts the living nodes that still have a path to a sink, and Delivered the readings so far.
	Alive, Connected, Delivered Estimate
	// LeftJ is the energy in the batteries of the living nodes. Its N is 0 if all are unlimited.
	LeftJ Estimate
}

// Constant reports whether the group has several trials, and all gave the same results.
func (g *Group) Constant() bool {
	for _, e := range g.Means {
		if e.N < 2 || e.Low != e.High {
			return false
		}
	}
	return true
}

// ComparesRates reports whether tables, figures and findings show rates in place of totals.
// They do if the runs differ in length, unless an older release stored some without it.
func (r *Results) ComparesRates() bool {
	return r.varies(column.Duration) && !slices.ContainsFunc(r.Groups, func(g Group) bool {
		return g.Means[column.Power.Name()].N < g.Means[column.Energy.Name()].N
	})
}

// varies reports whether a column differs noticeably between groups, or between the trials of one.
func (r *Results) varies(id column.ID) bool {
	least, most := math.Inf(1), 0.0
	for _, g := range r.Groups {
		if e, ok := g.Means[id.Name()]; e.Low < e.High {
			least, most = min(least, e.Low), max(most, e.High)
		} else if ok && !e.withheld() {
			least, most = min(least, e.Mean), max(most, e.Mean)
		}
	}
	return most-least > negligible*most
}

// MostlyIdle reports whether listening and sleep take more than half the energy of some group.
// Differences between strategies then show in traffic_energy_j better than in energy_j.
func (r *Results) MostlyIdle() bool {
	return slices.ContainsFunc(r.Groups, func(g Group) bool { return g.idleShare() > 0.5 })
}

func (g *Group) idleShare() float64 {
	idle := g.Means[column.ListenEnergy.Name()].Mean + g.Means[column.SleepEnergy.Name()].Mean
	if !(idle > 0) {
		return 0
	}
	return idle / g.Means[column.Energy.Name()].Mean
}

// Estimate is a mean over N trials with its Student-t 95% interval. With N = 1
// there is no interval, and Low and High are NaN.
type Estimate struct {
	N         int
	Mean      float64
	Low, High float64
}

// Significant reports whether the interval exists and excludes zero.
func (e Estimate) Significant() bool { return stats.Estimate(e).Significant() }

func (e Estimate) withheld() bool { return math.IsNaN(e.Mean) }

// Failure is a trial that ended with an error.
type Failure struct {
	// Number is the trial's, as in [Trial].
	Number int
	// Trial names its sweep values and repetition.
	Trial string
	Error string
	// Command repeats the trial alone.
	Command string
}
