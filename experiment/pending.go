package experiment

import (
	"fmt"
	"slices"

	"github.com/aggsim/aggsim/experiment/internal/folder"
	"github.com/aggsim/aggsim/experiment/internal/store"
	"github.com/aggsim/aggsim/internal/shell"
)

// dueCells marks the cells of a trial that have to run: those that are missing,
// those that Rerun chooses, and those whose other files are damaged. It returns nil if there are none.
func (r *runner) dueCells(number int, o store.Outcome) []bool {
	due := make([]bool, len(o.Cells))
	for i, c := range o.Cells {
		// An outdated cell would come out differently, so damage alone does not replace it.
		due[i] = c.Due(store.Rerun(r.Rerun)) || c.Outdated == nil && r.folder.HasDamagedDetails(number, c)
	}
	if !slices.Contains(due, true) {
		return nil
	}
	return due
}

// workload is what a run has to do in one shard.
type workload struct {
	// planned counts the trials, due those that have to run, and repeated those of them that are stored already.
	planned, due, repeated int
}

// workload also adds the stored rows that stay as they are to kept.
func (r *runner) workload(stored *store.Reader, shard Shard, kept *folder.Differences) (workload, error) {
	var w workload
	for number := range shard.numbers(r.manifest.Trials()) {
		o, err := stored.Outcome(number)
		if err != nil {
			return w, err
		}
		due := r.dueCells(number, o)
		if w.planned++; due != nil {
			if w.due++; o.Complete() {
				w.repeated++
			}
		}
		for _, row := range r.folder.Rows(o) {
			if due == nil || !due[row.Cell] {
				kept.Add(row, o.Cells[row.Cell])
			}
		}
	}
	return w, nil
}

// announce tells the user what the folder holds, before the trials start.
func (r *runner) announce(w workload, kept *folder.Differences) {
	if stored := w.planned - w.due + w.repeated; w.repeated > 0 {
		r.Notify(fmt.Sprintf("%s has %d of %d trials already; %d to run, and %d to run again.",
			r.Dir, stored, w.planned, w.due-w.repeated, w.repeated))
	} else if stored > 0 {
		r.Notify(fmt.Sprintf("%s has %d of %d trials already; %d to run.", r.Dir, stored, w.planned, w.due))
	}
	var flags []string
	if r.Trial > 0 {
		flags = []string{"--trial", fmt.Sprint(r.Trial)}
	} else if r.Shard.Count > 0 {
		flags = []string{"--shard", r.Shard.String()}
	}
	for _, warning := range kept.Warnings("To run them again:\n  " + r.commandWith(append(flags, "--rerun", string(RerunAffected))...)) {
		r.Notify(warning)
	}
}

// commandWith returns the command that runs the scenario in this folder, with more flags.
func (r *runner) commandWith(flags ...string) string {
	command := r.Command
	if command == nil {
		command = []string{"aggsim", "run", "SCENARIO"}
	}
	return shell.Join(slices.Concat(command, []string{"--out", r.Dir}, flags))
}
