package experiment

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/table"
)

// TableOptions choose what [Results.WriteTables] prints.
type TableOptions struct {
	// Format is text (the default), csv, markdown or latex.
	Format string
	// Metrics are columns of runs.csv, which share one table; by default, those that tell this experiment's strategies apart.
	Metrics []string
	// MaxRows cuts each table short; 0 prints all.
	MaxRows int
}

// WriteTables prints the means with their intervals, and each strategy's paired change from the baseline.
func (r *Results) WriteTables(w io.Writer, o TableOptions) error {
	o.Format = cmp.Or(o.Format, "text")
	if formats := append(table.Formats(), "csv"); !slices.Contains(formats, o.Format) {
		return refuse("%s", option.Unknown("format", o.Format, formats))
	}
	for _, name := range o.Metrics {
		if !slices.Contains(column.Names(), name) {
			return refuse("%s", option.Unknown("metric", name, column.Names()))
		}
	}
	if o.Format == "csv" {
		return r.writeCSV(w, o.Metrics)
	}
	for i, t := range r.tables(o.Metrics) {
		if cut := len(t.Rows) - o.MaxRows; o.MaxRows > 0 && cut > 0 {
			t.Rows, t.Footer = t.Rows[:o.MaxRows], fmt.Sprintf("… and %d more rows in %s. %s", cut, summaryName, t.Footer)
		}
		if i > 0 {
			if _, err := io.WriteString(w, "\n"); err != nil {
				return err
			}
		}
		if err := t.Write(w, o.Format); err != nil {
			return err
		}
	}
	return nil
}

func (r *Results) measures(name string) bool {
	return slices.ContainsFunc(r.Metrics, func(m Metric) bool { return m.Column == name })
}

func (r *Results) has(id column.ID) bool { return r.measures(id.Name()) }

func (r *Results) tables(metrics []string) []table.Table {
	if len(metrics) > 0 {
		return []table.Table{r.comparison(metrics, nil)}
	}
	var tables []table.Table
	add := func(compared column.ID, beside ...column.ID) {
		tables = append(tables, r.comparison(names(compared), names(beside...)))
	}
	lossy := slices.ContainsFunc(r.Groups, func(g Group) bool {
		return g.Means[column.LostChannel.Name()].Mean+g.Means[column.LostCollision.Name()].Mean+g.Means[column.LostBusy.Name()].Mean+
			g.Means[column.LostQueue.Name()].Mean+g.Means[column.LostLate.Name()].Mean > 0
	})
	switch {
	case r.has(column.FirstDeath):
		add(column.FirstDeath, column.FirstDeathDays, column.HalfDeath, column.LastDeath, column.Energy, column.Delivery)
	case r.has(column.Energy):
		add(column.Energy, column.RatioAtMost, column.EnergyRatioAtMost)
	case len(r.Groups) > 0:
		add(column.Cost, column.RatioAtMost)
	}
	tables = append(tables, r.lifetimeTables()...)
	if r.MostlyIdle() {
		add(column.TrafficEnergy, column.ListenEnergy, column.SleepEnergy)
	}
	if lossy {
		add(column.Delivery, column.EnergyPerDelivered, column.Latency, column.Frames)
	}
	if r.has(column.ControlFrames) {
		compared := column.ControlFrames
		if slices.ContainsFunc(r.Groups, func(g Group) bool { return g.Means[column.SleepEnergy.Name()].Mean > 0 }) {
			compared = column.DutyCycle
		}
		add(compared, column.ControlFrames, column.ParentChanges, column.JoinTime, column.MeanHops)
	}
	if r.has(column.WorstAtMost) {
		tables = append(tables, r.certificates())
	}
	return tables
}

func described(name string) column.Column {
	id, _ := column.Named(name)
	return id.Column()
}

func names(ids ...column.ID) []string {
	var all []string
	for _, id := range ids {
		all = append(all, id.Name())
	}
	return all
}

