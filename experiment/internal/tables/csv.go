package tables

import (
	"bufio"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/csvfile"
	"github.com/aggsim/aggsim/internal/stats"
	"github.com/aggsim/aggsim/internal/table"
)

// lines writes rows of cells that are safe as they are. Flush returns the first error.
type lines struct{ *bufio.Writer }

func (l lines) add(cells ...string) { _, _ = l.WriteString(strings.Join(cells, ",") + "\n") }

func (g Group) cells() string {
	return csvfile.Join(append(slices.Clone(g.Point), g.Strategy, g.Function)...)
}

// estimateCells returns the three cells of a mean and its interval.
func estimateCells(e stats.Estimate) string {
	if e.N == 0 {
		return ",,"
	}
	return table.Number(e.Mean) + "," + table.Number(e.Low) + "," + table.Number(e.High)
}

// writeCSV writes summary.csv: a row for each group and metric, or for the given metrics only.
func (s *Summary) writeCSV(w io.Writer, only []column.ID) error {
	out := lines{bufio.NewWriter(w)}
	out.add(csvfile.Join(append(slices.Clone(s.Keys), "strategy", "function", "metric")...),
		"n,mean,ci_low,ci_high,baseline,change_percent,change_low_percent,change_high_percent,significant,trials,mean_at_least",
		"rate,rate_ci_low,rate_ci_high,rate_change_percent,rate_change_low_percent,rate_change_high_percent")
	wanted := func(id column.ID) bool { // a rate that is no column stands in the row of its total
		return only == nil || slices.Contains(only, id) || !id.Rate().Stored() && slices.Contains(only, id.Rate())
	}
	for _, g := range s.Groups {
		group := g.cells()
		for _, id := range s.Metrics {
			mean, change := g.Mean(id), g.Change(id)
			if mean.N == 0 || !wanted(id) {
				continue
			}
			var baseline, significant, bound string
			if change.N > 0 {
				baseline = csvfile.Join(s.Baseline)
			}
			if change.HasInterval() {
				significant = strconv.FormatBool(change.Significant())
			}
			if least, censored := g.AtLeast[id.Name()]; censored {
				bound = table.Number(least)
			}
			var rate, rateChange stats.Estimate
			if id.Column().Total {
				rate, rateChange = g.Mean(id.Rate()), g.Change(id.Rate())
			}
			out.add(group, id.Name(), strconv.Itoa(mean.N), estimateCells(mean), baseline, estimateCells(change), significant,
				strconv.Itoa(g.Trials), bound, estimateCells(rate), estimateCells(rateChange))
		}
	}
	return out.Flush()
}

// saveRounds writes rounds.csv, or removes it if no group has a curve.
func (s *Summary) saveRounds(path string) error {
	if !slices.ContainsFunc(s.Groups, func(g Group) bool { return g.Curve != nil }) {
		return remove(path)
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		out := lines{bufio.NewWriter(w)}
		header := append(slices.Clone(s.Keys), "strategy", "function", "round", "n")
		for _, name := range []string{"alive", "connected", "left_j", "delivered"} {
			header = append(header, name, name+"_ci_low", name+"_ci_high")
		}
		out.add(csvfile.Join(header...))
		for _, g := range s.Groups {
			group := g.cells()
			for _, m := range g.Curve {
				out.add(group, strconv.Itoa(m.Round), strconv.Itoa(m.Alive.N),
					estimateCells(m.Alive), estimateCells(m.Connected), estimateCells(m.LeftJ), estimateCells(m.Delivered))
			}
		}
		return out.Flush()
	})
}
