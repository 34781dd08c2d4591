package experiment

import (
	"bufio"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/csvfile"
	"github.com/aggsim/aggsim/internal/table"
)

func writeSummaries(r *Results) error {
	if err := writeRounds(r); err != nil {
		return err
	}
	for _, out := range [][2]string{{"summary.md", "markdown"}, {"summary.tex", "latex"}} {
		if err := atomicfile.Write(filepath.Join(r.Dir, out[0]), func(w io.Writer) error { return r.WriteTables(w, TableOptions{Format: out[1]}) }); err != nil {
			return err
		}
	}
	return atomicfile.Write(filepath.Join(r.Dir, summaryName), func(w io.Writer) error { return r.writeCSV(w, nil) })
}

// writeCSV writes summary.csv: a row for each group and metric, or for the given metrics only.
func (r *Results) writeCSV(w io.Writer, only []string) error {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	line := func(cells ...string) { _, _ = out.WriteString(strings.Join(cells, ",") + "\n") }
	line(csvfile.Join(append(slices.Clone(r.Keys), "strategy", "function", "metric")...), "n,mean,ci_low,ci_high,baseline,change_percent,change_low_percent,change_high_percent,significant,trials,mean_at_least")
	for _, g := range r.Groups {
		group := csvfile.Join(append(slices.Clone(g.Point), g.Strategy, g.Function)...)
		for _, metric := range r.Metrics {
			e, ok := g.Means[metric.Column]
			if !ok || only != nil && !slices.Contains(only, metric.Column) {
				continue
			}
			change := ",,,,"
			if c, ok := g.Changes[metric.Column]; ok {
				change = strings.Join([]string{csvfile.Join(r.Baseline), table.Number(c.Mean), table.Number(c.Low), table.Number(c.High), ""}, ",")
				if c.hasInterval() {
					change += strconv.FormatBool(c.Significant())
				}
			}
			bound := ""
			if least, censored := g.AtLeast[metric.Column]; censored {
				bound = table.Number(least)
			}
			line(group, metric.Column, strconv.Itoa(e.N), table.Number(e.Mean), table.Number(e.Low), table.Number(e.High), change, strconv.Itoa(g.Trials), bound)
		}
	}
	return out.Flush()
}