// byFunction returns the groups by point, then function, then strategy, so that rivals stand together.
func (r *Results) byFunction() []Group {
	groups, place := slices.Clone(r.Groups), map[string]int{}
	for i, f := range r.Functions {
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
func (r *Results) comparison(compared, beside []string) table.Table {
	t := table.Table{Header: append(slices.Clone(r.Keys), "function", "strategy"), Labels: len(r.Keys) + 2}
	groups := r.byFunction()
	for _, g := range groups {
		t.Rows = append(t.Rows, append(r.pointLabels(g), g.Function, g.Strategy))
	}
	baseline, legend := r.Baseline, ""
	if utf8.RuneCountInString(baseline) > maxHeading && len(r.Strategies) > 1 {
		baseline, legend = "baseline", "The baseline is "+table.Printable(r.Baseline)+". "
	}
	var shown, labels []string
	var means, changes strings.Builder
	for i, name := range slices.Concat(compared, beside) {
		if slices.Contains(shown, name) || i >= len(compared) && !r.measures(name) {
			continue
		}
		shown, t.Header = append(shown, name), append(t.Header, r.heading(name))
		for row, g := range groups {
			t.Rows[row] = append(t.Rows[row], r.meanText(g, name))
			means.WriteString(r.meanText(g, name))
		}
		if i >= len(compared) {
			continue
		}
		labels = append(labels, described(name).Label)
		if len(r.Strategies) > 1 {
			t.Header = append(t.Header, "vs "+baseline, "95% interval")
			for row, g := range groups {
				change, interval := changeText(g, name)
				t.Rows[row] = append(t.Rows[row], change, interval)
				changes.WriteString(change)
			}
		}
	}
	if t.Title = strings.Join(labels, "; "); slices.ContainsFunc(groups, func(g Group) bool { return !g.Constant() }) {
		t.Title += ": mean ± 95% interval"
	}
	t.Footer = strings.TrimSpace(legend + footer(means.String(), changes.String()))
	return t
}

// pointLabels returns a group's swept values, or their labels where they have any.
func (r *Results) pointLabels(g Group) []string {
	labels := make([]string, len(g.Point))
	for i, value := range g.Point {
		labels[i] = cmp.Or(r.Labels[r.Keys[i]][value], value)
	}
	return labels
}

// heading names a column. Under the unit radio energy is not in joules, so the suffix goes.
func (r *Results) heading(name string) string {
	if slices.ContainsFunc(r.Metrics, func(m Metric) bool { return m.Column == column.Energy.Name() && m.Unit == "" }) {
		return strings.TrimSuffix(name, "_j")
	}
	return name
}

// footer explains the signs that a table's means and changes hold.
func footer(means, changes string) string {
	var sentences []string
	for _, sign := range []struct{ cells, sign, meaning string }{
		{changes, "~", "~ is a change within the noise."},
		{changes, "?", "? is a change with too few repetitions to tell."},
		{means, "≥", "≥ is a lower bound on the mean, where runs ended before the death."},
		{means, " of ", "(n of m) counts the trials that have a value."},
	} {
		if strings.Contains(sign.cells, sign.sign) {
			sentences = append(sentences, sign.meaning)
		}
	}
	return strings.Join(sentences, " ")
}

func (r *Results) meanText(g Group, metric string) string {
	e, ok := g.Means[metric]
	counted := fmt.Sprintf("(%d of %d)", e.N, g.Trials)
	if bound, censored := g.AtLeast[metric]; censored && r.measures(metric) {
		return "≥ " + table.Number(math.Floor(bound)) + " " + counted
	}
	if g.Constant() {
		e.Low, e.High = math.NaN(), math.NaN()
	}
	switch {
	case !ok:
		return ""
	case e.withheld():
		return "– " + counted
	case described(metric).Bound == column.Upper:
		return table.Up(e.Mean) + ratioSpread(e)
	case described(metric).Bound == column.Lower:
		return table.Down(e.Mean) + ratioSpread(e)
	case e.N < g.Trials:
		return table.PlusMinus(e.Mean, e.High-e.Mean) + " " + counted
	}
	return table.PlusMinus(e.Mean, e.High-e.Mean)
}

func ratioSpread(e Estimate) string {
	if !e.hasInterval() {
		return ""
	}
	return fmt.Sprintf(" ±%.3f", e.High-e.Mean)
}

func changeText(g Group, metric string) (change, interval string) {
	e, ok := g.Changes[metric]
	places := 1
	size := math.Abs(e.Mean)
	if !e.Significant() {
		size = e.High - e.Low
	}
	if size > 0 && size < 0.1 { // neither a real change nor an interval may read as 0.0
		places = min(6, int(-math.Floor(math.Log10(size))))
	}
	switch {
	case !ok:
		return "", ""
	case !e.hasInterval():
		return fmt.Sprintf("? %+.1f%%", e.Mean), ""
	case e.Low == e.High && g.Constant():
		return fmt.Sprintf("%+.*f%%", places, e.Mean), ""
	case e.Significant():
		change = fmt.Sprintf("%+.*f%%", places, e.Mean)
	default:
		change = "~"
	}
	return change, fmt.Sprintf("[%+.*f, %+.*f]", places, e.Low, places, e.High)
}

// certificates has a row for each plan: one for a strategy, or one for each function that it is told.
func (r *Results) certificates() table.Table {
	metrics := names(column.WorstAtLeast, column.WorstAtMost)
	t := table.Table{
		Title:  "Worst ratio to the optimum over all concave functions, proven in each trial: mean ± 95% interval",
		Header: append(slices.Clone(r.Keys), "strategy", "at_least", "at_most", "worst M"), Labels: len(r.Keys) + 1,
	}
	groups := slices.DeleteFunc(slices.Clone(r.Groups), func(g Group) bool { return g.Means[metrics[1]].N == 0 })
	for start, end := 0, 0; start < len(groups); start = end {
		first, onePlan := groups[start], true
		for ; end < len(groups) && groups[end].Strategy == first.Strategy && slices.Equal(groups[end].Point, first.Point); end++ {
			onePlan = onePlan && groups[end].Means[metrics[1]].Mean == first.Means[metrics[1]].Mean
		}
		for _, g := range groups[start:end] {
			if !onePlan {
				g.Strategy += " for " + g.Function
			}
			worstM := table.Number(math.Round(10*g.Means[column.WorstM.Name()].Mean) / 10)
			if t.Rows = append(t.Rows, append(r.pointLabels(g), g.Strategy, r.meanText(g, metrics[0]), r.meanText(g, metrics[1]), worstM)); onePlan {
				break
			}
		}
	}
	if slices.ContainsFunc(groups, func(g Group) bool { return g.Means[metrics[1]].withheld() }) {
		t.Footer = footer(" of ", "")
	}
	return t
}
