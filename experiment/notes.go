package experiment

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/prose"
	"github.com/aggsim/aggsim/internal/table"
)

// fewRepetitions is the number below which a t interval depends heavily on normality.
const fewRepetitions = 5

// missingValueNotes explain the means that are withheld, or that leave trials out.
func (r *Results) missingValueNotes() []string {
	var notes, censored, withheld, partial []string
	for _, m := range r.Metrics {
		var bounded, lacking, fewer bool
		for i := range r.Groups {
			g := &r.Groups[i]
			e, ok := g.Means[m.Column]
			_, hasBound := g.AtLeast[m.Column]
			bounded, lacking, fewer = bounded || hasBound, lacking || ok && e.withheld(), fewer || ok && e.N < g.Trials
		}
		switch {
		case bounded:
			censored = append(censored, m.Column)
		case lacking:
			withheld = append(withheld, m.Column)
		case fewer && m.Column == column.RecoveryTime.Name():
			notes = append(notes, "The mean of "+m.Column+" is over the trials in which a death broke a route.")
		case fewer:
			partial = append(partial, m.Column)
		}
	}
	if slices.ContainsFunc(r.Groups, func(g Group) bool { return g.Means[column.Unjoined.Name()].Mean > 0 }) {
		notes = append(notes, "Some nodes never joined the tree (see the column unjoined). "+
			"join_time_s is the mean over those that did, so it understates the time to join.")
	}
	if censored != nil {
		notes = append(notes, fmt.Sprintf("Some trials have no %s, because the run ended first. "+
			"The mean of the other trials would be too low, so those results have only a lower bound and are not compared. "+
			"Run more rounds, or set simulation.rounds to until-dead.", prose.List(censored, "or")))
	}
	if withheld != nil {
		cause := ""
		if slices.Contains(withheld, column.Latency.Name()) {
			cause = " A trial that delivers nothing has no latency and no energy per delivered reading."
		}
		notes = append(notes, fmt.Sprintf("Where only some trials have a value of %s, no mean or change is given, "+
			"because it would be biased.%s", prose.List(withheld, "or"), cause))
	}
	if partial != nil {
		notes = append(notes, fmt.Sprintf("In some trials no source had a reading to report. The means of %s leave those trials out.",
			prose.List(partial, "and")))
	}
	return notes
}

// lengthNotes say what is done about runs that differ in length.
func (r *Results) lengthNotes() []string {
	switch {
	case r.ComparesRates():
		return []string{"The runs differ in length, so totals are shown as rates: energy as mean power, and counts per hour."}
	case r.varies(column.Duration) || r.lacksDuration() && (r.varies(column.Rounds) || slices.Contains(r.Keys, "simulation.period")):
		return []string{"The runs differ in length, so their totals, such as energy_j, are not comparable. An older build stored some " +
			"without what their rates need. For rates, add `--rerun older` to the `aggsim run` command."}
	}
	return nil
}

func (r *Results) lacksDuration() bool {
	return slices.ContainsFunc(r.Groups, func(g Group) bool {
		return g.Means[column.Duration.Name()].N < g.Means[column.Rounds.Name()].N
	})
}

func (r *Results) idleNotes() []string {
	if !r.MostlyIdle() {
		return nil
	}
	least, most := 1.0, 0.0
	for i := range r.Groups {
		if share := r.Groups[i].idleShare(); share > 0 {
			least, most = min(least, share), max(most, share)
		}
	}
	// Rounding down keeps 99.99% from reading as 100%.
	percent := func(share float64) string { return table.Number(math.Floor(1000*share)/10) + "%" }
	shares := strings.Join(slices.Compact([]string{percent(least), percent(most)}), " to ")
	rest := column.TrafficEnergy.Name() + " is the rest: the energy"
	if r.ComparesRates() {
		rest = column.TrafficEnergy.Rate().Name() + " is the rest: the power"
	}
	return []string{fmt.Sprintf("Idle radios (listening and sleep) use %s of the energy, which hides the differences between strategies. "+
		"%s to send, receive and merge.", shares, rest)}
}

// repetitionNotes say where the repetitions are too few, or add nothing.
func (r *Results) repetitionNotes() []string {
	var notes, constantStrategies []string
	constant, single, tooFew := 0, false, false
	for i := range r.Groups {
		switch g := &r.Groups[i]; {
		case g.Constant():
			if constant++; !slices.Contains(constantStrategies, g.Strategy) {
				constantStrategies = append(constantStrategies, g.Strategy)
			}
		case g.Trials == 1:
			single = true
		case g.Trials < fewRepetitions:
			tooFew = true
		}
	}
	switch {
	case constant == 0:
	case constant == len(r.Groups):
		notes = append(notes, "Nothing random affects these results: every repetition gave the same values, so no intervals are shown. "+
			"A random field, random sources or a lossy channel would make the repetitions differ.")
	default:
		notes = append(notes, fmt.Sprintf("Nothing random affects %d of the %d results (of %s): "+
			"every repetition gave the same values, so no intervals are shown for them.",
			constant, len(r.Groups), prose.List(constantStrategies, "and")))
	}
	switch {
	case single:
		notes = append(notes, "With one repetition there are no intervals: too few repetitions to tell a difference from noise.")
	case tooFew:
		notes = append(notes, fmt.Sprintf("Fewer than %d repetitions are too few to tell any but a large difference from noise.",
			fewRepetitions))
	}
	return notes
}
