package experiment

import (
	"cmp"
	"io"
	"slices"

	"github.com/aggsim/aggsim/experiment/internal/folder"
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/experiment/internal/tables"
	"github.com/aggsim/aggsim/experiment/internal/tally"
	"github.com/aggsim/aggsim/internal/column"
	"github.com/aggsim/aggsim/internal/option"
	"github.com/aggsim/aggsim/internal/stats"
	"github.com/aggsim/aggsim/internal/table"
)

// TableOptions choose what [Results.WriteTables] prints.
type TableOptions struct {
	// Format is text (the default), csv, markdown or latex.
	Format string
	// Metrics are columns of runs.csv or their rates, which share one table.
	// By default they are those that tell this experiment's strategies apart.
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
	var metrics []column.ID
	for _, name := range o.Metrics {
		id, known := column.Named(name)
		if !known {
			return refuse("%s", option.Unknown("metric", name, column.Metrics()))
		}
		metrics = append(metrics, id)
	}
	return r.forTables().Write(w, o.Format, metrics, o.MaxRows)
}

// writeTables writes all tables of the folder, and then calls report. It lists the failures of the shard own.
func writeTables(f folder.Folder, own Shard, report func(*Results) error) (*Results, error) {
	unlock, err := store.LockTables(f.Dir)
	if err != nil {
		return nil, err
	}
	defer unlock()
	w := tables.NewTrialWriter(f)
	defer w.Discard()
	results, err := summarise(f, own, w.Add)
	if err != nil {
		return nil, err
	}
	if results.Done == 0 && results.Failed == 0 && w.HasStaleRuns() {
		return nil, refuse("%s has runs.csv but no stored trials to make it from; its folder store/ is missing", f.Dir)
	}
	if err := w.Commit(); err != nil {
		return nil, err
	}
	notes, err := f.IndexSample()
	if err != nil {
		return nil, err
	}
	results.Notes = slices.Concat(results.Notes, w.Notes(), notes)
	if err := results.forTables().Save(f.Dir); err != nil {
		return nil, err
	}
	if report != nil {
		err = report(results)
	}
	return results, err
}

// forTables shows the results to package tables, which cannot name their types.
func (r *Results) forTables() *tables.Summary {
	s := &tables.Summary{
		Keys: r.Keys, Labels: r.Labels, Strategies: r.Strategies, Functions: r.Functions, Baseline: r.Baseline,
		MostlyIdle: r.MostlyIdle(), ComparesRates: r.ComparesRates(),
	}
	for _, m := range r.Metrics {
		if id, known := column.Named(m.Column); known {
			s.Metrics, s.NoJoules = append(s.Metrics, id), s.NoJoules || id == column.Energy && m.Unit == ""
		}
	}
	in := func(estimates map[string]Estimate) func(column.ID) stats.Estimate {
		return func(id column.ID) stats.Estimate { return stats.Estimate(estimates[id.Name()]) }
	}
	for _, g := range r.Groups {
		var curve []tally.Round
		for _, m := range g.Curve {
			curve = append(curve, tally.Round{
				Round: m.Round, Alive: stats.Estimate(m.Alive), Connected: stats.Estimate(m.Connected),
				Delivered: stats.Estimate(m.Delivered), LeftJ: stats.Estimate(m.LeftJ),
			})
		}
		s.Groups = append(s.Groups, tables.Group{
			Point: g.Point, Strategy: g.Strategy, Function: g.Function, Trials: g.Trials, Constant: g.Constant(),
			Mean: in(g.Means), Change: in(g.Changes), AtLeast: g.AtLeast, Curve: curve,
			FirstToDie: g.FirstToDie, FirstToDieTrials: g.FirstToDieTrials,
		})
	}
	return s
}
