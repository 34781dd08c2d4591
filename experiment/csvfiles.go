package experiment

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/atomicfile"
	"github.com/aggsim/aggsim/internal/csvfile"
)

// The tables of a results folder.
const (
	runsName     = "runs.csv"
	summaryName  = "summary.csv"
	timingsName  = "timings.csv"
	failuresName = "failures.csv"
	nodesName    = "nodes.csv"
	outdatedName = "outdated.csv"
)

// writeTables writes all tables of the folder, and then calls report. It lists the failures of the shard own.
func (f folder) writeTables(own Shard, report func(*Results) error) (*Results, error) {
	unlock, err := store.LockTables(f.dir)
	if err != nil {
		return nil, err
	}
	defer unlock()
	w := &tableWriter{folder: f, files: map[string]*atomicfile.File{}}
	defer w.discard()
	results, err := f.summarise(own, w.addTrial)
	if err != nil {
		return nil, err
	}
	if results.Done == 0 && results.Failed == 0 && w.hasStaleRuns() {
		return nil, refuse("%s has %s but no stored trials to make it from; its folder store/ is missing", f.dir, runsName)
	}
	if err := w.commit(); err != nil {
		return nil, err
	}
	notes, err := f.indexSample()
	if err != nil {
		return nil, err
	}
	results.Notes = slices.Concat(results.Notes, w.notes(), notes)
	if err := writeSummaries(results); err != nil {
		return nil, err
	}
	if report != nil {
		err = report(results)
	}
	return results, err
}

// tableWriter writes the tables that have rows for each trial.
type tableWriter struct {
	folder
	files map[string]*atomicfile.File
	// damagedPieces counts the pieces that nodes.csv lacks.
	damagedPieces int
}

func (w *tableWriter) header(name string) []string {
	return slices.Concat(w.manifest.Keys(), []string{"repetition"}, map[string][]string{
		runsName:     append([]string{"strategy", "function"}, w.build.Columns...),
		timingsName:  {"strategy", "function", "network_s", "bounds_s", "plan_s", "simulation_s"},
		failuresName: {"error", "command"},
		outdatedName: {"strategy", "function", "corrections"},
		nodesName:    append([]string{"strategy"}, nodeColumns()...),
	}[name])
}

// write adds a line to a table, which it starts with its header if need be.
func (w *tableWriter) write(name string, parts ...string) (err error) {
	file := w.files[name]
	if file == nil {
		if file, err = atomicfile.Create(filepath.Join(w.dir, name)); err != nil {
			return err
		}
		w.files[name] = file
		parts = append([]string{csvfile.Join(w.header(name)...), "\n"}, parts...)
	}
	for _, part := range parts {
		_, err = file.WriteString(part) // an error stays, so the last one tells
	}
	return err
}

func (w *tableWriter) addTrial(t store.Trial, o store.Outcome, rows []trialRow) error {
	m := w.manifest
	trial := csvfile.Join(append(slices.Clone(t.Point), strconv.Itoa(t.Repetition))...) + ","
	for _, r := range rows {
		which := csvfile.Join(m.Strategies[r.strategy], r.Function) + ","
		var seconds [len(r.Seconds)]string
		for i, s := range r.Seconds {
			seconds[i] = strconv.FormatFloat(float64(s), 'f', -1, 32)
		}
		if err := errors.Join(w.write(runsName, trial, which, r.Values, "\n"), w.write(timingsName, trial, which, strings.Join(seconds[:], ","), "\n")); err != nil {
			return err
		}
		if ids := o.Cells[r.cell(m)].Outdated; ids != nil {
			if err := w.write(outdatedName, trial, which, strings.Join(ids, " "), "\n"); err != nil {
				return err
			}
		}
	}
	if o.Failed() {
		if err := w.write(failuresName, trial, csvfile.Join(o.Failure.Error, o.Failure.Command), "\n"); err != nil {
			return err
		}
	}
	for _, c := range o.Cells {
		if c != nil && len(c.Rows) > 0 && w.hasNodes() {
			if err := w.addNodes(trial+csvfile.Join(c.Strategy)+",", nodesPath(w.dir, m.Key(t).FileName(c.Strategy, c.Entry))); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *tableWriter) addNodes(prefix, path string) error {
	if !endsWithNewline(path) {
		w.damagedPieces++
		return w.write(nodesName)
	}
	return readNodesPiece(path, func(row string) error { return w.write(nodesName, prefix, row, "\n") })
}

func (w *tableWriter) notes() []string {
	if w.damagedPieces == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s is incomplete, as a file in %s is missing or damaged (%d in all). %s", nodesName, nodesFolder, w.damagedPieces, repairAdvice)}
}

// hasStaleRuns reports whether the folder has rows that an empty table would replace.
func (w *tableWriter) hasStaleRuns() bool {
	info, err := os.Stat(filepath.Join(w.dir, runsName))
	return err == nil && !store.HasJournals(w.dir) && info.Size() > int64(len(csvfile.Join(w.header(runsName)...))+1)
}

func (w *tableWriter) commit() error {
	if err := errors.Join(w.write(runsName), w.write(timingsName)); err != nil {
		return err
	}
	for _, name := range []string{runsName, timingsName, failuresName, outdatedName, nodesName} {
		if file := w.files[name]; file != nil {
			if err := file.Commit(); err != nil {
				return err
			}
		}
	}
	for _, name := range []string{failuresName, outdatedName} {
		if w.files[name] == nil {
			if err := os.Remove(filepath.Join(w.dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	return nil
}

func (w *tableWriter) discard() {
	for _, file := range w.files {
		file.Discard()
	}
}
