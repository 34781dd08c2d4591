package tables

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/stats"
	"github.com/aggsim/aggsim/internal/table"
)

// tables returns one table of the given metrics, or else those that tell this experiment's strategies apart.
func (s *Summary) tables(metrics []column.ID) (tables []table.Table) {
	if len(metrics) > 0 {
		t := s.comparison(metrics, nil)
		if i := slices.IndexFunc(metrics, func(id column.ID) bool { return id.Column().Total }); i >= 0 && s.ComparesRates {
			warning := fmt.Sprintf("The runs differ in length, so compare %s in place of %s. ", metrics[i].Rate().Name(), metrics[i].Name())
			t.Footer = strings.TrimSpace(warning + t.Footer)
		}
		return []table.Table{t}
	}
	compare := func(compared column.ID, beside ...column.ID) {
		tables = append(tables, s.comparison(s.comparable(compared), s.comparable(beside...)))
	}
	list := func(title string, columns ...column.ID) {
		t := s.comparison(nil, columns)
		t.Title = title + t.Title
		tables = append(tables, t)
	}
	switch {
	case s.has(column.FirstDeath):
		compare(column.FirstDeath, column.FirstDeathDays, column.HalfDeath, column.LastDeath, column.Energy, column.Delivery)
	case s.has(column.Energy) && s.NoJoules:
		compare(column.Energy, column.RatioAtMost, column.EnergyRatioAtMost)
	case s.has(column.Energy):
		compare(column.Energy, column.Power, column.RatioAtMost, column.EnergyRatioAtMost)
	case len(s.Groups) > 0:
		compare(column.Cost, column.RatioAtMost)
	}
	if s.has(column.BatteryLife) && s.has(column.FirstDeath) {
		tables = append(tables, s.batteryLife())
	} else if s.has(column.BatteryLife) { // the projection is then all that is known of lifetime
		tables = slices.Insert(tables, 0, s.batteryLife())
	}
	if s.has(column.FirstDeathAtMost) {
		list("First death against the latest that any protocol can have, proven in each trial",
			column.FirstDeath, column.FirstDeathAtMost, column.FirstDeathShare)
	}
	if s.positive(column.SourcesCutOff) {
		list("Living sources without a path to a sink",
			column.Partition, column.SourcesCutOff, column.HalfDisconnected, column.AllDisconnected, column.ConnectedDelivery)
	}
	if s.MostlyIdle {
		compare(column.TrafficEnergy, column.ListenEnergy, column.SleepEnergy)
	}
	if s.positive(column.LostChannel, column.LostCollision, column.LostBusy, column.LostQueue, column.LostLate) {
		compare(column.Delivery, column.EnergyPerDelivered, column.Latency, column.Frames)
	}
	if s.has(column.ControlFrames) {
		compared := column.ControlFrames
		if s.positive(column.SleepEnergy) {
			compared = column.DutyCycle
		}
		compare(compared, column.ControlFrames, column.ParentChanges, column.JoinTime, column.MeanHops)
	}
	if s.has(column.CommandDelivery) {
		list("Commands from the sink", column.CommandDelivery, column.CommandLatency)
	}
	if s.has(column.WorstAtMost) {
		tables = append(tables, s.certificates())
	}
	return tables
}

// comparable replaces totals by their rates, where the runs differ in length.
func (s *Summary) comparable(ids ...column.ID) []column.ID {
	for i := 0; s.ComparesRates && i < len(ids); i++ {
		ids[i] = ids[i].Rate()
	}
	return ids
}

// batteryLife shows when the first battery is empty, in the unit that suits the longest life, and whose it is.
func (s *Summary) batteryLife() table.Table {
	longest := 0.0
	for _, g := range s.Groups {
		if days := g.Mean(column.BatteryLife).Mean; days > longest {
			longest = days
		}
	}
	unit, perDay := column.TimeUnit(longest)
	scaled := *s
	scaled.Groups = slices.Clone(s.Groups)
	for i, g := range s.Groups {
		e := g.Mean(column.BatteryLife)
		e.Mean, e.Low, e.High = perDay*e.Mean, perDay*e.Low, perDay*e.High
		scaled.Groups[i].Mean = func(column.ID) stats.Estimate { return e }
	}
	t := scaled.comparison([]column.ID{column.BatteryLife}, nil)
	t.Title = strings.Replace(t.Title, column.BatteryLife.Column().Label, "Battery life, until the first is empty at the measured drain", 1)
	t.Header[t.Labels] = unit
	if !slices.ContainsFunc(s.Groups, func(g Group) bool { return g.FirstToDie != "" }) { // as in the rows of older releases
		return t
	}
	t.Header = append(t.Header, "first to die")
	for row, g := range s.byFunction() {
		node := g.FirstToDie
		if node != "" && g.FirstToDieTrials < g.Trials {
			node += fmt.Sprintf(" (in %d of %d)", g.FirstToDieTrials, g.Trials)
		}
		t.Rows[row] = append(t.Rows[row], node)
	}
	return t
}

