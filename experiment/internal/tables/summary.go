// Package tables writes an experiment's tables: the CSV files, and the summary as text, Markdown and LaTeX.
package tables

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/aggsim/aggsim/experiment/internal/tally"
	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/stats"
)

// Summary is what the tables show of an experiment.Results, where the fields are explained.
type Summary struct {
	Keys, Strategies, Functions []string
	Labels                      map[string]map[string]string
	Baseline                    string
	Metrics                     []column.ID
	Groups                      []Group
	MostlyIdle, ComparesRates   bool
	// NoJoules marks the unit radio, whose energy is a count.
	NoJoules bool
}

// Group is what they show of an experiment.Group.
type Group struct {
	Point              []string
	Strategy, Function string
	Trials             int
	Constant           bool
	// Mean and Change return an estimate from 0 trials where there is none.
	Mean, Change     func(column.ID) stats.Estimate
	AtLeast          map[string]float64
	Curve            []tally.Round
	FirstToDie       string
	FirstToDieTrials int
}

func (s *Summary) has(id column.ID) bool {
	return slices.Contains(s.Metrics, id) || !id.Stored() && slices.ContainsFunc(s.Groups, func(g Group) bool { return g.Mean(id).N > 0 })
}

// positive reports whether some group's mean is above zero in any of the columns.
func (s *Summary) positive(ids ...column.ID) bool {
	return slices.ContainsFunc(s.Groups, func(g Group) bool {
		return slices.ContainsFunc(ids, func(id column.ID) bool { return g.Mean(id).Mean > 0 })
	})
}

// Save writes the summary's files into a results folder.
func (s *Summary) Save(dir string) error {
	if err := s.saveRounds(filepath.Join(dir, roundsName)); err != nil {
		return err
	}
	for _, out := range [][2]string{{"summary.md", "markdown"}, {"summary.tex", "latex"}, {summaryName, "csv"}} {
		if err := atomicfile.Write(filepath.Join(dir, out[0]), func(w io.Writer) error { return s.Write(w, out[1], nil, 0) }); err != nil {
			return err
		}
	}
	return nil
}

// Write prints the given metrics, or else those that tell the strategies apart. A maxRows above 0 cuts each table short.
func (s *Summary) Write(w io.Writer, format string, metrics []column.ID, maxRows int) error {
	if format == "csv" {
		return s.writeCSV(w, metrics)
	}
	for i, t := range s.tables(metrics) {
		if cut := len(t.Rows) - maxRows; maxRows > 0 && cut > 0 {
			t.Rows, t.Footer = t.Rows[:maxRows], fmt.Sprintf("… and %d more rows in %s. %s", cut, summaryName, t.Footer)
		}
		if i > 0 {
			if _, err := io.WriteString(w, "\n"); err != nil {
				return err
			}
		}
		if err := t.Write(w, format); err != nil {
			return err
		}
	}
	return nil
}
