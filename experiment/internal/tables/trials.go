package tables

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/aggsim/aggsim/experiment/internal/folder"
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
	roundsName   = "rounds.csv"
	nodesName    = "nodes.csv"
	outdatedName = "outdated.csv"
)

// TrialWriter writes the tables that have rows for each trial.
type TrialWriter struct {
	folder.Folder
	files map[string]*atomicfile.File
	// damagedPieces counts the pieces that nodes.csv lacks.
	damagedPieces int
}

// NewTrialWriter changes no table before [TrialWriter.Commit].
func NewTrialWriter(f folder.Folder) *TrialWriter {
	return &TrialWriter{Folder: f, files: map[string]*atomicfile.File{}}
}

func (w *TrialWriter) header(name string) []string {
	return slices.Concat(w.Manifest.Keys(), []string{"repetition"}, map[string][]string{
		runsName:     append([]string{"strategy", "function"}, w.Build.Columns...),
		timingsName:  {"strategy", "function", "network_s", "bounds_s", "plan_s", "simulation_s"},
		failuresName: {"error", "command"},
		outdatedName: {"strategy", "function", "corrections"},
		nodesName:    append([]string{"strategy"}, folder.NodeColumns()...),
	}[name])
}

// write adds a line to a table, which it starts with its header if need be.
func (w *TrialWriter) write(name string, parts ...string) (err error) {
	file := w.files[name]
	if file == nil {
		if file, err = atomicfile.Create(filepath.Join(w.Dir, name)); err != nil {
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

// Add writes the rows of one trial.
func (w *TrialWriter) Add(t store.Trial, o store.Outcome, rows []folder.Row) error {
	m := w.Manifest
	trial := csvfile.Join(append(slices.Clone(t.Point), strconv.Itoa(t.Repetition))...) + ","
	for _, r := range rows {
		which := csvfile.Join(m.Strategies[r.Strategy], r.Function) + ","
		var seconds [len(r.Seconds)]string
		for i, s := range r.Seconds {
			seconds[i] = strconv.FormatFloat(float64(s), 'f', -1, 32)
		}
		timings := strings.Join(seconds[:], ",")
		err := errors.Join(w.write(runsName, trial, which, r.Values, "\n"), w.write(timingsName, trial, which, timings, "\n"))
		if err != nil {
			return err
		}
		if ids := o.Cells[r.Cell].Outdated; ids != nil {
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
		if c == nil {
			continue
		}
		prefix := trial + csvfile.Join(c.Strategy) + ","
		err := w.ReadNodes(t, c, rows, func(row string) error { return w.write(nodesName, prefix, row, "\n") })
		if errors.Is(err, folder.ErrDamaged) {
			w.damagedPieces++
			err = w.write(nodesName)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Notes say what the tables lack.
func (w *TrialWriter) Notes() []string {
	if w.damagedPieces == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s is incomplete, as %v (%d in all). %s",
		nodesName, folder.ErrDamaged, w.damagedPieces, folder.RepairAdvice)}
}

// HasStaleRuns reports whether the folder has rows that an empty table would replace.
func (w *TrialWriter) HasStaleRuns() bool {
	info, err := os.Stat(filepath.Join(w.Dir, runsName))
	return err == nil && !store.HasJournals(w.Dir) && info.Size() > int64(len(csvfile.Join(w.header(runsName)...))+1)
}

// Commit replaces the tables, and removes those that no longer apply.
func (w *TrialWriter) Commit() error {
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
			if err := remove(filepath.Join(w.Dir, name)); err != nil {
				return err
			}
		}
	}
	return nil
}

// Discard drops what was not committed.
func (w *TrialWriter) Discard() {
	for _, file := range w.files {
		file.Discard()
	}
}

func remove(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