// byFunction returns the groups by point, then function, then strategy, so that rivals stand together.
func (s *Summary) byFunction() []Group {
	groups, place := slices.Clone(s.Groups), map[string]int{}
	for i, f := range s.Functions {
		place[f] = i
	}
	for start, end := 0, 0; start < len(groups); start = end {
		for end < len(groups) && slices.Equal(groups[end].Point, groups[start].Point) {
			end++
		}
		slices.SortStableFunc(groups[start:end], func(a, b Group) int { return place[a.Function] - place[b.Function] })
	}
	return groups
}

// maxHeading is the longest name of a baseline that goes into the heading of a column.
const maxHeading = 24

// comparison shows the first columns with their changes from the baseline, and the others beside them.
func (s *Summary) comparison(compared, beside []column.ID) table.Table {
	t := table.Table{Header: append(slices.Clone(s.Keys), "function", "strategy"), Labels: len(s.Keys) + 2}
	groups := s.byFunction()
	for _, g := range groups {
		t.Rows = append(t.Rows, append(s.pointLabels(g), g.Function, g.Strategy))
	}
	baseline, legend := s.Baseline, ""
	if utf8.RuneCountInString(baseline) > maxHeading && len(s.Strategies) > 1 {
		baseline, legend = "baseline", "The baseline is "+table.Printable(s.Baseline)+". "
	}
	var shown []column.ID
	var labels []string
	var means, changes strings.Builder
	for i, id := range slices.Concat(compared, beside) {
		if slices.Contains(shown, id) || i >= len(compared) && !s.has(id) {
			continue
		}
		shown, t.Header = append(shown, id), append(t.Header, s.heading(id))
		for row, g := range groups {
			cell := s.meanText(g, id)
			t.Rows[row] = append(t.Rows[row], cell)
			means.WriteString(cell)
		}
		if i >= len(compared) {
			continue
		}
		labels = append(labels, id.Column().Label)
		if len(s.Strategies) > 1 {
			t.Header = append(t.Header, "vs "+baseline, "95% interval")
			for row, g := range groups {
				change, interval := changeText(g, id)
				t.Rows[row] = append(t.Rows[row], change, interval)
				changes.WriteString(change)
			}
		}
	}
	if t.Title = strings.Join(labels, "; "); slices.ContainsFunc(groups, func(g Group) bool { return !g.Constant }) {
		t.Title += ": mean ± 95% interval"
	}
	t.Footer = strings.TrimSpace(legend + footer(means.String(), changes.String()))
	return t
}

// pointLabels returns a group's swept values, or their labels where they have any.
func (s *Summary) pointLabels(g Group) []string {
	labels := make([]string, len(g.Point))
	for i, value := range g.Point {
		labels[i] = cmp.Or(s.Labels[s.Keys[i]][value], value)
	}
	return labels
}

// heading names a column. Under the unit radio energy is not in joules nor power in watts, so the suffix goes.
func (s *Summary) heading(id column.ID) string {
	if s.NoJoules {
		return strings.TrimSuffix(strings.TrimSuffix(id.Name(), "_j"), "_w")
	}
	return id.Name()
}

// certificates has a row for each plan: one for a strategy, or one for each function that it is told.
func (s *Summary) certificates() table.Table {
	t := table.Table{
		Title:  "Worst ratio to the optimum over all concave functions, proven in each trial: mean ± 95% interval",
		Header: append(slices.Clone(s.Keys), "strategy", "at_least", "at_most", "worst M"), Labels: len(s.Keys) + 1,
	}
	groups := slices.DeleteFunc(slices.Clone(s.Groups), func(g Group) bool { return g.Mean(column.WorstAtMost).N == 0 })
	for start, end := 0, 0; start < len(groups); start = end {
		first, onePlan := groups[start], true
		for ; end < len(groups) && groups[end].Strategy == first.Strategy && slices.Equal(groups[end].Point, first.Point); end++ {
			onePlan = onePlan && groups[end].Mean(column.WorstAtMost).Mean == first.Mean(column.WorstAtMost).Mean
		}
		for _, g := range groups[start:end] {
			if !onePlan {
				g.Strategy += " for " + g.Function
			}
			worstM := table.Number(math.Round(10*g.Mean(column.WorstM).Mean) / 10)
			atLeast, atMost := s.meanText(g, column.WorstAtLeast), s.meanText(g, column.WorstAtMost)
			t.Rows = append(t.Rows, append(s.pointLabels(g), g.Strategy, atLeast, atMost, worstM))
			if onePlan {
				break
			}
		}
	}
	if slices.ContainsFunc(groups, func(g Group) bool { return math.IsNaN(g.Mean(column.WorstAtMost).Mean) }) {
		t.Footer = footer(" of ", "")
	}
	return t
}
